//! Assembly, clipping and set-up.

use std::sync::Arc;

use ash::vk::{self, PrimitiveTopology as Topology};

use super::bench::{Bench, WHITE, assert_near, memory_with, vertex_shader, vertex_shader_with};
use super::{RGBA8, RGBA32F};
use crate::{DepthBias, Feedback, Indices, Memory, StateChange};

#[test]
fn strips_and_fans_keep_their_winding_and_provoking_vertex_across_a_restart() {
    let restart = u16::MAX;
    let cases = [
        (Topology::TRIANGLE_STRIP, [1, 2, 3, 4, restart, 3, 4, 5, 6], [0.0, 1.0, 2.0, 3.0]),
        (Topology::TRIANGLE_FAN, [2, 4, 3, 1, restart, 5, 3, 4, 6], [2.0, 3.0, 2.0, 3.0]),
    ];
    for (topology, indices, provoking) in cases {
        let mut bench = Bench::new(8, RGBA32F, "color = flat_in;");
        bench.count_in_stencil();
        (bench.state.topology, bench.state.primitive_restart) = (topology, true);
        let vertices = [0, 1, 2, 3, 4, 5_u8]
            .map(|n| bench.at((n / 2 * 4).into(), (n % 2 * 8).into(), 0.0, [n.into(); 4]));
        let draw = bench.draw(&vertices);
        draw.indices =
            Some(Indices { memory: memory_with(&indices), kind: vk::IndexType::UINT16, vertex_offset: -1 });
        draw.vertices = 0..indices.len() as u32;
        bench.render();
        assert_eq!(bench.stencils(), [1; 64]);
        assert_eq!([0, 59, 4, 63].map(|pixel| bench.colors()[pixel][0]), provoking, "{topology:?}");
    }
}

#[test]
fn lines_and_points_use_the_front_bank_and_are_never_culled() {
    let mut bench = Bench::new(8, RGBA32F, "color = vec4(smooth_in.r, gl_PointCoord, gl_FrontFacing);");
    bench.count_in_stencil();
    (bench.state.cull_mode, bench.state.topology) = (vk::CullModeFlags::FRONT_AND_BACK, Topology::LINE_STRIP);
    let strip = [(8.0, 1.5, 8.0), (0.0, 1.5, 0.0), (-5.0, 3.0, 0.0), (-5.0, 1e9, 0.0)];
    bench.draw(&strip.map(|(x, y, red)| bench.at(x, y, 0.0, [red; 4])));
    bench.state.topology = Topology::LINE_LIST;
    bench.draw(&[bench.at(3.5, 3.0, 0.0, WHITE), bench.at(3.5, 1e9, 0.0, WHITE)]);
    bench.state.topology = Topology::POINT_LIST;
    bench.draw(&[bench.at(6.75, 5.5, 0.0, WHITE), bench.at(5.5, 5.5, 1.5, WHITE)]);
    bench.render();
    assert_eq!(
        bench.stencils(),
        bench.expect(|x, y| u32::from(y == 1 || (x == 3 && y >= 3) || (x, y) == (6, 5)))
    );
    assert_near(&[bench.colors()[8 + 2][0]], &[2.5], 1e-5);
    assert_near(&bench.colors()[5 * 8 + 6], &[1.0, 0.25, 0.5, 1.0], 1e-5);
}

#[test]
fn depth_is_clipped_unless_it_is_clamped() {
    for depth_clamp in [false, true] {
        let mut bench = Bench::new(8, RGBA8, "");
        bench.test_depth(vk::CompareOp::ALWAYS);
        bench.state.depth_clamp = depth_clamp;
        bench
            .state
            .apply(&StateChange::Viewport(0, bench.state.viewports[0].min_depth(0.75).max_depth(0.25)));
        bench.draw(&bench.cover([-0.5, 1.5], WHITE));
        bench.render();
        let expected = bench.expect(|x, _| match (x as f32 + 0.5) / 4.0 - 0.5 {
            z if depth_clamp || (0.0..=1.0).contains(&z) => 0.75 - z.clamp(0.0, 1.0) / 2.0,
            _ => 1.0,
        });
        assert_near(&bench.depths(), &expected, 1e-6);
    }
}

#[test]
fn depth_bias_adds_steps_and_slope_up_to_its_clamp() {
    for (clamp, offset) in [(0.0, 1.0 / 256.0 + 2.0 / 32.0), (0.01, 0.01), (-0.01, 1.0 / 256.0 + 2.0 / 32.0)]
    {
        let mut bench = Bench::new(8, RGBA8, "");
        bench.test_depth(vk::CompareOp::ALWAYS);
        (bench.state.depth_bias_enable, bench.state.depth_bias) =
            (true, DepthBias { constant: 65536.0, clamp, slope: 2.0 });
        bench.draw(&bench.cover([0.25, 0.5], WHITE));
        bench.render();
        assert_near(&bench.depths(), &bench.expect(|x, _| 0.25 + (x as f32 + 0.5) / 32.0 + offset), 1e-6);
    }
}

