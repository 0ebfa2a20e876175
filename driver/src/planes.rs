//! A block's values as byte planes, the form in which they cross the link.

use std::array;

use frisket_regs::{BLOCK_SAMPLES, Beat, STENCIL_PLANE};

/// What the tile holds for one sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// Depth as the format stores it; see [`Format::encode_depth`](crate::Format::encode_depth).
    pub depth: u32,
    /// Stencil.
    pub stencil: u8,
}

#[derive(Default)]
pub(crate) struct BlockValues {
    pub depth: [u32; BLOCK_SAMPLES],
    pub stencil: [u8; BLOCK_SAMPLES],
}

impl BlockValues {
    /// Appends one beat for each plane in the mask `planes`.
    #[inline]
    pub fn encode(&self, planes: u8, beats: &mut Vec<Beat>) {
        beats.extend(indices(planes).map(|plane| {
            Beat::from_le_bytes(match plane {
                STENCIL_PLANE => self.stencil,
                _ => array::from_fn(|sample| (self.depth[sample] >> (8 * plane)) as u8),
            })
        }));
    }

    /// The inverse of [`Self::encode`]. Planes that are not there read as zero.
    #[inline]
    pub fn decode(planes: u8, beats: &[Beat]) -> Self {
        let mut values = Self::default();
        for (plane, beat) in indices(planes).zip(beats) {
            let bytes = beat.to_le_bytes();
            if plane == STENCIL_PLANE {
                values.stencil = bytes;
                continue;
            }
            for (depth, byte) in values.depth.iter_mut().zip(bytes) {
                *depth |= u32::from(byte) << (8 * plane);
            }
        }
        values
    }
}

fn indices(planes: u8) -> impl Iterator<Item = usize> {
    (0..=STENCIL_PLANE).filter(move |plane| planes >> plane & 1 == 1)
}
