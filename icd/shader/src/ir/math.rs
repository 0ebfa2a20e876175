//! Small expressions that many instructions share. The unprefixed arithmetic is on floats.

use super::{Builder, Op, Value};

const SIGN_BIT: u32 = 1 << 31;

impl Builder {
    pub fn unary(&self, op: Op, x: Value) -> Value {
        self.op(op, [x, Value::ZERO, Value::ZERO])
    }

    pub fn binary(&self, op: Op, x: Value, y: Value) -> Value {
        self.op(op, [x, y, Value::ZERO])
    }

    /// An integer operation whose second argument is a constant.
    pub fn with_constant(&self, op: Op, x: Value, constant: u32) -> Value {
        self.binary(op, x, Value::Constant(constant))
    }

    pub fn select(&self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.op(Op::Select, [condition, if_true, if_false])
    }

    pub fn and(&self, x: Value, y: Value) -> Value {
        self.binary(Op::And, x, y)
    }

    pub fn or(&self, x: Value, y: Value) -> Value {
        self.binary(Op::Or, x, y)
    }

    pub fn not(&self, x: Value) -> Value {
        self.binary(Op::Xor, x, Value::TRUE)
    }

    pub fn add(&self, x: Value, y: Value) -> Value {
        self.binary(Op::FAdd, x, y)
    }

    pub fn sub(&self, x: Value, y: Value) -> Value {
        self.binary(Op::FSub, x, y)
    }

    pub fn mul(&self, x: Value, y: Value) -> Value {
        self.binary(Op::FMul, x, y)
    }

    pub fn div(&self, x: Value, y: Value) -> Value {
        self.binary(Op::FDiv, x, y)
    }

    pub fn less(&self, x: Value, y: Value) -> Value {
        self.binary(Op::FLess, x, y)
    }

    pub fn negate(&self, x: Value) -> Value {
        self.with_high_word(x, self.with_constant(Op::Xor, self.high_word(x), SIGN_BIT))
    }

    pub fn abs(&self, x: Value) -> Value {
        self.with_high_word(x, self.with_constant(Op::And, self.high_word(x), !SIGN_BIT))
    }

    /// A 32-bit zero, with the sign of `x`.
    pub fn signed_zero(&self, x: Value) -> Value {
        self.with_constant(Op::And, self.high_word(x), SIGN_BIT)
    }

    pub fn is_nan(&self, x: Value) -> Value {
        self.not(self.binary(Op::FEqual, x, x))
    }

    /// If one argument is NaN this gives the other, as does `max`.
    pub fn min(&self, x: Value, y: Value) -> Value {
        match x.is_double() || y.is_double() {
            true => self.select(self.or(self.less(y, x), self.is_nan(x)), y, x),
            false => self.binary(Op::FMin, x, y),
        }
    }

    pub fn max(&self, x: Value, y: Value) -> Value {
        match x.is_double() || y.is_double() {
            true => self.select(self.or(self.less(x, y), self.is_nan(x)), y, x),
            false => self.binary(Op::FMax, x, y),
        }
    }

    pub fn clamp(&self, x: Value, low: Value, high: Value) -> Value {
        self.min(self.max(x, low), high)
    }

    pub fn dot(&self, x: impl IntoIterator<Item = Value>, y: impl IntoIterator<Item = Value>) -> Value {
        let products = x.into_iter().zip(y).map(|(x, y)| self.mul(x, y));
        products.reduce(|sum, product| self.add(sum, product)).unwrap_or(Value::ZERO)
    }

    /// The change from the left to the right pixel of each row of the quad.
    pub fn derivative_x(&self, x: Value) -> Value {
        self.sub(self.shuffle(x, [1, 1, 3, 3]), self.shuffle(x, [0, 0, 2, 2]))
    }

    /// The change from the upper to the lower pixel of each column of the quad.
    pub fn derivative_y(&self, x: Value) -> Value {
        self.sub(self.shuffle(x, [2, 3, 2, 3]), self.shuffle(x, [0, 1, 0, 1]))
    }
}
