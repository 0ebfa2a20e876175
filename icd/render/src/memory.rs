//! Device memory: the one place in this crate that touches raw bytes.
//!
//! The application, compiled shaders and our own threads all reach these bytes at once, so no Rust
//! reference ever points into them. Every access is a bounds-checked copy; keeping conflicting accesses
//! apart is what Vulkan's synchronisation rules are for.

use std::ptr::{self, NonNull};
use std::sync::Arc;

use bytemuck::Pod;
use frisket_shader::BufferRange;
use memmap2::{MmapOptions, MmapRaw, UncheckedAdvice};

use crate::Error;

/// A range of an allocation. It keeps the allocation alive, and is cheap to clone.
///
/// Accesses outside the range panic, unless the method says otherwise.
#[derive(Clone, Debug)]
pub struct Memory {
    allocation: Arc<MmapRaw>,
    start: NonNull<u8>,
    size: usize,
}

// SAFETY: `start` points into `allocation`, which is `Send` and `Sync`, and is only used for copies.
unsafe impl Send for Memory {}
// SAFETY: as for `Send`.
unsafe impl Sync for Memory {}

impl Memory {
    /// Allocates zeroed, page-aligned memory.
    pub fn allocate(size: usize) -> Result<Self, Error> {
        let mapping = MmapOptions::new().len(size).map_anon().map_err(|_| Error::OutOfMemory { size })?;
        let allocation = Arc::new(MmapRaw::from(mapping));
        let start = NonNull::new(allocation.as_mut_ptr()).ok_or(Error::OutOfMemory { size })?;
        Ok(Self { allocation, start, size })
    }

    /// Gives the pages of the whole allocation back to the system, though other ranges of it may still be held.
    /// Those stay valid, and read as zero.
    pub fn release(&self) {
        // SAFETY: the mapping is private and anonymous, so this acts as a write of zeros, and no reference
        // points into it. If the system refuses, the pages go with the last range instead.
        _ = unsafe { self.allocation.unchecked_advise(UncheckedAdvice::DontNeed) };
    }

    /// The length of the range in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The first byte, for an application that maps the memory.
    pub fn as_ptr(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    /// The `size` bytes from `offset`, cut short at the end of this range.
    pub fn slice(&self, offset: usize, size: usize) -> Self {
        let offset = offset.min(self.size);
        let size = size.min(self.size - offset);
        Self { allocation: self.allocation.clone(), start: self.address(offset, size), size }
    }

    /// Whether `size` bytes from `offset` lie inside the range.
    pub fn contains(&self, offset: usize, size: usize) -> bool {
        offset <= self.size && size <= self.size - offset
    }

    /// Reads a value, at any alignment.
    #[inline]
    pub fn read<T: Pod>(&self, offset: usize) -> T {
        let mut value = [T::zeroed()];
        self.read_into(offset, &mut value);
        value[0]
    }

    /// Writes a value, at any alignment.
    #[inline]
    pub fn write<T: Pod>(&self, offset: usize, value: T) {
        self.write_from(offset, &[value]);
    }

    /// Fills `values` from the bytes at `offset`.
    #[inline]
    pub fn read_into<T: Pod>(&self, offset: usize, values: &mut [T]) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(values);
        let source = self.address(offset, bytes.len());
        // SAFETY: `address` checked the source, and no reference such as `bytes` points into an allocation.
        unsafe { ptr::copy_nonoverlapping(source.as_ptr(), bytes.as_mut_ptr(), bytes.len()) }
    }

    /// Copies `values` to the bytes at `offset`.
    #[inline]
    pub fn write_from<T: Pod>(&self, offset: usize, values: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let target = self.address(offset, bytes.len());
        // SAFETY: `address` checked the target, and no reference such as `bytes` points into an allocation.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), target.as_ptr(), bytes.len()) }
    }

    /// Copies `size` bytes from `source` to `offset`. The two may overlap.
    pub fn copy_from(&self, offset: usize, source: &Memory, source_offset: usize, size: usize) {
        let (source, target) = (source.address(source_offset, size), self.address(offset, size));
        // SAFETY: `address` checked both ranges.
        unsafe { ptr::copy(source.as_ptr(), target.as_ptr(), size) }
    }

    /// Writes `count` copies of `pattern`, one after the other, from `offset`.
    pub fn fill(&self, offset: usize, pattern: &[u8], count: usize) {
        let size = pattern.len() * count;
        let mut filled = pattern.len().min(size);
        self.write_from(offset, &pattern[..filled]);
        while filled < size {
            let step = filled.min(size - filled);
            self.copy_from(offset + filled, self, offset, step);
            filled += step;
        }
    }

    /// Lends `size` bytes from `offset` to a compiled shader.
    pub(crate) fn share(&self, offset: usize, size: usize) -> BufferRange<'_> {
        // SAFETY: `address` checked the range, `self` keeps it mapped, and no reference points into it.
        unsafe { BufferRange::from_raw_parts(self.address(offset, size).as_ptr(), size) }
    }

    #[inline]
    fn address(&self, offset: usize, size: usize) -> NonNull<u8> {
        assert!(
            self.contains(offset, size),
            "{size} bytes at offset {offset} lie outside a resource of {} bytes",
            self.size
        );
        // SAFETY: the range lies inside the allocation, and `offset` inside the range or at its end.
        unsafe { self.start.add(offset) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fill_repeats_a_pattern_of_any_length_and_stops_in_time() {
        let memory = Memory::allocate(12).unwrap();
        memory.fill(1, &[1, 2, 3], 3);
        assert_eq!(memory.read::<[u8; 12]>(0), [0, 1, 2, 3, 1, 2, 3, 1, 2, 3, 0, 0]);
    }

    #[test]
    fn a_slice_ends_where_its_parent_does() {
        let memory = Memory::allocate(16).unwrap();
        assert_eq!(memory.slice(12, usize::MAX).size(), 4);
        assert_eq!(memory.slice(20, 4).size(), 0);
    }

    #[test]
    #[should_panic(expected = "outside a resource of 4 bytes")]
    fn a_slice_cannot_reach_the_rest_of_the_allocation() {
        Memory::allocate(16).unwrap().slice(0, 4).write(2, 0u32);
    }

    #[test]
    fn a_huge_allocation_is_an_error() {
        assert!(matches!(Memory::allocate(usize::MAX / 4), Err(Error::OutOfMemory { .. })));
    }
}
