//! Fetches a draw's indices and groups them into primitives.

use ash::vk::{self, PrimitiveTopology as Vulkan};

use crate::{Draw, Error, Indices};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topology {
    Points,
    Lines,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Topology {
    pub fn new(topology: Vulkan) -> Result<Self, Error> {
        Ok(match topology {
            Vulkan::POINT_LIST => Self::Points,
            Vulkan::LINE_LIST => Self::Lines,
            Vulkan::LINE_STRIP => Self::LineStrip,
            Vulkan::TRIANGLE_LIST => Self::Triangles,
            Vulkan::TRIANGLE_STRIP => Self::TriangleStrip,
            Vulkan::TRIANGLE_FAN => Self::TriangleFan,
            _ => return Err(Error::Unsupported(format!("the topology {topology:?}"))),
        })
    }

    pub fn vertices_per_primitive(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines | Self::LineStrip => 2,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => 3,
        }
    }

    /// The vertex indices of each primitive of one instance, the provoking vertex first or last. A line or a point
    /// repeats its last vertex.
    pub fn primitives(self, draw: &Draw) -> impl Iterator<Item = [u32; 3]> {
        let mut run = Run::default();
        draw.vertices.clone().filter_map(move |place| {
            let vertex = match &draw.indices {
                Some(indices) => fetch_index(indices, place, draw.state.primitive_restart),
                None => Some(place),
            };
            let Some(vertex) = vertex else {
                run = Run::default();
                return None;
            };
            let primitive = run.push(self, vertex)?;
            Some(if draw.state.last_vertex_provokes {
                self.newest_last(primitive, run.len)
            } else {
                primitive
            })
        })
    }

    /// Turns a primitive, which ends a run of `len` vertices, so that its newest vertex comes last.
    fn newest_last(self, [a, b, c]: [u32; 3], len: u32) -> [u32; 3] {
        match self {
            Self::TriangleFan => [c, a, b],
            Self::TriangleStrip if len.is_multiple_of(2) => [c, a, b],
            _ => [a, b, c],
        }
    }
}

/// The vertices since the last restart.
#[derive(Default)]
struct Run {
    len: u32,
    first: u32,
    last_two: [u32; 2],
}

impl Run {
    /// Gives the primitive that `new` completes, if any.
    fn push(&mut self, topology: Topology, new: u32) -> Option<[u32; 3]> {
        let [older, old] = self.last_two;
        if self.len == 0 {
            self.first = new;
        }
        self.last_two = [old, new];
        self.len += 1;
        let is_even = self.len.is_multiple_of(2);
        match topology {
            Topology::Points => Some([new; 3]),
            Topology::Lines => is_even.then_some([old, new, new]),
            Topology::LineStrip => (self.len > 1).then_some([old, new, new]),
            Topology::Triangles => self.len.is_multiple_of(3).then_some([older, old, new]),
            _ if self.len < 3 => None,
            Topology::TriangleStrip => Some(if is_even { [older, new, old] } else { [older, old, new] }),
            Topology::TriangleFan => Some([old, new, self.first]),
        }
    }
}

/// The vertex index, or `None` for a restart. An index outside the buffer reads as zero.
fn fetch_index(indices: &Indices, place: u32, can_restart: bool) -> Option<u32> {
    fn read<T: bytemuck::Pod>(indices: &Indices, place: u32) -> T {
        let offset = place as usize * size_of::<T>();
        if indices.memory.contains(offset, size_of::<T>()) {
            indices.memory.read(offset)
        } else {
            T::zeroed()
        }
    }
    let (index, restart) = match indices.kind {
        vk::IndexType::UINT8_EXT => (read::<u8>(indices, place).into(), u8::MAX.into()),
        vk::IndexType::UINT16 => (read::<u16>(indices, place).into(), u16::MAX.into()),
        _ => (read::<u32>(indices, place), u32::MAX),
    };
    (!can_restart || index != restart).then_some(index.wrapping_add_signed(indices.vertex_offset))
}
