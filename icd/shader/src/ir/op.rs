//! The operations that work lane by lane, and what each one means.
//!
//! [`Op::evaluate`] folds constants, and works out uniforms. The machine does the same in vectors, where the
//! transcendental functions may differ in their last bits.

use half::f16;

use super::Value;

/// The prefix tells how the bits are read: as floats, signed or unsigned integers, or either kind of integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    And,
    Or,
    Xor,
    /// Each bit of the second argument where the first has a one, and of the third elsewhere.
    Select,
    IAdd,
    ISub,
    IMul,
    UMin,
    UMax,
    SMin,
    SMax,
    IEqual,
    ULess,
    SLess,
    FAdd,
    FSub,
    FMul,
    FDiv,
    /// A product and a sum, each rounded. So fusing the two changes no result, which `invariant` relies on.
    MulAdd,
    /// If one argument is NaN, this and `FMax` give the other.
    FMin,
    FMax,
    FEqual,
    FLess,
    FLessOrEqual,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    ShiftLeft,
    UShiftRight,
    SShiftRight,
    BitCount,
    BitReverse,
    LeadingZeros,
    UMulHigh,
    SMulHigh,
    UDiv,
    SDiv,
    URem,
    SRem,
    FloatToSigned,
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
    FloatToHalf,
    HalfToFloat,
    Sin,
    Cos,
    Atan2,
    Pow,
    Exp2,
    Log2,
    Ldexp,
}

impl Op {
    /// The result, if it is a constant or one of the arguments.
    pub fn fold(self, arguments: [Value; 3]) -> Option<Value> {
        use Value::Constant;
        const ONE: Value = Value::float(1.0);
        Some(match (self, arguments) {
            (_, [Constant(x), Constant(y), Constant(z)]) => Constant(self.evaluate([x, y, z])),
            (Self::And, [Value::ZERO, ..] | [_, Value::ZERO, _]) => Value::ZERO,
            (Self::IAdd | Self::Or, [Value::ZERO, kept, _] | [kept, Value::ZERO, _])
            | (Self::And, [Value::TRUE, kept, _] | [kept, Value::TRUE, _])
            | (Self::IMul, [kept, Constant(1), _])
            | (Self::FMul, [kept, ONE, _] | [ONE, kept, _])
            | (Self::Select, [Value::TRUE, kept, _] | [Value::ZERO, _, kept]) => kept,
            (Self::Select, [_, one, other]) if one == other => one,
            _ => return None,
        })
    }

    /// The result for one lane. Where SPIR-V leaves it undefined, as for a division by zero, it is some value.
    #[inline(always)]
    pub fn evaluate(self, [x, y, z]: [u32; 3]) -> u32 {
        let (signed_x, signed_y) = (x.cast_signed(), y.cast_signed());
        let (float_x, float_y) = (f32::from_bits(x), f32::from_bits(y));
        let boolean = |holds| if holds { u32::MAX } else { 0 };
        match self {
            Self::And => x & y,
            Self::Or => x | y,
            Self::Xor => x ^ y,
            Self::Select => x & y | !x & z,
            Self::ShiftLeft => x.wrapping_shl(y),
            Self::UShiftRight => x.wrapping_shr(y),
            Self::SShiftRight => signed_x.wrapping_shr(y).cast_unsigned(),
            Self::BitCount => x.count_ones(),
            Self::BitReverse => x.reverse_bits(),
            Self::LeadingZeros => x.leading_zeros(),
            Self::IAdd => x.wrapping_add(y),
            Self::ISub => x.wrapping_sub(y),
            Self::IMul => x.wrapping_mul(y),
            Self::UMulHigh => ((u64::from(x) * u64::from(y)) >> u32::BITS) as u32,
            Self::SMulHigh => ((i64::from(signed_x) * i64::from(signed_y)) >> u32::BITS) as u32,
            Self::UDiv => x.checked_div(y).unwrap_or(0),
            Self::SDiv => signed_x.checked_div(signed_y).unwrap_or(signed_x).cast_unsigned(),
            Self::URem => x.checked_rem(y).unwrap_or(0),
            Self::SRem => signed_x.checked_rem(signed_y).unwrap_or(0).cast_unsigned(),
            Self::UMin => x.min(y),
            Self::UMax => x.max(y),
            Self::SMin => signed_x.min(signed_y).cast_unsigned(),
            Self::SMax => signed_x.max(signed_y).cast_unsigned(),
            Self::IEqual => boolean(x == y),
            Self::ULess => boolean(x < y),
            Self::SLess => boolean(signed_x < signed_y),
            Self::FAdd => (float_x + float_y).to_bits(),
            Self::FSub => (float_x - float_y).to_bits(),
            Self::FMul => (float_x * float_y).to_bits(),
            Self::FDiv => (float_x / float_y).to_bits(),
            Self::MulAdd => (float_x * float_y + f32::from_bits(z)).to_bits(),
            Self::FMin => {
                if float_y < float_x || float_x.is_nan() {
                    y
                } else {
                    x
                }
            }
            Self::FMax => {
                if float_x < float_y || float_x.is_nan() {
                    y
                } else {
                    x
                }
            }
            Self::FEqual => boolean(float_x == float_y),
            Self::FLess => boolean(float_x < float_y),
            Self::FLessOrEqual => boolean(float_x <= float_y),
            Self::Sqrt => float_x.sqrt().to_bits(),
            Self::Floor => float_x.floor().to_bits(),
            Self::Ceil => float_x.ceil().to_bits(),
            Self::Trunc => float_x.trunc().to_bits(),
            Self::RoundEven => float_x.round_ties_even().to_bits(),
            Self::FloatToSigned => (float_x as i32).cast_unsigned(),
            Self::FloatToUnsigned => float_x as u32,
            Self::SignedToFloat => (signed_x as f32).to_bits(),
            Self::UnsignedToFloat => (x as f32).to_bits(),
            Self::FloatToHalf => f16::from_f32(float_x).to_bits().into(),
            Self::HalfToFloat => f16::from_bits(x as u16).to_f32().to_bits(),
            Self::Sin => float_x.sin().to_bits(),
            Self::Cos => float_x.cos().to_bits(),
            Self::Atan2 => float_x.atan2(float_y).to_bits(),
            Self::Pow => float_x.powf(float_y).to_bits(),
            Self::Exp2 => float_x.exp2().to_bits(),
            Self::Log2 => float_x.log2().to_bits(),
            Self::Ldexp => {
                let power = f64::from_bits(((signed_y.clamp(-400, 400) + 1023) as u64) << 52);
                ((f64::from(float_x) * power) as f32).to_bits()
            }
        }
    }
}
