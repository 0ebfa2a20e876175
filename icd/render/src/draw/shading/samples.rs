//! What a fragment shader learns of its pixels and their samples, and which samples it lets through.

use frisket_shader::Register;
use frisket_shader::batch::Batch;
use frisket_simd::prelude::*;

use super::interpolate::Places;
use crate::draw::coverage::{CENTRE, LaneMasks, Quads, locations};
use crate::draw::plan::FragmentStage;

#[inline(always)]
fn lanes_with<S: Simd>(simd: S, masks: LaneMasks, sample: usize) -> Mask<S> {
    Mask::from_bitmask(simd, masks >> (LANES * sample) & u64::from(u16::MAX))
}

/// Each lane's samples, as a shader's `SampleMask` has them.
#[inline(always)]
fn sample_masks<S: Simd>(simd: S, masks: LaneMasks, samples: usize) -> Words<S> {
    let mut words = Words::splat(simd, 0);
    for sample in 0..samples {
        words |= to_words(lanes_with(simd, masks, sample)) & 1u32 << sample;
    }
    words
}

/// Sets `places`, and the inputs that depend on no primitive. `rasterized` has the samples from before any test.
#[inline(always)]
pub fn set_places<S: Simd>(
    simd: S,
    batch: &mut Batch,
    stage: &FragmentStage,
    samples: usize,
    [quads, rasterized]: [&Quads; 2],
    places: &mut Places,
) {
    let centre = each!(axis in 2 => Floats::splat(simd, CENTRE[axis]));
    for vector in quads.vectors() {
        let (masks, pixels) = (quads.masks[vector], quads.pixels(simd, vector));
        let mut position = centre;
        batch.live()[vector] = lanes_with(simd, masks | masks >> 16 | masks >> 32 | masks >> 48, 0).into();
        if samples > 1 {
            let (mut id, mut centroid) = (Words::splat(simd, 0), centre);
            let is_whole = sample_masks(simd, rasterized.masks[vector], samples).simd_eq((1 << samples) - 1);
            for (sample, location) in locations(samples).iter().enumerate().rev() {
                let location = each!(axis in 2 => Floats::splat(simd, location[axis]));
                if stage.per_sample {
                    // A quad has one sample, which its helper lanes take too.
                    let lanes = masks >> (LANES * sample) & u64::from(u16::MAX);
                    let is_here = lanes_with(
                        simd,
                        ((lanes | lanes >> 1 | lanes >> 2 | lanes >> 3) & 0x1111) * 0b1111,
                        0,
                    );
                    id = is_here.select(Words::splat(simd, sample as u32), id);
                    position = each!(axis in 2 => is_here.select(location[axis], position[axis]));
                    centroid = position;
                } else {
                    // A place that is covered: the centre if all of the pixel is, and else its first covered sample.
                    let is_here = lanes_with(simd, rasterized.masks[vector], sample) & !is_whole;
                    centroid = each!(axis in 2 => is_here.select(location[axis], centroid[axis]));
                }
            }
            set(batch, Register::SAMPLE_ID, vector, id);
            for axis in 0..2 {
                set(batch, Register::SAMPLE_POSITION.at(axis), vector, position[axis]);
                set(batch, Register::CENTROID.at(axis), vector, centroid[axis]);
                places.centroids[axis][vector] = (to_floats(pixels[axis]) + centroid[axis]).into();
            }
        }
        each!(axis in 2 => places.usual[axis][vector] = (to_floats(pixels[axis]) + position[axis]).into());
    }

    for (axis, places) in places.usual.iter().enumerate() {
        if let Some(column) = batch.column_mut(Register::FRAG_COORD.at(axis)) {
            *column = *places;
        }
    }
    if let Some(column) = batch.column_mut(Register::SAMPLE_MASK) {
        let shown = if stage.reflection.reads_raster_coverage { rasterized } else { quads };
        for vector in quads.vectors() {
            column[vector] = sample_masks(simd, shown.masks[vector], samples).into();
        }
    }
}

#[inline(always)]
fn set(batch: &mut Batch, register: Register, vector: usize, value: impl Into<Vector>) {
    if let Some(column) = batch.column_mut(register) {
        column[vector] = value.into();
    }
}

/// Takes from `quads` the samples that the shader, or alpha to coverage, has dropped.
pub fn keep_survivors(batch: &mut Batch, stage: &FragmentStage, samples: usize, quads: &mut Quads) {
    vectorised!(|simd| for vector in quads.vectors() {
        let mut kept = batch.live()[vector].words(simd);
        if let Some(masks) = batch.column(Register::SAMPLE_MASK) {
            kept &= masks[vector].words(simd);
        }
        if stage.alpha_to_coverage {
            let alpha = batch
                .column(Register::output(FragmentStage::ALPHA))
                .map_or(&Vector::ZERO, |column| &column[vector]);
            let count: Ints<_> = (saturate(alpha.floats(simd), 0.0) * samples as f32 + 0.5).to_int();
            kept &= (Words::splat(simd, 1) << count.bitcast::<Words<_>>()) - 1;
        }
        let mut masks = 0;
        for sample in 0..samples {
            masks |= (kept & 1u32 << sample).simd_ne(0).to_bitmask() << (LANES * sample);
        }
        quads.masks[vector] &= masks;
    });
}
