//! Samplers: what happens at an image's edges, and how depths compare.

use ash::vk::{self, BorderColor, CompareOp, SamplerAddressMode as Mode};
use frisket_simd::prelude::*;

use crate::{Format, Texel};

/// The limit on the sum of a sampler's and a shader's bias.
pub const MAX_LOD_BIAS: f32 = 16.0;

/// How an image is sampled.
#[derive(Clone, Copy, Debug)]
pub struct Sampler {
    pub(super) mag_filter: vk::Filter,
    pub(super) min_filter: vk::Filter,
    pub(super) mipmap_mode: vk::SamplerMipmapMode,
    pub(super) lod_bias: f32,
    pub(super) unnormalized: bool,
    address_modes: [Mode; 3],
    min_lod: f32,
    pub(super) max_lod: f32,
    compare: CompareOp,
    border: BorderColor,
    custom_border: Texel,
}

impl Sampler {
    /// The sampler that `info` describes.
    pub fn new(info: &vk::SamplerCreateInfo) -> Self {
        Self {
            mag_filter: info.mag_filter,
            min_filter: info.min_filter,
            mipmap_mode: info.mipmap_mode,
            lod_bias: info.mip_lod_bias,
            unnormalized: info.unnormalized_coordinates != vk::FALSE,
            address_modes: [info.address_mode_u, info.address_mode_v, info.address_mode_w],
            min_lod: info.min_lod,
            max_lod: info.max_lod,
            compare: info.compare_op,
            border: info.border_color,
            custom_border: Texel::default(),
        }
    }

    /// With the colour that a custom border has.
    #[must_use]
    pub fn with_custom_border(self, custom_border: Texel) -> Self {
        Self { custom_border, ..self }
    }

    /// NaN becomes the least level of detail.
    #[inline(always)]
    pub(super) fn clamp_lod<S: Simd>(&self, lod: Floats<S>) -> Floats<S> {
        lod.max(self.min_lod).min(self.max_lod)
    }

    /// Brings texel indices into `0..size`. Those on the border go to the nearest edge.
    #[inline(always)]
    pub(super) fn wrap<S: Simd>(&self, axis: usize, index: Ints<S>, size: u32) -> Words<S> {
        let size = size as i32;
        let wrapped = match self.address_modes[axis] {
            Mode::REPEAT => remainder(index, size),
            Mode::MIRRORED_REPEAT => {
                let in_period = remainder(index, 2 * size);
                in_period.min(-in_period + (2 * size - 1))
            }
            Mode::MIRROR_CLAMP_TO_EDGE => index.max(!index).min(size - 1),
            _ => index.max(0).min(size - 1),
        };
        wrapped.bitcast()
    }

    #[inline(always)]
    pub(super) fn has_border(&self, axis: usize) -> bool {
        self.address_modes[axis] == Mode::CLAMP_TO_BORDER
    }

    /// The border's texel, if one of the first `dimensions` has it. It replaces only the components that the format has.
    pub(super) fn border(&self, format: &Format, dimensions: usize) -> Option<Texel> {
        (0..dimensions).find(|&axis| self.has_border(axis))?;
        let one = format.one();
        let color = match self.border {
            BorderColor::FLOAT_OPAQUE_WHITE | BorderColor::INT_OPAQUE_WHITE => [one; 4],
            BorderColor::FLOAT_OPAQUE_BLACK | BorderColor::INT_OPAQUE_BLACK => [0, 0, 0, one],
            BorderColor::FLOAT_CUSTOM_EXT | BorderColor::INT_CUSTOM_EXT => self.custom_border,
            _ => [0; 4],
        };
        Some(format.decode(format.encode(color)))
    }

    #[inline(always)]
    pub(super) fn compare<S: Simd>(&self, reference: Floats<S>, depth: Floats<S>) -> Mask<S> {
        match self.compare {
            CompareOp::LESS => reference.simd_lt(depth),
            CompareOp::EQUAL => reference.simd_eq(depth),
            CompareOp::LESS_OR_EQUAL => reference.simd_le(depth),
            CompareOp::GREATER => reference.simd_gt(depth),
            CompareOp::NOT_EQUAL => !reference.simd_eq(depth),
            CompareOp::GREATER_OR_EQUAL => reference.simd_ge(depth),
            op => Mask::splat(depth.simd, op != CompareOp::NEVER),
        }
    }
}

/// Exact up to millions of texels, beyond which a float coordinate no longer tells one texel from the next.
#[inline(always)]
fn remainder<S: Simd>(index: Ints<S>, period: i32) -> Ints<S> {
    if period & (period - 1) == 0 {
        return index & (period - 1);
    }
    let periods: Ints<S> = ((index.to_float::<Floats<S>>() + 0.5) * (period as f32).recip()).floor().to_int();
    (index - periods * period).max(0).min(period - 1)
}
