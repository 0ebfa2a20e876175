//! The BC formats, which hold blocks of four by four texels.

use frisket_simd::prelude::*;
use frisket_simd::srgb_to_linear;

use super::codec::ALPHA;
use super::vectors::by_lane;
use super::{Format, Numeric, Packed, PackedTexels, Texel, Texels};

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

    /// As [`Self::decompress`], for a block in each lane.
    #[inline(never)]
    pub(crate) fn decompress_lanes<S: Simd>(
        &self,
        compression: Compression,
        block: &PackedTexels<S>,
        x: Words<S>,
        y: Words<S>,
    ) -> Texels<S> {
        let simd = x.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                let index = (y & (SIDE as u32 - 1)) << SIDE.ilog2() | x & (SIDE as u32 - 1);
                let mut values = each!(it in 4 => Floats::splat(simd, f32::from(it == ALPHA)));
                match compression {
                    Compression::Bc1 => values = color(block[0], block[1], index, true),
                    Compression::Bc2 | Compression::Bc3 => {
                        values = color(block[2], block[3], index, false);
                        values[ALPHA] = match compression {
                            Compression::Bc2 => {
                                to_floats(
                                    index.simd_lt(8).select(block[0], block[1]) >> ((index & 7) << 2) & 15,
                                ) / 15.0
                            }
                            _ => ramp(block[0], block[1], index, false),
                        };
                    }
                    Compression::Bc4 | Compression::Bc5 => {
                        for channel in 0..self.bytes / size_of::<u64>() {
                            values[channel] = ramp(
                                block[2 * channel],
                                block[2 * channel + 1],
                                index,
                                self.numeric == Numeric::Snorm,
                            );
                        }
                    }
                    // Each block has one of many modes, so the lanes have too little in common.
                    Compression::Bc6h { .. } | Compression::Bc7 => {
                        let mut places = x.to_array().into_iter().zip(y.to_array());
                        return by_lane(block, |block| {
                            let (x, y) = places.next().unwrap_or_default();
                            self.decompress(compression, bytemuck::cast(block), x, y)
                        });
                    }
                }
                if self.numeric == Numeric::Srgb {
                    values[..ALPHA].iter_mut().for_each(
                        #[inline(always)]
                        |value| *value = srgb_to_linear(*value),
                    );
                }
                if self.channels[ALPHA].bits == 0 {
                    values[ALPHA] = Floats::splat(simd, 1.0);
                }
                each!(it in 4 => values[it].bitcast())
            },
        )
    }
}

/// BC1's block: two colours of 5, 6 and 5 bits, and two bits for each texel that choose a mixture of them.
#[inline(always)]
fn color<S: Simd>(ends: Words<S>, choices: Words<S>, index: Words<S>, may_be_clear: bool) -> [Floats<S>; 4] {
    let (first, second, choice) = (ends & 0xFFFF, ends >> 16, choices >> (index << 1) & 3);
    let has_three = first.simd_le(second) & Mask::splat(index.simd, may_be_clear);
    let [zero, half, one] = each!(it in 3 => Floats::splat(index.simd, it as f32 / 2.0));
    let between = has_three.select(half, (to_floats(choice) - 1.0) * (1.0 / 3.0));
    let weight = choice.simd_lt(2).select(to_floats(choice), between);
    let alpha = (has_three & choice.simd_eq(3)).select(zero, one);
    let [red, green, blue] = each!(channel in 3 => {
        let (shift, max) = [(11, 31), (5, 63), (0, 31)][channel];
        let (from, to) = (to_floats(first >> shift & max), to_floats(second >> shift & max));
        (to - from).mul_add(weight, from) / max as f32 * alpha
    });
    [red, green, blue, alpha]
}

/// BC4's block: two bytes, and three bits for each texel that choose a mixture of them, or an end of the range.
#[inline(always)]
fn ramp<S: Simd>(low: Words<S>, high: Words<S>, index: Words<S>, is_signed: bool) -> Floats<S> {
    let simd = index.simd;
    let choices = index.simd_lt(8).select(low >> 16 | high << 16, high >> 8);
    let choice = choices >> ((index & 7) * 3) & 7;
    let (least, max) = if is_signed { (-1.0, 127.0) } else { (0.0, 255.0) };
    let [first, second] = each!(end in 2 => match is_signed {
        true => ((low << (24 - 8 * end as u32)).cast_signed() >> 24).to_float::<Floats<S>>(),
        false => to_floats(low >> (8 * end as u32) & 255),
    });
    let has_ends = first.simd_le(second);
    let between = (to_floats(choice) - 1.0)
        * has_ends.select(Floats::splat(simd, 1.0 / 5.0), Floats::splat(simd, 1.0 / 7.0));
    let (first, second) = (first.max(-max), second.max(-max));
    let mixed = (second - first).mul_add(choice.simd_lt(2).select(to_floats(choice), between), first) / max;
    let end = choice.simd_eq(7).select(Floats::splat(simd, 1.0), Floats::splat(simd, least));
    (has_ends & choice.simd_ge(6)).select(end, mixed)
}
