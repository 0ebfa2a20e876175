//! Vertices, scissors and targets at the ends of what Vulkan allows.

use ash::vk::{self, CompareOp, Format, PrimitiveTopology as Topology, StencilOp};
use frisket_client::{Gpu, OPAQUE, Ops, Pass, PipelineRecipe, Target, aspects_of};

use crate::harness::{Driver, glsl, pixels, rect};
use crate::model::{Contents, FORMATS, encode_depth};

const WHITE: [u8; 4] = [255; 4];

/// One draw into a cleared target. Each fragment is white, writes its depth, and adds one to the stencil value.
#[derive(Clone, Copy)]
struct Scene {
    format: Format,
    side: u32,
    scissor: Option<vk::Rect2D>,
    topology: Topology,
    /// The shader may discard, so the host walks the primitives in place of the unit.
    tests_late: bool,
}

const SMALL: Scene = Scene {
    format: Format::D24_UNORM_S8_UINT,
    side: 9,
    scissor: None,
    topology: Topology::TRIANGLE_LIST,
    tests_late: false,
};

impl Scene {
    /// `SMALL` by each way that fragments take to the unit.
    const ROUTES: [Self; 3] =
        [SMALL, Self { tests_late: true, ..SMALL }, Self { format: Format::D32_SFLOAT_S8_UINT, ..SMALL }];

    fn extent(self) -> vk::Extent2D {
        vk::Extent2D { width: self.side, height: self.side }
    }

    fn cleared(self) -> Contents {
        Contents::filled(self.format, self.extent(), 1.0, 0)
    }

    fn covered_once(self) -> Contents {
        let contents = Contents::filled(self.format, self.extent(), 0.25, 1);
        Contents { color: vec![WHITE; contents.color.len()], ..contents }
    }

    fn draw(self, gpu: &Gpu, vertices: &[[f32; 4]]) -> Contents {
        let target = gpu.target(self.extent(), Format::R8G8B8A8_UNORM, self.format).unwrap();
        self.draw_into(gpu, &target, self.extent().into(), vertices);
        Contents::download(gpu, &target)
    }

    /// Draws only `area` of a larger scene, and gives that.
    fn draw_part(self, gpu: &Gpu, area: vk::Rect2D, vertices: &[[f32; 4]]) -> Contents {
        let [whole, part] = [self.extent(), area.extent]
            .map(|extent| gpu.target(extent, Format::R8G8B8A8_UNORM, self.format).unwrap());
        self.draw_into(gpu, &whole, area, vertices);
        gpu.run(|commands| {
            for (from, to) in [(whole.color, part.color), (whole.depth_stencil, part.depth_stencil)] {
                let layers =
                    vk::ImageSubresourceLayers::default().aspect_mask(aspects_of(from.format)).layer_count(1);
                let corner = vk::Offset3D { x: area.offset.x, y: area.offset.y, z: 0 };
                let region = vk::ImageCopy::default().src_subresource(layers).dst_subresource(layers);
                let (region, layout) =
                    (region.src_offset(corner).extent(area.extent.into()), vk::ImageLayout::GENERAL);
                commands.copy_image(from.handle, layout, to.handle, layout, &[region]);
            }
        })
        .unwrap();
        Contents::download(gpu, &part)
    }

    fn draw_into(self, gpu: &Gpu, target: &Target, area: vk::Rect2D, vertices: &[[f32; 4]]) {
        let discard = if self.tests_late { "if (gl_FragCoord.x < 0) discard;" } else { "" };
        let fragment =
            format!("layout(location = 0) out vec4 color; void main() {{ {discard} color = vec4(1); }}");
        let vertex =
            "layout(location = 0) in vec4 at; void main() { gl_Position = at; gl_PointSize = at.x; }";
        let face = vk::StencilOpState::default()
            .compare_op(CompareOp::ALWAYS)
            .pass_op(StencilOp::INCREMENT_AND_CLAMP)
            .write_mask(0xff);
        let recipe = PipelineRecipe {
            vertex_shader: &glsl("vert", vertex),
            fragment_shader: Some(&glsl("frag", &fragment)),
            attributes: 1,
            topology: Some(self.topology),
            depth_stencil: vk::PipelineDepthStencilStateCreateInfo::default()
                .depth_test_enable(true)
                .depth_write_enable(true)
                .depth_compare_op(CompareOp::LESS_OR_EQUAL)
                .stencil_test_enable(true)
                .front(face)
                .back(face),
            blend: OPAQUE,
            ..Default::default()
        };
        let (pipeline, buffer) = (gpu.pipeline(target, &recipe).unwrap(), gpu.buffer(vertices).unwrap());
        gpu.run(|commands| {
            let draw = || {
                commands.bind(pipeline);
                commands.bind_vertices(buffer);
                commands.cover(target);
                commands.set_scissor(0, &[self.scissor.unwrap_or(area)]);
                commands.draw(vertices.len() as u32, 1, 0, 0);
                Ok(())
            };
            commands.render(target, &Pass::new(area, Ops::CLEAR), vk::SubpassContents::INLINE, draw).unwrap();
        })
        .unwrap();
    }
}

