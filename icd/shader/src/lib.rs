//! Compiles SPIR-V to native SIMD code.
//!
//! Four invocations run together, one in each lane of a 128-bit vector: a quad of fragments, four vertices or
//! four compute invocations.

mod error;
mod reflection;
mod registers;
mod resources;
mod shader;

pub use error::Error;
pub use reflection::{Input, Interpolation, Reflection};
pub use registers::{Lanes, MAX_LOCATIONS, Registers};
pub use resources::{
    BufferRange, Descriptor, ImageSize, Lod, PerLane, Resources, Sample, TexelAddress, Texels,
};
pub use shader::{Shader, Source, Stage};
