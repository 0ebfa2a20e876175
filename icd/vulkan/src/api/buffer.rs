//! Buffers and buffer views.

use std::sync::OnceLock;

use ash::vk;
use frisket_render::{Format, ImageView, Memory};

use super::{Allocator, create, destroy, memory};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, attempt, guard, require};
use crate::handle::{Handle, handles};

pub const CORE: EntryPoints = entry_points![
    vkCreateBuffer,
    vkDestroyBuffer = destroy,
    vkGetBufferMemoryRequirements,
    vkBindBufferMemory,
    vkCreateBufferView,
    vkDestroyBufferView = destroy,
];

handles!(vk::Buffer => Buffer, vk::BufferView => ImageView);

pub struct Buffer {
    size: usize,
    memory: OnceLock<Memory>,
}

impl Buffer {
    /// The `size` bytes from `offset`. `vk::WHOLE_SIZE` gives all up to the end.
    pub fn range(&self, offset: vk::DeviceSize, size: vk::DeviceSize) -> Memory {
        let memory = self.memory.get().expect("a buffer is used before memory is bound to it");
        memory.slice(offset as usize, size as usize)
    }
}

unsafe extern "system" fn vkCreateBuffer(
    _: vk::Device,
    info: *const vk::BufferCreateInfo,
    _: Allocator,
    buffer: *mut vk::Buffer,
) -> vk::Result {
    create(buffer, || Ok(Buffer { size: memory::check_size((*info).size)?, memory: OnceLock::new() }))
}

unsafe extern "system" fn vkGetBufferMemoryRequirements(
    _: vk::Device,
    buffer: vk::Buffer,
    out: *mut vk::MemoryRequirements,
) {
    guard(|| out.write(memory::requirements(buffer.get().size)));
}

unsafe extern "system" fn vkBindBufferMemory(
    _: vk::Device,
    buffer: vk::Buffer,
    memory: vk::DeviceMemory,
    offset: vk::DeviceSize,
) -> vk::Result {
    attempt(|| {
        let (buffer, memory, offset) = (buffer.get(), memory.get(), offset as usize);
        require(memory.contains(offset, buffer.size), "None-10741", "the buffer does not fit in the memory")
            .map_err(|violation| violation.fail("vkBindBufferMemory"))?;
        buffer.memory.get_or_init(|| memory.slice(offset, buffer.size));
        Ok(())
    })
}

unsafe extern "system" fn vkCreateBufferView(
    _: vk::Device,
    info: *const vk::BufferViewCreateInfo,
    _: Allocator,
    view: *mut vk::BufferView,
) -> vk::Result {
    create(view, || {
        let vk::BufferViewCreateInfo { buffer, format, offset, range, .. } = *info;
        Ok(ImageView::of_buffer(buffer.get().range(offset, range), buffer_format(format)?))
    })
}

/// The format of a texel buffer or of a vertex attribute.
pub(super) fn buffer_format(id: vk::Format) -> Result<&'static Format, Failure> {
    Format::find(id).ok_or_else(|| Failure::unsupported(format_args!("the format {id:?} in a buffer")))
}
