//! What the scenes draw with: one target, and a pipeline for each kind of surface. All depth and
//! stencil state is dynamic, so each scene says for itself what the tests do.

use anyhow::{Context, Result};
use ash::vk;
use bytemuck::{Pod, Zeroable};
use frisket_client::{Commands, Gpu, OPAQUE, Ops, Pass, PipelineRecipe, Target, blend};
use glam::{Mat4, Vec3, Vec4};

use super::mesh::Mesh;

pub const EXTENT: vk::Extent2D = vk::Extent2D { width: 1920, height: 1200 };
pub const ASPECT_RATIO: f32 = EXTENT.width as f32 / EXTENT.height as f32;
pub const BOTH_FACES: vk::StencilFaceFlags = vk::StencilFaceFlags::FRONT_AND_BACK;

const MESH_SHADER: &[u8] = include_bytes!("shaders/mesh.vert.spv");
const LIT_SHADER: &[u8] = include_bytes!("shaders/lit.frag.spv");
const PAINT_SHADER: &[u8] = include_bytes!("shaders/paint.frag.spv");

const DYNAMIC_STATE: [vk::DynamicState; 10] = [
    vk::DynamicState::STENCIL_COMPARE_MASK,
    vk::DynamicState::STENCIL_WRITE_MASK,
    vk::DynamicState::STENCIL_REFERENCE,
    vk::DynamicState::STENCIL_OP,
    vk::DynamicState::STENCIL_TEST_ENABLE,
    vk::DynamicState::DEPTH_TEST_ENABLE,
    vk::DynamicState::DEPTH_WRITE_ENABLE,
    vk::DynamicState::DEPTH_COMPARE_OP,
    vk::DynamicState::CULL_MODE,
    vk::DynamicState::FRONT_FACE,
];

/// The push constants of `lit.frag`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Lighting {
    pub lamp_position: Vec3,
    /// The distance at which the lamp's light has faded to nothing.
    pub lamp_reach: f32,
    pub lamp_color: Vec4,
    pub sky_color: Vec4,
    pub haze_color: Vec3,
    pub haze_distance: f32,
}

/// How a mesh changes the colour image.
#[derive(Clone, Copy)]
pub enum Surface {
    /// Not at all: there is no fragment shader.
    Invisible,
    /// Its own colours, blended over what is there.
    Painted,
    /// The outside of a solid.
    Lit(Lighting),
    /// One more lamp on a solid that is drawn already.
    Relit(Lighting),
}

/// A view from `eye` towards `focus`, with a vertical field of `degrees`.
pub fn camera(eye: Vec3, focus: Vec3, degrees: f32) -> Mat4 {
    const NEAR: f32 = 1.0;
    const FAR: f32 = 200.0;
    let projection =
        glam::camera::rh::proj::vulkan::perspective(degrees.to_radians(), ASPECT_RATIO, NEAR, FAR);
    projection * glam::camera::rh::view::look_at_mat4(eye, focus, Vec3::Y)
}

pub struct Studio<'gpu> {
    gpu: &'gpu Gpu,
    pub target: Target,
    invisible: vk::Pipeline,
    painted: vk::Pipeline,
    lit: vk::Pipeline,
    relit: vk::Pipeline,
}

impl<'gpu> Studio<'gpu> {
    pub fn new(gpu: &'gpu Gpu) -> Result<Self> {
        use vk::BlendFactor as Factor;
        // Vulkan promises one of these two.
        let format = [vk::Format::D24_UNORM_S8_UINT, vk::Format::D32_SFLOAT_S8_UINT]
            .into_iter()
            .find(|&format| gpu.tests_against(format))
            .context("the device has no format with both depth and stencil")?;
        let target = gpu.target(EXTENT, vk::Format::R8G8B8A8_SRGB, format)?;
        let common = PipelineRecipe {
            vertex_shader: MESH_SHADER,
            attributes: 3,
            dynamic: &DYNAMIC_STATE,
            ..Default::default()
        };
        let shaded = |shader, blend| {
            gpu.pipeline(&target, &PipelineRecipe { fragment_shader: Some(shader), blend, ..common })
        };
        Ok(Self {
            gpu,
            target,
            invisible: gpu.pipeline(&target, &common)?,
            painted: shaded(PAINT_SHADER, blend(Factor::ONE, vk::BlendOp::ADD, Factor::ONE_MINUS_SRC_ALPHA))?,
            lit: shaded(LIT_SHADER, OPAQUE)?,
            relit: shaded(LIT_SHADER, blend(Factor::ONE, vk::BlendOp::ADD, Factor::ONE_MINUS_SRC_COLOR))?,
        })
    }

