//! Modules that cannot be compiled get an error that says why, soon, and never a panic.

use frisket_shader::{Error, Stage};

use crate::harness::{assemble, compile, modules};

#[test]
fn what_is_not_supported_is_named() {
    let cases = [
        (
            "#extension GL_ARB_gpu_shader_int64 : require\n",
            "gl_Position.x = float(packInt2x32(ivec2(gl_VertexIndex)) / 3);",
            "`OpSDiv` with 64-bit integers",
        ),
        (
            "#extension GL_KHR_shader_subgroup_vote : require\n",
            "gl_Position.x = float(subgroupAll(gl_VertexIndex > 0));",
            "`OpGroupNonUniformAll`",
        ),
        (
            "#extension GL_EXT_fragment_shading_rate : require\n",
            "gl_PrimitiveShadingRateEXT = 1;",
            "BuiltIn PrimitiveShadingRateKHR",
        ),
    ];
    for (extension, body, name) in cases {
        for words in modules(Stage::Vertex, &format!("{extension}void main() {{ {body} }}")) {
            let error = compile(Stage::Vertex, &words).unwrap_err();
            assert!(matches!(&error, Error::Unsupported(what) if what.contains(name)), "{error}");
        }
    }
}

#[test]
fn an_entry_point_has_to_be_for_the_stage() {
    let [words, _] = modules(Stage::Vertex, "void main() {}");
    assert_eq!(compile(Stage::Fragment, &words).unwrap_err(), Error::NoEntryPoint("main".into()));
}

#[test]
fn a_cycle_that_is_no_loop_is_malformed() {
    let text = r#"OpCapability Shader
        OpMemoryModel Logical GLSL450
        OpEntryPoint Vertex %main "main"
        %void = OpTypeVoid
        %signature = OpTypeFunction %void
        %main = OpFunction %void None %signature
        %start = OpLabel
        OpBranch %again
        %again = OpLabel
        OpBranch %again
        OpFunctionEnd"#;
    let error = compile(Stage::Vertex, &assemble(text)).unwrap_err();
    assert!(matches!(error, Error::Malformed(_)), "{error}");
}

#[test]
fn damaged_modules_never_panic() {
    let glsl = "layout(location = 0) in vec4 at; layout(location = 0) out vec4 colour;
        layout(binding = 0) uniform sampler2D image[2];
        layout(binding = 1) buffer Block { mat3 matrix; uint counts[]; };
        layout(constant_id = 0) const int count = 2;
        vec3 shade(inout vec3 list[count + 1], int i) { if (i > 1) discard; return inverse(matrix) * list[i]; }
        void main() {
            vec3 list[count + 1];
            for (int i = 0; i < at.x; i++) switch (i) {
                case 0: list[i] = textureOffset(image[i], at.xy, ivec2(1)).rgb; continue;
                default: colour.xyz += refract(shade(list, i), at.zyx, atomicAdd(counts[i], counts.length()));
            }
        }";
    let mut random = fastrand::Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for original in modules(Stage::Fragment, glsl) {
        for _ in 0..4000 {
            let mut words = original.clone();
            for _ in 0..random.usize(1..4) {
                let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
                match random.u8(..16) {
                    0 => words.truncate(at + 1),
                    1..4 => words[at] = random.u32(..),
                    4..8 => words[at] ^= 1 << random.u32(..8),
                    8..12 => words[at] = random.u32(..original[3]),
                    _ => words[at] = words[other],
                }
            }
            match compile(Stage::Fragment, &words) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} were accepted and {refused} refused");
}
