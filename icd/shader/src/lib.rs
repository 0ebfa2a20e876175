//! Compiles SPIR-V to native SIMD code.
//!
//! Four invocations run together, one in each lane of a 128-bit vector: a quad of fragments, or four vertices,
//! primitives or compute invocations. `spirv` reads a module, `lower` turns it into the `ir`, `codegen` turns
//! that into machine code, and `run` calls it.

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
pub use limits::{MAX_GEOMETRY_INVOCATIONS, MAX_GEOMETRY_VERTICES, MAX_WORKGROUP_BYTES, MAX_WORKGROUP_SIZE};
pub use reflection::{CAPTURE_BUFFERS, Capture, Emission, Input, Interpolation, Reflection};
pub use registers::{
    CLIP_DISTANCES, CULL_DISTANCES, Lanes, MAX_DISTANCES, MAX_LOCATIONS, MAX_PRIMITIVE_VERTICES, Register,
    Registers,
};
pub use resources::{
    BufferRange, Descriptor, ImageSize, Lod, PerLane, Resources, Sample, TexelAddress, Texels,
};
pub use run::{BoundShader, Emit, Invocations, SUBGROUP_SIZE};
pub use shader::{Shader, Source, Stage};
