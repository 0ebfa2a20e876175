//! Lowers the extended instruction set GLSL.std.450.

use rspirv::spirv::GlslStd450Op as Glsl;

use super::arithmetic::extract_field;
use super::transcendental::derived;
use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::{Builder, Op, Value};
use crate::spirv::Instruction;

const ONE: Value = Value::float(1.0);

/// How the fields of a packed word stand for floats.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Unorm,
    Snorm,
    Half,
}

impl Lowering<'_> {
    pub(super) fn extended(&mut self, instruction: &Instruction) -> Result<()> {
        match self.module.instruction_sets.get(&instruction.word(0)?).map(String::as_str) {
            Some("GLSL.std.450") => {
                let scalars = self.glsl(instruction.enumerant(1, Glsl::from_u32)?, &instruction.skip(2))?;
                self.define(instruction, scalars)
            }
            Some(name) if name.starts_with("NonSemantic.") => Ok(()),
            Some(name) => Err(instruction.unsupported_with(format_args!("the instruction set {name:?}"))),
            None => Err(instruction.malformed("names no instruction set")),
        }
    }

    fn glsl(&mut self, function: Glsl, call: &Instruction) -> Result<Scalars> {
        let code = self.code;
        if let Some(op) = same_unary(function) {
            return self.map(call, |[x]| code.unary(op, x));
        }
        if let Some(op) = same_binary(function) {
            return self.map(call, |[x, y]| code.binary(op, x, y));
        }
        if let Some(build) = compound_unary(function).or_else(|| derived(function)) {
            return self.map(call, |[x]| build(code, x));
        }
        let clamp =
            |max, min| self.map(call, |[x, low, high]| code.binary(min, code.binary(max, x, low), high));
        match function {
            Glsl::FMin | Glsl::NMin => self.map(call, |[x, y]| code.min(x, y)),
            Glsl::FMax | Glsl::NMax => self.map(call, |[x, y]| code.max(x, y)),
            Glsl::FClamp | Glsl::NClamp => self.map(call, |[x, low, high]| code.clamp(x, low, high)),
            Glsl::UClamp => clamp(Op::UMax, Op::UMin),
            Glsl::SClamp => clamp(Op::SMax, Op::SMin),
            Glsl::Fma => self.map(call, |[x, y, z]| code.add(code.mul(x, y), z)),
            Glsl::FMix => self.map(call, |[x, y, weight]| code.dot([x, y], [code.sub(ONE, weight), weight])),
            Glsl::Step => self
                .map(call, |[edge, x]| code.select(code.less(x, edge), Value::ZERO, code.as_wide_as(x, ONE))),
            Glsl::SmoothStep => self.map(call, |[low, high, x]| {
                let t = code.clamp(code.div(code.sub(x, low), code.sub(high, low)), Value::ZERO, ONE);
                code.mul(code.mul(t, t), code.sub(Value::float(3.0), code.add(t, t)))
            }),
            Glsl::ModfStruct => self.map_to_pair(call, |[x]| split_fraction(code, x)),
            Glsl::FrexpStruct => self.map_to_pair(call, |[x]| split_exponent(code, x)),
            Glsl::Modf => self.second_through_pointer(Glsl::ModfStruct, call),
            Glsl::Frexp => self.second_through_pointer(Glsl::FrexpStruct, call),
            Glsl::Determinant => Ok(vec![self.square_matrix(call)?.determinant(code)]),
            Glsl::MatrixInverse => Ok(self.square_matrix(call)?.inverse(code)),
            Glsl::PackUnorm4x8 => Ok(pack(code, Packing::Unorm, &self.fixed::<4>(call, 0)?)),
            Glsl::PackSnorm4x8 => Ok(pack(code, Packing::Snorm, &self.fixed::<4>(call, 0)?)),
            Glsl::PackUnorm2x16 => Ok(pack(code, Packing::Unorm, &self.fixed::<2>(call, 0)?)),
            Glsl::PackSnorm2x16 => Ok(pack(code, Packing::Snorm, &self.fixed::<2>(call, 0)?)),
            Glsl::PackHalf2x16 => Ok(pack(code, Packing::Half, &self.fixed::<2>(call, 0)?)),
            Glsl::UnpackUnorm4x8 => Ok(unpack(code, Packing::Unorm, self.scalar(call, 0)?, 4)),
            Glsl::UnpackSnorm4x8 => Ok(unpack(code, Packing::Snorm, self.scalar(call, 0)?, 4)),
            Glsl::UnpackUnorm2x16 => Ok(unpack(code, Packing::Unorm, self.scalar(call, 0)?, 2)),
            Glsl::UnpackSnorm2x16 => Ok(unpack(code, Packing::Snorm, self.scalar(call, 0)?, 2)),
            Glsl::UnpackHalf2x16 => Ok(unpack(code, Packing::Half, self.scalar(call, 0)?, 2)),
            Glsl::PackDouble2x32 | Glsl::UnpackDouble2x32 => Ok(self.operand(call, 0)?.to_vec()),
            Glsl::InterpolateAtCentroid | Glsl::InterpolateAtSample | Glsl::InterpolateAtOffset => {
                self.interpolate_at(function, call)
            }
            _ => self.geometric(function, call),
        }
    }

    fn geometric(&self, function: Glsl, call: &Instruction) -> Result<Scalars> {
        let code = self.code;
        let dot = |first, second| -> Result<Value> {
            Ok(code.dot(self.vector(call, first)?, self.vector(call, second)?))
        };
        match function {
            Glsl::Length => Ok(vec![code.unary(Op::Sqrt, dot(0, 0)?)]),
            Glsl::Distance => {
                let difference = self.map(call, |[x, y]| code.sub(x, y))?;
                Ok(vec![code.unary(Op::Sqrt, code.dot(difference.clone(), difference))])
            }
            Glsl::Normalize => {
                let length = code.unary(Op::Sqrt, dot(0, 0)?);
                self.map(call, |[x]| code.div(x, length))
            }
            Glsl::Cross => {
                let (x, y) = (self.fixed::<3>(call, 0)?, self.fixed::<3>(call, 1)?);
                let component = |(i, j): (usize, usize)| code.sub(code.mul(x[i], y[j]), code.mul(x[j], y[i]));
                Ok([(1, 2), (2, 0), (0, 1)].map(component).to_vec())
            }
            Glsl::FaceForward => {
                let faces = code.less(dot(1, 2)?, Value::ZERO);
                self.map(call, |[normal]| code.select(faces, normal, code.negate(normal)))
            }
            Glsl::Reflect => {
                let scale = code.mul(Value::float(2.0), dot(0, 1)?);
                self.map(call, |[incident, normal]| code.sub(incident, code.mul(scale, normal)))
            }
            Glsl::Refract => {
                let (cosine, eta) = (dot(0, 1)?, self.scalar(call, 2)?);
                let sine_squared = code.mul(code.mul(eta, eta), code.sub(ONE, code.mul(cosine, cosine)));
                let refracted_cosine = code.unary(Op::Sqrt, code.sub(ONE, sine_squared));
                let scale = code.add(code.mul(eta, cosine), refracted_cosine);
                let is_reflected = code.less(ONE, sine_squared);
                self.map(call, |[incident, normal]| {
                    let refracted = code.sub(code.mul(eta, incident), code.mul(scale, normal));
                    code.select(is_reflected, Value::ZERO, refracted)
                })
            }
            _ => Err(call.unsupported_with(format_args!("{function:?}"))),
        }
    }

    /// Gives the first member of what `function` gives, and stores the second through operand 1.
    fn second_through_pointer(&mut self, function: Glsl, call: &Instruction) -> Result<Scalars> {
        let mut first = self.glsl(function, call)?;
        let second = first.split_off(first.len() / 2);
        self.store(&self.pointer(call, 1)?, &self.code.flatten(second))?;
        Ok(first)
    }
}

