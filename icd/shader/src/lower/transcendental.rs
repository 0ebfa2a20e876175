//! The transcendental functions that are made from others, by the formulas from which Vulkan takes their precision.

use std::f32::consts::{LN_2, LOG2_E};

use rspirv::spirv::GlslStd450Op as Glsl;

use crate::ir::{Builder, Op, Value};

const ONE: Value = Value::float(1.0);
const HALF: Value = Value::float(0.5);

pub(super) fn derived(function: Glsl) -> Option<fn(&Builder, Value) -> Value> {
    Some(match function {
        Glsl::Exp => exp,
        Glsl::Log => log,
        Glsl::Tan => |code, x| code.div(code.unary(Op::Sin, x), code.unary(Op::Cos, x)),
        Glsl::Asin => |code, x| code.binary(Op::Atan2, x, other_side(code, x)),
        Glsl::Acos => |code, x| code.binary(Op::Atan2, other_side(code, x), x),
        Glsl::Atan => |code, x| code.binary(Op::Atan2, x, ONE),
        Glsl::Sinh => |code, x| code.mul(code.sub(exp(code, x), exp(code, code.negate(x))), HALF),
        Glsl::Cosh => |code, x| code.mul(code.add(exp(code, x), exp(code, code.negate(x))), HALF),
        Glsl::Tanh => |code, x| {
            // The result is 1 long before the power overflows.
            let power = exp(code, code.min(code.add(x, x), Value::float(40.0)));
            code.div(code.sub(power, ONE), code.add(power, ONE))
        },
        Glsl::Asinh => |code, x| {
            let root = code.unary(Op::Sqrt, code.add(code.mul(x, x), ONE));
            code.or(log(code, code.add(code.abs(x), root)), code.signed_zero(x))
        },
        Glsl::Acosh => |code, x| log(code, code.add(x, code.unary(Op::Sqrt, code.sub(code.mul(x, x), ONE)))),
        Glsl::Atanh => |code, x| code.mul(log(code, code.div(code.add(ONE, x), code.sub(ONE, x))), HALF),
        _ => return None,
    })
}

fn exp(code: &Builder, x: Value) -> Value {
    code.unary(Op::Exp2, code.mul(x, Value::float(LOG2_E)))
}

fn log(code: &Builder, x: Value) -> Value {
    code.mul(code.unary(Op::Log2, x), Value::float(LN_2))
}

/// Of a right triangle whose hypotenuse is 1.
fn other_side(code: &Builder, side: Value) -> Value {
    code.unary(Op::Sqrt, code.mul(code.sub(ONE, side), code.add(ONE, side)))
}
