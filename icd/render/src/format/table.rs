//! Every format that the driver knows.

use ash::vk::{self, Format as Id};

use super::Numeric::{self, Float, SharedExponent, Sint, Snorm, Srgb, Sscaled, Uint, Unorm, Uscaled};
use super::compressed::Compression::{self, Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7};
use super::{Channel, Format};

/// A component (0 for red to 3 for alpha) and its number of bits.
type Field = (usize, u8);

const R: usize = 0;
const G: usize = 1;
const B: usize = 2;
const A: usize = 3;

// Layouts list their fields from the lowest bit up.
const R8: &[Field] = &[(R, 8)];
const RG8: &[Field] = &[(R, 8), (G, 8)];
const RGB8: &[Field] = &[(R, 8), (G, 8), (B, 8)];
const RGBA8: &[Field] = &[(R, 8), (G, 8), (B, 8), (A, 8)];
const BGRA8: &[Field] = &[(B, 8), (G, 8), (R, 8), (A, 8)];
const R16: &[Field] = &[(R, 16)];
const RG16: &[Field] = &[(R, 16), (G, 16)];
const RGBA16: &[Field] = &[(R, 16), (G, 16), (B, 16), (A, 16)];
const R32: &[Field] = &[(R, 32)];
const RG32: &[Field] = &[(R, 32), (G, 32)];
const RGB32: &[Field] = &[(R, 32), (G, 32), (B, 32)];
const RGBA32: &[Field] = &[(R, 32), (G, 32), (B, 32), (A, 32)];
const RGB10_A2: &[Field] = &[(R, 10), (G, 10), (B, 10), (A, 2)];
const BGR10_A2: &[Field] = &[(B, 10), (G, 10), (R, 10), (A, 2)];

