//! Fetches a draw's indices and groups them into primitives.

use std::ops::Range;

use ash::vk::{self, PrimitiveTopology as Vulkan};
use frisket_shader::MAX_PRIMITIVE_VERTICES;

use crate::{Draw, Error, Indices};

/// One value for each vertex of a primitive, in a geometry shader's order. Those that it lacks mean nothing.
pub(super) type PerVertex<T> = [T; MAX_PRIMITIVE_VERTICES];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Topology {
    /// 1 for points, 2 for lines and 3 for triangles.
    pub corners: usize,
    has_adjacency: bool,
    joint: Joint,
}

/// What a primitive shares with the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Joint {
    List,
    Strip,
    Fan,
}

impl Topology {
    pub fn new(topology: Vulkan) -> Result<Self, Error> {
        let (corners, has_adjacency, joint) = match topology {
            Vulkan::POINT_LIST => (1, false, Joint::List),
            Vulkan::LINE_LIST => (2, false, Joint::List),
            Vulkan::LINE_STRIP => (2, false, Joint::Strip),
            Vulkan::TRIANGLE_LIST => (3, false, Joint::List),
            Vulkan::TRIANGLE_STRIP => (3, false, Joint::Strip),
            Vulkan::TRIANGLE_FAN => (3, false, Joint::Fan),
            Vulkan::LINE_LIST_WITH_ADJACENCY => (2, true, Joint::List),
            Vulkan::LINE_STRIP_WITH_ADJACENCY => (2, true, Joint::Strip),
            Vulkan::TRIANGLE_LIST_WITH_ADJACENCY => (3, true, Joint::List),
            Vulkan::TRIANGLE_STRIP_WITH_ADJACENCY => (3, true, Joint::Strip),
            _ => return Err(Error::Unsupported(format!("the topology {topology:?}"))),
        };
        Ok(Self { corners, has_adjacency, joint })
    }

    /// What a geometry shader emits.
    pub fn strip(corners: usize) -> Self {
        Self { corners, has_adjacency: false, joint: Joint::Strip }
    }

    /// The vertices of a primitive, adjacent ones included.
    pub fn vertices(self) -> usize {
        if self.has_adjacency { 2 * self.corners } else { self.corners }
    }

    /// The vertices that are drawn. A line or a point repeats its last.
    #[inline]
    pub fn corners_of<T: Copy>(self, vertices: PerVertex<T>) -> [T; 3] {
        let places = match (self.corners, self.has_adjacency) {
            (1, _) => [0, 0, 0],
            (2, false) => [0, 1, 1],
            (2, true) => [1, 2, 2],
            (_, false) => [0, 1, 2],
            (_, true) => [0, 2, 4],
        };
        places.map(|place| vertices[place])
    }

    /// The primitives that a run of places without a restart makes. The provoking corner comes first or last.
    #[inline]
    pub fn split(self, run: Range<u32>, last_provokes: bool) -> impl Iterator<Item = PerVertex<u32>> {
        let step = match (self.joint, self.vertices()) {
            (Joint::List, vertices) => vertices,
            (_, MAX_PRIMITIVE_VERTICES) => 2,
            _ => 1,
        };
        let count = (run.len() + step).saturating_sub(self.vertices()) / step;
        (0..count).map(move |number| {
            let first = run.start + (number * step) as u32;
            let (is_odd, hub) = (number % 2 == 1, run.start.wrapping_sub(first).cast_signed());
            // The neighbours of a strip's first and last triangle are nearer.
            let (before, after) = (if number == 0 { 1 } else { -2 }, if number + 1 == count { 5 } else { 6 });
            let offsets = match (self.joint, self.vertices()) {
                (Joint::Fan, _) if last_provokes => [hub, 1, 2, 0, 0, 0],
                (Joint::Fan, _) => [1, 2, hub, 0, 0, 0],
                (Joint::Strip, 3) if is_odd && last_provokes => [1, 0, 2, 0, 0, 0],
                (Joint::Strip, 3) if is_odd => [0, 2, 1, 0, 0, 0],
                (Joint::Strip, 6) if is_odd && last_provokes => [2, before, 0, 3, 4, after],
                (Joint::Strip, 6) if is_odd => [0, 3, 4, after, 2, before],
                (Joint::Strip, 6) => [0, before, 2, after, 4, 3],
                _ => [0, 1, 2, 3, 4, 5],
            };
            offsets.map(|offset| first.wrapping_add_signed(offset))
        })
    }
}

/// The runs of a draw's places between its restarts.
pub(super) fn runs(draw: &Draw) -> impl Iterator<Item = Range<u32>> {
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
pub(super) fn vertex_index(draw: &Draw, place: u32) -> u32 {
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
