//! What each format can be used for. It all follows from the renderer's format table.

use ash::vk::{self, FormatFeatureFlags as Feature, ImageCreateFlags as Create, ImageUsageFlags as Usage};
use frisket_render::{Format, Image, Numeric};

use super::limits::{LIMITS, SAMPLE_COUNTS};

/// For each usage, the features of which a format needs one.
const NEEDS: [(Usage, &[Feature]); 5] = [
    (Usage::SAMPLED, &[Feature::SAMPLED_IMAGE]),
    (Usage::STORAGE, &[Feature::STORAGE_IMAGE]),
    (Usage::COLOR_ATTACHMENT, &[Feature::COLOR_ATTACHMENT]),
    (Usage::DEPTH_STENCIL_ATTACHMENT, &[Feature::DEPTH_STENCIL_ATTACHMENT]),
    (Usage::INPUT_ATTACHMENT, &[Feature::COLOR_ATTACHMENT, Feature::DEPTH_STENCIL_ATTACHMENT]),
];

pub fn properties(id: vk::Format) -> vk::FormatProperties {
    let Some(format) = Format::planes(id).next() else { return vk::FormatProperties::default() };
    let when = |condition: bool, features: Feature| if condition { features } else { Feature::empty() };
    let readable = Feature::SAMPLED_IMAGE
        | Feature::BLIT_SRC
        | when(!format.is_compressed(), Feature::BLIT_DST)
        | Feature::TRANSFER_SRC
        | Feature::TRANSFER_DST
        | when(!format.is_integer(), Feature::SAMPLED_IMAGE_FILTER_LINEAR);
    if matches!(format.numeric, Numeric::Uscaled | Numeric::Sscaled)
        || (format.numeric == Numeric::Snorm && format.channels[0].bits == 10)
    {
        return vk::FormatProperties::default().buffer_features(Feature::VERTEX_BUFFER);
    }
    if format.is_compressed() {
        return vk::FormatProperties::default().optimal_tiling_features(readable);
    }
    if format.aspect != vk::ImageAspectFlags::COLOR {
        return vk::FormatProperties::default()
            .optimal_tiling_features(readable | Feature::DEPTH_STENCIL_ATTACHMENT);
    }

    let drawable = format.bytes.is_power_of_two() && format.numeric != Numeric::SharedExponent;
    let linear = !matches!(format.numeric, Numeric::Srgb | Numeric::SharedExponent);
    let atomic = matches!(id, vk::Format::R32_UINT | vk::Format::R32_SINT);
    let image = readable
        | when(drawable, Feature::COLOR_ATTACHMENT)
        | when(drawable && !format.is_integer(), Feature::COLOR_ATTACHMENT_BLEND)
        | when(drawable && linear, Feature::STORAGE_IMAGE)
        | when(atomic, Feature::STORAGE_IMAGE_ATOMIC);
    let buffer = when(linear, Feature::VERTEX_BUFFER | Feature::UNIFORM_TEXEL_BUFFER)
        | when(drawable && linear, Feature::STORAGE_TEXEL_BUFFER)
        | when(atomic, Feature::STORAGE_TEXEL_BUFFER_ATOMIC);
    vk::FormatProperties {
        linear_tiling_features: image,
        optimal_tiling_features: image,
        buffer_features: buffer,
    }
}

/// The same in 64-bit flags, with the features that only those have.
pub fn wide_properties(id: vk::Format) -> vk::FormatProperties3<'static> {
    use vk::FormatFeatureFlags2 as Wide;
    let has_depth = Format::planes(id).any(|plane| plane.aspect == vk::ImageAspectFlags::DEPTH);
    let widen = |features: Feature| {
        let mut wide = Wide::from_raw(features.as_raw().into());
        if features.intersects(Feature::STORAGE_IMAGE | Feature::STORAGE_TEXEL_BUFFER) {
            wide |= Wide::STORAGE_READ_WITHOUT_FORMAT | Wide::STORAGE_WRITE_WITHOUT_FORMAT;
        }
        if has_depth && features.contains(Feature::SAMPLED_IMAGE) {
            wide |= Wide::SAMPLED_IMAGE_DEPTH_COMPARISON;
        }
        wide
    };
    let narrow = properties(id);
    vk::FormatProperties3::default()
        .linear_tiling_features(widen(narrow.linear_tiling_features))
        .optimal_tiling_features(widen(narrow.optimal_tiling_features))
        .buffer_features(widen(narrow.buffer_features))
}

/// The limits on an image of one kind, or `None` if there can be no such image.
pub fn image_properties(info: &vk::PhysicalDeviceImageFormatInfo2) -> Option<vk::ImageFormatProperties> {
    let optimal = match info.tiling {
        vk::ImageTiling::OPTIMAL => true,
        vk::ImageTiling::LINEAR => false,
        _ => return None,
    };
    let format = properties(info.format);
    let features = if optimal { format.optimal_tiling_features } else { format.linear_tiling_features };
    let lacks = |(usage, any_of): (Usage, &[Feature])| {
        info.usage.contains(usage) && !any_of.iter().any(|&feature| features.contains(feature))
    };
    let known_flags = Create::MUTABLE_FORMAT
        | Create::CUBE_COMPATIBLE
        | Create::TYPE_2D_ARRAY_COMPATIBLE
        | Create::ALIAS
        | Create::EXTENDED_USAGE
        | Create::BLOCK_TEXEL_VIEW_COMPATIBLE;
    let other_usage = Usage::TRANSFER_SRC
        | Usage::TRANSFER_DST
        | Usage::TRANSIENT_ATTACHMENT
        | Usage::ATTACHMENT_FEEDBACK_LOOP_EXT;
    let known_usage = NEEDS.iter().fold(other_usage, |known, &(usage, _)| known | usage);
    // With extended usage, it is for the formats of the views to have the features.
    let is_extended =
        info.flags.contains(Create::EXTENDED_USAGE) && !features.contains(Feature::DEPTH_STENCIL_ATTACHMENT);
    if features.is_empty()
        || (!is_extended && NEEDS.into_iter().any(lacks))
        || !known_usage.contains(info.usage)
        || !known_flags.contains(info.flags)
    {
        return None;
    }

    let (side, layers) = (LIMITS.max_image_dimension2_d, LIMITS.max_image_array_layers);
    let ([width, height, depth], max_array_layers) = match info.ty {
        vk::ImageType::TYPE_1D => ([side, 1, 1], layers),
        vk::ImageType::TYPE_2D => ([side, side, 1], layers),
        vk::ImageType::TYPE_3D => ([LIMITS.max_image_dimension3_d; 3], 1),
        _ => return None,
    };
    let multisampled = optimal
        && info.ty == vk::ImageType::TYPE_2D
        && !info.flags.contains(Create::CUBE_COMPATIBLE)
        && features.intersects(Feature::COLOR_ATTACHMENT | Feature::DEPTH_STENCIL_ATTACHMENT)
        && !info.usage.contains(Usage::STORAGE);
    Some(vk::ImageFormatProperties {
        max_extent: vk::Extent3D { width, height, depth },
        max_mip_levels: width.ilog2() + 1,
        max_array_layers,
        sample_counts: if multisampled { SAMPLE_COUNTS } else { vk::SampleCountFlags::TYPE_1 },
        max_resource_size: Image::MAX_PLANE_BYTES,
    })
}
