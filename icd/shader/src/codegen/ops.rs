//! Emits the operations that have a vector instruction. Each gives what [`Op::evaluate`] does.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32X4, I32X4};
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::emit::Emitter;
use crate::ir::{Op, Value};

impl Emitter<'_> {
    /// `None` if the host has to evaluate the operation.
    pub fn vector_op(&mut self, op: Op, [x, y, z]: [Value; 3]) -> Option<clif::Value> {
        macro_rules! emit {
            ($instruction:ident($($leading:expr)?; $read:ident: $($argument:ident),+)) => {{
                $(let $argument = self.$read($argument);)+
                self.builder.ins().$instruction($($leading,)? $($argument),+)
            }};
        }
        Some(match op {
            Op::And => emit!(band(; integers: x, y)),
            Op::Or => emit!(bor(; integers: x, y)),
            Op::Xor => emit!(bxor(; integers: x, y)),
            Op::Select => emit!(bitselect(; integers: x, y, z)),
            Op::IAdd => emit!(iadd(; integers: x, y)),
            Op::ISub => emit!(isub(; integers: x, y)),
            Op::IMul => emit!(imul(; integers: x, y)),
            Op::UMin => emit!(umin(; integers: x, y)),
            Op::UMax => emit!(umax(; integers: x, y)),
            Op::SMin => emit!(smin(; integers: x, y)),
            Op::SMax => emit!(smax(; integers: x, y)),
            Op::IEqual => emit!(icmp(IntCC::Equal; integers: x, y)),
            Op::ULess => emit!(icmp(IntCC::UnsignedLessThan; integers: x, y)),
            Op::SLess => emit!(icmp(IntCC::SignedLessThan; integers: x, y)),
            Op::FAdd => emit!(fadd(; floats: x, y)),
            Op::FSub => emit!(fsub(; floats: x, y)),
            Op::FMul => emit!(fmul(; floats: x, y)),
            Op::FDiv => emit!(fdiv(; floats: x, y)),
            Op::FEqual => emit!(fcmp(FloatCC::Equal; floats: x, y)),
            Op::FLess => emit!(fcmp(FloatCC::LessThan; floats: x, y)),
            Op::FLessOrEqual => emit!(fcmp(FloatCC::LessThanOrEqual; floats: x, y)),
            Op::Sqrt => emit!(sqrt(; floats: x)),
            Op::Floor => emit!(floor(; floats: x)),
            Op::Ceil => emit!(ceil(; floats: x)),
            Op::Trunc => emit!(trunc(; floats: x)),
            Op::RoundEven => emit!(nearest(; floats: x)),
            Op::FloatToSigned => emit!(fcvt_to_sint_sat(I32X4; floats: x)),
            Op::FloatToUnsigned => emit!(fcvt_to_uint_sat(I32X4; floats: x)),
            Op::SignedToFloat => emit!(fcvt_from_sint(F32X4; integers: x)),
            Op::UnsignedToFloat => emit!(fcvt_from_uint(F32X4; integers: x)),
            // A vector shifts all its lanes by one amount.
            Op::ShiftLeft | Op::UShiftRight | Op::SShiftRight if matches!(y, Value::Constant(_)) => {
                let (x, amount) = (self.integers(x), self.lane(y, 0));
                match op {
                    Op::ShiftLeft => self.builder.ins().ishl(x, amount),
                    Op::UShiftRight => self.builder.ins().ushr(x, amount),
                    _ => self.builder.ins().sshr(x, amount),
                }
            }
            _ => return None,
        })
    }
}
