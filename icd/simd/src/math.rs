//! Transcendental functions. Each brings its argument into a short range, where a minimax polynomial is good to
//! about the last bit.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI};

use crate::prelude::*;

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i32 = f32::MAX_EXP - 1;

/// The coefficients start with the constant one.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const TERMS: usize>(x: Floats<S>, coefficients: [f32; TERMS]) -> Floats<S> {
    let mut sum = Floats::splat(x.simd, coefficients[TERMS - 1]);
    for term in (0..TERMS - 1).rev() {
        sum = sum.mul_add(x, coefficients[term]);
    }
    sum
}

#[inline(always)]
fn power_of_two<S: Simd>(exponent: Ints<S>) -> Floats<S> {
    ((exponent + EXPONENT_BIAS) << MANTISSA_BITS).bitcast()
}

/// 2 to the power of `x`.
#[inline(always)]
pub fn exp2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let limit = Floats::splat(x.simd, 200.0);
    let x = limit.min((-limit).max(x));
    let whole = x.round_ties_even();
    let terms = [1.0, LN_2, 0.240_226_48, 0.055_503_324, 0.009_618_438, 0.001_339_887_3, 1.535_330_5e-4];
    // Two steps reach infinity and the denormals, which one factor could not.
    let exponent: Ints<S> = whole.to_int();
    polynomial(x - whole, terms) * power_of_two(exponent >> 1) * power_of_two(exponent - (exponent >> 1))
}

/// The logarithm to base 2. A denormal counts as zero.
#[inline(always)]
pub fn log2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let bits: Ints<S> = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let near_one: Floats<S> = (bits - (exponent << MANTISSA_BITS)).bitcast();
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    let series = polynomial(ratio * ratio, [2.885_39, 0.961_798_85, 0.576_713_8, 0.431_748_9]);
    let usual = ratio.mul_add(series, exponent.to_float::<Floats<S>>());

    let [minus_infinity, nan] = each!(it in 2 => Floats::splat(x.simd, [f32::NEG_INFINITY, f32::NAN][it]));
    let small = x.simd_ge(0.0).select(minus_infinity, nan);
    x.simd_ge(f32::MIN_POSITIVE).select(x.simd_le(f32::MAX).select(usual, x), small)
}

/// `x` to the power of `y`. GLSL leaves it undefined for a negative `x`, where this follows C.
#[inline(always)]
pub fn pow<S: Simd>(x: Floats<S>, y: Floats<S>) -> Floats<S> {
    let magnitude = y.simd_eq(0.0).select(Floats::splat(x.simd, 1.0), exp2(y * log2(x.abs())));
    let whole: Ints<S> = y.to_int();
    let is_whole = whole.to_float::<Floats<S>>().simd_eq(y);
    x.simd_lt(0.0)
        .select(is_whole.select(negated_if_odd(magnitude, whole), Floats::splat(x.simd, f32::NAN)), magnitude)
}

#[inline(always)]
fn negated_if_odd<S: Simd>(value: Floats<S>, count: Ints<S>) -> Floats<S> {
    (value.bitcast::<Ints<S>>() ^ (count << (u32::BITS - 1))).bitcast()
}

/// The sine of `x - half_turns * pi`, which is within a quarter turn of zero.
#[inline(always)]
fn sine_of_rest<S: Simd>(x: Floats<S>, half_turns: Floats<S>) -> Floats<S> {
    // The first parts of pi are short, so that their products are exact without FMA too.
    let mut rest = x;
    for part in [3.140_625, 9.675_026e-4, 1.509_958e-7] {
        rest = half_turns.mul_add(-part, rest);
    }
    let square = rest * rest;
    let series =
        polynomial(square, [-0.166_666_67, 0.008_333_331, -1.984_089_2e-4, 2.752_651_7e-6, -2.390_734_7e-8]);
    let one = Floats::splat(x.simd, 1.0);
    one.min((-one).max((rest * square).mul_add(series, rest)))
}

/// The sine.
#[inline(always)]
pub fn sin<S: Simd>(x: Floats<S>) -> Floats<S> {
    let half_turns = (x * FRAC_1_PI).round_ties_even();
    negated_if_odd(sine_of_rest(x, half_turns), half_turns.to_int())
}

/// The cosine.
#[inline(always)]
pub fn cos<S: Simd>(x: Floats<S>) -> Floats<S> {
    let half_turns = x.mul_add(FRAC_1_PI, 0.5).round_ties_even();
    let cosine = negated_if_odd(sine_of_rest(x, half_turns - 0.5), half_turns.to_int());
    // A rotation by no angle must change nothing.
    x.simd_eq(0.0).select(Floats::splat(x.simd, 1.0), cosine)
}

/// The angle of the point (`x`, `y`).
#[inline(always)]
pub fn atan2<S: Simd>(y: Floats<S>, x: Floats<S>) -> Floats<S> {
    let is_steep = y.abs().simd_gt(x.abs());
    let (shorter, longer) = (is_steep.select(x, y).abs(), is_steep.select(y, x).abs());
    let slope = longer.simd_eq(0.0).select(longer, shorter / longer);
    let terms = [
        -0.333_331_67,
        0.199_941_37,
        -0.142_142_01,
        0.106_789_05,
        -0.075_804_93,
        0.043_552_4,
        -0.016_580_405,
        0.002_974_375_2,
    ];
    let square = slope * slope;
    let angle = (slope * square).mul_add(polynomial(square, terms), slope);
    let angle = is_steep.select(-angle + FRAC_PI_2, angle);
    x.is_sign_negative().select(-angle + PI, angle).copysign(y)
}
