//! Conversion between the bits of one texel and its values. Shading uses `vectors.rs`, which is tested against this.

use std::array;
use std::sync::LazyLock;

use ash::vk;
use half::f16;

use super::{Channel, ClearWords, Format, Numeric, Packed, Texel};
use crate::Memory;

pub(super) const ALPHA: usize = 3;

/// The 11- and 10-bit floats are half floats without the sign and the low bits of the mantissa.
pub(super) const HALF_BITS_WITHOUT_SIGN: u8 = 15;

pub(super) const SHARED_EXPONENT: Channel = Channel { shift: 27, bits: 5 };
/// The exponent's bias, 15, and the nine bits of the mantissas.
pub(super) const SHARED_EXPONENT_OFFSET: i32 = 15 + 9;

static SRGB_TO_LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    array::from_fn(|code| match code as f64 / 255.0 {
        dark if dark <= 0.04045 => (dark / 12.92) as f32,
        light => ((light + 0.055) / 1.055).powf(2.4) as f32,
    })
});

fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

impl Format {
    /// Reads the texel at `offset`.
    #[inline]
    pub fn read(&self, memory: &Memory, offset: usize) -> Packed {
        // Copies of a constant size compile to one load.
        match self.bytes {
            1 => memory.read::<u8>(offset).into(),
            2 => memory.read::<u16>(offset).into(),
            4 => memory.read::<u32>(offset).into(),
            8 => memory.read::<u64>(offset).into(),
            size => {
                let mut bytes = [0; size_of::<Packed>()];
                memory.read_into(offset, &mut bytes[..size]);
                Packed::from_le_bytes(bytes)
            }
        }
    }

    /// Writes the texel at `offset`.
    #[inline]
    pub fn write(&self, memory: &Memory, offset: usize, packed: Packed) {
        match self.bytes {
            4 => memory.write(offset, packed as u32),
            size => memory.write_from(offset, &packed.to_le_bytes()[..size]),
        }
    }

    /// The values of a texel. Absent components are 0, but for alpha, which is 1. sRGB becomes linear.
    pub fn decode(&self, packed: Packed) -> Texel {
        array::from_fn(|component| {
            let channel = self.channels[component];
            if channel.bits == 0 {
                return if component == ALPHA { self.one() } else { 0 };
            }
            let code = channel.extract(packed);
            match self.numeric {
                Numeric::Srgb if component != ALPHA => SRGB_TO_LINEAR[code as usize].to_bits(),
                Numeric::Unorm | Numeric::Srgb => (code as f32 / channel.max() as f32).to_bits(),
                Numeric::Snorm => {
                    (sign_extend(code, channel) as f32 / signed_max(channel) as f32).max(-1.0).to_bits()
                }
                Numeric::Uint => code,
                Numeric::Uscaled => (code as f32).to_bits(),
                Numeric::Sscaled => (sign_extend(code, channel) as f32).to_bits(),
                Numeric::Sint => sign_extend(code, channel) as u32,
                Numeric::Float => decode_float(code, channel.bits),
                Numeric::SharedExponent => {
                    (code as f32 * shared_scale(SHARED_EXPONENT.extract(packed))).to_bits()
                }
            }
        })
    }

    /// The bits of a texel. Values are clamped to the format's range and rounded to nearest.
    #[inline]
    pub fn encode(&self, texel: Texel) -> Packed {
        let mut packed = 0;
        let mut scale = 1.0;
        if self.numeric == Numeric::SharedExponent {
            let exponent = self.shared_exponent(texel);
            packed = Packed::from(exponent) << SHARED_EXPONENT.shift;
            scale = shared_scale(exponent);
        }
        for (component, (channel, word)) in self.channels.into_iter().zip(texel).enumerate() {
            if channel.bits == 0 {
                continue;
            }
            let value = f32::from_bits(word);
            let code = match self.numeric {
                Numeric::Srgb if component != ALPHA => encode_unorm(linear_to_srgb(value), channel),
                Numeric::Unorm | Numeric::Srgb => encode_unorm(value, channel),
                Numeric::Snorm => (value.clamp(-1.0, 1.0) * signed_max(channel) as f32).round() as i32 as u32,
                Numeric::Uscaled | Numeric::Sscaled => value as i32 as u32,
                Numeric::Uint => word.min(channel.max()),
                Numeric::Sint => (word as i32).clamp(!signed_max(channel), signed_max(channel)) as u32,
                Numeric::Float => encode_float(value, channel.bits),
                Numeric::SharedExponent => ((value / scale).round() as u32).min(channel.max()),
            };
            packed |= Packed::from(code & channel.max()) << channel.shift;
        }
        packed
    }

    /// The bits that a clear stores. A stencil value keeps its low bits.
    pub(crate) fn encode_clear(&self, words: ClearWords) -> Packed {
        match self.aspect {
            vk::ImageAspectFlags::STENCIL => (words[1] as u8).into(),
            _ => self.encode(words),
        }
    }

    /// The smallest exponent under which the largest component fits its mantissa.
    fn shared_exponent(&self, texel: Texel) -> u32 {
        let largest = texel[..ALPHA].iter().map(|&word| f32::from_bits(word)).fold(0.0, f32::max);
        let fits =
            |&exponent: &u32| (largest / shared_scale(exponent)).round() as u32 <= self.channels[0].max();
        (0..SHARED_EXPONENT.max()).find(fits).unwrap_or(SHARED_EXPONENT.max())
    }
}

