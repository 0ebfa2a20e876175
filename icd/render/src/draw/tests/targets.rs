//! Layers, views and resolves.

use ash::vk::{self, ImageAspectFlags as Aspect, ResolveModeFlags as Mode};

use super::RGBA8;
use super::bench::{Bench, WHITE, vertex_shader};
use crate::{Image, ImageShape, ImageView, Memory, Plane, Resolve};

/// A bench of one pixel in three layers, which hold 0x55 until they are cleared.
fn layered(vertex_body: &str, fragment_body: &str) -> Bench {
    let mut bench = Bench::new(1, RGBA8, fragment_body);
    let targets = &mut bench.rendering.targets;
    for attachment in [&mut targets.colors[0], &mut targets.depth, &mut targets.stencil].into_iter().flatten()
    {
        let format = attachment.plane.format;
        attachment.plane = Plane::packed(Memory::allocate(3 * format.bytes).unwrap(), format, [1, 1, 3], 1);
        attachment.plane.fill(0x55);
    }
    bench.shaders.vertex = vertex_shader(vertex_body);
    bench.count_in_stencil();
    bench
}

#[test]
fn a_primitive_goes_to_its_layer_if_there_is_one() {
    let mut bench = layered("gl_Layer = gl_InstanceIndex;", "");
    bench.rendering.targets.layers = 2;
    bench.draw(&bench.cover([0.0; 2], WHITE)).instances = 1..4;
    bench.render();
    assert_eq!(bench.stencils(), [0, 1, 0x55]);
}

#[test]
fn a_draw_is_repeated_in_each_view_of_the_mask() {
    let mut bench = layered("gl_Position.z = gl_ViewIndex / 4.0;", "color = vec4(gl_ViewIndex / 2);");
    bench.rendering.targets.view_mask = 0b101;
    bench.test_depth(vk::CompareOp::LESS);
    bench.draw(&bench.cover([0.0; 2], WHITE));
    bench.render();
    assert_eq!(bench.stencils(), [1, 0x55, 1]);
    assert_eq!(
        [0, 2].map(|view| ((bench.depths()[view] * 4.0).round(), bench.colors()[view][0])),
        [(0.0, 0.0), (2.0, 1.0)]
    );
}

#[test]
fn exported_stencil_is_resolved_by_each_mode_even_if_it_is_not_stored() {
    for (mode, expected) in [(Mode::SAMPLE_ZERO, 5), (Mode::MIN, 2), (Mode::MAX, 200)] {
        let mut bench =
            Bench::multisampled(1, 4, RGBA8, "gl_FragStencilRefARB = int[](0x105, 200, 2, 7)[gl_SampleID];");
        bench.count_in_stencil();
        bench.state.depth_stencil.front.ops.pass = vk::StencilOp::REPLACE;
        let (format, extent) = (vk::Format::S8_UINT, vk::Extent3D { width: 1, height: 1, depth: 1 });
        let image = Image::new(ImageShape { format, extent, levels: 1, layers: 1, samples: 1 }).unwrap();
        let memory = Memory::allocate(1).unwrap();
        image.bind(memory.clone());
        let range = vk::ImageSubresourceRange::default().layer_count(1);
        let view = ImageView::new(&image, &vk::ImageViewCreateInfo::default().subresource_range(range));
        let stencil = bench.rendering.targets.stencil.as_mut().unwrap();
        (stencil.store, stencil.resolve) = (false, Resolve::new(&view, Aspect::STENCIL, mode));
        bench.draw(&bench.cover([0.0; 2], WHITE));
        bench.render();
        bench.rendering.targets.resolve();
        assert_eq!(memory.read::<u8>(0), expected);
    }
}
