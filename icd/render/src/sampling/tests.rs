//! Sampling small images whose texels tell where they are.

use ash::vk::{self, ImageViewType as Kind, SamplerAddressMode as Mode};
use frisket_shader::{Lod, Sample};

use super::{Sampler, Texture};
use crate::{Image, ImageShape, ImageView, Memory};

/// A view whose red holds `1000 * level + 100 * slice + 10 * y + x`.
fn numbered(kind: Kind, [width, height, slices]: [u32; 3], levels: u32) -> ImageView {
    let (depth, layers) = if kind == Kind::TYPE_3D { (slices, 1) } else { (1, slices) };
    let format = vk::Format::R32_SFLOAT;
    let extent = vk::Extent3D { width, height, depth };
    let image = Image::new(ImageShape { format, extent, levels, layers, samples: 1 }).unwrap();
    image.bind(Memory::allocate(image.size()).unwrap());
    let range = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(vk::REMAINING_ARRAY_LAYERS);
    let info = vk::ImageViewCreateInfo::default().view_type(kind).format(format).subresource_range(range);
    let view = ImageView::new(&image, &info);
    for (level, plane) in (0..).zip(&view.levels) {
        for [x, y, slice] in plane.pixels() {
            plane.write([x, y, slice], [((1000 * level + 100 * slice + 10 * y + x) as f32).to_bits(); 4]);
        }
    }
    view
}

fn nearest() -> vk::SamplerCreateInfo<'static> {
    vk::SamplerCreateInfo::default().max_lod(vk::LOD_CLAMP_NONE)
}

fn linear() -> vk::SamplerCreateInfo<'static> {
    nearest()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
}

fn at(coordinates: [f32; 3]) -> Sample {
    Sample {
        coordinates: coordinates.map(|coordinate| [coordinate; 4]),
        layer: [0.0; 4],
        lod: Lod::Explicit([0.0; 4]),
        offset: [[0; 4]; 3],
        depth_reference: None,
        gather: None,
    }
}

fn sample(view: &ImageView, sampler: vk::SamplerCreateInfo, request: Sample) -> [f32; 4] {
    Texture::new(view, &Sampler::new(&sampler)).unwrap().sample(&request, 0).map(f32::from_bits)
}

#[test]
fn each_address_mode_picks_its_texel() {
    let view = numbered(Kind::TYPE_1D, [4, 1, 1], 1);
    let row = |mode| {
        let sampler = nearest().address_mode_u(mode).border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE);
        [-2.0, -1.0, 4.0, 7.0].map(|x| sample(&view, sampler, at([(x + 0.5) / 4.0, 0.0, 0.0]))[0])
    };
    assert_eq!(row(Mode::REPEAT), [2.0, 3.0, 0.0, 3.0]);
    assert_eq!(row(Mode::MIRRORED_REPEAT), [1.0, 0.0, 3.0, 0.0]);
    assert_eq!(row(Mode::CLAMP_TO_EDGE), [0.0, 0.0, 3.0, 3.0]);
    assert_eq!(row(Mode::CLAMP_TO_BORDER), [1.0; 4]);
}

#[test]
fn linear_filtering_blends_depth_but_not_layers() {
    let centre = Sample { layer: [0.6; 4], ..at([0.5; 3]) };
    assert_eq!(sample(&numbered(Kind::TYPE_3D, [2, 2, 2], 1), linear(), centre)[0], 55.5);
    assert_eq!(sample(&numbered(Kind::TYPE_2D_ARRAY, [2, 2, 2], 1), linear(), centre)[0], 105.5);
}

#[test]
fn the_level_follows_gradients_bias_and_clamps() {
    let view = numbered(Kind::TYPE_2D, [8, 8, 1], 4);
    let four_texels_a_pixel = Sample {
        coordinates: [[0.0, 0.5, 0.0, 0.5], [0.0; 4], [0.0; 4]],
        lod: Lod::Implicit { bias: [0.0; 4] },
        ..at([0.0; 3])
    };
    let red = |sampler| sample(&view, sampler, four_texels_a_pixel)[0];
    assert_eq!(red(nearest()), 2000.0);
    assert_eq!(red(nearest().mip_lod_bias(9.0)), 3000.0);
    assert_eq!(red(nearest().max_lod(1.0)), 1000.0);
    assert_eq!(red(nearest().mipmap_mode(vk::SamplerMipmapMode::LINEAR).mip_lod_bias(-0.75)), 1250.0);
}

#[test]
fn a_cube_picks_faces_and_filters_across_their_edges() {
    let view = numbered(Kind::CUBE, [2, 2, 6], 1);
    let red = |sampler, direction| sample(&view, sampler, at(direction))[0];
    assert_eq!(red(nearest(), [1.0, 0.5, -0.5]), 1.0);
    assert_eq!(red(nearest(), [0.5, -1.0, -0.5]), 311.0);
    assert_eq!(red(nearest(), [0.5, 0.5, -1.0]), 500.0);
    // Half from the right column of +z, half from the left column of +x.
    assert!((red(linear(), [1.0, 0.5, 1.0]) - 200.5).abs() < 0.001);
}

#[test]
fn depths_are_compared_before_they_are_filtered() {
    let request = Sample { depth_reference: Some([10.5; 4]), ..at([0.5; 3]) };
    let sampler = linear().compare_enable(true).compare_op(vk::CompareOp::LESS);
    assert_eq!(sample(&numbered(Kind::TYPE_2D, [2, 2, 1], 1), sampler, request)[0], 0.25);
}

#[test]
fn gather_goes_anticlockwise_from_the_bottom_left_after_the_swizzle() {
    let mut view = numbered(Kind::TYPE_2D, [2, 2, 1], 1);
    view.swizzle.b = vk::ComponentSwizzle::R;
    assert_eq!(sample(&view, nearest(), Sample { gather: Some(2), ..at([0.5; 3]) }), [10.0, 11.0, 1.0, 0.0]);
}

#[test]
fn lanes_that_hold_garbage_stay_inside_the_image() {
    for (kind, slices) in [(Kind::TYPE_2D_ARRAY, 2), (Kind::TYPE_3D, 4), (Kind::CUBE, 6)] {
        let view = numbered(kind, [4, 4, slices], 3);
        for garbage in [f32::NAN, f32::INFINITY, f32::MIN, f32::MAX, 0.0] {
            let request =
                Sample { layer: [garbage; 4], lod: Lod::Explicit([garbage; 4]), ..at([garbage; 3]) };
            assert_eq!(sample(&view, linear(), request)[3], 1.0);
        }
    }
}
