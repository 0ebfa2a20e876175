//! Lowers the integer dot products.

use rspirv::spirv::Op as Spirv;

use super::arithmetic::extract_field;
use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::{Op, Value};
use crate::spirv::Instruction;

impl Lowering<'_> {
    pub(super) fn integer_dot(&mut self, instruction: &Instruction) -> Result<Option<Scalars>> {
        let code = self.code;
        let (signed, accumulates) = match instruction.op {
            Spirv::SDot => ([true, true], false),
            Spirv::UDot => ([false, false], false),
            Spirv::SUDot => ([true, false], false),
            Spirv::SDotAccSat => ([true, true], true),
            Spirv::UDotAccSat => ([false, false], true),
            Spirv::SUDotAccSat => ([true, false], true),
            _ => return Ok(None),
        };
        let factors = self.factors(instruction, 0, signed[0])?;
        let products = factors.into_iter().zip(self.factors(instruction, 1, signed[1])?);
        let dot =
            products.fold(Value::ZERO, |sum, (x, y)| code.binary(Op::IAdd, sum, code.binary(Op::IMul, x, y)));
        if !accumulates {
            return Ok(Some(vec![dot]));
        }

        let start = self.scalar(instruction, 2)?;
        let sum = code.binary(Op::IAdd, start, dot);
        Ok(Some(vec![if signed[0] {
            let is_negative = code.with_constant(Op::SLess, dot, 0);
            let overflows = code.binary(Op::Xor, code.binary(Op::SLess, sum, start), is_negative);
            code.select(overflows, code.with_constant(Op::Xor, is_negative, i32::MAX.cast_unsigned()), sum)
        } else {
            code.or(sum, code.binary(Op::ULess, sum, start))
        }]))
    }

    /// The components of a vector, or the four bytes that a scalar packs.
    fn factors(&self, instruction: &Instruction, index: usize, signed: bool) -> Result<Scalars> {
        let vector = self.vector(instruction, index)?;
        let [packed] = vector[..] else { return Ok(vector) };
        let shift = if signed { Op::SShiftRight } else { Op::UShiftRight };
        let byte = |byte| {
            extract_field(
                self.code,
                shift,
                packed,
                Value::Constant(byte * u8::BITS),
                Value::Constant(u8::BITS),
            )
        };
        Ok((0..4).map(byte).collect())
    }
}
