//! Turns a [`Program`] into machine code with Cranelift, and owns that code.

mod emit;
mod memory;
mod ops;

use std::mem::ManuallyDrop;
use std::sync::LazyLock;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use self::memory::ScratchLayout;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::ir::Program;
use crate::{BufferRange, Lanes, Registers, limits};

/// Takes the registers, the scratch memory, the table of buffers, the host, and the number of the barrier to
/// resume after, or 0 to start. Gives the number of the barrier that it stopped at, or 0 at the end.
type Entry = unsafe extern "C" fn(*mut Registers, *mut Lanes, *const BufferRange, *const Host, u32) -> u32;

/// A larger program is not optimised: that lengthens the lives of values, beyond what `limits::CROSSINGS` counts.
const LARGEST_OPTIMISED: usize = 1 << 15;

static OPTIMISING: LazyLock<Result<OwnedTargetIsa>> = LazyLock::new(|| host_isa("speed"));
static PLAIN: LazyLock<Result<OwnedTargetIsa>> = LazyLock::new(|| host_isa("none"));

fn host_isa(opt_level: &str) -> Result<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let settings = [
        ("opt_level", opt_level),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ];
    for (name, value) in settings {
        flags.set(name, value).map_err(backend)?;
    }
    cranelift_native::builder().map_err(backend)?.finish(settings::Flags::new(flags)).map_err(backend)
}

fn backend(error: impl ToString) -> Error {
    Error::Backend(error.to_string())
}

/// A program as machine code.
pub(crate) struct Code {
    entry: Entry,
    scratch: ScratchLayout,
    buffer_slots: usize,
    _pages: Pages,
    /// The code holds their addresses.
    _tables: Vec<u32>,
}

/// The memory that the code is in.
struct Pages(ManuallyDrop<JITModule>);

// SAFETY: a shared reference gives no access to the module.
unsafe impl Sync for Pages {}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and the only pointer into its code goes with it.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl Code {
    pub fn generate(program: &Program) -> Result<Self> {
        let isa = if program.size > LARGEST_OPTIMISED { &*PLAIN } else { &*OPTIMISING };
        let jit = JITBuilder::with_isa(isa.clone()?, default_libcall_names());
        let mut pages = Pages(ManuallyDrop::new(JITModule::new(jit)));
        let module = &mut *pages.0;

        let mut context = module.make_context();
        let tables = program.tables.clone();
        let scratch = emit::function(program, &tables, &mut context.func, module.target_config());
        let id = module.declare_anonymous_function(&context.func.signature).map_err(backend)?;
        module.define_function(id, &mut context).map_err(backend)?;
        let frame = context.compiled_code().and_then(|code| code.buffer.frame_layout());
        limits::STACK_BYTES.check(frame.map_or(0, |frame| frame.frame_to_fp_offset as usize))?;
        module.finalize_definitions().map_err(backend)?;

        // SAFETY: `emit::function` gave the function this signature, in the host's C calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        let buffer_slots = crate::ir::FIRST_BUFFER_SLOT as usize + program.buffers.len();
        Ok(Self { entry, scratch, buffer_slots, _pages: pages, _tables: tables })
    }

    /// Runs from the start if `resume` is 0, or else from after that barrier, with the same `scratch`.
    /// Gives the barrier that it stopped at, or 0 at the end.
    #[inline]
    pub fn run(&self, registers: &mut Registers, scratch: &mut Vec<Lanes>, host: &Host, resume: u32) -> u32 {
        assert_eq!(host.buffers.len(), self.buffer_slots);
        if scratch.len() < self.scratch.len {
            scratch.resize(self.scratch.len, Lanes::default());
        }
        if resume == 0 && self.scratch.needs_clearing {
            scratch.fill(Lanes::default());
        }
        // SAFETY: the code clamps each index into the scratch memory and the table, whose sizes were just
        // checked, and it checks each offset into a buffer against that buffer's length.
        unsafe { (self.entry)(registers, scratch.as_mut_ptr(), host.buffers.as_ptr(), host, resume) }
    }
}
