//! The Vulkan commands, one topic a file, each under its name in the specification.
//!
//! # Safety
//! Every `unsafe fn` in this module has the same contract, Vulkan's valid usage: handles are alive, and
//! pointers are valid for the counts that come with them. That is the reason for each unsafe operation in
//! their bodies, so it is given once, here.

#![expect(non_snake_case, reason = "commands keep Vulkan's names, so that a search finds them")]
#![expect(unsafe_op_in_unsafe_fn, reason = "see Safety above")]

mod absent;
mod blend;
mod buffer;
mod command_buffer;
mod depth;
mod descriptor;
mod descriptor_update;
mod device;
mod draw;
mod feedback;
mod group;
mod image;
mod instance;
mod memory;
mod physical_device;
mod pipeline;
mod private_data;
mod query;
mod raster;
mod render_pass;
mod rendering;
mod semaphore;
mod stencil;
mod submit;
mod surface;
mod swapchain;
mod sync;
mod transfer;
mod vertex_input;

use ash::vk;

use crate::dispatch::EntryPoints;
use crate::failure::{Failure, attempt, guard};
use crate::handle::Handle;

pub const TOPICS: &[EntryPoints] = &[
    absent::COMMANDS,
    blend::COMMANDS,
    buffer::COMMANDS,
    command_buffer::COMMANDS,
    depth::COMMANDS,
    descriptor::COMMANDS,
    descriptor_update::COMMANDS,
    device::COMMANDS,
    draw::COMMANDS,
    feedback::COMMANDS,
    group::COMMANDS,
    image::COMMANDS,
    instance::COMMANDS,
    memory::COMMANDS,
    physical_device::COMMANDS,
    pipeline::COMMANDS,
    private_data::COMMANDS,
    query::COMMANDS,
    raster::COMMANDS,
    render_pass::COMMANDS,
    rendering::COMMANDS,
    semaphore::COMMANDS,
    stencil::COMMANDS,
    submit::COMMANDS,
    surface::COMMANDS,
    swapchain::COMMANDS,
    sync::COMMANDS,
    transfer::COMMANDS,
    vertex_input::COMMANDS,
    pipeline::shader_object::COMMANDS,
];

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
