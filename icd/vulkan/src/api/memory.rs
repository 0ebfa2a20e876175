//! Device memory. There is one type: ordinary memory of the host, always mapped and always coherent.

use std::ffi::c_void;
use std::ops::Deref;

use ash::vk::{self, MemoryPropertyFlags as Property};
use frisket_render::{Error, Memory};

use super::{Allocator, create, destroy};
use crate::abi::fill_in_chain;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{attempt, guard};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkAllocateMemory,
    vkFreeMemory = destroy,
    vkMapMemory,
    vkUnmapMemory,
    vkFlushMappedMemoryRanges = already_coherent,
    vkInvalidateMappedMemoryRanges = already_coherent,
    vkGetDeviceMemoryCommitment,
];

handles!(vk::DeviceMemory => Allocation);

/// Memory that goes back to the system when its owner is destroyed. Vulkan lets descriptor sets and finished
/// command buffers go on naming it, so the last range of it may be dropped much later.
pub struct Allocation(Memory);

impl Allocation {
    pub(super) fn new(size: u64) -> Result<Self, Error> {
        // A system that overcommits would grant more than the heap holds.
        if size > heap_size() {
            return Err(Error::OutOfMemory { size: size as usize });
        }
        Memory::allocate(size as usize).map(Self)
    }
}

impl Deref for Allocation {
    type Target = Memory;

    fn deref(&self) -> &Memory {
        &self.0
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.0.release();
    }
}

/// Resources start on a cache line, so that threads that work on different ones do not share any.
const ALIGNMENT: u64 = 64;

pub(super) fn heap_size() -> u64 {
    // SAFETY: `sysconf` only returns a number.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    pages as u64 * page_size as u64
}

pub(super) fn properties() -> vk::PhysicalDeviceMemoryProperties {
    let property_flags =
        Property::DEVICE_LOCAL | Property::HOST_VISIBLE | Property::HOST_COHERENT | Property::HOST_CACHED;
    vk::PhysicalDeviceMemoryProperties::default()
        .memory_heaps(&[vk::MemoryHeap { size: heap_size(), flags: vk::MemoryHeapFlags::DEVICE_LOCAL }])
        .memory_types(&[vk::MemoryType { property_flags, heap_index: 0 }])
}

pub(super) fn requirements(size: usize) -> vk::MemoryRequirements {
    vk::MemoryRequirements { size: size as u64, alignment: ALIGNMENT, memory_type_bits: 1 }
}

/// Answers the newer queries. No resource gains from an allocation of its own.
pub(super) unsafe fn write_requirements(out: *mut vk::MemoryRequirements2, size: usize) {
    (*out).memory_requirements = requirements(size);
    fill_in_chain((*out).p_next, vk::MemoryDedicatedRequirements::default());
}

unsafe extern "system" fn vkAllocateMemory(
    _: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    _: Allocator,
    memory: *mut vk::DeviceMemory,
) -> vk::Result {
    create(memory, || Ok(Allocation::new((*info).allocation_size)?))
}

unsafe extern "system" fn vkMapMemory(
    _: vk::Device,
    memory: vk::DeviceMemory,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    _: vk::MemoryMapFlags,
    data: *mut *mut c_void,
) -> vk::Result {
    attempt(|| {
        data.write(memory.get().slice(offset as usize, size as usize).as_ptr().cast());
        Ok(())
    })
}

extern "system" fn vkUnmapMemory(_: vk::Device, _: vk::DeviceMemory) {}

extern "system" fn already_coherent(_: vk::Device, _: u32, _: *const vk::MappedMemoryRange) -> vk::Result {
    vk::Result::SUCCESS
}

unsafe extern "system" fn vkGetDeviceMemoryCommitment(
    _: vk::Device,
    memory: vk::DeviceMemory,
    bytes: *mut vk::DeviceSize,
) {
    guard(|| bytes.write(memory.get().size() as u64));
}
