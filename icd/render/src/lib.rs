//! The tile renderer behind Frisket's Vulkan driver.

mod bindings;
mod descriptor;
mod error;
mod format;
mod image;
mod memory;
mod pipeline;
mod plane;
mod query;
mod rendering;
mod sampling;
mod state;

pub use bindings::{Bindings, MAX_DESCRIPTOR_SETS, MAX_PUSH_CONSTANT_BYTES};
pub use descriptor::{Descriptor, DescriptorSet, SetBinding, SetLayout};
pub use error::Error;
pub use format::{Channel, Format, Numeric, Packed, Texel};
pub use image::{Image, ImageShape, ImageView};
pub use memory::Memory;
pub use pipeline::{GraphicsShaders, Pipeline};
pub use plane::{Plane, Position};
pub use query::Query;
pub use rendering::{
    Attachment, Clear, ClearValue, Draw, Indices, Load, Rendering, Step, Targets, VertexBuffers,
};
pub use sampling::{MAX_LOD_BIAS, Sampler};
pub use state::{
    DepthBias, DepthStencilState, GraphicsState, MAX_COLOR_ATTACHMENTS, MAX_VERTEX_BINDINGS, StateChange,
    StencilFace, StencilOps, VertexAttribute,
};