/// A triangle at depth 0.25 around the square from `-reach` to `reach`.
fn cover(reach: f32) -> [[f32; 4]; 3] {
    [[-reach, -reach], [3.0 * reach, -reach], [-reach, 3.0 * reach]].map(|[x, y]| [x, y, 0.25, 1.0])
}

#[test]
fn a_triangle_that_is_not_finite_or_has_no_w_is_dropped_and_harms_no_other() {
    let mut triangles = vec![cover(1.0).map(|[x, y, ..]| [x, y, 0.0, 0.0]), [[0.0; 4]; 3]];
    for value in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        for place in 0..12 {
            let mut triangle = cover(1.0);
            triangle.as_flattened_mut()[place] = value;
            triangles.push(triangle);
        }
    }
    triangles.push(cover(1.0));
    let gpu = Driver::Frisket.open();
    for scene in Scene::ROUTES {
        scene.draw(&gpu, triangles.as_flattened()).assert_is(&scene.covered_once());
    }
}

#[test]
fn a_huge_triangle_covers_each_pixel_once() {
    let gpu = Driver::Frisket.open();
    let to_infinity = [[-1.0, -1.0, 0.25, 1.0], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
    for triangle in [cover(1e4), cover(1e12), cover(1e24), cover(f32::MAX / 4.0), to_infinity] {
        for scene in Scene::ROUTES {
            scene.draw(&gpu, &triangle).assert_is(&scene.covered_once());
        }
    }
}

#[test]
fn wild_primitives_stay_inside_the_scissor() {
    let sizes = [f32::NAN, f32::INFINITY, f32::MAX, 1e20, 1e9, 1.0, 0.5, 1e-30, 1e-45, 0.0];
    let (gpu, mut random) = (Driver::Frisket.open(), fastrand::Rng::with_seed(1));
    let mut wild = || random.choice(sizes).unwrap() * if random.u8(..4) == 0 { -1.0 } else { 1.0 };
    for topology in [Topology::TRIANGLE_STRIP, Topology::LINE_STRIP, Topology::POINT_LIST] {
        for scene in Scene::ROUTES {
            let scene = Scene { topology, scissor: Some(rect(2, 3, 5, 4)), ..scene };
            let result = scene.draw(&gpu, &Vec::from_iter((0..3000).map(|_| [(); 4].map(|()| wild()))));
            let touched = pixels(scene.extent()).zip(&result.stencil).filter(|&(_, &count)| count > 0);
            let touched = Vec::from_iter(touched.map(|(pixel, _)| pixel));
            let is_inside = |(x, y): &(u32, u32)| (2..7).contains(x) && (3..7).contains(y);
            assert!(touched.len() > 10 && touched.iter().all(is_inside), "{topology:?}: {touched:?}");
        }
    }
}

#[test]
fn an_empty_or_distant_scissor_lets_nothing_through() {
    let (gpu, far) = (Driver::Frisket.open(), i32::MAX as u32 - 1);
    for scissor in
        [rect(0, 0, 0, 0), rect(3, 0, 0, 9), rect(0, 3, 9, 0), rect(9, 9, 4, 4), rect(far, far, 1, 1)]
    {
        for scene in Scene::ROUTES {
            Scene { scissor: Some(scissor), ..scene }.draw(&gpu, &cover(1.0)).assert_is(&scene.cleared());
        }
    }
}

#[test]
fn a_target_of_one_pixel() {
    let gpu = Driver::Frisket.open();
    for format in FORMATS {
        for tests_late in [false, true] {
            let scene = Scene { format, side: 1, tests_late, ..SMALL };
            scene.draw(&gpu, &cover(1.0)).assert_is(&scene.covered_once());
        }
    }
}

/// A sloped triangle over half of the target, and a band that crosses it from corner to corner, in front of it at
/// first and then behind it.
#[test]
fn a_target_of_4096_by_4096() {
    let scene = Scene { format: Format::D16_UNORM_S8_UINT, side: 4096, ..SMALL };
    let at = |x: f32, y: f32, z: f32| [x / 2048.0 - 1.0, y / 2048.0 - 1.0, z, 1.0];
    let slope = [at(4096.0, 0.5, 0.0), at(0.0, 4096.5, 1.0), at(4096.0, 4096.5, 0.0)];
    let band = [at(-64.0, -16.5, 0.25), at(-16.5, -64.0, 0.25), at(8000.0, 8000.0, 0.25)];
    let result = scene.draw(&Driver::Frisket.open(), &[slope, band].concat());

    let mut expected = scene.cleared();
    for (index, (x, y)) in pixels(scene.extent()).enumerate() {
        // The band narrows from 47.5 pixels on each side of the diagonal. No centre lies on one of its edges.
        let is_in_band = f64::from(x.abs_diff(y)) * 16_080.5 < 47.5 * (15_999.0 - f64::from(x + y));
        let on_slope = (x + y >= 4096).then_some(1.0 - (x as f32 + 0.5) / 4096.0);
        for depth in on_slope.into_iter().chain(is_in_band.then_some(0.25)) {
            let depth = encode_depth(scene.format, depth);
            if depth <= expected.depth[index] {
                (expected.depth[index], expected.color[index]) = (depth, WHITE);
                expected.stencil[index] += 1;
            }
        }
        // Vulkan leaves the last bit of a sloped depth open.
        if on_slope.is_some() && result.depth[index].abs_diff(expected.depth[index]) == 1 {
            expected.depth[index] = result.depth[index];
        }
    }
    result.assert_is(&expected);
}

/// A sloped triangle from the origin, whose edge crosses the far corner, and one that the guard band cuts.
#[test]
fn coverage_and_depth_are_exact_at_the_far_corner_of_the_largest_target() {
    const SIDE: u32 = 16_384;
    let at = |x: f32, y: f32, z: f32| [x / 8192.0 - 1.0, y / 8192.0 - 1.0, z, 1.0];
    let (gpu, area) = (Driver::Frisket.open(), rect(SIDE - 200, SIDE - 200, 200, 200));
    for scene in Scene::ROUTES.map(|scene| Scene { side: SIDE, ..scene }) {
        for reach in [16_384.0, 131_072.0] {
            let triangle = [at(0.0, -0.25, 0.125), at(reach, -0.25, 0.875), at(reach, reach - 0.25, 0.5)];
            let result = scene.draw_part(&gpu, area, &triangle);
            for (index, (x, y)) in pixels(area).enumerate() {
                assert_eq!(result.stencil[index], u8::from(y < x), "({x}, {y})");
                let plane =
                    0.125 + (0.75 * (f64::from(x) + 0.5) - 0.375 * (f64::from(y) + 0.75)) / f64::from(reach);
                let error = result.depth_value(result.depth[index]) - if y < x { plane } else { 1.0 };
                assert!(error.abs() < 0.5f64.powi(24), "{:?}: ({x}, {y}) is out by {error:e}", scene.format);
            }
        }
    }
}

#[test]
fn a_target_of_5120_by_2880() {
    let (gpu, extent) = (Driver::Frisket.open(), vk::Extent2D { width: 5120, height: 2880 });
    let scene = Scene { format: Format::D16_UNORM_S8_UINT, ..SMALL };
    let target = gpu.target(extent, Format::R8G8B8A8_UNORM, scene.format).unwrap();
    // The last 40 columns.
    scene.draw_into(
        &gpu,
        &target,
        extent.into(),
        &cover(1.0).map(|[x, y, z, w]| [x + 2.0 - 1.0 / 64.0, y, z, w]),
    );
    let result = Contents::download(&gpu, &target);
    let is_right =
        |((x, _), (&count, &color))| (count, color) == if x >= 5080 { (1, WHITE) } else { (0, [0; 4]) };
    assert!(pixels(extent).zip(result.stencil.iter().zip(&result.color)).all(is_right));
}
