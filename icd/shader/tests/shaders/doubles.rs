//! 64-bit floats.

use frisket_shader::{Invocations, Lanes, Shader, Source, Stage};

use crate::harness::{World, modules, shaders};
use crate::math::check;

/// None but the last fits a 32-bit float.
const PAIRS: [[f64; 2]; 8] = [
    [0.1, 0.7],
    [-0.6, 2.5],
    [2.5 + 1e-12, -1.5],
    [-3.3, 1e-60],
    [16_777_217.0, 1e60],
    [1.0, 1.0 + 1e-15],
    [7.7, 3.0],
    [0.0, -9.0],
];

#[test]
fn arithmetic_keeps_all_53_bits() {
    check(
        "double",
        &PAIRS,
        &[
            ("-x * y + x / y - y", |x, y| -x * y + x / y - y),
            ("mod(x, y)", |x, y| x - y * (x / y).floor()),
            ("floor(x) + 10 * ceil(x) + 100 * trunc(x)", |x, _| {
                x.floor() + 10.0 * x.ceil() + 100.0 * x.trunc()
            }),
            ("roundEven(x) + fract(y)", |x, y| x.round_ties_even() + (y - y.floor())),
            ("abs(x) * sign(y)", |x, y| x.abs() * y.signum()),
            ("sqrt(abs(x)) + inversesqrt(abs(y))", |x, y| x.abs().sqrt() + 1.0 / y.abs().sqrt()),
            ("clamp(min(x, y), -0.5, max(x, 2))", |x, y| x.min(y).clamp(-0.5, x.max(2.0))),
            ("step(y, x) + int(x != y)", |x, y| f64::from(x >= y) + 1.0),
            ("modf(x, f) - f", |x, _| x.fract() - x.trunc()),
            ("(f = frexp(y, n), abs(f) >= 0.5 && abs(f) < 1 ? ldexp(f, n) : 0)", |_, y| y),
            ("double(int(x)) + double(uint(abs(x))) + float(x)", |x, _| {
                x.trunc() + x.abs().trunc() + f64::from(x as f32)
            }),
            ("packDouble2x32(unpackDouble2x32(x) ^ uvec2(1, 0))", |x, _| f64::from_bits(x.to_bits() ^ 1)),
            ("dvec3(x, y, 1).zyx[i / 8 + 1] + length(dvec2(x, 0))", |x, y| y + x.abs()),
            ("(dmat2(x, 1, 2, y) * dvec2(y, 3)).y + determinant(dmat2(x, 1, 1, 1))", |x, y| {
                y + y * 3.0 + (x - 1.0)
            }),
        ],
        |got, expected| got == expected,
    );
}

#[test]
fn they_convert_to_64_bit_integers() {
    let glsl = "#extension GL_ARB_gpu_shader_int64 : require
        layout(local_size_x = 1) in;
        layout(binding = 0) buffer Data { double x; int64_t with_sign; uint64_t without; uvec2 is_equal; };
        void main() {
            with_sign = int64_t(-x);
            without = uint64_t(float(x) * 2);
            is_equal = uvec2(int64_t(x) == 0x4000000000000000l, int64_t(x) == 0l);
        }";
    for shader in shaders(Stage::Compute, glsl) {
        let x = 2_f64.powi(62).to_bits();
        let world = World::with_buffers(&[bytemuck::cast_slice(&[x, 0, 0, 0])]);
        shader.dispatch(&world, [0; 3], [1; 3]);
        assert_eq!(world.words(0), *bytemuck::cast_slice::<u64, u32>(&[x, 3 << 62, 1 << 63, 1]));
    }
}

#[test]
fn they_are_laid_out_in_buffers_and_can_be_specialized() {
    let glsl = "layout(local_size_x = 1) in;
        layout(constant_id = 0) const double step = 1.0lf;
        layout(binding = 0) buffer Data { layout(row_major) dmat2 matrix; dvec2 column; };
        void main() { column = matrix[1] + step; }";
    for words in modules(Stage::Compute, glsl) {
        let specialization = &[(0, 0.1_f64.to_bits())];
        let source = Source { stage: Stage::Compute, words: &words, entry_point: "main", specialization };
        let world = World::with_buffers(&[bytemuck::cast_slice(&[1.0_f64, 2.0, 3.0, 4.0, 0.0, 0.0])]);
        Shader::compile(&source).unwrap().dispatch(&world, [0; 3], [1; 3]);
        assert_eq!(world.words(0)[8..], *bytemuck::cast_slice::<f64, u32>(&[2.1, 4.1]));
    }
}

#[test]
fn an_output_takes_two_components_and_is_aligned_when_it_is_captured() {
    let glsl = "struct Mixed { float narrow; dvec3 wide; float last; };
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out Mixed mixed;
        void main() { mixed = Mixed(1, dvec3(0, 0, -2), 3); }";
    for shader in shaders(Stage::Vertex, glsl) {
        let offsets = shader.reflection().captures.iter().map(|capture| capture.offset);
        assert_eq!(Vec::from_iter(offsets), [0, 8, 12, 16, 20, 24, 28, 32]);
        let mut invocations = Invocations::default();
        shader.bind(&World::default()).run(&mut invocations, 0b1111);
        let outputs = [8, 9, 12].map(|component| invocations.registers.outputs[component]);
        assert_eq!(outputs, [0, 0xC000_0000, 3_f32.to_bits()].map(Lanes::splat));
    }
}
