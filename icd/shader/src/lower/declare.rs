//! Lowers what stands outside functions: types, constants and specialization constants.

use std::rc::Rc;

use rspirv::spirv::{BuiltIn, Decoration, Dim, Op, StorageClass};

use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::Value;
use crate::spirv::{ImageType, Instruction, Kind, MatrixLayout, Member, Shape, Type};

impl Lowering<'_> {
    pub(super) fn declaration(&mut self, instruction: &Instruction) -> Result<()> {
        if instruction.op == Op::TypeForwardPointer {
            let id = instruction.word(0)?;
            self.types.insert(id, Type::new(Kind::Address(id))?);
            return Ok(());
        }
        if let Some(kind) = self.type_kind(instruction)? {
            if let Kind::Address(id) = kind {
                self.pointees.insert(id, instruction.word(1)?);
            }
            self.types.insert(instruction.result, Type::new(kind)?);
            return Ok(());
        }
        match self.constant_scalars(instruction)? {
            Some(scalars) => self.define(instruction, scalars)?,
            None if instruction.op == Op::SpecConstantOp => {
                // The builder folds it, as its operands are constants.
                let op = instruction.enumerant(0, Op::from_u32)?;
                self.instruction(&Instruction { op, ..instruction.skip(1) })?;
            }
            None => self.instruction(instruction)?,
        }

        let built_in = self.module.decoration((instruction.result, None), Decoration::BuiltIn);
        if built_in == Some(BuiltIn::WorkgroupSize as u32) && instruction.op != Op::Variable {
            for axis in 0..3 {
                self.reflection.workgroup_size[axis] = self.constant(instruction.word(axis)?)?;
            }
        }
        Ok(())
    }

    fn constant_scalars(&self, instruction: &Instruction) -> Result<Option<Scalars>> {
        let id = self.module.decoration((instruction.result, None), Decoration::SpecId);
        let specialized = id.and_then(|id| self.specialization.get(&id).copied());
        let boolean = |default: bool| {
            vec![if specialized.map_or(default, |bits| bits != 0) { Value::TRUE } else { Value::ZERO }]
        };
        Ok(Some(match instruction.op {
            Op::ConstantTrue | Op::SpecConstantTrue => boolean(true),
            Op::ConstantFalse | Op::SpecConstantFalse => boolean(false),
            Op::Constant | Op::SpecConstant => {
                let words = specialized.map(bytemuck::cast::<u64, [u32; 2]>);
                let words = words.as_ref().map_or(instruction.operands, |words| words);
                words.iter().take(instruction.operands.len()).copied().map(Value::Constant).collect()
            }
            Op::ConstantComposite | Op::SpecConstantComposite => self.concatenate(instruction)?,
            Op::ConstantNull => vec![Value::ZERO; self.result_len(instruction)?],
            _ => return Ok(None),
        }))
    }

    fn type_kind(&self, instruction: &Instruction) -> Result<Option<Kind>> {
        let array = || {
            let byte_stride = self.module.decoration((instruction.result, None), Decoration::ArrayStride);
            Shape::Array { byte_stride: byte_stride.unwrap_or(0) }
        };
        Ok(Some(match instruction.op {
            Op::TypeVoid | Op::TypeFunction => Kind::Void,
            Op::TypeBool => Kind::Scalar,
            Op::TypeInt | Op::TypeFloat => match instruction.word(0)? {
                u32::BITS => Kind::Scalar,
                u64::BITS if instruction.op == Op::TypeFloat => Kind::Double,
                u64::BITS => Kind::Long,
                width => return Err(instruction.unsupported_with(format_args!("a width of {width} bits"))),
            },
            Op::TypeVector => self.sequence(instruction, Shape::Vector, instruction.word(1)?)?,
            Op::TypeMatrix => self.sequence(instruction, Shape::Matrix, instruction.word(1)?)?,
            Op::TypeArray => self.sequence(instruction, array(), self.constant(instruction.word(1)?)?)?,
            Op::TypeRuntimeArray => self.sequence(instruction, array(), u32::MAX)?,
            Op::TypeStruct => self.structure(instruction)?,
            Op::TypePointer => match instruction.enumerant(0, StorageClass::from_u32)? {
                StorageClass::PhysicalStorageBuffer => Kind::Address(instruction.result),
                _ => Kind::Pointer(self.ty(instruction.word(1)?)?),
            },
            Op::TypeSampler => Kind::Sampler,
            Op::TypeImage => {
                let dim = instruction.enumerant(1, Dim::from_u32)?;
                Kind::Image(ImageType { dim, arrayed: instruction.word(3)? != 0 })
            }
            Op::TypeSampledImage => match self.ty(instruction.word(0)?)?.kind {
                Kind::Image(image) => Kind::SampledImage(image),
                _ => return Err(instruction.mismatch()),
            },
            _ => return Ok(None),
        }))
    }

    /// The type in operand `index`, which has to take up some room.
    fn part_type(&self, instruction: &Instruction, index: usize) -> Result<Rc<Type>> {
        let ty = self.ty(instruction.word(index)?)?;
        if ty.scalars == 0 {
            return Err(instruction.unsupported_with("a part that is a pointer or is empty"));
        }
        Ok(ty)
    }

    fn sequence(&self, instruction: &Instruction, shape: Shape, count: u32) -> Result<Kind> {
        let element = self.part_type(instruction, 0)?;
        let is_valid = match (shape, &element.kind) {
            (Shape::Vector, Kind::Scalar | Kind::Double | Kind::Long)
            | (Shape::Matrix, Kind::Sequence { shape: Shape::Vector, .. }) => (2..=4).contains(&count),
            (Shape::Array { .. }, _) => count > 0,
            _ => false,
        };
        if !is_valid {
            return Err(instruction.malformed("has a wrong length or element type"));
        }
        Ok(Kind::Sequence { shape, element, count: count as usize })
    }

    fn structure(&self, instruction: &Instruction) -> Result<Kind> {
        let mut members = Vec::new();
        let mut first_scalar: usize = 0;
        for index in 0..instruction.operands.len() {
            let decoration = |name| self.module.decoration((instruction.result, Some(index as u32)), name);
            let ty = self.part_type(instruction, index)?;
            let next_scalar = first_scalar.saturating_add(ty.scalars);
            let matrix = MatrixLayout {
                byte_stride: decoration(Decoration::MatrixStride).unwrap_or(0),
                row_major: decoration(Decoration::RowMajor).is_some(),
            };
            let byte_offset = decoration(Decoration::Offset).unwrap_or(0);
            members.push(Member { ty, first_scalar, byte_offset, matrix });
            first_scalar = next_scalar;
        }
        Ok(Kind::Struct { id: instruction.result, members })
    }
}
