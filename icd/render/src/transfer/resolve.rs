//! Resolves: one value from the four samples of each pixel.

use ash::vk::ResolveModeFlags as Mode;
use frisket_simd::prelude::*;

use crate::format::PackedTexels;
use crate::{Format, Plane};

/// Integers cannot be averaged, and take the first sample. Only depth and stencil have a least and a greatest.
pub(super) fn resolve(source: &Plane, target: &Plane, mode: Mode) {
    let format = source.format;
    let is_mixed = mode == Mode::MIN || mode == Mode::MAX || mode == Mode::AVERAGE && !format.is_integer();
    target.for_rows(|row @ [_, y, slice]| {
        let bytes = source.memory.bytes().slice(source.offset(row), source.row_pitch);
        vectorised!(|simd| for x in (0..target.size[0]).step_by(LANES) {
            let offsets = (lane_numbers(simd) + x) * source.pixel_bytes() as u32;
            let mut samples = [format.gather(bytes, offsets); 4];
            let mut differs = Mask::splat(simd, false);
            for sample in 1..if is_mixed { source.samples as usize } else { 1 } {
                samples[sample] = format.gather(bytes, offsets + (sample * format.bytes) as u32);
                each!(word in 4 => differs |= samples[sample][word].simd_ne(samples[0][word]));
            }
            let mut resolved = samples[0];
            if differs.any_true() {
                let mixed = if mode == Mode::AVERAGE {
                    mean(format, &samples)
                } else {
                    extreme(format, &samples, mode)
                };
                resolved = each!(word in 4 => differs.select(mixed[word], resolved[word]));
            }
            target.write_lanes([x, y, slice], resolved);
        });
    });
}

/// Adds each component in sorted order, so that the result does not depend on which sample has which value.
#[inline(always)]
fn mean<S: Simd>(format: &Format, samples: &[PackedTexels<S>; 4]) -> PackedTexels<S> {
    let texels = each!(sample in 4 => format.decode_lanes(samples[sample]));
    format.encode_lanes(each!(component in 4 => {
        let [a, b, c, d] = each!(sample in 4 => texels[sample][component]);
        let (lows, highs) = ([a.min(b), c.min(d)], [a.max(b), c.max(d)]);
        let sorted = [lows[0].min(lows[1]), highs[0].max(highs[1]), lows[0].max(lows[1]), highs[0].min(highs[1])];
        let [least, greatest, one, other] = each!(it in 4 => sorted[it].bitcast::<Floats<S>>() * 0.25);
        ((least + greatest) + (one + other)).bitcast()
    }))
}

#[inline(always)]
fn extreme<S: Simd>(format: &Format, samples: &[PackedTexels<S>; 4], mode: Mode) -> PackedTexels<S> {
    let (mut chosen, mut best) = (samples[0][0], Floats::splat(samples[0][0].simd, f32::INFINITY));
    for &sample in samples {
        let word = format.decode_lanes(sample)[0];
        let value = if format.is_integer() { to_floats(word) } else { word.bitcast() }
            * if mode == Mode::MIN { 1.0 } else { -1.0 };
        (chosen, best) = (value.simd_lt(best).select(sample[0], chosen), value.min(best));
    }
    [chosen; 4]
}
