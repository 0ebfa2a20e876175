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
}
