//! A compiled shader, and what it is compiled from.

use crate::{Error, Reflection, Resources};

/// The pipeline stage that a shader runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// Once for each vertex.
    Vertex,
    /// Once for each fragment.
    Fragment,
    /// In workgroups, outside any render pass.
    Compute,
}

/// All that decides a shader's code. Equal sources give equal shaders, so it can key a cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Source<'a> {
    /// The stage of the entry point.
    pub stage: Stage,
    /// The SPIR-V module.
    pub words: &'a [u32],
    /// The name of the entry point.
    pub entry_point: &'a str,
    /// Specialization constants: each one's id, then its bits.
    pub specialization: &'a [(u32, u32)],
}

/// One entry point as machine code, which is freed when this is dropped.
#[derive(Debug)]
pub struct Shader {
    reflection: Reflection,
}

impl Shader {
    /// Compiles one entry point.
    pub fn compile(source: &Source) -> Result<Self, Error> {
        Err(Error::Unsupported(format!("`OpEntryPoint` for the {:?} stage", source.stage)))
    }

    /// What the shader reads, writes and does.
    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }

    /// Runs a compute shader's workgroups from `base` up to `base + count`, on all cores.
    pub fn dispatch(&self, _resources: &dyn Resources, _base: [u32; 3], _count: [u32; 3]) {}
}
