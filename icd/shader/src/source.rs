//! What a shader is compiled from.

/// The pipeline stage that a shader runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// Once for each vertex.
    Vertex,
    /// Once or more for each primitive.
    Geometry,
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
    pub specialization: &'a [(u32, u64)],
}
