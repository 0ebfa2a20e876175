//! Runs SPIR-V shaders on the CPU, in batches of invocations that lie side by side in vectors.
//!
//! `spirv` reads a module, and `lower` turns it into the `ir`. `optimise` shortens that, `code` gives its values
//! their places, and `machine` interprets the result: each step does one operation for a whole batch, so the cost
//! of finding the step is shared by all its invocations.

#![deny(unsafe_code)]

mod code;
mod compute;
mod error;
mod ir;
mod limits;
mod lower;
mod machine;
mod optimise;
mod quads;
mod reflection;
mod registers;
mod resources;
mod shader;
mod source;
mod spirv;

pub use error::Error;
pub use limits::{MAX_GEOMETRY_INVOCATIONS, MAX_GEOMETRY_VERTICES, MAX_WORKGROUP_BYTES, MAX_WORKGROUP_SIZE};
pub use quads::{BoundShader, Invocations};
pub use reflection::{CAPTURE_BUFFERS, Capture, Emission, Emit, Input, Interpolation, Reflection};
pub use registers::{
    CLIP_DISTANCES, CULL_DISTANCES, Lanes, MAX_DISTANCES, MAX_LOCATIONS, MAX_PRIMITIVE_VERTICES, Register,
    Registers, SUBGROUP_SIZE,
};
pub use resources::{
    BufferRange, Descriptor, ImageSize, Lod, PerLane, Resources, Sample, TexelAddress, Texels,
};
pub use shader::Shader;
pub use source::{Source, Stage};

/// How Frisket's renderer runs shaders. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod batch {
    pub use crate::code::{BATCH_LANES, BATCH_VECTORS, Column};
    pub use crate::ir::{LodKind, SampleKind};
    pub use crate::machine::{BatchResources, Machine, Request};
    pub use crate::shader::{Batch, BatchShader};
}
