//! Geometry shaders, adjacency and several viewports.

use std::sync::Arc;

use ash::vk::{self, PrimitiveTopology as Topology};

use super::RGBA32F;
use super::bench::{
    Bench, WHITE, assert_near, geometry_shader, memory_with, vertex_shader, vertex_shader_with,
};
use crate::{Feedback, StateChange};

#[test]
fn a_geometry_shader_gets_adjacent_vertices_in_vulkans_order() {
    let cases: [(_, _, _, &[u32]); 5] = [
        (Topology::LINE_LIST_WITH_ADJACENCY, "lines", 9, &[0, 1, 2, 3, 4, 5, 6, 7]),
        (Topology::LINE_STRIP_WITH_ADJACENCY, "lines", 5, &[0, 1, 2, 3, 1, 2, 3, 4]),
        (Topology::TRIANGLE_LIST_WITH_ADJACENCY, "triangles", 11, &[0, 1, 2, 3, 4, 5]),
        (Topology::TRIANGLE_STRIP_WITH_ADJACENCY, "triangles", 7, &[0, 1, 2, 5, 4, 3]),
        (
            Topology::TRIANGLE_STRIP_WITH_ADJACENCY,
            "triangles",
            10,
            &[0, 1, 2, 6, 4, 3, 2, 5, 6, 8, 4, 0, 4, 2, 6, 9, 8, 7],
        ),
    ];
    for (topology, input, vertices, expected) in cases {
        let mut bench = Bench::new(2, RGBA32F, "");
        bench.shaders.vertex =
            vertex_shader_with("layout(location = 3) out int index;", "index = gl_VertexIndex;");
        bench.shaders.geometry = Some(geometry_shader(&format!(
            "layout({input}_adjacency) in; layout(points, max_vertices = 6) out;
            layout(location = 3) in int indices[]; layout(location = 3, xfb_offset = 0) out int index;
            void main() {{ for (int i = 0; i < indices.length(); i++) {{ index = indices[i]; EmitVertex(); }} }}"
        )));
        (bench.state.topology, bench.state.rasterizer_discard) = (topology, true);
        let target = memory_with(&[u32::MAX; 20]);
        let feedback = Feedback::begin([Some(target.clone()), None, None, None], &Default::default());
        bench.draw(&vec![[WHITE; 2]; vertices]).feedback = Some(Arc::new(feedback));
        bench.render();
        let captured = target.read::<[u32; 20]>(0).into_iter().take_while(|&index| index != u32::MAX);
        assert_eq!(Vec::from_iter(captured), expected, "{topology:?}");
    }
}

#[test]
fn each_invocation_emits_its_own_strips_up_to_its_limit() {
    let mut bench = Bench::new(8, RGBA32F, "color = vec4(gl_PrimitiveID);");
    // Point n and invocation i fill row 3 * n + i with n + 1 squares, of which two fit in eight vertices.
    bench.shaders.geometry = Some(geometry_shader(
        "layout(points, invocations = 3) in; layout(triangle_strip, max_vertices = 8) out;
        void main() {
            for (int square = 0; square <= gl_PrimitiveIDIn; square++) {
                for (int corner = 0; corner < 4; corner++) {
                    vec2 pixels = vec2(2 * square + corner / 2, gl_InvocationID + corner % 2);
                    gl_Position = gl_in[0].gl_Position + vec4(pixels / 4, 0, 0);
                    gl_PrimitiveID = 10 + gl_InvocationID;
                    EmitVertex();
                }
                EndPrimitive();
            }
        }",
    ));
    bench.state.topology = Topology::POINT_LIST;
    bench.count_in_stencil();
    bench.draw(&[0.0, 3.0, 6.0].map(|y| bench.at(0.0, y, 0.0, WHITE)));
    bench.render();
    let is_drawn = |x, y| x == 0 || (x == 2 && y >= 3);
    assert_eq!(bench.stencils(), bench.expect(|x, y| u32::from(is_drawn(x, y))));
    assert_eq!(
        bench.colors(),
        bench.expect(|x, y| [if is_drawn(x, y) { (10 + y % 3) as f32 } else { 0.0 }; 4])
    );
}

#[test]
fn a_primitive_gets_the_place_the_scissor_and_the_depth_range_of_its_viewport() {
    let mut bench = Bench::new(16, RGBA32F, "color = vec4(gl_ViewportIndex, gl_PrimitiveID, 0, 0);");
    bench.shaders.vertex = vertex_shader("gl_ViewportIndex = 15 - gl_VertexIndex / 3;");
    bench.test_depth(vk::CompareOp::ALWAYS);
    for row in 0..16_u8 {
        let viewport = vk::Viewport::default().y(row.into()).width(16.0).height(1.0);
        bench.state.apply(&StateChange::Viewport(row.into(), viewport.max_depth(f32::from(row) / 16.0)));
        bench
            .state
            .apply(&StateChange::Scissor(row.into(), vk::Extent2D { width: row.into(), height: 16 }.into()));
    }
    bench.draw(&bench.cover([0.5; 2], WHITE).repeat(16));
    bench.render();
    assert_near(&bench.depths(), &bench.expect(|x, y| if x < y { y as f32 / 32.0 } else { 1.0 }), 1e-6);
    assert_eq!(
        bench.colors(),
        bench.expect(|x, y| if x < y { [y, 15 - y, 0, 0] } else { [0; 4] }.map(|it| it as f32))
    );
}
