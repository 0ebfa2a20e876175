//! Lowers the core instructions that work component by component.

use half::f16;
use rspirv::spirv::Op as Spirv;

use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::{Builder, DoubleOp, Op, Value};
use crate::spirv::{Instruction, Kind};

impl Lowering<'_> {
    pub(super) fn arithmetic(&mut self, instruction: &Instruction) -> Result<Option<Scalars>> {
        let code = self.code;
        let scalars = if let Some(op) = same_binary(instruction.op) {
            self.map(instruction, |[x, y]| code.binary(op, x, y))
        } else if let Some(op) = same_unary(instruction.op) {
            let result = self.ty(instruction.result_type)?;
            match (result.component(), op) {
                (Kind::Double, _) => {
                    self.map(instruction, |[x]| code.convert(DoubleOp::Like(op), x, Value::ZERO))
                }
                (Kind::Long, Op::FloatToSigned | Op::FloatToUnsigned) => {
                    let conversion = DoubleOp::ToLong { is_signed: op == Op::FloatToSigned };
                    self.map(instruction, |[x]| code.convert(conversion, code.widen(x), Value::ZERO))
                }
                _ => self.map(instruction, |[x]| code.unary(op, x)),
            }
        } else if let Some(compare) = comparison(instruction.op) {
            self.map(instruction, |[x, y]| compare(code, x, y))
        } else if let Some(derive) = derivative(instruction.op) {
            self.reflection.needs_helpers = true;
            self.map(instruction, |[x]| derive(code, x))
        } else {
            return self.compound(instruction).transpose();
        };
        scalars.map(Some)
    }

    /// The instructions that take several operations.
    fn compound(&self, instruction: &Instruction) -> Option<Result<Scalars>> {
        let code = self.code;
        let fold = |op, start| {
            let components = self.vector(instruction, 0)?;
            Ok(vec![components.into_iter().fold(start, |so_far, x| code.binary(op, so_far, x))])
        };
        let remainder = |rounding| {
            self.map(instruction, |[x, y]| code.sub(x, code.mul(y, code.unary(rounding, code.div(x, y)))))
        };
        let multiply_wide = |high| {
            self.map_to_pair(instruction, |[x, y]| (code.binary(Op::IMul, x, y), code.binary(high, x, y)))
        };
        let extract = |shift| {
            self.map(instruction, |[base, offset, count]| extract_field(code, shift, base, offset, count))
        };
        let less_as_bit = |x, y| code.with_constant(Op::And, code.binary(Op::ULess, x, y), 1);
        Some(match instruction.op {
            Spirv::Select => self.map(instruction, |[condition, x, y]| code.select(condition, x, y)),
            Spirv::Not | Spirv::LogicalNot => self.map(instruction, |[x]| code.not(x)),
            Spirv::Any => fold(Op::Or, Value::ZERO),
            Spirv::All => fold(Op::And, Value::TRUE),
            Spirv::SNegate => self.map(instruction, |[x]| code.binary(Op::ISub, Value::ZERO, x)),
            Spirv::SMod => self.map(instruction, |[x, y]| signed_modulo(code, x, y)),
            Spirv::FConvert => self.map(instruction, |[x]| match x.is_double() {
                true => code.convert(DoubleOp::ToFloat, x, Value::ZERO),
                false => code.widen(x),
            }),
            Spirv::FNegate => self.map(instruction, |[x]| code.negate(x)),
            Spirv::FRem => remainder(Op::Trunc),
            Spirv::FMod => remainder(Op::Floor),
            Spirv::IsNan => self.map(instruction, |[x]| code.is_nan(x)),
            Spirv::IsInf => {
                self.map(instruction, |[x]| code.binary(Op::FEqual, code.abs(x), Value::float(f32::INFINITY)))
            }
            Spirv::QuantizeToF16 => self.map(instruction, |[x]| {
                let rounded = code.unary(Op::HalfToFloat, code.unary(Op::FloatToHalf, x));
                let is_tiny = code.less(code.abs(rounded), Value::float(f16::MIN_POSITIVE.to_f32()));
                code.select(is_tiny, code.signed_zero(x), rounded)
            }),
            Spirv::IAddCarry => self.map_to_pair(instruction, |[x, y]| {
                let sum = code.binary(Op::IAdd, x, y);
                (sum, less_as_bit(sum, x))
            }),
            Spirv::ISubBorrow => {
                self.map_to_pair(instruction, |[x, y]| (code.binary(Op::ISub, x, y), less_as_bit(x, y)))
            }
            Spirv::UMulExtended => multiply_wide(Op::UMulHigh),
            Spirv::SMulExtended => multiply_wide(Op::SMulHigh),
            Spirv::BitFieldUExtract => extract(Op::UShiftRight),
            Spirv::BitFieldSExtract => extract(Op::SShiftRight),
            Spirv::BitFieldInsert => self.map(instruction, |[base, insert, offset, count]| {
                let ones = extract_field(code, Op::UShiftRight, Value::TRUE, Value::ZERO, count);
                let shift = |bits| code.binary(Op::ShiftLeft, bits, offset);
                code.select(shift(ones), shift(insert), base)
            }),
            _ => return None,
        })
    }
}