fn same_unary(function: Glsl) -> Option<Op> {
    Some(match function {
        Glsl::Round | Glsl::RoundEven => Op::RoundEven,
        Glsl::Trunc => Op::Trunc,
        Glsl::Floor => Op::Floor,
        Glsl::Ceil => Op::Ceil,
        Glsl::Sqrt => Op::Sqrt,
        Glsl::Sin => Op::Sin,
        Glsl::Cos => Op::Cos,
        Glsl::Exp2 => Op::Exp2,
        Glsl::Log2 => Op::Log2,
        _ => return None,
    })
}

fn same_binary(function: Glsl) -> Option<Op> {
    Some(match function {
        Glsl::UMin => Op::UMin,
        Glsl::UMax => Op::UMax,
        Glsl::SMin => Op::SMin,
        Glsl::SMax => Op::SMax,
        Glsl::Atan2 => Op::Atan2,
        Glsl::Pow => Op::Pow,
        Glsl::Ldexp => Op::Ldexp,
        _ => return None,
    })
}

fn compound_unary(function: Glsl) -> Option<fn(&Builder, Value) -> Value> {
    Some(match function {
        Glsl::FAbs => Builder::abs,
        Glsl::SAbs => |code, x| code.binary(Op::SMax, x, code.binary(Op::ISub, Value::ZERO, x)),
        Glsl::FSign => |code, x| {
            let magnitude = code.and(code.less(Value::ZERO, code.abs(x)), ONE);
            code.as_wide_as(x, code.or(code.signed_zero(x), magnitude))
        },
        Glsl::SSign => |code, x| {
            code.with_constant(Op::SMin, code.with_constant(Op::SMax, x, (-1_i32).cast_unsigned()), 1)
        },
        Glsl::Fract => |code, x| code.sub(x, code.unary(Op::Floor, x)),
        Glsl::Radians => |code, x| code.mul(x, Value::float(1_f32.to_radians())),
        Glsl::Degrees => |code, x| code.mul(x, Value::float(1_f32.to_degrees())),
        Glsl::InverseSqrt => |code, x| code.div(ONE, code.unary(Op::Sqrt, x)),
        Glsl::FindUMsb => highest_bit,
        Glsl::FindSMsb => {
            |code, x| highest_bit(code, code.binary(Op::Xor, x, code.with_constant(Op::SLess, x, 0)))
        }
        Glsl::FindILsb => |code, x| highest_bit(code, code.and(x, code.binary(Op::ISub, Value::ZERO, x))),
        _ => return None,
    })
}