#[test]
fn a_fan_to_infinity_covers_each_pixel_of_the_viewport_once() {
    let mut bench = Bench::new(140, RGBA8, "");
    bench.count_in_stencil();
    (bench.state.topology, bench.state.depth_clamp) = (Topology::TRIANGLE_FAN, true);
    bench.state.apply(&StateChange::Viewport(
        0,
        vk::Viewport::default().x(3.0).y(135.0).width(130.0).height(-131.0),
    ));
    let direction = |step: u8| (f32::from(step % 23) * std::f32::consts::TAU / 23.0).sin_cos();
    let rim = (0..=23).map(direction).map(|(y, x)| [[x, y, 1.0, 0.0], WHITE]);
    bench.draw(&std::iter::once([[0.1, 0.3, 0.5, 1.0], WHITE]).chain(rim).collect::<Vec<_>>());
    bench.render();
    assert_eq!(
        bench.stencils(),
        bench.expect(|x, y| u32::from((3..133).contains(&x) && (4..135).contains(&y)))
    );
}

#[test]
fn wild_vertices_stay_inside_the_scissor() {
    let wild = [
        f32::NAN,
        f32::INFINITY,
        f32::MAX,
        f32::MIN,
        1e20,
        -1e9,
        1e-30,
        f32::MIN_POSITIVE,
        0.0,
        0.5,
        1.0,
        -1.0,
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut bench = Bench::new(16, RGBA8, "color = vec4(smooth_in.rgb, 1);");
    bench.count_in_stencil();
    bench.test_depth(vk::CompareOp::ALWAYS);
    bench.state.apply(&StateChange::Scissor(0, bench.state.scissors[0].offset(vk::Offset2D { x: 3, y: 0 })));
    bench.state.depth_bias = DepthBias { constant: 1.0, clamp: 0.0, slope: 1.0 };
    for topology in [Topology::TRIANGLE_STRIP, Topology::LINE_STRIP, Topology::POINT_LIST] {
        for flag in [false, true] {
            (bench.state.topology, bench.state.depth_clamp, bench.state.depth_bias_enable) =
                (topology, flag, flag);
            let vertex = |_| [(); 2].map(|()| [(); 4].map(|()| random.choice(wild).unwrap()));
            bench.draw(&(0..10_000).map(vertex).collect::<Vec<_>>());
        }
    }
    bench.render();
    let drawn: Vec<bool> = bench.colors().iter().map(|color| color[3] == 1.0).collect();
    assert_eq!(drawn, bench.expect(|x, _| x >= 3));
}

#[test]
fn clip_distances_cut_a_primitive_and_cull_distances_drop_it() {
    for (body, columns) in [
        ("gl_ClipDistance[0] = 1; gl_ClipDistance[1] = -position.x;", 4),
        ("gl_CullDistance[0] = -position.x;", 8),
        ("gl_CullDistance[0] = -2 - position.x;", 0),
    ] {
        let mut bench = Bench::new(8, RGBA8, "");
        bench.shaders.vertex = vertex_shader(body);
        bench.count_in_stencil();
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        assert_eq!(bench.stencils(), bench.expect(|x, _| u32::from(x < columns)), "{body}");
    }
}

#[test]
fn the_corners_of_a_polygon_keep_its_face_and_their_size() {
    let mut bench = Bench::new(8, RGBA8, "");
    (bench.shaders.vertex, bench.state.polygon_mode) =
        (vertex_shader("gl_PointSize = 2;"), vk::PolygonMode::POINT);
    bench.count_in_stencil();
    bench.draw(&[(1.0, 1.0), (7.0, 1.0), (1.0, 7.0)].map(|(x, y)| bench.at(x, y, 0.0, WHITE)));
    bench.render();
    let is_corner = |x: u32, y: u32| [(0, 0), (3, 0), (0, 3)].contains(&(x / 2, y / 2));
    assert_eq!(bench.stencils(), bench.expect(|x, y| if is_corner(x, y) { 255 } else { 0 }));
}

#[test]
fn transform_feedback_takes_whole_primitives_in_order_while_they_fit() {
    let mut bench = Bench::new(2, RGBA8, "");
    bench.shaders.vertex = vertex_shader_with(
        "layout(location = 3, xfb_buffer = 1, xfb_stride = 8, xfb_offset = 4) out int index;",
        "index = gl_VertexIndex;",
    );
    (bench.state.topology, bench.state.rasterizer_discard) = (Topology::TRIANGLE_STRIP, true);
    bench.state.last_vertex_provokes = true;
    let (target, counter) = (memory_with(&[9; 18]), memory_with(&[8]));
    let at_binding_1 = |memory: &Memory| [None, Some(memory.clone()), None, None];
    let feedback = Arc::new(Feedback::begin(at_binding_1(&target), &at_binding_1(&counter)));
    bench.draw(&[[WHITE; 2]; 5]).feedback = Some(feedback.clone());
    bench.render();
    feedback.end(&at_binding_1(&counter));
    assert_eq!(target.read::<[[u32; 2]; 9]>(0), [9, 0, 1, 2, 2, 1, 3, 9, 9].map(|index| [9, index]));
    assert_eq!(counter.read::<u32>(0), 56);
}
