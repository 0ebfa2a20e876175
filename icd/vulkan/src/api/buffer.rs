//! Buffers and buffer views.

use std::sync::OnceLock;

use ash::vk;
use frisket_render::{DeviceAddress, Error, Format, ImageView, Memory};

use super::physical_device::MAX_BUFFER_SIZE;
use super::{Allocator, create, destroy, memory};
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, attempt, catch, guard, require};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateBuffer,
    vkDestroyBuffer = destroy,
    vkGetBufferMemoryRequirements,
    vkBindBufferMemory,
    vkCreateBufferView,
    vkDestroyBufferView = destroy,
    vkGetBufferMemoryRequirements2,
    vkGetDeviceBufferMemoryRequirements,
    vkGetBufferDeviceAddress,
    vkBindBufferMemory2,
];

handles!(vk::Buffer => Buffer, vk::BufferView => ImageView);

pub struct Buffer {
    size: usize,
    memory: OnceLock<Memory>,
    address: OnceLock<DeviceAddress>,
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
    create(buffer, || match (*info).size {
        size @ ..=MAX_BUFFER_SIZE => {
            Ok(Buffer { size: size as usize, memory: OnceLock::new(), address: OnceLock::new() })
        }
        size => Err(Error::OutOfMemory { size: size as usize }.into()),
    })
}

unsafe extern "system" fn vkGetBufferMemoryRequirements(
    _: vk::Device,
    buffer: vk::Buffer,
    out: *mut vk::MemoryRequirements,
) {
    guard(|| out.write(memory::requirements(buffer.get().size)));
}

unsafe extern "system" fn vkGetBufferMemoryRequirements2(
    _: vk::Device,
    info: *const vk::BufferMemoryRequirementsInfo2,
    out: *mut vk::MemoryRequirements2,
) {
    guard(|| memory::write_requirements(out, (*info).buffer.get().size));
}

unsafe extern "system" fn vkGetDeviceBufferMemoryRequirements(
    _: vk::Device,
    info: *const vk::DeviceBufferMemoryRequirements,
    out: *mut vk::MemoryRequirements2,
) {
    guard(|| memory::write_requirements(out, (*(*info).p_create_info).size as usize));
}

unsafe extern "system" fn vkGetBufferDeviceAddress(
    _: vk::Device,
    info: *const vk::BufferDeviceAddressInfo,
) -> vk::DeviceAddress {
    let address = |buffer: &Buffer| {
        buffer.address.get_or_init(|| DeviceAddress::new(buffer.range(0, vk::WHOLE_SIZE))).get()
    };
    catch(|| address((*info).buffer.get())).unwrap_or(0)
}

unsafe extern "system" fn vkBindBufferMemory2(
    device: vk::Device,
    count: u32,
    infos: *const vk::BindBufferMemoryInfo,
) -> vk::Result {
    let bind = |info: &vk::BindBufferMemoryInfo| {
        vkBindBufferMemory(device, info.buffer, info.memory, info.memory_offset)
    };
    array(infos, count).iter().map(bind).min().unwrap_or_default()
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

fn buffer_format(id: vk::Format) -> Result<&'static Format, Failure> {
    Format::find(id).ok_or_else(|| Failure::unsupported(format_args!("the format {id:?} in a buffer")))
}
