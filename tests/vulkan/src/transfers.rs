//! Copies, fills and clears outside render passes.

use ash::vk::{self, ImageAspectFlags, ImageLayout};
use frisket_client::aspects_of;

use crate::harness::{Driver, noise, pixels, rect};
use crate::model::{Contents, FORMATS};

const EXTENT: vk::Extent2D = vk::Extent2D { width: 13, height: 7 };

fn offset(x: i32, y: i32) -> vk::Offset3D {
    vk::Offset3D { x, y, z: 0 }
}

#[test]
fn buffers_are_filled_updated_and_copied_in_order() {
    let (gpu, mut expected) = (Driver::Frisket.open(), noise(1, 66));
    let buffer = gpu.buffer(&expected).unwrap();
    let handle = buffer.handle;
    gpu.run(|commands| {
        commands.fill_buffer(handle, 52, vk::WHOLE_SIZE, 0x0403_0201);
        commands.update_buffer(handle, 4, b"stencils");
        commands.barrier();
        let regions = [(5, 21, 6), (51, 30, 3)].map(|(src_offset, dst_offset, size)| vk::BufferCopy {
            src_offset,
            dst_offset,
            size,
        });
        commands.copy_buffer(handle, handle, &regions);
    })
    .unwrap();
    // The fill stops at the last whole word.
    expected[52..64].copy_from_slice(&[1, 2, 3, 4].repeat(3));
    expected[4..12].copy_from_slice(b"stencils");
    expected.copy_within(5..11, 21);
    expected.copy_within(51..54, 30);
    assert_eq!(gpu.read(buffer).unwrap(), expected);
}

#[test]
fn copies_between_buffers_and_images_keep_to_their_rectangle_and_row_length() {
    const ROW_TEXELS: u32 = 9;
    const START: usize = 8;
    let gpu = Driver::Frisket.open();
    for (aspect, texel) in [(ImageAspectFlags::COLOR, 4), (ImageAspectFlags::STENCIL, 1)] {
        let target = Contents::filled(vk::Format::D24_UNORM_S8_UINT, EXTENT, 0.0, 0).upload(&gpu);
        let image = if aspect == ImageAspectFlags::COLOR { target.color } else { target.depth_stencil };
        let region = (image.whole_copy(aspect).buffer_offset(START as u64).buffer_row_length(ROW_TEXELS))
            .image_offset(offset(3, 2))
            .image_extent(vk::Extent3D { width: 5, height: 4, depth: 1 });
        let bytes = noise(2, 200);
        let (from, back) = (gpu.buffer(&bytes).unwrap(), gpu.buffer(&[0_u8; 200]).unwrap());
        gpu.run(|commands| {
            commands.copy_buffer_to_image(from.handle, image.handle, ImageLayout::GENERAL, &[region]);
            commands.barrier();
            commands.copy_image_to_buffer(image.handle, ImageLayout::GENERAL, back.handle, &[region]);
        })
        .unwrap();

        let (mut in_image, mut in_buffer) = (vec![0; pixels(EXTENT).count() * texel], vec![0; bytes.len()]);
        for (x, y) in pixels(rect(0, 0, 5, 4)) {
            let packed = START + (y * ROW_TEXELS + x) as usize * texel;
            let placed = ((y + 2) * EXTENT.width + x + 3) as usize * texel;
            in_image[placed..][..texel].copy_from_slice(&bytes[packed..][..texel]);
            in_buffer[packed..][..texel].copy_from_slice(&bytes[packed..][..texel]);
        }
        assert_eq!((gpu.download(image, aspect).unwrap(), gpu.read(back).unwrap()), (in_image, in_buffer));
    }
}

/// Every format, with each choice among its aspects.
fn formats_and_aspects() -> impl Iterator<Item = (vk::Format, ImageAspectFlags)> {
    let choices = [
        ImageAspectFlags::DEPTH,
        ImageAspectFlags::STENCIL,
        ImageAspectFlags::DEPTH | ImageAspectFlags::STENCIL,
    ];
    let all = FORMATS.into_iter().flat_map(move |format| choices.map(|aspects| (format, aspects)));
    all.filter(|&(format, aspects)| aspects_of(format).contains(aspects))
}

fn copy_sample(
    from: &Contents,
    source: usize,
    to: &mut Contents,
    destination: usize,
    aspects: ImageAspectFlags,
) {
    if aspects.contains(ImageAspectFlags::DEPTH) {
        to.depth[destination] = from.depth[source];
    }
    if aspects.contains(ImageAspectFlags::STENCIL) {
        to.stencil[destination] = from.stencil[source];
    }
}

#[test]
fn an_image_clear_changes_only_its_aspects() {
    let gpu = Driver::Frisket.open();
    for (format, aspects) in formats_and_aspects() {
        let mut expected = Contents::filled(format, EXTENT, 0.25, 7);
        let target = expected.upload(&gpu);
        let (image, value) =
            (target.depth_stencil, vk::ClearDepthStencilValue { depth: 0.5001, stencil: 0x1a5 });
        let range = image.range().aspect_mask(aspects);
        gpu.run(|commands| {
            commands.clear_depth_stencil_image(image.handle, ImageLayout::GENERAL, &value, &[range])
        })
        .unwrap();
        let cleared = Contents::filled(format, EXTENT, value.depth, 0xa5);
        (0..cleared.color.len())
            .for_each(|index| copy_sample(&cleared, index, &mut expected, index, aspects));
        Contents::download(&gpu, &target).assert_is(&expected);
    }
}

#[test]
fn an_image_copy_moves_only_its_rectangle_and_aspects() {
    let gpu = Driver::Frisket.open();
    for (format, aspects) in formats_and_aspects() {
        let (mut source, mut expected) =
            (Contents::filled(format, EXTENT, 0.0, 0), Contents::filled(format, EXTENT, 0.25, 7));
        source.depth.iter_mut().zip(1..).for_each(|(depth, number)| *depth = number * 701);
        source.stencil = noise(3, source.stencil.len());
        let (from, to) = (source.upload(&gpu).depth_stencil, expected.upload(&gpu));
        let layers = from.whole_copy(aspects).image_subresource;
        let region = vk::ImageCopy {
            src_subresource: layers,
            src_offset: offset(1, 2),
            dst_subresource: layers,
            dst_offset: offset(6, 0),
            extent: vk::Extent3D { width: 7, height: 5, depth: 1 },
        };
        let layout = ImageLayout::GENERAL;
        gpu.run(|commands| {
            commands.copy_image(from.handle, layout, to.depth_stencil.handle, layout, &[region])
        })
        .unwrap();
        let index = |x, y| (y * EXTENT.width + x) as usize;
        for (x, y) in pixels(rect(0, 0, 7, 5)) {
            copy_sample(&source, index(x + 1, y + 2), &mut expected, index(x + 6, y), aspects);
        }
        Contents::download(&gpu, &to).assert_is(&expected);
    }
}
