//! The depth that is tested: what shaders see of it, and how it is biased, clamped and bounded.

use std::sync::Arc;

use ash::vk::{self, CompareOp, DepthBiasRepresentationEXT as Representation};

use super::bench::{Bench, WHITE, assert_near, shaders};
use super::{RGBA8, RGBA32F};
use crate::{BiasUnit, DepthBias, Load, UnusedAttachments};

const D16: vk::Format = vk::Format::D16_UNORM;
const D24: vk::Format = vk::Format::X8_D24_UNORM_PACK32;
const D32F: vk::Format = vk::Format::D32_SFLOAT;

/// Two triangles over the whole target, in perspective, with depth from about `near` to `far`.
fn slopes([near, far]: [f32; 2]) -> Vec<[[f32; 4]; 2]> {
    let corners =
        [(-1.0, -1.0, 0.0, 1.0), (1.0, -1.0, 0.713, 3.3), (-1.0, 1.0, 0.391, 0.7), (1.0, 1.0, 1.0, 1.9)];
    let vertex = |(x, y, share, w): (f32, f32, f32, f32)| {
        [[x * w, y * w, (near + share * (far - near)) * w, w], WHITE]
    };
    [0, 1, 2, 2, 1, 3].map(|corner| vertex(corners[corner])).to_vec()
}

#[test]
fn writing_frag_coord_z_gives_the_depth_that_the_unit_tests() {
    let bias = DepthBias { constant: 3.0, clamp: 0.0, slope: 1.5 };
    for format in [D16, D24, D32F] {
        for (samples, is_biased, is_clamped) in
            [(1, false, false), (1, true, false), (1, true, true), (4, false, false), (4, true, true)]
        {
            let mut bench = Bench::multisampled(64, samples, RGBA8, "");
            bench.use_depth(format);
            (bench.state.depth_bias_enable, bench.state.depth_bias) = (is_biased, bias);
            (bench.state.depth_clamp, bench.state.min_sample_shading) = (is_clamped, 1.0);
            let triangles = slopes(if is_clamped { [-0.3, 1.4] } else { [0.013, 0.897] });
            bench.test_depth(CompareOp::ALWAYS);
            bench.draw(&triangles);

            bench.shaders = shaders("gl_FragDepth = gl_FragCoord.z;");
            bench.test_depth(CompareOp::EQUAL);
            bench.draw(&triangles);
            let (report, all) = (bench.render(), u64::from(2 * 64 * 64 * samples));
            let case = format!("{format:?}, {samples} samples, bias {is_biased}, clamp {is_clamped}");
            assert_eq!((report.samples_tested, report.samples_passed), (all, all), "{case}");
        }
    }
}

#[test]
fn frag_coord_z_is_the_stored_depth_with_early_tests_late_tests_and_none() {
    let (early, late) =
        ("color = gl_FragCoord.zzzz;", "if (gl_FragCoord.x < 0) discard; color = gl_FragCoord.zzzz;");
    for samples in [1, 4] {
        for (body, is_tested) in [(early, true), (late, true), (early, false)] {
            let mut bench = Bench::multisampled(64, samples, RGBA32F, "");
            bench.use_depth(D32F);
            bench.state.min_sample_shading = 1.0;
            bench.test_depth(CompareOp::LESS_OR_EQUAL);
            bench.draw(&slopes([0.013, 0.897]));
            (bench.shaders, bench.state.depth_stencil.depth_test) = (shaders(body), is_tested);
            bench.draw(&slopes([0.013, 0.897]));
            bench.render();
            assert_eq!(Vec::from_iter(bench.colors().iter().map(|color| color[0])), bench.depths());
        }
    }
}

/// The depth that is stored for a flat triangle at `z`, and what its shader sees.
fn flat(format: vk::Format, z: f32, body: &str, set_up: impl FnOnce(&mut Bench)) -> [f32; 2] {
    let mut bench = Bench::new(2, RGBA32F, &format!("color = gl_FragCoord.zzzz; {body}"));
    bench.use_depth(format);
    bench.test_depth(CompareOp::ALWAYS);
    set_up(&mut bench);
    bench.draw(&bench.cover([z; 2], WHITE));
    assert_eq!(bench.render().samples_tested, 4);
    [bench.depths()[0], bench.colors()[0][0]]
}

