//! Samplers: what happens at an image's edges, and how depths compare.

use ash::vk::{self, BorderColor, CompareOp, SamplerAddressMode as Mode};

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
    max_lod: f32,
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

    /// Unlike `f32::clamp`, this turns NaN into a number.
    pub(super) fn clamp_lod(&self, lod: f32) -> f32 {
        lod.max(self.min_lod).min(self.max_lod)
    }

    /// Brings a texel index into `0..size`, or gives `None` for the border.
    pub(super) fn wrap(&self, axis: usize, index: i64, size: u32) -> Option<u32> {
        let size = i64::from(size);
        let wrapped = match self.address_modes[axis] {
            _ if (0..size).contains(&index) => index,
            Mode::REPEAT => index.rem_euclid(size),
            Mode::MIRRORED_REPEAT => {
                let in_period = index.rem_euclid(2 * size);
                in_period.min(2 * size - 1 - in_period)
            }
            Mode::MIRROR_CLAMP_TO_EDGE => index.max(-1 - index).min(size - 1),
            Mode::CLAMP_TO_BORDER => return None,
            _ => index.clamp(0, size - 1),
        };
        Some(wrapped as u32)
    }

    /// The border's texel. It replaces only the components that the format has.
    pub(super) fn border(&self, format: &Format) -> Texel {
        let one = format.one();
        let color = match self.border {
            BorderColor::FLOAT_OPAQUE_WHITE | BorderColor::INT_OPAQUE_WHITE => [one; 4],
            BorderColor::FLOAT_OPAQUE_BLACK | BorderColor::INT_OPAQUE_BLACK => [0, 0, 0, one],
            BorderColor::FLOAT_CUSTOM_EXT | BorderColor::INT_CUSTOM_EXT => self.custom_border,
            _ => [0; 4],
        };
        format.decode(format.encode(color))
    }

    pub(super) fn compare(&self, reference: f32, depth: f32) -> bool {
        match self.compare {
            CompareOp::NEVER => false,
            CompareOp::LESS => reference < depth,
            CompareOp::EQUAL => reference == depth,
            CompareOp::LESS_OR_EQUAL => reference <= depth,
            CompareOp::GREATER => reference > depth,
            CompareOp::NOT_EQUAL => reference != depth,
            CompareOp::GREATER_OR_EQUAL => reference >= depth,
            _ => true,
        }
    }
}