fn same_binary(op: Spirv) -> Option<Op> {
    Some(match op {
        Spirv::IAdd => Op::IAdd,
        Spirv::ISub => Op::ISub,
        Spirv::IMul => Op::IMul,
        Spirv::UDiv => Op::UDiv,
        Spirv::SDiv => Op::SDiv,
        Spirv::UMod => Op::URem,
        Spirv::SRem => Op::SRem,
        Spirv::FAdd => Op::FAdd,
        Spirv::FSub => Op::FSub,
        Spirv::FMul | Spirv::VectorTimesScalar | Spirv::MatrixTimesScalar => Op::FMul,
        Spirv::FDiv => Op::FDiv,
        Spirv::BitwiseAnd | Spirv::LogicalAnd => Op::And,
        Spirv::BitwiseOr | Spirv::LogicalOr => Op::Or,
        Spirv::BitwiseXor | Spirv::LogicalNotEqual => Op::Xor,
        Spirv::ShiftLeftLogical => Op::ShiftLeft,
        Spirv::ShiftRightLogical => Op::UShiftRight,
        Spirv::ShiftRightArithmetic => Op::SShiftRight,
        Spirv::IEqual | Spirv::LogicalEqual => Op::IEqual,
        Spirv::ULessThan => Op::ULess,
        Spirv::SLessThan => Op::SLess,
        Spirv::FOrdEqual => Op::FEqual,
        Spirv::FOrdLessThan => Op::FLess,
        Spirv::FOrdLessThanEqual => Op::FLessOrEqual,
        _ => return None,
    })
}

fn same_unary(op: Spirv) -> Option<Op> {
    Some(match op {
        Spirv::ConvertFToS => Op::FloatToSigned,
        Spirv::ConvertFToU => Op::FloatToUnsigned,
        Spirv::ConvertSToF => Op::SignedToFloat,
        Spirv::ConvertUToF => Op::UnsignedToFloat,
        Spirv::BitCount => Op::BitCount,
        Spirv::BitReverse => Op::BitReverse,
        _ => return None,
    })
}

/// The comparisons that are another one mirrored or negated.
fn comparison(op: Spirv) -> Option<fn(&Builder, Value, Value) -> Value> {
    Some(match op {
        Spirv::INotEqual => |code, x, y| code.not(code.binary(Op::IEqual, x, y)),
        Spirv::UGreaterThan => |code, x, y| code.binary(Op::ULess, y, x),
        Spirv::SGreaterThan => |code, x, y| code.binary(Op::SLess, y, x),
        Spirv::ULessThanEqual => |code, x, y| code.not(code.binary(Op::ULess, y, x)),
        Spirv::SLessThanEqual => |code, x, y| code.not(code.binary(Op::SLess, y, x)),
        Spirv::UGreaterThanEqual => |code, x, y| code.not(code.binary(Op::ULess, x, y)),
        Spirv::SGreaterThanEqual => |code, x, y| code.not(code.binary(Op::SLess, x, y)),
        Spirv::FOrdGreaterThan => |code, x, y| code.less(y, x),
        Spirv::FOrdGreaterThanEqual => |code, x, y| code.binary(Op::FLessOrEqual, y, x),
        Spirv::FOrdNotEqual => |code, x, y| code.or(code.less(x, y), code.less(y, x)),
        Spirv::FUnordEqual => |code, x, y| code.not(code.or(code.less(x, y), code.less(y, x))),
        Spirv::FUnordNotEqual => |code, x, y| code.not(code.binary(Op::FEqual, x, y)),
        Spirv::FUnordLessThan => |code, x, y| code.not(code.binary(Op::FLessOrEqual, y, x)),
        Spirv::FUnordGreaterThan => |code, x, y| code.not(code.binary(Op::FLessOrEqual, x, y)),
        Spirv::FUnordLessThanEqual => |code, x, y| code.not(code.less(y, x)),
        Spirv::FUnordGreaterThanEqual => |code, x, y| code.not(code.less(x, y)),
        _ => return None,
    })
}

/// Fine derivatives serve for the coarse ones too.
fn derivative(op: Spirv) -> Option<fn(&Builder, Value) -> Value> {
    Some(match op {
        Spirv::DPdx | Spirv::DPdxFine | Spirv::DPdxCoarse => Builder::derivative_x,
        Spirv::DPdy | Spirv::DPdyFine | Spirv::DPdyCoarse => Builder::derivative_y,
        Spirv::Fwidth | Spirv::FwidthFine | Spirv::FwidthCoarse => {
            |code, x| code.add(code.abs(code.derivative_x(x)), code.abs(code.derivative_y(x)))
        }
        _ => return None,
    })
}

/// The remainder that has the sign of the divisor.
fn signed_modulo(code: &Builder, x: Value, y: Value) -> Value {
    let remainder = code.binary(Op::SRem, x, y);
    let signs_differ = code.with_constant(Op::SLess, code.binary(Op::Xor, remainder, y), 0);
    let is_wrong = code.and(signs_differ, code.not(code.with_constant(Op::IEqual, remainder, 0)));
    code.binary(Op::IAdd, remainder, code.and(is_wrong, y))
}

/// `count` bits of `base` from `offset` up, extended as `shift_right` extends them.
pub(super) fn extract_field(
    code: &Builder,
    shift_right: Op,
    base: Value,
    offset: Value,
    count: Value,
) -> Value {
    let spare = code.binary(Op::ISub, Value::Constant(u32::BITS), count);
    let at_top = code.binary(Op::ShiftLeft, base, code.binary(Op::ISub, spare, offset));
    code.select(
        code.with_constant(Op::IEqual, count, 0),
        Value::ZERO,
        code.binary(shift_right, at_top, spare),
    )
}
