//! What can go wrong in the renderer.

/// Why an object could not be made, or a submission could not be run.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The system refused an allocation.
    #[error("{size} bytes of memory are not to be had")]
    OutOfMemory {
        /// The size of the allocation.
        size: usize,
    },
    /// Vulkan allows it, but this driver lacks it. The text names it.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The unit, or the link to it, failed.
    #[error(transparent)]
    Unit(#[from] frisket_driver::Error),
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    NoThread(String),
    /// The driver panicked, and has said where.
    #[error("a command failed; if the Khronos validation layer finds no fault, this is a bug in Frisket")]
    Panicked,
    /// A shader could not be compiled.
    #[error(transparent)]
    Shader(#[from] frisket_shader::Error),
    /// A command buffer breaks Vulkan's rules in a way that leaves nothing to run.
    #[error("{0}; the Khronos validation layer can say where")]
    Misuse(&'static str),
    /// An earlier failure has lost the device. Its cause was printed then.
    #[error("the device is lost")]
    DeviceLost,
}
