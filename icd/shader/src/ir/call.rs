//! What a shader asks of the host: images, atomics and 64-bit floats. Each call gives up to four results.

use super::{DoubleOp, Op, Value};

/// Where each argument of a [`HostCall`] goes.
pub(crate) mod argument {
    /// The lanes that take part.
    pub const MASK: usize = 0;
    /// An image's handle, or a buffer's slot.
    pub const RESOURCE: usize = 1;
    pub const SAMPLER: usize = RESOURCE + 1;
    /// Three coordinates, or the byte offset in a buffer.
    pub const COORDINATES: usize = SAMPLER + 1;
    pub const LAYER: usize = COORDINATES + 3;
    /// A level of detail, a bias or a mip level.
    pub const LOD: usize = LAYER + 1;
    pub const SAMPLE: usize = LOD + 1;
    pub const OFFSET: usize = SAMPLE + 1;
    pub const DX: usize = OFFSET + 3;
    pub const DY: usize = DX + 3;
    /// A texel to write, a depth to compare, or an atomic's value and comparator.
    pub const DATA: usize = DY + 3;
    pub const COUNT: usize = DATA + 4;
}

pub(crate) type Arguments = [Value; argument::COUNT];

#[derive(Clone, Copy, Debug)]
pub(crate) enum HostCall {
    Sample(SampleKind),
    LevelOfDetail,
    Fetch,
    Write,
    /// Gives the width, height, depth and layers.
    ImageSize,
    /// Gives the levels and samples.
    ImageCounts,
    ImageAtomic(Atomic),
    BufferAtomic(Atomic),
    /// The resource is the number in a device address.
    AddressAtomic(Atomic),
    BufferSize,
    /// Takes the low and the high word of two values, not [`Arguments`], and gives those of one.
    Double(DoubleOp),
}

/// What a shader asks of a sampler, as far as that is known when it is compiled.
#[derive(Clone, Copy, Debug)]
pub struct SampleKind {
    /// How the mip level is chosen.
    pub lod: LodKind,
    /// Each texel's depth is compared with a reference.
    pub compares: bool,
    /// The channel to gather from four texels, in place of filtering them.
    pub gather: Option<u32>,
}

/// Where the level of detail comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LodKind {
    /// The change in the coordinates across each quad, plus a bias.
    Implicit,
    /// The shader gives it.
    Explicit,
    /// The shader gives the derivatives.
    Gradients,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Atomic {
    Combine(Op),
    Exchange,
    CompareExchange,
}

impl HostCall {
    pub fn names_an_image(self) -> bool {
        !matches!(self, Self::BufferAtomic(_) | Self::AddressAtomic(_) | Self::BufferSize | Self::Double(_))
    }

    /// Whether it does more than give results.
    pub fn has_effect(self) -> bool {
        matches!(self, Self::Write | Self::ImageAtomic(_) | Self::BufferAtomic(_) | Self::AddressAtomic(_))
    }
}
