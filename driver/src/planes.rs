//! A block's values as byte planes, the form in which they cross the link.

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
        let mut bytes = [self.stencil; STENCIL_PLANE + 1];
        // With constant shifts, these become a few vector instructions.
        for (plane, bytes) in bytes[..STENCIL_PLANE].iter_mut().enumerate() {
            bytes.iter_mut().zip(self.depth).for_each(|(byte, depth)| *byte = (depth >> (8 * plane)) as u8);
        }
        indices(planes).for_each(|plane| beats.push(Beat::from_le_bytes(bytes[plane])));
    }

    /// The inverse of [`Self::encode`]. Planes that are not there read as zero.
    #[inline]
    pub fn decode(planes: u8, beats: &[Beat]) -> Self {
        let mut values = Self::default();
        for (plane, beat) in indices(planes).zip(beats) {
            // Bytes that are read where they lie, and not from a copy of the number, are widened in vectors.
            let swapped = beat.to_le_bytes();
            let bytes: &[u8; BLOCK_SAMPLES] =
                if cfg!(target_endian = "little") { bytemuck::cast_ref(beat) } else { &swapped };
            match plane {
                STENCIL_PLANE => values.stencil = *bytes,
                _ => values
                    .depth
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(depth, &byte)| *depth |= u32::from(byte) << (8 * plane)),
            }
        }
        values
    }
}

#[inline]
fn indices(planes: u8) -> impl Iterator<Item = usize> {
    (0..=STENCIL_PLANE).filter(move |plane| planes >> plane & 1 == 1)
}
