//! Four samples in a pixel, each tested by the unit.

use ash::vk;

use super::RGBA32F;
use super::bench::{Bench, WHITE, assert_near, shaders};

/// The specification's table of standard sample locations.
const LOCATIONS: [(f32, f32); 4] = [(0.375, 0.125), (0.875, 0.375), (0.125, 0.625), (0.625, 0.875)];

/// What `value` gives for each sample's index and place in the framebuffer.
fn per_sample<T>(bench: &Bench, value: impl Fn(usize, f32, f32) -> T) -> Vec<T> {
    let pixel = |x: u32, y: u32| {
        [0, 1, 2, 3].map(|it| value(it, x as f32 + LOCATIONS[it].0, y as f32 + LOCATIONS[it].1))
    };
    bench.expect(pixel).into_iter().flatten().collect()
}

fn reds(bench: &Bench) -> Vec<f32> {
    bench.colors().iter().map(|color| color[0]).collect()
}

#[test]
fn coverage_and_depth_are_those_at_each_sample_early_or_late() {
    for body in ["color = vec4(1);", "if (gl_FragCoord.x < 0) discard; color = vec4(1);"] {
        let mut bench = Bench::multisampled(256, 4, RGBA32F, body);
        bench.count_in_stencil();
        bench.test_depth(vk::CompareOp::LESS);
        bench.draw(&[(0.0, 0.0), (0.0, 150.0), (150.0, 0.0)].map(|(x, y)| bench.at(x, y, x / 256.0, WHITE)));
        let tested = bench.render().samples_tested;
        let covered = per_sample(&bench, |_, x, y| u32::from(x + y < 150.0));
        assert_eq!((tested, bench.stencils()), (covered.iter().sum::<u32>().into(), covered.clone()));
        assert_eq!(reds(&bench), Vec::from_iter(covered.iter().map(|&it| it as f32)));
        assert_near(
            &bench.depths(),
            &per_sample(&bench, |_, x, y| if x + y < 150.0 { x / 256.0 } else { 1.0 }),
            1e-6,
        );
    }
}

#[test]
fn every_mask_takes_samples_away_before_the_stencil_test() {
    for (state_mask, alpha_to_coverage, body, expected) in [
        (0b0101, false, "", [1, 0, 1, 0]),
        (0b0111, false, "gl_SampleMask[0] = 14;", [0, 1, 1, 0]),
        (0b1111, true, "color = vec4(0.75);", [1, 1, 1, 0]),
        (0b1111, false, "if (gl_SampleID == 1) discard;", [1, 0, 1, 1]),
    ] {
        let mut bench = Bench::multisampled(3, 4, RGBA32F, body);
        (bench.state.sample_mask, bench.state.alpha_to_coverage) = (state_mask, alpha_to_coverage);
        bench.count_in_stencil();
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        assert_eq!(bench.stencils(), expected.repeat(9), "{body}");
    }
}

#[test]
fn the_shader_sees_the_coverage_from_before_the_tests() {
    let mut bench = Bench::multisampled(2, 4, RGBA32F, "");
    bench.test_depth(vk::CompareOp::LESS);
    bench.state.sample_mask = 0b0001;
    bench.draw(&bench.cover([0.0; 2], WHITE));
    (bench.state.sample_mask, bench.shaders) = (0b0111, shaders("color = vec4(gl_SampleMaskIn[0]);"));
    bench.draw(&bench.cover([0.5; 2], WHITE));
    bench.render();
    assert_eq!(reds(&bench), [0.0, 7.0, 7.0, 0.0].repeat(4));
}

#[test]
fn inputs_are_evaluated_where_the_shader_asks() {
    type Expected = fn(usize, f32) -> f32;
    let cases: [(f32, &str, Expected); 4] = [
        (0.0, "smooth_in.x", |_, x| x.floor() + 0.5),
        (1.0, "smooth_in.x", |_, x| x),
        (0.0, "gl_SamplePosition.x + 10 * gl_SampleID", |sample, x| x.fract() + 10.0 * sample as f32),
        (0.0, "interpolateAtSample(smooth_in, 1).x", |_, x| x.floor() + LOCATIONS[1].0),
    ];
    for (min_sample_shading, value, expected) in cases {
        let mut bench = Bench::multisampled(4, 4, RGBA32F, &format!("color = vec4({value});"));
        bench.state.min_sample_shading = min_sample_shading;
        bench.draw(&[(0.0, 0.0), (0.0, 8.0), (8.0, 0.0)].map(|(x, y)| bench.at(x, y, 0.0, [x; 4])));
        bench.render();
        assert_near(&reds(&bench), &per_sample(&bench, |sample, x, _| expected(sample, x)), 1e-5);
    }
}

#[test]
fn naming_a_sample_input_shades_each_sample_though_it_is_never_read() {
    for (unread, is_per_sample) in [("", false), ("gl_SampleID;", true), ("gl_SamplePosition;", true)] {
        let mut bench = Bench::multisampled(2, 4, RGBA32F, &format!("{unread} color = gl_FragCoord.xxxx;"));
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        assert_eq!(
            reds(&bench),
            per_sample(&bench, |_, x, _| if is_per_sample { x } else { x.floor() + 0.5 })
        );
    }
}
