//! Reads a swapchain's image for showing.

use frisket_render::Memory;

/// Fills `bytes` with `B8G8R8A8` texels from `offset` on, but with an alpha of 1. Every surface is opaque, and a
/// window with an alpha channel, or a compositor's screenshot, would otherwise show through.
pub(super) fn read_opaque(pixels: &Memory, offset: usize, bytes: &mut [u8]) {
    const ALPHA_MASK: u32 = 0xFF00_0000;
    /// A part is still in the first-level cache when its alpha is set.
    const PART_BYTES: usize = 8 << 10;
    for (start, part) in (offset..).step_by(PART_BYTES).zip(bytes.chunks_mut(PART_BYTES)) {
        pixels.read_into(start, part);
        for pixel in part.as_chunks_mut().0 {
            *pixel = (u32::from_le_bytes(*pixel) | ALPHA_MASK).to_le_bytes();
        }
    }
}
