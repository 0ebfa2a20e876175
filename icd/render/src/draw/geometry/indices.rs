//! Reads a draw's indices.

use std::ops::Range;

use ash::vk;

use crate::{Draw, Indices};

/// The runs of a draw's places between its restarts.
pub fn runs(draw: &Draw) -> impl Iterator<Item = Range<u32>> {
    let Range { mut start, end } = draw.vertices;
    let restarting = draw.indices.as_ref().filter(|_| draw.state.primitive_restart);
    std::iter::from_fn(move || {
        let restart =
            restarting.and_then(|indices| (start..end).find(|&place| fetch(indices, place).is_restart));
        let run = start..restart.unwrap_or(end);
        start = run.end.saturating_add(1);
        (run.start < end).then_some(run)
    })
}

/// The vertex index at one of a draw's places.
#[inline]
pub fn vertex_index(draw: &Draw, place: u32) -> u32 {
    let indexed = |indices: &Indices| fetch(indices, place).value.wrapping_add_signed(indices.vertex_offset);
    draw.indices.as_ref().map_or(place, indexed)
}

struct Index {
    value: u32,
    is_restart: bool,
}

/// An index outside the buffer reads as zero.
#[inline]
fn fetch(indices: &Indices, place: u32) -> Index {
    fn read<T: bytemuck::Pod + Into<u32>>(indices: &Indices, place: u32, restart: T) -> Index {
        let (memory, offset) = (&indices.memory, place as usize * size_of::<T>());
        let value = if memory.contains(offset, size_of::<T>()) { memory.read::<T>(offset).into() } else { 0 };
        Index { value, is_restart: value == restart.into() }
    }
    match indices.kind {
        vk::IndexType::UINT8_EXT => read(indices, place, u8::MAX),
        vk::IndexType::UINT16 => read(indices, place, u16::MAX),
        _ => read(indices, place, u32::MAX),
    }
}
