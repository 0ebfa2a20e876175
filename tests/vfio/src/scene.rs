//! A Vulkan program for the guest. It draws random triangles over four tiles, with each `vkCmdSetStencil*`
//! command between them, and prints the bytes of the colour, depth and stencil images. Its argument, if it has
//! one, is how many times to draw.

use std::io::Write;

use anyhow::Result;
use ash::vk::{
    self, CompareOp, DynamicState, ImageAspectFlags as Aspect, StencilFaceFlags as Faces, StencilOp,
};
use frisket_client::{Commands, Gpu, OPAQUE, Ops, Options, Pass, PipelineRecipe};

const EXTENT: vk::Extent2D = vk::Extent2D { width: 200, height: 160 };
const IDENTITY: [[f32; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
const DRAWS: u32 = 13;
const VERTICES_PER_DRAW: u32 = 3 * 12;

fn main() -> Result<()> {
    // A Vulkan error prints as a sentence, and the tests look for its name.
    run().map_err(|error| match error.downcast_ref::<vk::Result>().copied() {
        Some(code) => error.context(format!("VK_{code:?}")),
        None => error,
    })
}

fn run() -> Result<()> {
    let times = std::env::args().nth(1).map_or(Ok(1), |times| times.parse())?;
    let gpu = Gpu::open(Options { device_name: "Frisket", ..Options::default() })?;
    let target = gpu.target(EXTENT, vk::Format::R8G8B8A8_UNORM, vk::Format::D24_UNORM_S8_UINT)?;
    let recipe = PipelineRecipe {
        vertex_shader: include_bytes!("../../../cli/src/demo/shaders/mesh.vert.spv"),
        fragment_shader: Some(include_bytes!("../../../cli/src/demo/shaders/paint.frag.spv")),
        attributes: 3,
        depth_stencil: vk::PipelineDepthStencilStateCreateInfo::default()
            .stencil_test_enable(true)
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(CompareOp::LESS),
        blend: OPAQUE,
        dynamic: &[
            DynamicState::STENCIL_COMPARE_MASK,
            DynamicState::STENCIL_WRITE_MASK,
            DynamicState::STENCIL_REFERENCE,
            DynamicState::STENCIL_OP,
        ],
        ..PipelineRecipe::default()
    };
    let pipeline = gpu.pipeline(&target, &recipe)?;

    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..times {
        // The second pass loads what the first stored, so whole tiles travel both ways.
        for ops in [Ops::CLEAR, Ops::LOAD] {
            let vertices: Vec<_> = (0..DRAWS * VERTICES_PER_DRAW).map(|_| vertex(&mut rng)).collect();
            let (vertices, commands) =
                (gpu.buffer(&vertices)?, gpu.commands(vk::CommandBufferLevel::PRIMARY)?);
            commands.record(None, || {
                commands.render(&target, &Pass::new(EXTENT, ops), vk::SubpassContents::INLINE, || {
                    commands.bind(pipeline);
                    commands.cover(&target);
                    commands.bind_vertices(vertices);
                    commands.push(0, &IDENTITY);
                    draw(commands);
                    Ok(())
                })
            })?;
            commands.submit()?;
        }
    }
    let depth_stencil = target.depth_stencil;
    for (image, aspect) in
        [(target.color, Aspect::COLOR), (depth_stencil, Aspect::DEPTH), (depth_stencil, Aspect::STENCIL)]
    {
        std::io::stdout().write_all(&gpu.download(image, aspect)?)?;
    }
    Ok(())
}

/// A position, a normal that is not used, and a colour.
fn vertex(rng: &mut fastrand::Rng) -> [[f32; 4]; 3] {
    let [x, y] = [(); 2].map(|()| 2.4 * rng.f32() - 1.2);
    [[x, y, rng.f32(), 1.0], [0.0; 4], [rng.f32(), rng.f32(), rng.f32(), 1.0]]
}

fn draw(commands: Commands) {
    let mut draws = 0..DRAWS;
    let mut draw = || {
        let index = draws.next().expect("there are vertices for each draw");
        commands.draw(VERTICES_PER_DRAW, 1, index * VERTICES_PER_DRAW, 0);
    };
    let (both, keep, increment) = (Faces::FRONT_AND_BACK, StencilOp::KEEP, StencilOp::INCREMENT_AND_WRAP);
    commands.set_stencil_compare_mask(both, 0xff);
    commands.set_stencil_write_mask(both, 0xff);
    commands.set_stencil_reference(both, 0);
    commands.set_stencil_op(both, keep, increment, increment, CompareOp::ALWAYS);
    draw();
    for (faces, compare) in
        [(Faces::FRONT, CompareOp::LESS), (Faces::BACK, CompareOp::GREATER), (both, CompareOp::NOT_EQUAL)]
    {
        commands.set_stencil_compare_mask(faces, 0x70 + faces.as_raw());
        draw();
        commands.set_stencil_write_mask(faces, 0xb0 + faces.as_raw());
        draw();
        commands.set_stencil_reference(faces, 0x20 + faces.as_raw());
        draw();
        commands.set_stencil_op(faces, StencilOp::INVERT, StencilOp::REPLACE, increment, compare);
        draw();
    }
}
