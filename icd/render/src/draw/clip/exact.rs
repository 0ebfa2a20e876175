//! Numbers that add and multiply without rounding, for clipping.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg};

use num_bigint::{BigInt, Sign};
use num_traits::{Float, ToPrimitive};

/// `mantissa * 2^exponent`.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    mantissa: BigInt,
    exponent: i32,
}

impl From<f32> for Exact {
    fn from(value: f32) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        if mantissa == 0 {
            return Self::default();
        }
        let zeros = mantissa.trailing_zeros();
        let odd = (mantissa >> zeros) as i64 * i64::from(sign);
        Self { mantissa: odd.into(), exponent: i32::from(exponent) + zeros as i32 }
    }
}

impl Exact {
    pub fn is_negative(&self) -> bool {
        self.mantissa.sign() == Sign::Minus
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.sign() == Sign::NoSign
    }

    /// The quotient as a float. Equal quotients give equal floats, however each is written.
    pub fn over(&self, divisor: &Self) -> f64 {
        if divisor.is_zero() {
            return f64::NAN;
        }
        let shift = i64::from(u64::BITS) + divisor.mantissa.bits() as i64 - self.mantissa.bits() as i64;
        let quotient = match shift {
            0.. => (&self.mantissa << shift) / &divisor.mantissa,
            _ => &self.mantissa / (&divisor.mantissa << -shift),
        };
        let spare = quotient.bits().saturating_sub(f64::MANTISSA_DIGITS.into());
        let magnitude = (quotient.magnitude() >> spare).to_f64().unwrap_or(f64::NAN);
        let exponent = self.exponent - divisor.exponent - shift as i32 + spare as i32;
        let sign = if quotient.sign() == Sign::Minus { -1.0 } else { 1.0 };
        sign * magnitude * 2f64.powi(exponent)
    }
}

impl Add for Exact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match self.exponent.cmp(&other.exponent) {
            _ if other.is_zero() => self,
            _ if self.is_zero() => other,
            Ordering::Greater => other + self,
            _ => Self {
                mantissa: self.mantissa + (other.mantissa << (other.exponent - self.exponent)),
                ..self
            },
        }
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Mul for &Exact {
    type Output = Exact;

    fn mul(self, other: Self) -> Exact {
        Exact { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

/// One number for each vertex of a triangle.
pub type Triple = [Exact; 3];

pub fn dot(a: &Triple, b: &Triple) -> Exact {
    &a[0] * &b[0] + &a[1] * &b[1] + &a[2] * &b[2]
}

pub fn cross(a: &Triple, b: &Triple) -> Triple {
    [(1, 2), (2, 0), (0, 1)].map(|(first, second)| &a[first] * &b[second] + -(&a[second] * &b[first]))
}

pub fn sum(triple: &Triple) -> Exact {
    triple.iter().cloned().fold(Exact::default(), Add::add)
}
