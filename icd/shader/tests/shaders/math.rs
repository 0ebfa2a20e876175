//! Arithmetic and GLSL.std.450. Operands come from a buffer, so that no tool folds them away.

use frisket_shader::{Invocations, Stage};

use crate::harness::{World, assemble, compile, shaders};

const FLOATS: [[f32; 2]; 8] =
    [[0.3, 0.7], [-0.6, 2.5], [2.5, -1.5], [-3.5, 0.25], [0.0, 1.0], [1.0, 1.0], [7.75, 3.0], [-0.1, -9.0]];
const INTEGERS: [[i32; 2]; 8] =
    [[0, 1], [7, 3], [-7, 3], [7, -3], [-1, 31], [i32::MIN, 5], [i32::MAX, 17], [0x1234_5678, 8]];

/// The bits of each expression, in `x` and `y` of type `ty`, for each pair.
fn evaluate(ty: &str, expressions: &[&str], pairs: &[u32]) -> [Vec<Vec<u32>>; 2] {
    let count = expressions.len();
    let stores =
        expressions.iter().enumerate().map(|(row, text)| format!("results[{row}][i] = {ty}({text});"));
    let glsl = format!(
        "layout(local_size_x = 8) in;
        layout(binding = 0) buffer Pairs {{ {ty} pairs[8][2]; }};
        layout(binding = 1) buffer Results {{ {ty} results[{count}][8]; }};
        void main() {{
            uint i = gl_LocalInvocationIndex, u, v; int n;
            {ty} f, x = pairs[i][0], y = pairs[i][1];
            {}
        }}",
        stores.collect::<String>()
    );
    shaders(Stage::Compute, &glsl).map(|shader| {
        let world = World::with_buffers(&[pairs, &vec![0; pairs.len() / 2 * count]]);
        shader.dispatch(&world, [0; 3], [1; 3]);
        world.words(1).chunks(pairs.len() / 2).map(<[u32]>::to_vec).collect()
    })
}

