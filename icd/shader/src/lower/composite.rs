//! Lowers the instructions that build composites and take them apart.

use std::ops::Range;

use rspirv::spirv::Op;

use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::{self, Value};
use crate::limits;
use crate::spirv::{Instruction, Type};

impl Lowering<'_> {
    pub(super) fn composite(&mut self, instruction: &Instruction) -> Result<Option<Scalars>> {
        let code = self.code;
        Ok(Some(match instruction.op {
            Op::Undef => vec![Value::ZERO; self.result_len(instruction)?],
            Op::Bitcast | Op::CopyLogical => self.operand(instruction, 0)?.to_vec(),
            Op::CompositeConstruct | Op::SampledImage => self.concatenate(instruction)?,
            Op::CompositeExtract => {
                let (ty, scalars) = self.typed(instruction, 0)?;
                scalars[part_range(&ty, &instruction.skip(1))?].to_vec()
            }
            Op::CompositeInsert => {
                let (part, (ty, whole)) = (self.operand(instruction, 0)?, self.typed(instruction, 1)?);
                let range = part_range(&ty, &instruction.skip(2))?;
                [&whole[..range.start], &part, &whole[range.end..]].concat()
            }
            Op::VectorShuffle => {
                let both = [self.vector(instruction, 0)?, self.vector(instruction, 1)?].concat();
                let pick = |&index: &u32| both.get(index as usize).copied().unwrap_or(both[0]);
                instruction.skip(2).operands.iter().map(pick).collect()
            }
            Op::VectorExtractDynamic => {
                let index = self.scalar(instruction, 1)?;
                let components = (0..).zip(self.vector(instruction, 0)?);
                vec![components.fold(Value::ZERO, |found, (position, component)| {
                    code.select(code.with_constant(ir::Op::IEqual, index, position), component, found)
                })]
            }
            Op::VectorInsertDynamic => {
                let (new, index) = (self.scalar(instruction, 1)?, self.scalar(instruction, 2)?);
                let replace = |(position, old)| {
                    code.select(code.with_constant(ir::Op::IEqual, index, position), new, old)
                };
                (0..).zip(self.vector(instruction, 0)?).map(replace).collect()
            }
            _ => return Ok(None),
        }))
    }

    /// The scalars of all the operands, one after another.
    pub(super) fn concatenate(&self, instruction: &Instruction) -> Result<Scalars> {
        let mut scalars = Vec::new();
        for index in 0..instruction.operands.len() {
            scalars.extend_from_slice(&self.operand(instruction, index)?);
            limits::VALUE_SCALARS.check(scalars.len())?;
        }
        Ok(scalars)
    }
}

/// The scalars of the part that the operands of `indices` lead to.
fn part_range(mut ty: &Type, indices: &Instruction) -> Result<Range<usize>> {
    let mut start = 0;
    for &index in indices.operands {
        let (part, offset) =
            ty.part(index as usize).ok_or_else(|| indices.malformed("has an index out of range"))?;
        ty = part;
        start += offset;
    }
    Ok(start..start + ty.scalars)
}
