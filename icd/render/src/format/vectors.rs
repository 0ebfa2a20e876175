//! Conversion between the bits of sixteen texels and their values.

use frisket_simd::prelude::*;
use frisket_simd::{SharedBytes, float_to_half, half_to_float, linear_to_srgb, srgb_to_linear};

use super::codec::{ALPHA, HALF_BITS_WITHOUT_SIGN, SHARED_EXPONENT, SHARED_EXPONENT_OFFSET, signed_max};
use super::{Channel, Format, Numeric};

/// A [`Texel`](super::Texel) in each lane: red, green, blue and alpha.
pub(crate) type Texels<S> = [Words<S>; 4];
/// A [`Packed`](super::Packed) texel in each lane, from its lowest word up. Bits beyond its size hold anything.
pub(crate) type PackedTexels<S> = [Words<S>; 4];

const WORD_BYTES: usize = size_of::<u32>();
const BYTE_MAX: u32 = u8::MAX as u32;

impl Format {
    /// Reads the texel, or the compressed block, at each offset. Outside `bytes` it is zero.
    #[inline(always)]
    pub(crate) fn gather<S: Simd>(&self, bytes: SharedBytes, offsets: Words<S>) -> PackedTexels<S> {
        if self.bytes > WORD_BYTES
            && let Some(words) = bytes.gather_four(offsets)
        {
            return words;
        }
        let first = if self.bytes < WORD_BYTES { bytes.gather_short(offsets) } else { bytes.gather(offsets) };
        let mut words = [first; 4];
        each!(it in 3 => if self.bytes > (it + 1) * WORD_BYTES {
            words[it + 1] = bytes.gather(offsets + ((it + 1) * WORD_BYTES) as u32);
        });
        words
    }

    /// Writes the texel of one lane.
    #[inline(always)]
    pub(crate) fn write_lane(&self, bytes: SharedBytes, offset: usize, packed: &[Vector; 4], lane: usize) {
        let word = |index: usize| packed[index].0[lane % LANES];
        match self.bytes {
            1 => bytes.write(offset, word(0) as u8),
            2 => bytes.write(offset, word(0) as u16),
            4 => bytes.write(offset, word(0)),
            8 => bytes.write(offset, [word(0), word(1)]),
            size => {
                (0..size / WORD_BYTES).for_each(|index| bytes.write(offset + index * WORD_BYTES, word(index)))
            }
        }
    }

    /// As [`Self::decode`].
    #[inline(always)]
    pub(crate) fn decode_lanes<S: Simd>(&self, packed: PackedTexels<S>) -> Texels<S> {
        if self.is_half_floats() {
            return each!(it in 4 => half_to_float(packed[it / 2] >> (it as u32 % 2 * u16::BITS)).bitcast());
        }
        if u32::from(self.channels[0].bits) == u32::BITS {
            let absent =
                each!(it in 4 => Words::splat(packed[0].simd, if it == ALPHA { self.one() } else { 0 }));
            return each!(it in 4 => if it * WORD_BYTES < self.bytes { packed[it] } else { absent[it] });
        }
        if !self.has_four_bytes || !matches!(self.numeric, Numeric::Unorm | Numeric::Srgb) {
            return self.decode_any_lanes(&packed);
        }
        let mut values = each!(it in 4 => to_floats(packed[0] >> u32::from(self.channels[it].shift) & BYTE_MAX) * (1.0 / BYTE_MAX as f32));
        if self.numeric == Numeric::Srgb {
            each!(it in 3 => values[it] = srgb_to_linear(values[it]));
        }
        each!(it in 4 => values[it].bitcast())
    }

    /// No format with the sRGB curve comes here, as each has four bytes.
    #[inline(never)]
    fn decode_any_lanes<S: Simd>(&self, packed: &PackedTexels<S>) -> Texels<S> {
        let simd = packed[0].simd;
        simd.vectorize(
            #[inline(always)]
            || {
                let mut texels =
                    each!(it in 4 => Words::splat(simd, if it == ALPHA { self.one() } else { 0 }));
                for (component, &channel) in self.channels.iter().enumerate() {
                    if channel.bits != 0 {
                        texels[component] = self.decode_channel(packed, channel);
                    }
                }
                texels
            },
        )
    }

