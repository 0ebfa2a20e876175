//! Transfers between small images, checked byte by byte.

use ash::vk::{self, Format, ImageAspectFlags as Aspect};

use super::Transfer;
use crate::{Image, ImageShape, Memory};

fn image(format: Format, [width, height, layers]: [u32; 3], samples: u32, bytes: &[u8]) -> Image {
    let extent = vk::Extent3D { width, height, depth: 1 };
    let image = Image::new(ImageShape { format, extent, levels: 1, layers, samples }).unwrap();
    let memory = Memory::allocate(image.size()).unwrap();
    memory.write_from(0, bytes);
    image.bind(memory);
    image
}

fn bytes(image: &Image, aspect: Aspect) -> Vec<u8> {
    let memory = image.planes(aspect, 0).next().unwrap().memory;
    (0..memory.size()).map(|offset| memory.read(offset)).collect()
}

fn layer(aspect_mask: Aspect, base_array_layer: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers { aspect_mask, mip_level: 0, base_array_layer, layer_count: 1 }
}

fn blit(
    source: &Image,
    target: &Image,
    source_x: [i32; 2],
    target_x: [i32; 2],
    filter: vk::Filter,
) -> Vec<u8> {
    let corners =
        |[start, end]: [i32; 2]| [vk::Offset3D::default().x(start), vk::Offset3D { x: end, y: 1, z: 1 }];
    let region = vk::ImageBlit {
        src_subresource: layer(Aspect::COLOR, 0),
        src_offsets: corners(source_x),
        dst_subresource: layer(Aspect::COLOR, 0),
        dst_offsets: corners(target_x),
    };
    Transfer::blits(source, target, &region, filter).iter().for_each(Transfer::run);
    bytes(target, Aspect::COLOR)
}

#[test]
fn a_clear_keeps_to_its_aspect_and_layers_and_narrows_the_stencil_value() {
    let target = image(Format::D16_UNORM_S8_UINT, [1, 1, 3], 1, &[7; 6]);
    let range = vk::ImageSubresourceRange::default()
        .aspect_mask(Aspect::STENCIL)
        .level_count(1)
        .base_array_layer(1)
        .layer_count(vk::REMAINING_ARRAY_LAYERS);
    Transfer::clears(&target, &range, [1f32.to_bits(), 0x102, 0, 0]).iter().for_each(Transfer::run);
    assert_eq!(bytes(&target, Aspect::STENCIL), [0, 2, 2]);
    assert_eq!(bytes(&target, Aspect::DEPTH), [7; 6]);
}

#[test]
fn a_buffer_copy_honours_offsets_and_row_length() {
    let buffer = Memory::allocate(8).unwrap();
    buffer.write(0, [9u8, 1, 2, 9, 9, 3, 4, 9]);
    let target = image(Format::D32_SFLOAT_S8_UINT, [3, 2, 1], 1, &[]);
    let region = vk::BufferImageCopy::default()
        .buffer_offset(1)
        .buffer_row_length(4)
        .image_subresource(layer(Aspect::STENCIL, 0))
        .image_offset(vk::Offset3D::default().x(1))
        .image_extent(vk::Extent3D { width: 2, height: 2, depth: 1 });
    let (in_buffer, in_image) = Transfer::buffer_planes(&buffer, &target, &region).unwrap();
    Transfer::Copy(in_buffer, in_image).run();
    assert_eq!(bytes(&target, Aspect::STENCIL), [0, 1, 2, 0, 3, 4]);
}

#[test]
fn an_image_copy_moves_both_aspects_between_layers() {
    let both = Aspect::DEPTH | Aspect::STENCIL;
    let source = image(Format::D16_UNORM_S8_UINT, [1, 1, 1], 1, &[5, 6]);
    source.planes(Aspect::STENCIL, 0).for_each(|plane| plane.fill(7));
    let target = image(Format::D16_UNORM_S8_UINT, [1, 1, 2], 1, &[]);
    let region = vk::ImageCopy::default()
        .src_subresource(layer(both, 0))
        .dst_subresource(layer(both, 1))
        .extent(source.shape().extent);
    for (from, to) in Transfer::image_planes(&source, &target, &region) {
        Transfer::Copy(from, to).run();
    }
    assert_eq!(bytes(&target, Aspect::DEPTH), [0, 0, 5, 6]);
    assert_eq!(bytes(&target, Aspect::STENCIL), [0, 7]);
}

#[test]
fn blits_mirror_scale_and_convert() {
    let source = image(Format::R8_UNORM, [4, 1, 1], 1, &[10, 20, 30, 40]);
    let target = |format, width| image(format, [width, 1, 1], 1, &[]);
    let (nearest, linear) = (vk::Filter::NEAREST, vk::Filter::LINEAR);
    assert_eq!(blit(&source, &target(Format::R8_UNORM, 5), [1, 3], [5, 1], nearest), [0, 30, 30, 20, 20]);
    assert_eq!(blit(&source, &target(Format::R8_UNORM, 2), [0, 4], [0, 2], linear), [15, 35]);
    assert_eq!(blit(&source, &target(Format::B8G8R8A8_UNORM, 1), [3, 4], [0, 1], linear), [0, 0, 40, 255]);
}