/// The number of the highest bit that is set, or -1.
fn highest_bit(code: &Builder, x: Value) -> Value {
    code.binary(Op::ISub, Value::Constant(u32::BITS - 1), code.unary(Op::LeadingZeros, x))
}

/// The fraction and the whole part, both with the sign of `x`.
fn split_fraction(code: &Builder, x: Value) -> (Value, Value) {
    let whole = code.unary(Op::Trunc, x);
    let fraction = code.select(code.binary(Op::FEqual, x, whole), code.signed_zero(x), code.sub(x, whole));
    (fraction, whole)
}

/// A significand from a half up to one, and its power of two. Denormals count as zero.
fn split_exponent(code: &Builder, x: Value) -> (Value, Value) {
    let high_word = |number: f64| match x.is_double() {
        true => (number.to_bits() >> u32::BITS) as u32,
        false => (number as f32).to_bits(),
    };
    let (half, exponent_bits) = (high_word(0.5), high_word(f64::INFINITY));
    let field = code.with_constant(Op::And, code.high_word(x), exponent_bits);
    let is_zero = code.with_constant(Op::IEqual, field, 0);
    let scaled = code.select(Value::Constant(exponent_bits), Value::Constant(half), code.high_word(x));
    let significand = code.with_high_word(x, scaled);
    let excess = code.with_constant(Op::ISub, field, half);
    let exponent = code.with_constant(Op::SShiftRight, excess, exponent_bits.trailing_zeros());
    (code.select(is_zero, code.signed_zero(x), significand), code.select(is_zero, Value::ZERO, exponent))
}

impl Packing {
    /// The least float, and the integer that stands for 1, in a field of `bits` bits.
    fn range(self, bits: u32) -> (Value, Value) {
        let (least, magnitude_bits) = if self == Self::Snorm { (-1.0, bits - 1) } else { (0.0, bits) };
        (Value::float(least), Value::float(((1_u32 << magnitude_bits) - 1) as f32))
    }
}

fn pack(code: &Builder, packing: Packing, components: &[Value]) -> Scalars {
    let bits = u32::BITS / components.len() as u32;
    let (least, scale) = packing.range(bits);
    let fields = (0..).zip(components).map(|(index, &x)| {
        let field = if packing == Packing::Half {
            code.unary(Op::FloatToHalf, x)
        } else {
            let scaled = code.unary(Op::RoundEven, code.mul(code.clamp(x, least, ONE), scale));
            code.with_constant(Op::And, code.unary(Op::FloatToSigned, scaled), (1 << bits) - 1)
        };
        code.with_constant(Op::ShiftLeft, field, index * bits)
    });
    vec![fields.fold(Value::ZERO, |word, field| code.or(word, field))]
}

fn unpack(code: &Builder, packing: Packing, word: Value, count: u32) -> Scalars {
    let bits = u32::BITS / count;
    let (least, scale) = packing.range(bits);
    let shift = if packing == Packing::Snorm { Op::SShiftRight } else { Op::UShiftRight };
    let component = |index| {
        let field = extract_field(code, shift, word, Value::Constant(index * bits), Value::Constant(bits));
        match packing {
            Packing::Half => code.unary(Op::HalfToFloat, field),
            _ => code.max(code.div(code.unary(Op::SignedToFloat, field), scale), least),
        }
    };
    (0..count).map(component).collect()
}
