//! Texel and vertex formats: what each is made of, and how its bits become values.

mod codec;
mod compressed;
mod table;
mod vectors;

use ash::vk;

use self::compressed::Compression;
pub(crate) use self::vectors::{PackedTexels, Texels};

/// Four 32-bit components as a shader sees them: the bits of floats, or integers, as the format decides.
pub type Texel = [u32; 4];

/// One texel as it lies in memory, in the low bits.
pub type Packed = u128;

/// The words of a `VkClearValue`: a colour's [`Texel`], or a depth's bits and then a stencil value.
pub type ClearWords = [u32; 4];

/// How the bits of a channel are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numeric {
    /// An unsigned fraction in 0..=1.
    Unorm,
    /// A signed fraction in -1..=1.
    Snorm,
    /// Like `Unorm`, with the sRGB curve on all but alpha.
    Srgb,
    /// An unsigned integer.
    Uint,
    /// A signed integer.
    Sint,
    /// An unsigned integer that a shader sees as a float. Only vertices have it.
    Uscaled,
    /// A signed integer that a shader sees as a float. Only vertices have it.
    Sscaled,
    /// A float of 32 or 16 bits, or one without a sign of 11 or 10 bits.
    Float,
    /// Three mantissas under the exponent in the top five bits.
    SharedExponent,
}

/// Where one component lies in a [`Packed`] texel. An absent component has no bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// The position of the lowest bit.
    pub shift: u8,
    /// The number of bits.
    pub bits: u8,
}

impl Channel {
    /// The bits of a packed texel that belong to this channel.
    pub fn mask(self) -> Packed {
        Packed::from(self.max()) << self.shift
    }

    #[inline]
    fn max(self) -> u32 {
        ((1u64 << self.bits) - 1) as u32
    }

    fn extract(self, packed: Packed) -> u32 {
        (packed >> self.shift) as u32 & self.max()
    }
}

/// The format of one aspect of an image, of a texel buffer, or of a vertex attribute.
///
/// Depth and stencil are separate planes, each with a format of its own that has only a red channel.
#[derive(Debug, PartialEq, Eq)]
pub struct Format {
    /// Vulkan's name for it.
    pub id: vk::Format,
    /// Colour, depth or stencil.
    pub aspect: vk::ImageAspectFlags,
    /// The size of a texel, or of a compressed block.
    pub bytes: usize,
    /// How the channels are read.
    pub numeric: Numeric,
    /// Red, green, blue and alpha.
    pub channels: [Channel; 4],
    pub(crate) compression: Option<Compression>,
    has_four_bytes: bool,
}

impl Format {
    /// Looks up a format of one aspect.
    pub fn find(id: vk::Format) -> Option<&'static Self> {
        table::FORMATS.iter().find(|format| format.id == id)
    }

    /// The format of each plane of an image: two for depth with stencil, none if `id` is not supported.
    pub fn planes(id: vk::Format) -> impl Iterator<Item = &'static Self> {
        let stencil = Some(vk::Format::S8_UINT);
        let planes = match id {
            vk::Format::D16_UNORM_S8_UINT => [Some(vk::Format::D16_UNORM), stencil],
            vk::Format::D24_UNORM_S8_UINT => [Some(vk::Format::X8_D24_UNORM_PACK32), stencil],
            vk::Format::D32_SFLOAT_S8_UINT => [Some(vk::Format::D32_SFLOAT), stencil],
            _ => [Some(id), None],
        };
        planes.into_iter().flatten().filter_map(Self::find)
    }

    /// Whether a shader sees integers, which are neither filtered nor blended.
    #[inline]
    pub fn is_integer(&self) -> bool {
        matches!(self.numeric, Numeric::Uint | Numeric::Sint)
    }

    /// Whether it has four UNORM bytes. Most textures and targets do, so it has quicker code.
    #[inline]
    pub(crate) fn is_unorm_bytes(&self) -> bool {
        self.numeric == Numeric::Unorm && self.has_four_bytes
    }

    /// Whether it has four half floats, as most targets with a high dynamic range do.
    #[inline]
    pub(crate) fn is_half_floats(&self) -> bool {
        self.id == vk::Format::R16G16B16A16_SFLOAT
    }

    /// Whether texels come in compressed blocks.
    #[inline]
    pub fn is_compressed(&self) -> bool {
        self.compression.is_some()
    }

    /// A size or a position in texels, counted in compressed blocks if the format has them.
    pub(crate) fn in_blocks(&self, [x, y, z]: [u32; 3]) -> [u32; 3] {
        let side = if self.is_compressed() { Self::BLOCK_SIDE } else { 1 };
        [x.div_ceil(side), y.div_ceil(side), z]
    }

    /// The value 1 as a component of this format's texels.
    #[inline]
    pub fn one(&self) -> u32 {
        if self.is_integer() { 1 } else { 1f32.to_bits() }
    }
}
