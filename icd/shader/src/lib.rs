//! Compiles SPIR-V to native SIMD code.
//!
//! Four invocations run together, one in each lane of a 128-bit vector: a quad of fragments, four vertices or
//! four compute invocations. `spirv` reads a module, `lower` turns it into the `ir`, `codegen` turns that
//! into machine code, and `run` calls it.

mod codegen;
mod error;
mod host;
mod ir;
mod limits;
mod lower;
mod reflection;
mod registers;
mod resources;
mod run;
mod shader;
mod spirv;

pub use error::Error;
pub use reflection::{CAPTURE_BUFFERS, Capture, Input, Interpolation, Reflection};
pub use registers::{
    CLIP_DISTANCES, CULL_DISTANCES, Lanes, MAX_DISTANCES, MAX_LOCATIONS, Register, Registers,
};
pub use resources::{
    BufferRange, Descriptor, ImageSize, Lod, PerLane, Resources, Sample, TexelAddress, Texels,
};
pub use run::{BoundShader, Invocations, SUBGROUP_SIZE};
pub use shader::{Shader, Source, Stage};
