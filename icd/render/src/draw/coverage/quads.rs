//! Quads: the two by two pixels that are shaded side by side, so that a shader can take derivatives.

use std::ops::Range;

use frisket_driver::BLOCK_SIZE;
use frisket_shader::batch::{BATCH_LANES, BATCH_VECTORS};
use frisket_simd::prelude::*;

use super::Covered;

/// The quads of a vector, which are as many as those of a block.
pub const VECTOR_QUADS: usize = LANES / QUAD;
pub const BATCH_QUADS: usize = BATCH_LANES / QUAD;

/// The samples of a vector's pixels. Bit `16 * sample + lane`.
pub type LaneMasks = u64;

/// The first lane of every sample.
const EVERY_SAMPLE: LaneMasks = 0x0001_0001_0001_0001;
/// Every sample of the first quad.
const FIRST_QUAD: LaneMasks = 0b1111 * EVERY_SAMPLE;
/// A place is a quad's first pixel: x in the low half of a word, and y in the high half.
const ROW: u32 = 1 << u16::BITS;
/// Where the quads lie in their block.
const IN_BLOCK: [u32; VECTOR_QUADS] = [0, 2, 2 * ROW, 2 * ROW + 2];

/// Turns a block's masks from row by row to quad by quad, or back.
#[inline]
fn reorder(masks: LaneMasks) -> LaneMasks {
    let moving = (masks ^ masks >> 2) & (0x0C0C * EVERY_SAMPLE);
    masks ^ moving ^ moving << 2
}

/// The quads of one batch of the fragment shader. They come from any blocks, and those with no sample are left out.
#[derive(Clone, Default)]
pub struct Quads {
    places: [u32; BATCH_QUADS],
    /// The samples that take part, in each vector.
    pub masks: [LaneMasks; BATCH_VECTORS],
    len: usize,
}

impl Quads {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn vectors(&self) -> Range<usize> {
        0..self.len.div_ceil(VECTOR_QUADS).min(BATCH_VECTORS)
    }

    #[inline]
    pub fn clear(&mut self) {
        (self.masks, self.len) = Default::default();
    }

    /// There must be room for four quads.
    #[inline]
    pub fn push(&mut self, block: Covered) {
        let (corner, masks) = (block.y * ROW + block.x, reorder(bytemuck::cast(block.masks)));
        if masks as u16 == u16::MAX && self.len.is_multiple_of(VECTOR_QUADS) {
            self.places[self.len..][..VECTOR_QUADS].copy_from_slice(&each!(it in 4 => corner + IN_BLOCK[it]));
            self.masks[self.len / VECTOR_QUADS] = masks;
            self.len += VECTOR_QUADS;
            return;
        }
        for (index, offset) in IN_BLOCK.into_iter().enumerate() {
            let (mask, at) = (masks >> (QUAD * index) & FIRST_QUAD, self.len % BATCH_QUADS);
            self.places[at] = corner + offset;
            self.masks[at / VECTOR_QUADS] |= mask << (at % VECTOR_QUADS * QUAD);
            self.len += usize::from(mask != 0);
        }
    }

    /// Fills the last vector with empty quads if it has a sample of `block` already. A vector is blended at once,
    /// so it must not have a sample twice.
    #[inline]
    pub fn keep_apart_from(&mut self, block: Covered) {
        let (first, corner) = (self.len - self.len % VECTOR_QUADS, [block.x, block.y]);
        if (first..self.len)
            .any(|quad| self.corner(quad) == corner && self.mask(quad) & self.part_of(block, quad) != 0)
        {
            let last = self.places[self.len - 1];
            self.places[self.len..first + VECTOR_QUADS].fill(last);
            self.len = first + VECTOR_QUADS;
        }
    }

    /// A quad's first pixel.
    #[inline]
    pub fn place(&self, quad: usize) -> [u32; 2] {
        [self.places[quad] % ROW, self.places[quad] / ROW]
    }

    /// The first pixel of a quad's block.
    #[inline]
    pub fn corner(&self, quad: usize) -> [u32; 2] {
        let [x, y] = self.place(quad);
        [x - x % BLOCK_SIZE, y - y % BLOCK_SIZE]
    }

    /// Which of its block's quads one is.
    #[inline]
    fn in_block(&self, quad: usize) -> usize {
        let [x, y] = self.place(quad);
        (x >> 1 & 1 | y & 2) as usize
    }

    /// A quad's samples, as if it came first in its vector.
    #[inline]
    fn mask(&self, quad: usize) -> LaneMasks {
        self.masks[quad / VECTOR_QUADS] >> (quad % VECTOR_QUADS * QUAD) & FIRST_QUAD
    }

    /// In the same form, the samples that `block` has in a quad's place.
    #[inline]
    fn part_of(&self, block: Covered, quad: usize) -> LaneMasks {
        reorder(bytemuck::cast(block.masks)) >> (QUAD * self.in_block(quad)) & FIRST_QUAD
    }

    /// Gives each of `quads` the samples that `combine` makes of its own and those of `block`.
    #[inline]
    pub fn combine(
        &mut self,
        quads: Range<usize>,
        block: Covered,
        combine: impl Fn(LaneMasks, LaneMasks) -> LaneMasks,
    ) {
        for quad in quads {
            let change = self.mask(quad) ^ combine(self.mask(quad), self.part_of(block, quad));
            self.masks[quad / VECTOR_QUADS] ^= change << (quad % VECTOR_QUADS * QUAD);
        }
    }

    /// Splits `quads` into the runs that lie in one block.
    #[inline]
    pub fn blocks(&self, quads: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let Range { mut start, end } = quads;
        std::iter::from_fn(move || {
            let run =
                start..(start + 1..end).find(|&quad| self.corner(quad) != self.corner(start)).unwrap_or(end);
            start = run.end;
            (!run.is_empty()).then_some(run)
        })
    }

    /// The samples of quads that lie in one block.
    #[inline]
    pub fn covered(&self, quads: Range<usize>) -> Covered {
        let [x, y] = self.corner(quads.start);
        let masks = quads.fold(0, |masks, quad| masks | self.mask(quad) << (QUAD * self.in_block(quad)));
        Covered { x, y, masks: bytemuck::cast(reorder(masks)) }
    }

    /// The lanes of the batch that have `sample` in `quads`, each with its pixel.
    pub fn lanes(&self, quads: Range<usize>, sample: usize) -> impl Iterator<Item = (usize, [u32; 2])> {
        let lanes = quads.start * QUAD..quads.end * QUAD;
        lanes.filter(move |lane| self.masks[lane / LANES] >> (LANES * sample + lane % LANES) & 1 == 1).map(
            |lane| {
                let [x, y] = self.place(lane / QUAD);
                (lane, [x + lane as u32 % 2, y + lane as u32 / 2 % 2])
            },
        )
    }

    /// The x and the y of each lane's pixel.
    #[inline(always)]
    pub fn pixels<S: Simd>(&self, simd: S, vector: usize) -> [Words<S>; 2] {
        let places = self.places.as_chunks::<VECTOR_QUADS>().0[vector];
        let (places, lanes) = (
            Words::from_fn(
                simd,
                #[inline(always)]
                |lane| places[lane / QUAD],
            ),
            lane_numbers(simd),
        );
        [places & (ROW - 1) | lanes & 1, places >> u16::BITS | lanes >> 1 & 1]
    }
}