    /// Draws one picture. `scene` starts with depth 1, stencil 0, both tests off and full masks.
    pub fn shoot(&self, background: Vec4, scene: impl FnOnce(&Frame) -> Result<()>) -> Result<()> {
        let pass = Pass {
            clear_color: background.to_array(),
            depth: Ops { store: vk::AttachmentStoreOp::DONT_CARE, ..Ops::CLEAR },
            ..Pass::new(EXTENT, Ops::CLEAR)
        };
        let commands = self.gpu.commands(vk::CommandBufferLevel::PRIMARY)?;
        let frame = Frame { commands, studio: self };
        commands.record(None, || {
            commands.cover(&self.target);
            commands.set_stencil_test_enable(false);
            commands.set_stencil_compare_mask(BOTH_FACES, u32::MAX);
            commands.set_stencil_write_mask(BOTH_FACES, u32::MAX);
            commands.set_stencil_reference(BOTH_FACES, 0);
            frame.stencil_test(vk::CompareOp::ALWAYS, vk::StencilOp::KEEP);
            frame.depth_test(Depth::Ignore);
            commands.render(&self.target, &pass, vk::SubpassContents::INLINE, || scene(&frame))
        })?;
        commands.submit()
    }
}

/// What a draw does about depth.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Ignore,
    /// Passes in front of what is there, and leaves the depth alone.
    Test,
    /// Passes in front of what is there, and takes its place.
    Write,
    /// Passes on the very surface that is there.
    Match,
}

/// A picture that is being recorded.
pub struct Frame<'a> {
    pub commands: Commands<'a>,
    studio: &'a Studio<'a>,
}

impl Frame<'_> {
    pub fn look_through(&self, world_to_clip: Mat4, front_face: vk::FrontFace) {
        self.commands.push(0, &world_to_clip);
        self.commands.set_front_face(front_face);
    }

    pub fn depth_test(&self, depth: Depth) {
        self.commands.set_depth_test_enable(depth != Depth::Ignore);
        self.commands.set_depth_write_enable(depth == Depth::Write);
        self.commands.set_depth_compare_op(if depth == Depth::Match {
            vk::CompareOp::EQUAL
        } else {
            vk::CompareOp::LESS
        });
    }

    /// Sets both faces to `compare`, and to apply `on_pass` to the samples that are drawn.
    pub fn stencil_test(&self, compare: vk::CompareOp, on_pass: vk::StencilOp) {
        self.commands.set_stencil_op(BOTH_FACES, vk::StencilOp::KEEP, on_pass, vk::StencilOp::KEEP, compare);
    }

    /// Clears one aspect of the depth/stencil image to what it started with.
    pub fn clear(&self, aspect: vk::ImageAspectFlags) {
        let depth_stencil = vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 };
        self.commands.clear(aspect, vk::ClearValue { depth_stencil }, EXTENT.into());
    }

    pub fn draw(&self, mesh: &Mesh, surface: Surface) -> Result<()> {
        let (pipeline, lighting) = match surface {
            Surface::Invisible => (self.studio.invisible, None),
            Surface::Painted => (self.studio.painted, None),
            Surface::Lit(lighting) => (self.studio.lit, Some(lighting)),
            Surface::Relit(lighting) => (self.studio.relit, Some(lighting)),
        };
        self.commands.bind(pipeline);
        self.commands.set_cull_mode(lighting.map_or(vk::CullModeFlags::NONE, |_| vk::CullModeFlags::BACK));
        if let Some(lighting) = lighting {
            self.commands.push(size_of::<Mat4>() as u32, &lighting);
        }
        let vertices: Vec<[Vec4; 3]> = (mesh.faces.iter())
            .flat_map(|face| {
                let normal = face.normal().extend(0.0);
                std::iter::zip(face.corners, face.colors)
                    .map(move |(corner, color)| [corner.extend(1.0), normal, color])
            })
            .collect();
        self.commands.bind_vertices(self.studio.gpu.buffer(&vertices)?);
        self.commands.draw(vertices.len() as u32, 1, 0, 0);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `glslangValidator -g` embeds the source, so this holds whichever release of it was used.
    #[test]
    fn the_spirv_was_compiled_from_the_glsl_beside_it() {
        for (name, spirv, glsl) in [
            ("mesh.vert", MESH_SHADER, include_str!("shaders/mesh.vert")),
            ("lit.frag", LIT_SHADER, include_str!("shaders/lit.frag")),
            ("paint.frag", PAINT_SHADER, include_str!("shaders/paint.frag")),
        ] {
            let embedded = String::from_utf8_lossy(spirv).contains(&format!("#line 1\n{glsl}\0"));
            assert!(
                embedded,
                "{name} has changed: run `glslangValidator -V -g {name} -o {name}.spv` beside it"
            );
        }
    }
}
