//! 64-bit floats. One is a pair of words, and the host does its arithmetic.
//!
//! The builder takes a [`Value::Double`] wherever it takes a float, and widens any float that meets one. So each
//! instruction is lowered once, for both widths.

use super::{Builder, HostCall, Op, Value};

/// An operation that takes or gives a double.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DoubleOp {
    /// The same as for 32-bit floats.
    Like(Op),
    FromFloat,
    ToFloat,
    /// To a 64-bit integer, which is held as a double is.
    ToLong {
        is_signed: bool,
    },
}

impl DoubleOp {
    /// The result for one lane. What has 32 bits is in the low half.
    pub fn evaluate(self, x: u64, y: u64) -> u64 {
        let (double_x, double_y) = (f64::from_bits(x), f64::from_bits(y));
        let boolean = |holds| if holds { u64::MAX } else { 0 };
        let double = match self {
            Self::Like(Op::FEqual) => return boolean(double_x == double_y),
            Self::Like(Op::FLess) => return boolean(double_x < double_y),
            Self::Like(Op::FLessOrEqual) => return boolean(double_x <= double_y),
            Self::Like(Op::FloatToSigned) => return (double_x as i32).cast_unsigned().into(),
            Self::Like(Op::FloatToUnsigned) => return (double_x as u32).into(),
            Self::Like(Op::IEqual) => return boolean(x == y),
            Self::ToLong { is_signed: true } => return (double_x as i64).cast_unsigned(),
            Self::ToLong { is_signed: false } => return double_x as u64,
            Self::ToFloat => return (double_x as f32).to_bits().into(),
            Self::FromFloat => f32::from_bits(x as u32).into(),
            Self::Like(Op::SignedToFloat) => (x as i32).into(),
            Self::Like(Op::UnsignedToFloat) => (x as u32).into(),
            Self::Like(Op::FAdd) => double_x + double_y,
            Self::Like(Op::FSub) => double_x - double_y,
            Self::Like(Op::FMul) => double_x * double_y,
            Self::Like(Op::FDiv) => double_x / double_y,
            Self::Like(Op::Sqrt) => double_x.sqrt(),
            Self::Like(Op::Floor) => double_x.floor(),
            Self::Like(Op::Ceil) => double_x.ceil(),
            Self::Like(Op::Trunc) => double_x.trunc(),
            Self::Like(Op::RoundEven) => double_x.round_ties_even(),
            // In two steps, since the power of two alone may be out of range.
            Self::Like(Op::Ldexp) => {
                let (power, half) = (y as i32, y as i32 / 2);
                double_x * f64::from(half).exp2() * f64::from(power - half).exp2()
            }
            // SPIR-V has no other operation on doubles.
            Self::Like(_) => f64::NAN,
        };
        double.to_bits()
    }

    fn gives_a_word(self) -> bool {
        use Op::{FEqual, FLess, FLessOrEqual, FloatToSigned, FloatToUnsigned, IEqual};
        matches!(
            self,
            Self::ToFloat
                | Self::Like(IEqual | FEqual | FLess | FLessOrEqual | FloatToSigned | FloatToUnsigned)
        )
    }
}

impl Builder {
    /// Has the host do `op`, on arguments as they are.
    pub fn convert(&self, op: DoubleOp, x: Value, y: Value) -> Value {
        let words = |value| self.words_of(value).unwrap_or([value, Value::ZERO]);
        let [low, high, ..] = self.call(HostCall::Double(op), [x, y].map(words).as_flattened());
        if op.gives_a_word() { low } else { self.double([low, high]) }
    }

    /// A float or a double, as a double.
    pub fn widen(&self, x: Value) -> Value {
        match x {
            Value::Double(_) => x,
            Value::Constant(bits) => {
                let words: [u32; 2] = bytemuck::cast(DoubleOp::FromFloat.evaluate(bits.into(), 0));
                self.double(words.map(Value::Constant))
            }
            Value::Computed(_) | Value::Uniform(_) => self.convert(DoubleOp::FromFloat, x, Value::ZERO),
        }
    }

    /// The float `x`, in the width of `model`.
    pub fn as_wide_as(&self, model: Value, x: Value) -> Value {
        if model.is_double() { self.widen(x) } else { x }
    }

    /// The word of a float or a double that has its sign and its exponent.
    pub fn high_word(&self, x: Value) -> Value {
        self.words_of(x).map_or(x, |[_, high]| high)
    }

    /// `x` with another [`Self::high_word`].
    pub fn with_high_word(&self, x: Value, high: Value) -> Value {
        self.words_of(x).map_or(high, |[low, _]| self.double([low, high]))
    }

    /// The values, with each double as its two words.
    pub fn flatten(&self, values: Vec<Value>) -> Vec<Value> {
        if !values.iter().any(|value| value.is_double()) {
            return values;
        }
        values.into_iter().flat_map(|value| self.words_of(value).map_or(vec![value], Vec::from)).collect()
    }

    /// [`Self::op`], where an argument is a double.
    pub(super) fn double_op(&self, op: Op, [x, y, z]: [Value; 3]) -> Value {
        match op {
            Op::Select => {
                let words = |choice| self.words_of(self.widen(choice)).unwrap_or([choice; 2]);
                let (condition, y, z) = (self.high_word(x), words(y), words(z));
                self.double([0, 1].map(|word| self.select(condition, y[word], z[word])))
            }
            Op::Ldexp => self.convert(DoubleOp::Like(op), x, y),
            _ => self.convert(DoubleOp::Like(op), self.widen(x), self.widen(y)),
        }
    }
}
