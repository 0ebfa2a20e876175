//! The border with the hardware: the card's registers, and memory that the card reads and writes.

#![allow(unsafe_code, reason = "MMIO and DMA")]

use std::os::fd::AsRawFd;
use std::sync::Arc;

use frisket_regs::Beat;
use frisket_regs::shell::SPACE_BYTES;
use memmap2::{Advice, MmapOptions, MmapRaw};
use vfio_bindings::bindings::vfio::{VFIO_PCI_BAR0_REGION_INDEX as BAR, VFIO_REGION_INFO_FLAG_MMAP};
use vfio_ioctls::{VfioContainer, VfioDevice};
use volatile_register::RW;

use super::CardProblem;

/// Orders accesses to memory and to registers, as a device sees them. Rust's fences order them only as other
/// processors do, which is the same on x86.
fn barrier() {
    cfg_select! {
        // SAFETY: the instruction changes no register and no memory.
        target_arch = "aarch64" => unsafe { std::arch::asm!("dmb osh", options(nostack, preserves_flags)) },
        // SAFETY: likewise.
        target_arch = "riscv64" => unsafe { std::arch::asm!("fence iorw, iorw", options(nostack)) },
        _ => std::sync::atomic::fence(std::sync::atomic::Ordering::SeqCst),
    }
}

/// A mapping as words that something else may change at any time.
fn cells<T: Copy + bytemuck::Pod>(map: &MmapRaw) -> &[RW<T>] {
    // SAFETY: the mapping is aligned to a page and outlives the slice, any bits are a `T`, and `RW` is a
    // transparent cell that is only accessed as volatile.
    unsafe { std::slice::from_raw_parts(map.as_mut_ptr().cast(), map.len() / size_of::<T>()) }
}

/// The registers, at the start of BAR 0.
pub(super) struct Bar(MmapRaw);

impl Bar {
    pub fn map(device: &VfioDevice) -> Result<Self, CardProblem> {
        let can_be_mapped = device.get_region_flags(BAR) & VFIO_REGION_INFO_FLAG_MMAP != 0;
        if !can_be_mapped || device.get_region_size(BAR) < SPACE_BYTES as u64 {
            return Err(CardProblem::BadBar);
        }
        let map = MmapOptions::new()
            .offset(device.get_region_offset(BAR))
            .len(SPACE_BYTES)
            .map_raw(device.as_raw_fd());
        map.and_then(keep_from_children).map(Self).map_err(|cause| CardProblem::system("map BAR 0", cause))
    }

    pub fn read(&self, address: u16) -> u32 {
        let value = self.register(address).read();
        barrier();
        u32::from_le(value)
    }

    pub fn write(&self, address: u16, value: u32) {
        barrier();
        // SAFETY: whatever this makes the card do, the IOMMU confines it to a `DmaMemory`.
        unsafe { self.register(address).write(value.to_le()) }
    }

    fn register(&self, address: u16) -> &RW<u32> {
        &cells(&self.0)[usize::from(address) / size_of::<u32>()]
    }
}

/// Beats that the card reaches through the IOMMU.
pub(super) struct DmaMemory {
    container: Arc<VfioContainer>,
    bus_address: u32,
    map: MmapRaw,
}

impl DmaMemory {
    pub fn map(container: Arc<VfioContainer>, bus_address: u32, beats: usize) -> Result<Self, CardProblem> {
        let bytes = beats * size_of::<Beat>();
        let map = MmapOptions::new().len(bytes).map_anon().map(MmapRaw::from).and_then(keep_from_children);
        let map = map.map_err(|cause| CardProblem::system("allocate the rings", cause))?;
        // SAFETY: the memory is only accessed as volatile, and `drop` takes it from the card before it goes.
        unsafe { container.vfio_dma_map(bus_address.into(), bytes, map.as_mut_ptr()) }
            .map_err(|error| CardProblem::of_mapping(error, bytes))?;
        Ok(Self { container, bus_address, map })
    }

    pub fn load(&self, index: usize) -> Beat {
        Beat::from_le(cells(&self.map)[index].read())
    }

    pub fn store(&self, index: usize, beat: Beat) {
        // SAFETY: this is plain memory, so the write has no other effect.
        unsafe { cells(&self.map)[index].write(beat.to_le()) }
    }
}

impl Drop for DmaMemory {
    fn drop(&mut self) {
        // If this fails, the kernel keeps the pages pinned, and out of anyone's way, until the container closes.
        _ = self.container.vfio_dma_unmap(self.bus_address.into(), self.map.len());
    }
}

/// After a `fork`, a child's mapping would keep the device open, and a copy on write could part this process
/// from the pages that the card knows.
fn keep_from_children(map: MmapRaw) -> std::io::Result<MmapRaw> {
    map.advise(Advice::DontFork).map(|()| map)
}
