//! What compiled code asks of the host: images, atomics, and operations that have no vector instruction.
//!
//! Arguments go into an [`Exchange`], and up to four results come back at its start.

use std::sync::atomic::{AtomicU32, Ordering};

use bytemuck::cast;

use crate::ir::{DoubleOp, Op, Value};
use crate::{BufferRange, Descriptor, Lanes, Lod, PerLane, Resources, Sample, TexelAddress, Texels};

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
pub(crate) type Exchange = [Lanes; argument::COUNT];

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct SampleKind {
    pub lod: LodKind,
    pub compares: bool,
    pub gather: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LodKind {
    Implicit,
    Explicit,
    Gradients,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Atomic {
    Combine(Op),
    Exchange,
    CompareExchange,
}

/// A shader's ties to its resources.
pub(crate) struct Host<'a> {
    pub calls: &'a [HostCall],
    pub handles: &'a [Descriptor],
    pub resources: &'a dyn Resources,
    /// Indexed by slot.
    pub buffers: Vec<BufferRange<'a>>,
}

/// Called by compiled code for an operation on the first three values of `exchange`.
pub(crate) extern "C" fn evaluate(exchange: &mut Exchange, op: Op) {
    exchange[0].0 = std::array::from_fn(|lane| op.evaluate([0, 1, 2].map(|index| exchange[index].0[lane])));
}

/// Called by compiled code for one of the shader's [`HostCall`]s.
pub(crate) extern "C" fn serve(exchange: &mut Exchange, call: u32, host: &Host) {
    let results = host.results(host.calls[call as usize], exchange).unwrap_or_default();
    exchange[..results.len()].copy_from_slice(&results.map(Lanes));
}

impl Host<'_> {
    /// `None` if no lane takes part, or a handle is out of range.
    fn results(&self, call: HostCall, exchange: &Exchange) -> Option<Texels> {
        let enabled = exchange[argument::MASK].0.map(|lane| lane != 0);
        let slot = |lane: usize| self.buffers.get(exchange[argument::RESOURCE].0[lane] as usize);
        // Without descriptor indexing, all the lanes that take part name the same descriptor.
        let descriptor = |index: usize| {
            let lane = enabled.iter().position(|&enabled| enabled)?;
            self.handles.get(exchange[index].0[lane] as usize).copied()
        };
        let (image, sampler) = (descriptor(argument::RESOURCE), || descriptor(argument::SAMPLER));
        let resources = self.resources;
        Some(match call {
            HostCall::Sample(kind) => resources.sample(image?, sampler()?, &sample_request(kind, exchange)),
            HostCall::LevelOfDetail => {
                let kind = SampleKind { lod: LodKind::Implicit, compares: false, gather: None };
                let [level, lod] =
                    resources.level_of_detail(image?, sampler()?, &sample_request(kind, exchange));
                [cast(level), cast(lod), [0; 4], [0; 4]]
            }
            HostCall::Fetch => resources.fetch(image?, &texel_address(exchange)),
            HostCall::Write => {
                resources.write(
                    image?,
                    &texel_address(exchange),
                    &vectors(exchange, argument::DATA),
                    enabled,
                );
                Texels::default()
            }
            HostCall::ImageSize => {
                let image = image?;
                let sizes = exchange[argument::LOD].0.map(|level| resources.size(image, level));
                let extent = |axis: usize| sizes.map(|size| size.extent[axis]);
                [extent(0), extent(1), extent(2), sizes.map(|size| size.layers)]
            }
            HostCall::ImageCounts => {
                let size = resources.size(image?, 0);
                [size.levels, size.samples, 0, 0].map(|count| [count; 4])
            }
            HostCall::ImageAtomic(atomic) => {
                let (image, address) = (image?, texel_address(exchange));
                atomic.apply(exchange, |lane| resources.texel_memory(image, &address, lane).atomic(0))
            }
            HostCall::BufferAtomic(atomic) => {
                atomic.apply(exchange, |lane| slot(lane)?.atomic(exchange[argument::COORDINATES].0[lane]))
            }
            HostCall::AddressAtomic(atomic) => {
                let mut previous = [0; 4];
                for lane in (0..enabled.len()).filter(|&lane| enabled[lane]) {
                    resources.with_addressed(exchange[argument::RESOURCE].0[lane], &mut |buffer| {
                        let word = buffer.atomic(exchange[argument::COORDINATES].0[lane]);
                        previous[lane] = word.map_or(0, |word| atomic.update(exchange, lane, word));
                    });
                }
                [previous; 4]
            }
            HostCall::BufferSize => {
                let size = |lane| slot(lane).map_or(0, |range| range.len.try_into().unwrap_or(u32::MAX));
                [std::array::from_fn(size); 4]
            }
            HostCall::Double(op) => {
                let argument =
                    |low: usize, lane: usize| cast([exchange[low].0[lane], exchange[low + 1].0[lane]]);
                let results: PerLane<[u32; 2]> =
                    std::array::from_fn(|lane| cast(op.evaluate(argument(0, lane), argument(2, lane))));
                [0, 1, 0, 1].map(|word| results.map(|result| result[word]))
            }
        })
    }
}

impl Atomic {
    /// Updates each lane's word in turn, and gives what the words held before.
    fn apply<'a>(self, exchange: &Exchange, word: impl Fn(usize) -> Option<&'a AtomicU32>) -> Texels {
        let update = |lane: usize| {
            let word = (exchange[argument::MASK].0[lane] != 0).then(|| word(lane))??;
            Some(self.update(exchange, lane, word))
        };
        [std::array::from_fn(|lane| update(lane).unwrap_or(0)); 4]
    }

    fn update(self, exchange: &Exchange, lane: usize, word: &AtomicU32) -> u32 {
        let [value, comparator] = [0, 1].map(|index| exchange[argument::DATA + index].0[lane]);
        word.update(Ordering::SeqCst, Ordering::SeqCst, |old| match self {
            Self::Combine(op) => op.evaluate([old, value, 0]),
            Self::CompareExchange if old != comparator => old,
            Self::Exchange | Self::CompareExchange => value,
        })
    }
}

/// `N` arguments from `first` on.
fn vectors<T: bytemuck::Pod, const N: usize>(exchange: &Exchange, first: usize) -> [PerLane<T>; N] {
    std::array::from_fn(|index| cast(exchange[first + index]))
}

fn sample_request(kind: SampleKind, exchange: &Exchange) -> Sample {
    let lod = exchange[argument::LOD].floats();
    Sample {
        coordinates: vectors(exchange, argument::COORDINATES),
        layer: exchange[argument::LAYER].floats(),
        lod: match kind.lod {
            LodKind::Implicit => Lod::Implicit { bias: lod },
            LodKind::Explicit => Lod::Explicit(lod),
            LodKind::Gradients => {
                Lod::Gradients { dx: vectors(exchange, argument::DX), dy: vectors(exchange, argument::DY) }
            }
        },
        offset: vectors(exchange, argument::OFFSET),
        depth_reference: kind.compares.then(|| exchange[argument::DATA].floats()),
        gather: kind.gather,
    }
}

fn texel_address(exchange: &Exchange) -> TexelAddress {
    TexelAddress {
        coordinates: vectors(exchange, argument::COORDINATES),
        layer: cast(exchange[argument::LAYER]),
        level: cast(exchange[argument::LOD]),
        sample: cast(exchange[argument::SAMPLE]),
    }
}
