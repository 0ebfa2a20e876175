//! A render pass instance, as `vkCmdBeginRendering` knows it. Each subpass of a render pass is one of these.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use crate::state::MAX_VERTEX_BINDINGS;
use crate::{Bindings, GraphicsShaders, GraphicsState, Memory, Packed, Plane, Query};

/// What the render area of an attachment holds at the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Load {
    /// What is in memory.
    Keep,
    /// This value, in the plane's format.
    Clear(Packed),
    /// Anything.
    DontCare,
}

/// One plane that is drawn to.
#[derive(Clone, Debug)]
pub struct Attachment {
    /// The whole plane; its slices are the framebuffer's layers.
    pub plane: Plane,
    /// What the render area starts as.
    pub load: Load,
    /// Whether the render area must be in memory at the end.
    pub store: bool,
}

/// Where a render pass instance draws.
#[derive(Clone, Debug, Default)]
pub struct Targets {
    /// The pixels that may change. They lie inside every attachment.
    pub area: vk::Rect2D,
    /// The number of layers that load and store ops apply to.
    pub layers: u32,
    /// One entry for each fragment shader output location.
    pub colors: Vec<Option<Attachment>>,
    /// Without it, the depth and depth bounds tests always pass.
    pub depth: Option<Attachment>,
    /// Without it, the stencil test always passes.
    pub stencil: Option<Attachment>,
}

impl Targets {
    /// Every attachment, colours first.
    pub fn attachments_mut(&mut self) -> impl Iterator<Item = &mut Attachment> {
        self.colors.iter_mut().chain([&mut self.depth, &mut self.stencil]).flatten()
    }
}

/// A whole render pass instance, ready to be drawn.
#[derive(Debug)]
pub struct Rendering {
    /// Where it draws.
    pub targets: Targets,
    /// What it does, in order.
    pub steps: Vec<Step>,
}

/// One thing that a render pass instance does.
#[derive(Debug)]
pub enum Step {
    /// Draws primitives.
    Draw(Draw),
    /// Clears part of an attachment, whatever the state is.
    Clear(Clear),
}

/// One rectangle of `vkCmdClearAttachments`.
#[derive(Clone, Debug)]
pub struct Clear {
    /// The pixels, which lie inside the render area.
    pub rect: vk::Rect2D,
    /// The layers.
    pub layers: Range<u32>,
    /// What is cleared, and to what.
    pub value: ClearValue,
}

/// Clear values in the format of their planes. They name only attachments that exist.
#[derive(Clone, Copy, Debug)]
pub enum ClearValue {
    /// One colour attachment.
    Color {
        /// The index into [`Targets::colors`].
        attachment: usize,
        /// The texel.
        value: Packed,
    },
    /// Depth, stencil, or both.
    DepthStencil {
        /// The bits of the depth.
        depth: Option<u32>,
        /// The stencil value.
        stencil: Option<u8>,
    },
}

/// The bound vertex buffers, each from its binding's offset.
pub type VertexBuffers = [Option<Memory>; MAX_VERTEX_BINDINGS];

/// One draw, with all that it needs. Draws share a part until a command changes it.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The pipeline's shaders.
    pub shaders: Arc<GraphicsShaders>,
    /// Static and dynamic state alike.
    pub state: Arc<GraphicsState>,
    /// Descriptor sets and push constants.
    pub bindings: Arc<Bindings>,
    /// Attributes that lie outside these read as zero.
    pub vertex_buffers: Arc<VertexBuffers>,
    /// The index buffer, if the draw is indexed.
    pub indices: Option<Indices>,
    /// The vertex indices, or for an indexed draw the places in the index buffer.
    pub vertices: Range<u32>,
    /// The instance indices.
    pub instances: Range<u32>,
    /// The occlusion query that is active, to which the draw adds its passing samples.
    pub query: Option<Arc<Query>>,
}

/// The index buffer of a draw.
#[derive(Clone, Debug)]
pub struct Indices {
    /// The indices, from the binding's offset.
    pub memory: Memory,
    /// `UINT16` or `UINT32`.
    pub kind: vk::IndexType,
    /// Added to each index, after the check for primitive restart.
    pub vertex_offset: i32,
}
