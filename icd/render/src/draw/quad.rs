//! Quads: the two by two pixels that are shaded together, one in each lane.

use frisket_driver::BLOCK_SIZE;
use frisket_shader::Lanes;

use super::samples::Covered;

const LANES: usize = 4;
pub(super) const ALL_LANES: u8 = 0b1111;
/// The first lane of every sample in [`Quad::mask`].
const EVERY_SAMPLE: u16 = 0x1111;

/// Red, green, blue and alpha for the four pixels of a quad.
pub(super) type QuadColor = [Lanes; 4];

#[derive(Clone, Copy)]
pub(super) struct Quad {
    pub x: u32,
    pub y: u32,
    /// The samples that take part. Bit `4 * sample + lane`, where the lanes go row by row.
    pub mask: u16,
}

impl Quad {
    /// The quads in which a sample is covered.
    #[inline]
    pub fn all(block: Covered) -> impl Iterator<Item = Self> {
        let quad = move |(x, y)| Self { x: block.x + x, y: block.y + y, mask: u16::MAX }.within(block);
        [(0, 0), (2, 0), (0, 2), (2, 2)].into_iter().map(quad).filter(|quad| quad.mask != 0)
    }

    /// With only the samples that `block` has too.
    #[inline]
    pub fn within(self, block: Covered) -> Self {
        let lanes_of = |mask: u16| {
            let from_first = mask >> self.place_in_block(0);
            from_first & 0b11 | (from_first >> BLOCK_SIZE & 0b11) << 2
        };
        self.keep(block.masks.iter().rev().fold(0, |mask, &of_sample| mask << LANES | lanes_of(of_sample)))
    }

    #[inline]
    pub fn keep(self, mask: u16) -> Self {
        Self { mask: self.mask & mask, ..self }
    }

    pub fn only_sample(self, sample: usize) -> Self {
        self.keep(u16::from(ALL_LANES) << (LANES * sample))
    }

    /// The index of a lane's pixel in its block.
    #[inline]
    pub fn place_in_block(self, lane: usize) -> usize {
        ((self.y % BLOCK_SIZE + lane as u32 / 2) * BLOCK_SIZE + self.x % BLOCK_SIZE + lane as u32 % 2)
            as usize
    }

    /// The pixels in which any sample takes part.
    #[inline]
    pub fn lanes(self) -> u8 {
        let folded = self.mask | self.mask >> (2 * LANES);
        (folded | folded >> LANES) as u8 & ALL_LANES
    }

    #[inline]
    pub fn lanes_of(self, sample: usize) -> u8 {
        (self.mask >> (LANES * sample)) as u8 & ALL_LANES
    }

    /// Each pixel's samples, as a shader's `SampleMask` has them.
    #[inline]
    pub fn sample_masks(self) -> Lanes {
        Lanes([0, 1, 2, 3].map(|lane| {
            let spread = u32::from(self.mask >> lane & EVERY_SAMPLE);
            (spread | spread >> 3 | spread >> 6 | spread >> 9) & 0b1111
        }))
    }

    /// The inverse of [`Self::sample_masks`].
    #[inline]
    pub fn mask_from(sample_masks: [u32; LANES]) -> u16 {
        let spread = |samples: u32| {
            (samples & 1 | (samples & 2) << 3 | (samples & 4) << 6 | (samples & 8) << 9) as u16
        };
        sample_masks.iter().rev().fold(0, |mask, &samples| mask << 1 | spread(samples))
    }

    /// The mask of every sample of some pixels.
    #[inline]
    pub fn mask_of_lanes(lanes: u8) -> u16 {
        u16::from(lanes) * EVERY_SAMPLE
    }
}

/// The lanes whose bits are set.
#[inline]
pub(super) fn each_lane(lanes: u8) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| lanes >> lane & 1 == 1)
}
