//! The conversions that texel formats need: half floats, and the sRGB curve.

use crate::f16c;
use crate::math::polynomial;
use crate::prelude::*;

/// A half float's mantissa has this many bits fewer.
const DROPPED_BITS: u32 = 13;
const HALF_SIGN: u32 = 0x8000;
const HALF_INFINITY: u32 = 0x7C00;
const HALF_NAN: u32 = 0x7E00;
/// The difference between the two exponent biases, in a float's exponent field.
const BIAS_CHANGE: u32 = (127 - 15) << 23;
const LEAST_NORMAL_HALF: f32 = 1.0 / (1 << 14) as f32;

/// The float that the low 16 bits stand for.
#[inline(always)]
pub fn half_to_float<S: Simd>(half: Words<S>) -> Floats<S> {
    if let Some(floats) = f16c::widen(half) {
        return floats;
    }
    let (exponent, magnitude) = (half & HALF_INFINITY, half & (HALF_SIGN - 1));
    let normal = (magnitude << DROPPED_BITS) + BIAS_CHANGE;
    let denormal = magnitude.cast_signed().to_float::<Floats<S>>() * (LEAST_NORMAL_HALF / 1024.0);
    let finite = exponent.simd_eq(0).select(denormal.bitcast(), normal);
    (exponent.simd_eq(HALF_INFINITY).select(normal + BIAS_CHANGE, finite) | (half & HALF_SIGN) << u16::BITS)
        .bitcast()
}

/// The nearest half float, in the low 16 bits.
#[inline(always)]
pub fn float_to_half<S: Simd>(value: Floats<S>) -> Words<S> {
    if let Some(halves) = f16c::narrow(value) {
        return halves;
    }
    let (bits, magnitude): (Words<S>, _) = (value.bitcast(), value.abs());
    let rebased = magnitude.bitcast::<Words<S>>() - BIAS_CHANGE;
    let to_even = (rebased >> DROPPED_BITS & 1) + ((1 << (DROPPED_BITS - 1)) - 1);
    let normal = ((rebased + to_even) >> DROPPED_BITS).min(HALF_INFINITY);
    // Beside 0.5, a float's last bit is worth as much as a denormal half's.
    let denormal = (magnitude + 0.5).bitcast::<Words<S>>() - 0.5f32.to_bits();
    let half = magnitude.simd_lt(LEAST_NORMAL_HALF).select(denormal, normal);
    value.is_nan().select(Words::splat(value.simd, HALF_NAN), half) | (bits >> u16::BITS & HALF_SIGN)
}

/// From an sRGB value in `0..=1` to linear light, within one part in 50,000.
#[inline(always)]
pub fn srgb_to_linear<S: Simd>(value: Floats<S>) -> Floats<S> {
    // The power 2.4 is the square times the power 0.4, which is nearly a straight line over the square root.
    let base = value.mul_add(1.0 / 1.055, 0.055 / 1.055);
    let terms = [0.035_895_254, 1.335_036_8, -0.797_736_47, 0.752_280_5, -0.431_788_38, 0.106_323_15];
    let light = (base * base * polynomial(base.sqrt(), terms)).min(1.0);
    value.simd_le(0.040_45).select(value * (1.0 / 12.92), light)
}

/// From linear light in `0..=1` to an sRGB value, within 0.00001.
#[inline(always)]
pub fn linear_to_srgb<S: Simd>(light: Floats<S>) -> Floats<S> {
    let terms = [-0.061_340_36, 0.162_027_55, 1.255_400_3, -0.577_477_16, 0.289_529_83, -0.068_146_78];
    light.simd_le(0.003_130_8).select(light * 12.92, polynomial(light.sqrt().sqrt(), terms))
}
