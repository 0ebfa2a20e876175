//! Depth/stencil formats, and how their values travel as byte planes.

use crate::STENCIL_PLANE;

/// A depth/stencil format. Each value is its `VkFormat`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Format {
    /// No attachment: every sample passes, and is counted.
    #[default]
    None = 0,
    /// `VK_FORMAT_D16_UNORM`
    D16 = 124,
    /// `VK_FORMAT_X8_D24_UNORM_PACK32`
    X8D24 = 125,
    /// `VK_FORMAT_D32_SFLOAT`
    D32F = 126,
    /// `VK_FORMAT_S8_UINT`
    S8 = 127,
    /// `VK_FORMAT_D16_UNORM_S8_UINT`
    D16S8 = 128,
    /// `VK_FORMAT_D24_UNORM_S8_UINT`
    D24S8 = 129,
    /// `VK_FORMAT_D32_SFLOAT_S8_UINT`
    D32FS8 = 130,
}

/// A choice of depth, stencil or both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Aspects {
    /// Depth is chosen.
    pub depth: bool,
    /// Stencil is chosen.
    pub stencil: bool,
}

impl Aspects {
    /// Depth alone.
    pub const DEPTH: Self = Self { depth: true, stencil: false };
    /// Stencil alone.
    pub const STENCIL: Self = Self { depth: false, stencil: true };
    /// Depth and stencil.
    pub const BOTH: Self = Self { depth: true, stencil: true };
}

impl Format {
    /// Every value that `DEPTH.FORMAT` takes.
    pub const ALL: [Self; 8] =
        [Self::None, Self::D16, Self::X8D24, Self::D32F, Self::S8, Self::D16S8, Self::D24S8, Self::D32FS8];

    /// The format with this `VkFormat` value, if the unit has it.
    pub fn from_raw(raw: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|format| *format as u32 == raw)
    }

    /// Bits of depth: 0, 16 or 24 (UNORM), or 32 (float).
    pub const fn depth_bits(self) -> u32 {
        match self {
            Self::None | Self::S8 => 0,
            Self::D16 | Self::D16S8 => 16,
            Self::X8D24 | Self::D24S8 => 24,
            Self::D32F | Self::D32FS8 => 32,
        }
    }

    /// The bits of a depth word that count. For UNORM this is also the value of 1.0.
    pub const fn depth_mask(self) -> u32 {
        ((1u64 << self.depth_bits()) - 1) as u32
    }

    /// Whether depth is a float.
    pub const fn is_float(self) -> bool {
        self.depth_bits() == 32
    }

    /// The aspects that the format has.
    pub const fn aspects(self) -> Aspects {
        Aspects {
            depth: self.depth_bits() > 0,
            stencil: matches!(self, Self::S8 | Self::D16S8 | Self::D24S8 | Self::D32FS8),
        }
    }

    /// The byte planes that hold `aspects`, as a header's `planes` field.
    pub const fn planes(self, aspects: Aspects) -> u8 {
        let depth = if aspects.depth { (1 << (self.depth_bits() / 8)) - 1 } else { 0 };
        let stencil = (aspects.stencil && self.aspects().stencil) as u8;
        depth | stencil << STENCIL_PLANE
    }

    /// The stored form of `depth`: a float's bits, or the nearest UNORM value.
    #[inline]
    pub fn encode_depth(self, depth: f32) -> u32 {
        if self.is_float() {
            return depth.to_bits();
        }
        // The product has at most 48 significant bits, so it is exact and is rounded only once.
        (f64::from(depth.clamp(0.0, 1.0)) * f64::from(self.depth_mask()) + 0.5) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unorm_depth_rounds_to_nearest_without_overflow() {
        assert_eq!(Format::D24S8.encode_depth(1.0), 0xFF_FFFF);
        assert_eq!(Format::D24S8.encode_depth(0.5), 0x80_0000);
        assert_eq!(Format::D16.encode_depth(0.25), 0x4000);
        assert_eq!(Format::D16.encode_depth(0.75), 0xBFFF);
        assert_eq!([-1.0, f32::NAN, 7.0].map(|depth| Format::D16.encode_depth(depth)), [0, 0, 0xFFFF]);
    }

    #[test]
    fn planes_hold_only_what_the_format_has() {
        assert_eq!(Format::D24S8.planes(Aspects::BOTH), 0b1_0111);
        assert_eq!(Format::D32FS8.planes(Aspects::DEPTH), 0b0_1111);
        assert_eq!(Format::D16.planes(Aspects::BOTH), 0b0_0011);
        assert_eq!(Format::S8.planes(Aspects::BOTH), 0b1_0000);
    }
}
