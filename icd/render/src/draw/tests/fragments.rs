//! Interpolation, late tests and blending.

use ash::vk::{self, BlendFactor as Factor, BlendOp};

use super::bench::{Bench, WHITE, assert_near, shaders};
use super::{RGBA8, RGBA32F};

#[test]
fn inputs_follow_perspective_through_clipping() {
    let mut bench = Bench::new(8, RGBA32F, "color = vec4(smooth_in.r, linear_in.r, gl_FragCoord.zw);");
    let [top_left, bottom_left, [far, _]] = bench.cover([0.0, 0.75], [0.0; 4]);
    bench.draw(&[top_left, bottom_left, [far.map(|coordinate| coordinate * 4.0), WHITE]]);
    bench.render();
    let expected = bench.expect(|x, _| {
        let share = (x as f32 + 0.5) / 16.0;
        let inverse_w = 1.0 - share + share / 4.0;
        [share / 4.0 / inverse_w, share, share * 1.5, inverse_w]
    });
    assert_near(bench.colors().as_flattened(), expected.as_flattened(), 1e-3);
}

#[test]
fn late_tests_use_the_shaders_depth_and_coverage() {
    let mut bench = Bench::new(133, RGBA8, "color = vec4(1, 0, 0, 0);");
    bench.test_depth(vk::CompareOp::LESS);
    bench.draw(&bench.cover([0.5; 2], WHITE));
    bench.count_in_stencil();
    bench.state.alpha_to_coverage = true;
    bench.shaders = shaders(
        "ivec2 at = ivec2(gl_FragCoord.xy);
        if (at.x % 3 == 0) discard;
        gl_FragDepth = at.y % 5 < 2 ? 0.75 : 0.25;
        gl_SampleMask[0] = at.x == 7 ? 2 : 1;
        color = vec4(0, at.x % 2, at.y % 2, at.y != 4);",
    );
    bench.draw(&bench.cover([0.9; 2], WHITE));
    bench.render();

    let passes = |x, y| x % 3 != 0 && y % 5 >= 2 && x != 7 && y != 4;
    assert_eq!(bench.stencils(), bench.expect(|x, y| u32::from(passes(x, y))));
    assert_near(&bench.depths(), &bench.expect(|x, y| if passes(x, y) { 0.25 } else { 0.5 }), 1e-6);
    let color =
        |x, y| if passes(x, y) { [0.0, (x % 2) as f32, (y % 2) as f32, 1.0] } else { [1.0, 0.0, 0.0, 0.0] };
    assert_eq!(bench.colors(), bench.expect(color));
}

#[test]
fn blending_and_the_write_mask_agree_across_formats() {
    let (old, new) = ([0.2, 0.4, 0.6, 0.8], [1.0, 0.5, 0.25, 0.4]);
    let cases = [
        (Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA, BlendOp::ADD, [0.52, 0.4, 0.46, 0.64]),
        (Factor::CONSTANT_COLOR, Factor::DST_COLOR, BlendOp::REVERSE_SUBTRACT, [0.04, 0.4, 0.235, 0.24]),
        (Factor::SRC_ALPHA_SATURATE, Factor::ZERO, BlendOp::SUBTRACT, [0.2, 0.4, 0.05, 0.4]),
        (Factor::ZERO, Factor::ZERO, BlendOp::MIN, [0.2, 0.4, 0.25, 0.4]),
    ];
    for format in [RGBA8, vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_SRGB, RGBA32F] {
        let mut bench = Bench::new(5, format, "color = smooth_in;");
        let opaque = bench.state.blend;
        bench.state.blend_constants = [0.0, 0.0, 0.5, 1.0];
        for (source, destination, op, expected) in cases {
            bench.state.blend = opaque;
            bench.draw(&bench.cover([0.0; 2], old));
            let blend = vk::PipelineColorBlendAttachmentState {
                blend_enable: vk::TRUE,
                src_color_blend_factor: source,
                dst_color_blend_factor: destination,
                color_blend_op: op,
                src_alpha_blend_factor: source,
                dst_alpha_blend_factor: destination,
                alpha_blend_op: op,
                color_write_mask: vk::ColorComponentFlags::RGBA ^ vk::ColorComponentFlags::G,
            };
            bench.state.blend[0] = blend;
            bench.draw(&bench.cover([0.0; 2], new));
            bench.render();
            assert_near(bench.colors().as_flattened(), [expected; 25].as_flattened(), 0.01);
        }
    }
}

#[test]
fn a_second_color_weighs_the_blend_early_or_late() {
    for discard in ["", "if (gl_FragCoord.x < 0) discard;"] {
        let mut bench =
            Bench::new(3, RGBA32F, &format!("{discard} color = vec4(8); second = vec4(1, 2, 3, 4);"));
        bench.count_in_stencil();
        let blend =
            bench.state.blend[0].blend_enable(true).src_color_blend_factor(vk::BlendFactor::SRC1_COLOR);
        bench.state.blend[0] = blend.src_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC1_ALPHA);
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        assert_eq!(bench.colors(), [[8.0, 16.0, 24.0, -24.0]; 9]);
    }
}