#[test]
fn only_unrestricted_float_depth_leaves_zero_to_one() {
    for (format, is_unrestricted, expected) in
        [(D32F, true, [-1.0, 2.5]), (D32F, false, [0.0, 1.0]), (D24, true, [0.0, 1.0])]
    {
        let wide_viewport = |bench: &mut Bench| {
            bench.state.unrestricted_depth = is_unrestricted;
            let viewport = &mut Arc::make_mut(&mut bench.state.viewports)[0];
            (viewport.min_depth, viewport.max_depth) = (-2.0, 2.0);
        };
        assert_eq!(flat(format, 0.25, "", wide_viewport), [expected[0], -1.0]);
        assert_eq!(flat(format, 0.25, "gl_FragDepth = 2.5;", wide_viewport)[0], expected[1]);
    }
}

#[test]
fn a_clamp_range_takes_the_place_of_the_viewports_and_the_shader_sees_neither() {
    let clamped = |is_on| {
        move |bench: &mut Bench| {
            (bench.state.depth_clamp, bench.state.depth_clamp_range) = (is_on, Some([0.25, 0.5]))
        }
    };
    assert_eq!(flat(D32F, 0.125, "", clamped(true)), [0.25, 0.125]);
    assert_eq!(flat(D32F, 0.375, "gl_FragDepth = 0.75;", clamped(true)), [0.5, 0.375]);
    assert_eq!(flat(D32F, 0.125, "", clamped(false)), [0.125, 0.125]);
}

#[test]
fn the_constant_bias_counts_in_the_unit_that_is_asked_for() {
    for (format, representation, is_exact, constant, offset) in [
        (D32F, Representation::LEAST_REPRESENTABLE_VALUE_FORMAT, true, 1 << 20, 1.0 / 64.0),
        (D32F, Representation::LEAST_REPRESENTABLE_VALUE_FORCE_UNORM, true, 1 << 20, 1.0 / 16.0),
        (D16, Representation::LEAST_REPRESENTABLE_VALUE_FORMAT, true, 1 << 15, 0.5),
        (D16, Representation::LEAST_REPRESENTABLE_VALUE_FORMAT, false, 1 << 15, 32768.0 / 65535.0),
        (D16, Representation::FLOAT, false, 1, 1.0),
    ] {
        let [_, seen] = flat(format, 0.125, "", |bench| {
            bench.state.depth_bias_enable = true;
            bench.state.depth_bias.constant = constant as f32;
            bench.state.depth_bias_unit = BiasUnit { representation, is_exact };
        });
        assert_near(&[seen], &[0.125 + offset], 1e-7);
    }
}

#[test]
fn bounds_beyond_a_unorm_format_let_nothing_pass() {
    for (stored, bounds, passed) in
        [(0xFF_FFFF, [1.5, 2.0], 0), (0, [-2.0, -1.0], 0), (0xFF_FFFF, [1.0, 2.0], 4), (0, [-2.0, 0.0], 4)]
    {
        let mut bench = Bench::new(2, RGBA8, "");
        bench.rendering.targets.depth.as_mut().unwrap().load = Load::Clear(stored);
        (bench.state.depth_stencil.bounds_test, bench.state.depth_stencil.bounds) = (true, bounds);
        bench.draw(&bench.cover([0.5; 2], WHITE));
        let report = bench.render();
        assert_eq!((report.samples_tested, report.samples_passed), (4, passed), "{bounds:?}");
    }
}

#[test]
fn an_attachment_that_the_pipeline_does_not_use_is_left_alone() {
    let none = UnusedAttachments::default();
    for (unused, expected) in [
        (none, (1.0, 0.0, 1)),
        (UnusedAttachments { colors: 1, ..none }, (0.0, 0.0, 1)),
        (UnusedAttachments { depth: true, ..none }, (1.0, 1.0, 1)),
        (UnusedAttachments { stencil: true, ..none }, (1.0, 0.0, 0)),
    ] {
        let mut bench = Bench::new(2, RGBA8, "color = vec4(1);");
        bench.test_depth(CompareOp::LESS);
        bench.count_in_stencil();
        bench.state.unused = unused;
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        assert_eq!((bench.colors()[0][0], bench.depths()[0], bench.stencils()[0]), expected);
    }
}