fn shared_scale(exponent: u32) -> f32 {
    2f32.powi(exponent as i32 - SHARED_EXPONENT_OFFSET)
}

#[inline]
pub(super) fn signed_max(channel: Channel) -> i32 {
    (channel.max() >> 1) as i32
}

fn sign_extend(code: u32, channel: Channel) -> i32 {
    let unused = u32::BITS - u32::from(channel.bits);
    (code << unused) as i32 >> unused
}

/// Works in `f64`, where the product is exact even for 24-bit depth.
fn encode_unorm(value: f32, channel: Channel) -> u32 {
    (f64::from(value.clamp(0.0, 1.0)) * f64::from(channel.max()) + 0.5) as u32
}

fn decode_float(code: u32, bits: u8) -> u32 {
    match bits {
        32 => code,
        16 => f16::from_bits(code as u16).to_f32().to_bits(),
        _ => f16::from_bits((code as u16) << (HALF_BITS_WITHOUT_SIGN - bits)).to_f32().to_bits(),
    }
}

fn encode_float(value: f32, bits: u8) -> u32 {
    let unsigned = |half: f16| u32::from(half.to_bits() >> (HALF_BITS_WITHOUT_SIGN - bits));
    match bits {
        32 => value.to_bits(),
        16 => f16::from_f32(value).to_bits().into(),
        _ if value.is_nan() => unsigned(f16::NAN),
        _ if value <= 0.0 => 0,
        _ if value.is_infinite() => unsigned(f16::INFINITY),
        _ => unsigned(f16::from_f32(value.min(f16::MAX.to_f32()))),
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::FORMATS;
    use super::*;

    fn encode(id: vk::Format, values: [f32; 4]) -> Packed {
        Format::find(id).unwrap().encode(values.map(f32::to_bits))
    }

    fn decode(id: vk::Format, packed: Packed) -> [f32; 4] {
        Format::find(id).unwrap().decode(packed).map(f32::from_bits)
    }

    #[test]
    fn channels_lie_where_vulkan_puts_them() {
        let red = [1.0, 0.0, 0.0, 0.0];
        assert_eq!(encode(vk::Format::R8G8B8A8_UNORM, red), 0x0000_00FF);
        assert_eq!(encode(vk::Format::B8G8R8A8_UNORM, red), 0x00FF_0000);
        assert_eq!(encode(vk::Format::R5G6B5_UNORM_PACK16, red), 0xF800);
        assert_eq!(encode(vk::Format::A1R5G5B5_UNORM_PACK16, red), 0x7C00);
        assert_eq!(encode(vk::Format::B4G4R4A4_UNORM_PACK16, red), 0x00F0);
        assert_eq!(encode(vk::Format::A2B10G10R10_UNORM_PACK32, [0.0, 0.0, 0.0, 1.0]), 0xC000_0000);
        assert_eq!(encode(vk::Format::B10G11R11_UFLOAT_PACK32, [1.0, -1.0, 1.0, 0.0]), 0x7800_03C0);
        assert_eq!(encode(vk::Format::E5B9G9R9_UFLOAT_PACK32, [1.0, 0.5, 0.0, 0.0]), 0x8001_0100);
    }

    #[test]
    fn depth_rounds_to_nearest_without_overflow() {
        let depth = |value| encode(vk::Format::X8_D24_UNORM_PACK32, [value; 4]);
        assert_eq!(
            [depth(1.0), depth(0.5), depth(0.75), depth(2.0)],
            [0xFF_FFFF, 0x80_0000, 0xBF_FFFF, 0xFF_FFFF]
        );
        assert_eq!(decode(vk::Format::X8_D24_UNORM_PACK32, 0xABFF_FFFF), [1.0, 0.0, 0.0, 1.0]);
    }

    #[test]
    fn srgb_bends_colour_but_not_alpha() {
        assert_eq!(encode(vk::Format::R8G8B8A8_SRGB, [0.5, 0.0, 1.0, 0.5]), 0x80FF_00BC);
    }

    #[test]
    fn signed_formats_clamp_at_both_ends() {
        assert_eq!(decode(vk::Format::R8G8_SNORM, 0x7F80), [-1.0, 1.0, 0.0, 1.0]);
        let format = Format::find(vk::Format::R8G8_SINT).unwrap();
        assert_eq!(format.encode([-300i32 as u32, 300, 0, 0]), 0x7F80);
        assert_eq!(format.decode(0x7F80), [-128i32 as u32, 127, 0, 1]);
    }

    #[test]
    fn every_format_keeps_the_values_that_it_can_hold() {
        let mut random = fastrand::Rng::with_seed(1);
        for format in FORMATS {
            for _ in 0..2000 {
                let texel = format.decode(random.u128(..));
                if !format.is_integer() && texel.iter().any(|&word| f32::from_bits(word).is_nan()) {
                    continue;
                }
                assert_eq!(format.decode(format.encode(texel)), texel, "{:?}", format.id);
            }
        }
    }
}
