//! A compiled shader, and what it is compiled from.

use crate::codegen::Code;
use crate::host::HostCall;
use crate::ir::Program;
use crate::lower::lower;
use crate::{Descriptor, Error, Reflection};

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

impl Source<'_> {
    /// What the entry point reads, writes and does. This takes it as far as the compiler's own IR, and makes no
    /// machine code.
    pub fn reflect(&self) -> Result<Reflection, Error> {
        on_own_stack(|| lower(self)).map(|(_, reflection)| reflection)
    }
}

/// Programs compile on threads and fibers with very small stacks. Only the pages that are used cost memory.
fn on_own_stack<T>(work: impl FnOnce() -> T) -> T {
    const STACK_BYTES: usize = 8 << 20;
    stacker::grow(STACK_BYTES, work)
}

/// One entry point as machine code, which is freed when this is dropped.
pub struct Shader {
    pub(crate) code: Code,
    pub(crate) reflection: Reflection,
    pub(crate) calls: Vec<HostCall>,
    pub(crate) buffers: Vec<Descriptor>,
    pub(crate) handles: Vec<Descriptor>,
    pub(crate) workgroup_words: usize,
    reads_depth: bool,
}

impl Shader {
    /// Compiles one entry point.
    pub fn compile(source: &Source) -> Result<Self, Error> {
        on_own_stack(|| {
            let (program, reflection) = lower(source)?;
            let code = Code::generate(&program)?;
            let Program { calls, buffers, handles, workgroup_words, reads_depth, .. } = program;
            Ok(Self { code, reflection, calls, buffers, handles, workgroup_words, reads_depth })
        })
    }

    /// Whether it reads `FragCoord.z`.
    pub fn reads_depth(&self) -> bool {
        self.reads_depth
    }

    /// What the shader reads, writes and does.
    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }
}

impl std::fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Shader").field("reflection", &self.reflection).finish_non_exhaustive()
    }
}