    #[inline(always)]
    fn decode_channel<S: Simd>(&self, packed: &PackedTexels<S>, channel: Channel) -> Words<S> {
        let (code, unused) = (extract(packed, channel), u32::BITS - u32::from(channel.bits));
        let signed = (code << unused).cast_signed() >> unused;
        let value = match self.numeric {
            Numeric::Unorm | Numeric::Srgb => to_floats(code) / channel.max() as f32,
            Numeric::Snorm => (signed.to_float::<Floats<S>>() / signed_max(channel) as f32).max(-1.0),
            Numeric::Uscaled => to_floats(code),
            Numeric::Sscaled => signed.to_float(),
            Numeric::Sint => signed.bitcast(),
            Numeric::Float if channel.bits < 32 => {
                half_to_float(code << u32::from(HALF_BITS_WITHOUT_SIGN.saturating_sub(channel.bits)))
            }
            Numeric::Uint | Numeric::Float => code.bitcast(),
            Numeric::SharedExponent => {
                let biased =
                    extract(packed, SHARED_EXPONENT) + (f32::MAX_EXP - 1 - SHARED_EXPONENT_OFFSET) as u32;
                to_floats(code) * (biased << (f32::MANTISSA_DIGITS - 1)).bitcast::<Floats<S>>()
            }
        };
        value.bitcast()
    }

    /// As [`Self::encode`], but that a tie may go either way.
    #[inline(always)]
    pub(crate) fn encode_lanes<S: Simd>(&self, texels: Texels<S>) -> PackedTexels<S> {
        if self.is_half_floats() {
            let [red, green, blue, alpha] = each!(it in 4 => float_to_half(texels[it].bitcast()));
            return [red | green << u16::BITS, blue | alpha << u16::BITS, red, red];
        }
        if !self.has_four_bytes || !matches!(self.numeric, Numeric::Unorm | Numeric::Srgb) {
            return self.encode_any_lanes(&texels);
        }
        let mut values = each!(it in 4 => saturate(texels[it].bitcast(), 0.0));
        if self.numeric == Numeric::Srgb {
            each!(it in 3 => values[it] = linear_to_srgb(values[it]));
        }
        let [red, green, blue, alpha] = each!(it in 4 => (rounded(values[it] * BYTE_MAX as f32) & BYTE_MAX) << u32::from(self.channels[it].shift));
        [red | green | blue | alpha; 4]
    }

    #[inline(never)]
    fn encode_any_lanes<S: Simd>(&self, texels: &Texels<S>) -> PackedTexels<S> {
        let simd = texels[0].simd;
        simd.vectorize(
            #[inline(always)]
            || {
                let mut packed = [Words::splat(simd, 0); 4];
                for (component, &channel) in self.channels.iter().enumerate().filter(|(_, it)| it.bits != 0) {
                    let Some(code) = self.encode_channel(texels[component], channel) else {
                        return self.encode_by_lane(texels);
                    };
                    let shift = u32::from(channel.shift);
                    packed[(shift / u32::BITS) as usize] |= (code & channel.max()) << (shift % u32::BITS);
                }
                packed
            },
        )
    }

    /// `None` for the kinds of channel that no attachment has.
    #[inline(always)]
    fn encode_channel<S: Simd>(&self, word: Words<S>, channel: Channel) -> Option<Words<S>> {
        let value: Floats<S> = word.bitcast();
        Some(match self.numeric {
            Numeric::Unorm if channel.bits <= 16 => rounded(saturate(value, 0.0) * channel.max() as f32),
            Numeric::Snorm => {
                rounded(saturate(value, -1.0) * signed_max(channel) as f32) & !to_words(value.is_nan())
            }
            Numeric::Uint => word.min(channel.max()),
            Numeric::Sint => word.cast_signed().max(!signed_max(channel)).min(signed_max(channel)).bitcast(),
            Numeric::Float if channel.bits == 32 => word,
            Numeric::Float if channel.bits == 16 => float_to_half(value),
            Numeric::Float => {
                let finite = value
                    .simd_gt(0.0)
                    .select(value.min(half::f16::MAX.to_f32_const()), Floats::splat(word.simd, 0.0));
                let is_special = value.is_nan() | value.simd_eq(f32::INFINITY);
                float_to_half(is_special.select(value, finite))
                    >> u32::from(HALF_BITS_WITHOUT_SIGN - channel.bits)
            }
            _ => return None,
        })
    }