pub(super) static FORMATS: &[Format] = &[
    color(Id::R8_UNORM, Unorm, R8),
    color(Id::R8_SNORM, Snorm, R8),
    color(Id::R8_UINT, Uint, R8),
    color(Id::R8_SINT, Sint, R8),
    color(Id::A8_UNORM_KHR, Unorm, &[(A, 8)]),
    color(Id::R8G8_UNORM, Unorm, RG8),
    color(Id::R8G8_SNORM, Snorm, RG8),
    color(Id::R8G8_UINT, Uint, RG8),
    color(Id::R8G8_SINT, Sint, RG8),
    color(Id::R8G8B8A8_UNORM, Unorm, RGBA8),
    color(Id::R8G8B8A8_SNORM, Snorm, RGBA8),
    color(Id::R8G8B8A8_UINT, Uint, RGBA8),
    color(Id::R8G8B8A8_SINT, Sint, RGBA8),
    color(Id::R8G8B8A8_SRGB, Srgb, RGBA8),
    color(Id::B8G8R8A8_UNORM, Unorm, BGRA8),
    color(Id::B8G8R8A8_SRGB, Srgb, BGRA8),
    color(Id::A8B8G8R8_UNORM_PACK32, Unorm, RGBA8),
    color(Id::A8B8G8R8_SNORM_PACK32, Snorm, RGBA8),
    color(Id::A8B8G8R8_UINT_PACK32, Uint, RGBA8),
    color(Id::A8B8G8R8_SINT_PACK32, Sint, RGBA8),
    color(Id::A8B8G8R8_SRGB_PACK32, Srgb, RGBA8),
    color(Id::R16_UNORM, Unorm, R16),
    color(Id::R16_SNORM, Snorm, R16),
    color(Id::R16_UINT, Uint, R16),
    color(Id::R16_SINT, Sint, R16),
    color(Id::R16_SFLOAT, Float, R16),
    color(Id::R16G16_UNORM, Unorm, RG16),
    color(Id::R16G16_SNORM, Snorm, RG16),
    color(Id::R16G16_UINT, Uint, RG16),
    color(Id::R16G16_SINT, Sint, RG16),
    color(Id::R16G16_SFLOAT, Float, RG16),
    color(Id::R16G16B16A16_UNORM, Unorm, RGBA16),
    color(Id::R16G16B16A16_SNORM, Snorm, RGBA16),
    color(Id::R16G16B16A16_UINT, Uint, RGBA16),
    color(Id::R16G16B16A16_SINT, Sint, RGBA16),
    color(Id::R16G16B16A16_SFLOAT, Float, RGBA16),
    color(Id::R32_UINT, Uint, R32),
    color(Id::R32_SINT, Sint, R32),
    color(Id::R32_SFLOAT, Float, R32),
    color(Id::R32G32_UINT, Uint, RG32),
    color(Id::R32G32_SINT, Sint, RG32),
    color(Id::R32G32_SFLOAT, Float, RG32),
    color(Id::R32G32B32_UINT, Uint, RGB32),
    color(Id::R32G32B32_SINT, Sint, RGB32),
    color(Id::R32G32B32_SFLOAT, Float, RGB32),
    color(Id::R32G32B32A32_UINT, Uint, RGBA32),
    color(Id::R32G32B32A32_SINT, Sint, RGBA32),
    color(Id::R32G32B32A32_SFLOAT, Float, RGBA32),
    color(Id::R5G6B5_UNORM_PACK16, Unorm, &[(B, 5), (G, 6), (R, 5)]),
    color(Id::A1R5G5B5_UNORM_PACK16, Unorm, &[(B, 5), (G, 5), (R, 5), (A, 1)]),
    color(Id::A1B5G5R5_UNORM_PACK16_KHR, Unorm, &[(R, 5), (G, 5), (B, 5), (A, 1)]),
    color(Id::B4G4R4A4_UNORM_PACK16, Unorm, &[(A, 4), (R, 4), (G, 4), (B, 4)]),
    color(Id::A4R4G4B4_UNORM_PACK16, Unorm, &[(B, 4), (G, 4), (R, 4), (A, 4)]),
    color(Id::A4B4G4R4_UNORM_PACK16, Unorm, &[(R, 4), (G, 4), (B, 4), (A, 4)]),
    color(Id::A2R10G10B10_UNORM_PACK32, Unorm, BGR10_A2),
    color(Id::A2R10G10B10_SNORM_PACK32, Snorm, BGR10_A2),
    color(Id::A2R10G10B10_USCALED_PACK32, Uscaled, BGR10_A2),
    color(Id::A2R10G10B10_SSCALED_PACK32, Sscaled, BGR10_A2),
    color(Id::A2R10G10B10_UINT_PACK32, Uint, BGR10_A2),
    color(Id::A2B10G10R10_SNORM_PACK32, Snorm, RGB10_A2),
    color(Id::A2B10G10R10_USCALED_PACK32, Uscaled, RGB10_A2),
    color(Id::A2B10G10R10_SSCALED_PACK32, Sscaled, RGB10_A2),
    color(Id::A2B10G10R10_UNORM_PACK32, Unorm, RGB10_A2),
    color(Id::A2B10G10R10_UINT_PACK32, Uint, RGB10_A2),
    color(Id::B10G11R11_UFLOAT_PACK32, Float, &[(R, 11), (G, 11), (B, 10)]),
    color(Id::E5B9G9R9_UFLOAT_PACK32, SharedExponent, &[(R, 9), (G, 9), (B, 9)]),
    compressed(Id::BC1_RGB_UNORM_BLOCK, Unorm, RGB8, Bc1),
    compressed(Id::BC1_RGB_SRGB_BLOCK, Srgb, RGB8, Bc1),
    compressed(Id::BC1_RGBA_UNORM_BLOCK, Unorm, RGBA8, Bc1),
    compressed(Id::BC1_RGBA_SRGB_BLOCK, Srgb, RGBA8, Bc1),
    compressed(Id::BC2_UNORM_BLOCK, Unorm, RGBA8, Bc2),
    compressed(Id::BC2_SRGB_BLOCK, Srgb, RGBA8, Bc2),
    compressed(Id::BC3_UNORM_BLOCK, Unorm, RGBA8, Bc3),
    compressed(Id::BC3_SRGB_BLOCK, Srgb, RGBA8, Bc3),
    compressed(Id::BC4_UNORM_BLOCK, Unorm, R8, Bc4),
    compressed(Id::BC4_SNORM_BLOCK, Snorm, R8, Bc4),
    compressed(Id::BC5_UNORM_BLOCK, Unorm, RG8, Bc5),
    compressed(Id::BC5_SNORM_BLOCK, Snorm, RG8, Bc5),
    compressed(Id::BC6H_UFLOAT_BLOCK, Float, RGB32, Bc6h { signed: false }),
    compressed(Id::BC6H_SFLOAT_BLOCK, Float, RGB32, Bc6h { signed: true }),
    compressed(Id::BC7_UNORM_BLOCK, Unorm, RGBA8, Bc7),
    compressed(Id::BC7_SRGB_BLOCK, Srgb, RGBA8, Bc7),
    depth(Id::D16_UNORM, Unorm, R16),
    Format { bytes: 4, ..depth(Id::X8_D24_UNORM_PACK32, Unorm, &[(R, 24)]) },
    depth(Id::D32_SFLOAT, Float, R32),
    Format { aspect: vk::ImageAspectFlags::STENCIL, ..color(Id::S8_UINT, Uint, R8) },
];

const fn color(id: Id, numeric: Numeric, fields: &[Field]) -> Format {
    let mut channels = [Channel { shift: 0, bits: 0 }; 4];
    let (mut index, mut shift) = (0, 0);
    while index < fields.len() {
        let (component, bits) = fields[index];
        channels[component] = Channel { shift, bits };
        shift += bits;
        index += 1;
    }
    Format {
        id,
        aspect: vk::ImageAspectFlags::COLOR,
        bytes: shift.div_ceil(8) as usize,
        numeric,
        channels,
        compression: None,
        has_four_bytes: fields.len() == 4 && fields[0].1 == 8,
    }
}

/// The fields are those of a texel once it is decompressed.
const fn compressed(id: Id, numeric: Numeric, fields: &[Field], compression: Compression) -> Format {
    let bytes = if matches!(compression, Bc1 | Bc4) { 8 } else { 16 };
    Format { bytes, compression: Some(compression), ..color(id, numeric, fields) }
}

const fn depth(id: Id, numeric: Numeric, fields: &[Field]) -> Format {
    Format { aspect: vk::ImageAspectFlags::DEPTH, ..color(id, numeric, fields) }
}
