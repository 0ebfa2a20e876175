//! How a batch of invocations reaches buffers and images.

use frisket_simd::prelude::*;

use crate::code::{BATCH_VECTORS, Column, Operand};
use crate::ir::{SampleKind, argument};
use crate::{BufferRange, Descriptor, ImageSize, TexelAddress};

/// As [`Resources`](crate::Resources), with a whole batch in each image request.
///
/// Results go in the vectors that the request names, a column for each channel. A method that finds no image
/// gives `None`, and the shader then gets zeros.
#[expect(missing_docs, reason = "each method is that of the same name in `Resources`")]
pub trait BatchResources: Sync {
    fn push_constants(&self) -> &[u8];
    fn buffer(&self, buffer: Descriptor) -> BufferRange<'_>;
    fn with_addressed(&self, number: u32, access: &mut dyn FnMut(BufferRange));
    fn sample(
        &self,
        image: Descriptor,
        sampler: Descriptor,
        kind: SampleKind,
        request: &Request,
        texels: &mut [Column; 4],
    ) -> Option<()>;
    fn level_of_detail(
        &self,
        image: Descriptor,
        sampler: Descriptor,
        request: &Request,
        results: &mut [Column; 4],
    ) -> Option<()>;
    fn fetch(&self, image: Descriptor, request: &Request, texels: &mut [Column; 4]) -> Option<()>;
    fn write(&self, image: Descriptor, request: &Request);
    fn texel_memory(&self, image: Descriptor, address: &TexelAddress, lane: usize) -> BufferRange<'_>;
    fn size(&self, image: Descriptor, level: u32) -> ImageSize;
}

/// The arguments of an image access. Each method takes the number of a vector in the batch.
pub struct Request<'a> {
    pub(super) file: &'a [Vector],
    pub(super) arguments: &'a [Operand; argument::COUNT],
    pub(super) zero: Operand,
    /// For each vector, a bit for each lane that takes part.
    pub(super) lanes: [u16; BATCH_VECTORS],
}

macro_rules! arguments {
    ($($(#[$doc:meta])* $name:ident($($index:ident)?) = $place:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(&self, $($index: usize,)? vector: usize) -> &Vector {
            self.argument($place $(+ $index)?, vector)
        }
    )*};
}

impl Request<'_> {
    /// The vectors in which a lane takes part.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> {
        (0..BATCH_VECTORS).filter(|&vector| self.lanes[vector] != 0)
    }

    /// The lanes that take part. The others hold any bits.
    #[inline(always)]
    pub fn mask<S: Simd>(&self, simd: S, vector: usize) -> Mask<S> {
        Mask::from_bitmask(simd, self.lanes[vector].into())
    }

    /// Whether any of [`Self::offset`] can be other than zero.
    #[inline(always)]
    pub fn has_offset(&self) -> bool {
        self.arguments[argument::OFFSET..][..3] != [self.zero; 3]
    }

    arguments! {
        /// s, t and r, or a cube's direction, as floats; or a texel's x, y and z.
        coordinate(axis) = argument::COORDINATES;
        /// The array layer: a float for a sampler, and else an integer.
        layer() = argument::LAYER;
        /// The level of detail or its bias, as a float; or a texel's mip level.
        lod() = argument::LOD;
        /// The sample of a multisampled image.
        sample() = argument::SAMPLE;
        /// Whole texels for a sampler to add.
        offset(axis) = argument::OFFSET;
        /// The change in a coordinate for one pixel in x.
        dx(axis) = argument::DX;
        /// The change in a coordinate for one pixel in y.
        dy(axis) = argument::DY;
        /// A channel of the texel to write. The first is also the depth to compare with.
        data(channel) = argument::DATA;
    }

    #[inline(always)]
    pub(crate) fn argument(&self, place: usize, vector: usize) -> &Vector {
        &self.file[self.arguments[place].at(vector)]
    }

    /// One argument of one invocation of the batch.
    pub(crate) fn word(&self, place: usize, invocation: usize) -> u32 {
        self.argument(place, invocation / LANES).0[invocation % LANES]
    }

    pub(crate) fn takes_part(&self, invocation: usize) -> bool {
        self.lanes[invocation / LANES] >> (invocation % LANES) & 1 == 1
    }

    pub(crate) fn invocations(&self) -> impl Iterator<Item = usize> {
        self.vectors()
            .flat_map(|vector| vector * LANES..(vector + 1) * LANES)
            .filter(|&it| self.takes_part(it))
    }

    /// `N` arguments from `first` on, for one quad of the batch.
    pub(crate) fn of_quad<T: bytemuck::Pod, const N: usize>(
        &self,
        first: usize,
        quad: usize,
    ) -> [[T; QUAD]; N] {
        std::array::from_fn(|it| {
            std::array::from_fn(|lane| bytemuck::cast(self.word(first + it, quad * QUAD + lane)))
        })
    }

    pub(crate) fn texel_address(&self, quad: usize) -> TexelAddress {
        let [layer, level, sample] =
            [argument::LAYER, argument::LOD, argument::SAMPLE].map(|it| self.of_quad::<_, 1>(it, quad)[0]);
        TexelAddress { coordinates: self.of_quad(argument::COORDINATES, quad), layer, level, sample }
    }
}