    #[inline(always)]
    fn encode_by_lane<S: Simd>(&self, texels: &Texels<S>) -> PackedTexels<S> {
        by_lane(texels, |texel| bytemuck::cast(self.encode(texel)))
    }
}

/// Applies `convert` to the four words of each lane.
#[inline(always)]
pub(super) fn by_lane<S: Simd>(
    words: &[Words<S>; 4],
    mut convert: impl FnMut([u32; 4]) -> [u32; 4],
) -> [Words<S>; 4] {
    let mut vectors = each!(it in 4 => Vector::from(words[it]));
    for lane in 0..LANES {
        let converted = convert(each!(it in 4 => vectors[it].0[lane]));
        vectors.iter_mut().zip(converted).for_each(|(vector, word)| vector.0[lane] = word);
    }
    each!(it in 4 => vectors[it].words(words[0].simd))
}

#[inline(always)]
fn extract<S: Simd>(packed: &PackedTexels<S>, channel: Channel) -> Words<S> {
    let shift = u32::from(channel.shift);
    packed[(shift / u32::BITS) as usize] >> (shift % u32::BITS) & channel.max()
}

/// Its low 22 bits are the nearest integer: beside this constant, a float's last bit is worth 1.
#[inline(always)]
fn rounded<S: Simd>(value: Floats<S>) -> Words<S> {
    (value + (3 << (f32::MANTISSA_DIGITS - 2)) as f32).bitcast()
}

#[cfg(test)]
mod tests {
    use frisket_simd::InstructionSet;

    use super::super::table::FORMATS;
    use super::*;

    /// Gives every lane the same four words.
    fn splat<S: Simd>(simd: S, words: [u32; 4]) -> [Words<S>; 4] {
        words.map(|word| Words::splat(simd, word))
    }

    #[test]
    fn vectors_give_what_single_texels_do() {
        let mut random = fastrand::Rng::with_seed(1);
        let sets = InstructionSet::widest_first().into_iter().flatten();
        for (set, format) in sets.flat_map(|set| FORMATS.iter().map(move |format| (set, format))) {
            for _ in 0..500 {
                let (packed, [x, y]) = (random.u128(..), [random.u32(..8), random.u32(..8)]);
                let (got, expected, tolerance) = vectorised!(set, |simd| {
                    let (words, [column, row, ..]) =
                        (splat(simd, bytemuck::cast(packed)), splat(simd, [x, y, 0, 0]));
                    let (lanes, texel, tolerance) = match format.compression {
                        None => (format.decode_lanes(words), format.decode(packed), 2e-5),
                        // A block's colours need not be rounded to bytes.
                        Some(kind) => (
                            format.decompress_lanes(kind, &words, column, row),
                            format.decompress(kind, packed, x, y),
                            0.01,
                        ),
                    };
                    (lanes.map(|it| it[7]), texel, tolerance)
                });
                let is_near = |(got, expected): (u32, u32)| {
                    let [a, b] = [got, expected].map(f32::from_bits);
                    got == expected
                        || !format.is_integer() && (a.is_nan() && b.is_nan() || (a - b).abs() <= tolerance)
                };
                assert!(
                    got.into_iter().zip(expected).all(is_near),
                    "{set:?}, {:?}: {got:x?}, not {expected:x?}",
                    format.id
                );

                if !format.is_compressed()
                    && (format.is_integer() || !expected.iter().any(|&it| f32::from_bits(it).is_nan()))
                {
                    let encoded =
                        vectorised!(set, |simd| format.encode_lanes(splat(simd, expected)).map(|it| it[3]));
                    assert_eq!(format.decode(bytemuck::cast(encoded)), expected, "{set:?}, {:?}", format.id);
                }
            }
        }
    }
}
