//! The Vulkan commands, one topic a file, each under its name in the specification.
//!
//! # Safety
//! Every `unsafe fn` in this module has the same contract, Vulkan's valid usage: handles are alive, and
//! pointers are valid for the counts that come with them. That is the reason for each unsafe operation in
//! their bodies, so it is given once, here.

#![expect(non_snake_case, reason = "commands keep Vulkan's names, so that a search finds them")]
#![expect(unsafe_op_in_unsafe_fn, reason = "see Safety above")]

pub mod buffer;
pub mod command_buffer;
pub mod depth;
pub mod descriptor;
pub mod device;
pub mod draw;
pub mod image;
pub mod instance;
pub mod memory;
pub mod physical_device;
pub mod pipeline;
pub mod query;
pub mod raster;
pub mod render_pass;
pub mod stencil;
pub mod surface;
pub mod swapchain;
pub mod sync;
pub mod transfer;

use ash::vk;

use crate::failure::{Failure, attempt, guard};
use crate::handle::Handle;

/// The application's allocator, which Vulkan lets a driver leave unused.
type Allocator<'a> = *const vk::AllocationCallbacks<'a>;

/// The body of a `vkCreate*`.
unsafe fn create<H: Handle, T: Into<H::Object>>(
    handle: *mut H,
    make: impl FnOnce() -> Result<T, Failure>,
) -> vk::Result {
    attempt(|| make().map(|object| handle.write(H::create(object))))
}

/// Every `vkDestroy*` of an object that has a parent.
unsafe extern "system" fn destroy<Parent, H: Handle>(_: Parent, handle: H, _: Allocator) {
    guard(|| handle.destroy());
}

/// `vkDestroyInstance` and `vkDestroyDevice`.
unsafe extern "system" fn destroy_root<H: Handle>(handle: H, _: Allocator) {
    guard(|| handle.destroy());
}
