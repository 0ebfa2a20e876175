//! The BC formats, which hold blocks of four by four texels.

use super::{Format, Numeric, Packed, Texel};

const SIDE: usize = Format::BLOCK_SIDE as usize;
const TEXELS: usize = SIDE * SIDE;

/// How a block is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Bc1,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6h { signed: bool },
    Bc7,
}

impl Format {
    /// The texels along a side of a compressed block.
    pub const BLOCK_SIDE: u32 = 4;

    /// The texel of `block` that stands for the image's (`x`, `y`).
    pub(crate) fn decompress(&self, compression: Compression, block: Packed, x: u32, y: u32) -> Texel {
        let (block, index) = (block.to_le_bytes(), y as usize % SIDE * SIDE + x as usize % SIDE);
        let from_bytes = |decode: fn(&[u8], &mut [u8], usize)| {
            let mut texels = [[0; 4]; TEXELS];
            decode(&block, texels.as_flattened_mut(), 4 * SIDE);
            self.decode(u32::from_le_bytes(texels[index]).into())
        };
        let from_floats = |decode: fn(&[u8], &mut [f32], usize, bool), channels: usize, signed: bool| {
            let (mut floats, mut texel) = ([0.0; 3 * TEXELS], [0.0, 0.0, 0.0, 1.0]);
            decode(&block, &mut floats, channels * SIDE, signed);
            texel[..channels].copy_from_slice(&floats[index * channels..][..channels]);
            texel.map(f32::to_bits)
        };
        match compression {
            Compression::Bc1 => from_bytes(bcdec_rs::bc1),
            Compression::Bc2 => from_bytes(bcdec_rs::bc2),
            Compression::Bc3 => from_bytes(bcdec_rs::bc3),
            Compression::Bc4 => from_floats(bcdec_rs::bc4_float, 1, self.numeric == Numeric::Snorm),
            Compression::Bc5 => from_floats(bcdec_rs::bc5_float, 2, self.numeric == Numeric::Snorm),
            Compression::Bc6h { signed } => from_floats(bcdec_rs::bc6h_float, 3, signed),
            Compression::Bc7 => from_bytes(bcdec_rs::bc7),
        }
    }
}