#[test]
fn a_resolve_averages_fractions_but_not_integers() {
    for (format, expected) in [(Format::R8_UNORM, 30), (Format::R8_UINT, 10)] {
        let (source, target) = (image(format, [1; 3], 4, &[10, 20, 30, 60]), image(format, [1; 3], 1, &[]));
        let plane = |image: &Image| image.planes(Aspect::COLOR, 0).next().unwrap();
        Transfer::Resolve(plane(&source), plane(&target), vk::ResolveModeFlags::AVERAGE).run();
        assert_eq!(bytes(&target, Aspect::COLOR), [expected]);
    }
}

#[test]
fn a_fill_leaves_the_bytes_that_do_not_make_a_whole_pattern() {
    let target = Memory::allocate(6).unwrap();
    Transfer::FillBytes(vec![1, 2, 3, 4], target.clone()).run();
    assert_eq!(target.read::<[u8; 6]>(0), [1, 2, 3, 4, 0, 0]);
}

#[test]
fn a_copy_between_sample_counts_takes_the_first_sample() {
    let plane = |image: &Image| image.planes(Aspect::STENCIL, 0).next().unwrap();
    let (many, one) = (
        image(Format::S8_UINT, [2, 1, 1], 4, &[1, 2, 3, 4, 5, 6, 7, 8]),
        image(Format::S8_UINT, [2, 1, 1], 1, &[]),
    );
    Transfer::Copy(plane(&many), plane(&one)).run();
    Transfer::Copy(plane(&one), plane(&many)).run();
    assert_eq!([one, many].map(|it| bytes(&it, Aspect::STENCIL)), [vec![1, 5], vec![1, 1, 1, 1, 5, 5, 5, 5]]);
}

#[test]
fn compressed_images_are_copied_by_blocks_and_read_by_texels() {
    // Two BC1 blocks, each between red and blue. The second has blue in its last column.
    let blocks = [[0x00, 0xF8, 0x1F, 0x00, 0, 0, 0, 0], [0x00, 0xF8, 0x1F, 0x00, 0x40, 0x40, 0x40, 0x40]];
    let source = image(Format::BC1_RGB_UNORM_BLOCK, [8, 2, 1], 1, blocks.as_flattened());
    let target = image(Format::R8G8B8A8_UNORM, [2, 1, 1], 1, &[]);
    assert_eq!(blit(&source, &target, [6, 8], [0, 2], vk::Filter::NEAREST), [255, 0, 0, 255, 0, 0, 255, 255]);

    let layers = vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1);
    let region = vk::BufferImageCopy::default()
        .image_subresource(layers)
        .image_offset(vk::Offset3D { x: 4, y: 0, z: 0 })
        .image_extent(vk::Extent3D { width: 4, height: 2, depth: 1 });
    let buffer = Memory::allocate(8).unwrap();
    let (in_buffer, in_image) = Transfer::buffer_planes(&buffer, &source, &region).unwrap();
    Transfer::Copy(in_image, in_buffer).run();
    assert_eq!(buffer.read::<[u8; 8]>(0), blocks[1]);
}

#[test]
fn a_resolve_does_not_depend_on_the_order_of_the_samples() {
    let resolved = |format, texels: &[u8], pixels: u32| {
        let (source, target) =
            (image(format, [pixels, 1, 1], 4, texels), image(format, [pixels, 1, 1], 1, &[]));
        let [from, to] = [&source, &target].map(|image| image.planes(Aspect::COLOR, 0).next().unwrap());
        Transfer::Resolve(from, to, vk::ResolveModeFlags::AVERAGE).run();
        bytes(&target, Aspect::COLOR)
    };
    let halves = [
        [255, 255, 0, 0],
        [255, 0, 255, 0],
        [255, 0, 0, 255],
        [0, 255, 255, 0],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
    ];
    assert_eq!(resolved(Format::R8_UNORM, halves.as_flattened(), 6), [128; 6]);
    let cancelling = [[1e30, -1e30, 4.0, 0.0], [4.0, 1e30, 0.0, -1e30], [-1e30, 4.0, 1e30, 0f32]];
    let means = resolved(Format::R32_SFLOAT, bytemuck::cast_slice(&cancelling), 3);
    assert_eq!(means, means[..4].repeat(3));
}

#[test]
fn a_region_may_take_all_the_layers_that_remain() {
    let (source, target) =
        (image(Format::R8_UNORM, [1, 1, 3], 1, &[1, 2, 3]), image(Format::R8_UNORM, [1, 1, 4], 1, &[]));
    let rest = |first| layer(Aspect::COLOR, first).layer_count(vk::REMAINING_ARRAY_LAYERS);
    let one = vk::Extent3D { width: 1, height: 1, depth: 1 };
    let region = vk::ImageCopy::default().src_subresource(rest(1)).dst_subresource(rest(2)).extent(one);
    Transfer::image_planes(&source, &target, &region)
        .into_iter()
        .for_each(|(from, to)| Transfer::Copy(from, to).run());
    assert_eq!(bytes(&target, Aspect::COLOR), [0, 0, 2, 3]);

    let corners = [vk::Offset3D::default(), vk::Offset3D { x: 1, y: 1, z: 1 }];
    let region = vk::ImageBlit {
        src_subresource: rest(0),
        src_offsets: corners,
        dst_subresource: rest(1),
        dst_offsets: corners,
    };
    Transfer::blits(&source, &target, &region, vk::Filter::NEAREST).iter().for_each(Transfer::run);
    assert_eq!(bytes(&target, Aspect::COLOR), [0, 1, 2, 3]);
}