/// A GLSL expression and the same in Rust.
type Case<T> = (&'static str, fn(T, T) -> T);

pub fn check<T: bytemuck::Pod + std::fmt::Debug>(
    ty: &str,
    pairs: &[[T; 2]],
    cases: &[Case<T>],
    agree: fn(T, T) -> bool,
) {
    let expressions: Vec<_> = cases.iter().map(|case| case.0).collect();
    for rows in evaluate(ty, &expressions, bytemuck::cast_slice(pairs)) {
        for ((text, expected), row) in cases.iter().zip(rows) {
            for (&[x, y], bytes) in pairs.iter().zip(bytemuck::cast_slice(&row).chunks(size_of::<T>())) {
                let (got, expected) = (bytemuck::pod_read_unaligned(bytes), expected(x, y));
                assert!(
                    agree(got, expected),
                    "{text} is {got:?}, not {expected:?}, for x = {x:?}, y = {y:?}"
                );
            }
        }
    }
}

/// A case expects NaN where GLSL leaves the result undefined.
fn check_floats(cases: &[Case<f32>]) {
    check("float", &FLOATS, cases, |got, expected| {
        !expected.is_finite() || (got - expected).abs() <= 1e-4 * expected.abs().max(1.0)
    });
}

#[test]
fn float_functions() {
    check_floats(&[
        ("-x * y + x / y - y", |x, y| -x * y + x / y - y),
        ("mod(x, y)", |x, y| x - y * (x / y).floor()),
        ("floor(x) + 10 * ceil(x) + 100 * trunc(x)", |x, _| x.floor() + 10.0 * x.ceil() + 100.0 * x.trunc()),
        ("roundEven(x) + fract(y)", |x, y| x.round_ties_even() + y - y.floor()),
        ("abs(x) + 10 * sign(x)", |x, _| x.abs() + if x == 0.0 { 0.0 } else { 10.0 * x.signum() }),
        ("radians(x) + degrees(y)", |x, y| x.to_radians() + y.to_degrees()),
        ("sin(x) + 2 * cos(x) + 3 * tan(y)", |x, y| x.sin() + 2.0 * x.cos() + 3.0 * y.tan()),
        ("asin(x) + 2 * acos(x)", |x, _| x.asin() + 2.0 * x.acos()),
        ("atan(x) + 2 * atan(x, y)", |x, y| x.atan() + 2.0 * x.atan2(y)),
        ("sinh(x) + 2 * cosh(x) + 3 * tanh(x)", |x, _| x.sinh() + 2.0 * x.cosh() + 3.0 * x.tanh()),
        ("asinh(x) + 2 * acosh(y) + 3 * atanh(x)", |x, y| x.asinh() + 2.0 * y.acosh() + 3.0 * x.atanh()),
        ("pow(abs(x), y) + exp(x) + 2 * exp2(x)", |x, y| x.abs().powf(y) + x.exp() + 2.0 * x.exp2()),
        ("log(y) + 2 * log2(y)", |_, y| y.ln() + 2.0 * y.log2()),
        ("sqrt(y) + 2 * inversesqrt(y)", |_, y| y.sqrt() + 2.0 / y.sqrt()),
        ("min(x, y) + 2 * max(x, y)", |x, y| x.min(y) + 2.0 * x.max(y)),
        ("clamp(x, -0.5, 2) + mix(x, y, 0.25)", |x, y| x.clamp(-0.5, 2.0) + 0.75 * x + 0.25 * y),
        ("step(x, y) + fma(x, y, x)", |x, y| f32::from(y >= x) + x * y + x),
        ("smoothstep(0, 1, x)", |x, _| x.clamp(0.0, 1.0).powi(2) * (3.0 - 2.0 * x.clamp(0.0, 1.0))),
        ("modf(x, f) + 10 * f", |x, _| x.fract() + 10.0 * x.trunc()),
        ("(f = frexp(y, n), abs(f) >= 0.5 && abs(f) < 1 ? ldexp(f, n) : 0)", |_, y| y),
        ("int(x) + 10 * int(uint(abs(y)))", |x, y| x.trunc() + 10.0 * y.abs().trunc()),
        (
            "int(x < y) + 2 * int(x >= y) + 4 * int(x != y)",
            |x, y| if x == y { 2.0 } else { 5.0 + f32::from(x > y) },
        ),
        ("int(isnan(x / x)) + 2 * int(isinf(y / x))", |x, _| if x == 0.0 { 3.0 } else { 0.0 }),
        ("unpackHalf2x16(packHalf2x16(vec2(x, floor(y)))).y", |_, y| y.floor()),
        ("unpackUnorm4x8(packUnorm4x8(vec4(x, 0, y, 1))).z", |_, y| {
            (y.clamp(0.0, 1.0) * 255.0).round_ties_even() / 255.0
        }),
        ("unpackSnorm4x8(packSnorm4x8(vec4(y, x, y, 1))).y", |x, _| {
            (x.clamp(-1.0, 1.0) * 127.0).round() / 127.0
        }),
        ("unpackUnorm2x16(packUnorm2x16(vec2(x, y))).y", |_, y| y.clamp(0.0, 1.0)),
        ("unpackSnorm2x16(packSnorm2x16(vec2(x, y))).x", |x, _| x.clamp(-1.0, 1.0)),
    ]);
}

#[test]
fn vectors_and_matrices() {
    check_floats(&[
        ("length(vec2(x, y)) + distance(vec2(x, 1), vec2(2, y))", |x, y| {
            x.hypot(y) + (x - 2.0).hypot(1.0 - y)
        }),
        ("normalize(vec2(x, y)).y", |x, y| y / x.hypot(y)),
        ("dot(cross(vec3(x, y, 1), vec3(2, 3, 5)), vec3(1, 10, 100))", |x, y| 250.0 * x - 195.0 * y + 17.0),
        ("faceforward(vec2(1, 2), vec2(x, 0), vec2(y, 0)).y", |x, y| if x * y < 0.0 { 2.0 } else { -2.0 }),
        ("reflect(vec2(x, y), vec2(0, 1)).y", |_, y| -y),
        ("refract(vec2(0.6, -0.8), vec2(0, 1), y).y", |_, y| -(1.0 - 0.36 * y * y).max(0.0).sqrt()),
        ("(mat2x3(x, y, 1, 2, 3, 4) * vec2(5, y)).y", |_, y| 8.0 * y),
        ("(vec3(5, y, 7) * mat2x3(x, y, 1, 2, 3, 4)).y", |_, y| 38.0 + 3.0 * y),
        ("(mat2x3(x, y, 1, 2, 3, 4) * mat3x2(1, 2, 3, 4, 5, x))[2][1]", |x, y| 5.0 * y + 3.0 * x),
        ("transpose(outerProduct(vec3(1, x, 2), vec2(3, y)) * 2)[1][0]", |x, _| 6.0 * x),
        ("determinant(mat3(x, 1, 2, 3, y, 4, 5, 6, 7))", |x, y| 7.0 * x * y - 24.0 * x - 10.0 * y + 35.0),
        ("inverse(mat2(x, 1, 2, y))[1][0]", |x, y| -2.0 / (x * y - 2.0)),
        ("inverse(mat4(2, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1, 0, x, y, 3, 1))[3][1]", |_, y| -y / 4.0),
        ("vec4(x, y, 1, 2).wzyx[int(x > 0) + 2]", |x, y| if x > 0.0 { x } else { y }),
        ("int(any(lessThan(vec2(x, y), vec2(0)))) + int(all(lessThan(vec2(x, y), vec2(0))))", |x, y| {
            f32::from(x < 0.0) + f32::from(y < 0.0)
        }),
    ]);
}

#[test]
fn integer_functions() {
    let cases: &[Case<i32>] = &[
        ("x * y - (x + y)", |x, y| x.wrapping_mul(y).wrapping_sub(x.wrapping_add(y))),
        ("x / y", |x, y| x / y),
        ("x % y", |x, y| (x % y + y) % y),
        ("uint(x) / uint(y) ^ uint(x) % uint(y)", |x, y| {
            ((x as u32 / y as u32) ^ (x as u32 % y as u32)) as i32
        }),
        ("(x / (y - y)) * 0 + (x / (x >> 31 | 1)) * 0", |_, _| 0),
        ("(x << (y & 31)) ^ (x >> (y & 31))", |x, y| (x << (y & 31)) ^ (x >> (y & 31))),
        ("(uint(x) >> (y & 31)) ^ uint(x) >> 3", |x, y| ((x as u32 >> (y & 31)) ^ (x as u32 >> 3)) as i32),
        ("~x & y | x << 2 ^ x >> 5", |x, y| !x & y | (x << 2) ^ (x >> 5)),
        ("abs(x) ^ sign(-y)", |x, y| x.wrapping_abs() ^ (-y).signum()),
        ("min(x, y) ^ clamp(x, -2, 5)", |x, y| x.min(y) ^ x.clamp(-2, 5)),
        ("max(uint(x), uint(y)) - min(uint(x), 9u)", |x, y| {
            ((x as u32).max(y as u32) - (x as u32).min(9)) as i32
        }),
        ("int(x <= y) + 2 * int(uint(x) > uint(y))", |x, y| {
            i32::from(x <= y) + 2 * i32::from(x as u32 > y as u32)
        }),
        ("bitCount(x) ^ bitfieldReverse(x)", |x, _| x.count_ones() as i32 ^ x.reverse_bits()),
        ("findLSB(x)", |x, _| if x == 0 { -1 } else { x.trailing_zeros() as i32 }),
        ("findMSB(x)", |x, _| 31 - x.leading_zeros().max(x.leading_ones()) as i32),
        ("findMSB(uint(x))", |x, _| 31 - x.leading_zeros() as i32),
        (
            "bitfieldExtract(x, 1, y & 3)",
            |x, y| if y & 3 == 0 { 0 } else { x << (31 - (y & 3)) >> (32 - (y & 3)) },
        ),
        ("bitfieldExtract(uint(x), y & 7, 4)", |x, y| x >> (y & 7) & 15),
        ("bitfieldInsert(x, y, 4, 8)", |x, y| x & !0xFF0 | y << 4 & 0xFF0),
        ("(uaddCarry(uint(x), uint(y), u), u)", |x, y| (x as u32).overflowing_add(y as u32).1.into()),
        ("(usubBorrow(uint(x), uint(y), u), u)", |x, y| ((x as u32) < y as u32).into()),
        ("(umulExtended(uint(x), uint(y), u, v), u)", |x, y| {
            ((u64::from(x as u32) * u64::from(y as u32)) >> 32) as i32
        }),
        ("float(uint(x)) / 4", |x, _| (x as u32 as f32 / 4.0) as i32),
    ];
    check("int", &INTEGERS, cases, |got, expected| got == expected);
}

#[test]
fn packed_dot_products_extend_each_byte_and_saturate() {
    // The bytes are -1 or 255, and 2; and -2 or 254, and 3.
    let cases = [
        ("OpSDot %int %x %y", 8),
        ("OpUDot %int %x %y", 255 * 254 + 6),
        ("OpSUDot %int %x %y", -248),
        ("OpSDotAccSat %int %x %y %most", i32::MAX),
        ("OpSUDotAccSat %int %x %y %most", i32::MAX - 248),
        ("OpSUDotAccSat %int %x %y %least", i32::MIN),
        ("OpUDotAccSat %int %x %y %ones", -1),
    ];
    for (instruction, expected) in cases {
        let words = assemble(&format!(
            r#"OpCapability Shader
            OpMemoryModel Logical GLSL450
            OpEntryPoint Vertex %main "main" %out
            OpDecorate %out Location 0
            %void = OpTypeVoid
            %signature = OpTypeFunction %void
            %int = OpTypeInt 32 0
            %pointer = OpTypePointer Output %int
            %out = OpVariable %pointer Output
            %x = OpConstant %int 0x02ff
            %y = OpConstant %int 0x03fe
            %most = OpConstant %int 0x7fffffff
            %least = OpConstant %int 0x80000000
            %ones = OpConstant %int 0xffffffff
            %main = OpFunction %void None %signature
            %start = OpLabel
            %dot = {instruction} PackedVectorFormat4x8Bit
            OpStore %out %dot
            OpReturn
            OpFunctionEnd"#
        ));
        let (shader, mut invocations) = (compile(Stage::Vertex, &words).unwrap(), Invocations::default());
        shader.bind(&World::default()).run(&mut invocations, 1);
        assert_eq!(invocations.registers.outputs[0].0[0].cast_signed(), expected, "{instruction}");
    }
}
