//! Copies, blits, resolves and clears outside a render pass. An image is the same in every layout.

use std::ffi::c_void;

use ash::vk::{self, ImageLayout as Layout};
use frisket_render::{Command, Transfer};

use super::command_buffer::record;
use crate::abi::{array, bytes};
use crate::dispatch::{EntryPoints, entry_points};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdCopyBuffer,
    vkCmdFillBuffer,
    vkCmdUpdateBuffer,
    vkCmdCopyBufferToImage,
    vkCmdCopyImageToBuffer,
    vkCmdCopyImage,
    vkCmdResolveImage,
    vkCmdBlitImage,
    vkCmdClearColorImage,
    vkCmdClearDepthStencilImage,
    vkCmdCopyBuffer2,
    vkCmdCopyBufferToImage2,
    vkCmdCopyImageToBuffer2,
    vkCmdCopyImage2,
    vkCmdResolveImage2,
    vkCmdBlitImage2,
];

/// Records the transfers that each region translates to.
unsafe fn record_regions<Region, Transfers: IntoIterator<Item = Transfer>>(
    buffer: vk::CommandBuffer,
    name: &str,
    regions: &[Region],
    translate: impl Fn(&Region) -> Transfers,
) {
    record(buffer, name, || Ok(regions.iter().flat_map(translate).map(Command::Transfer)));
}

unsafe extern "system" fn vkCmdCopyBuffer(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    target: vk::Buffer,
    count: u32,
    regions: *const vk::BufferCopy,
) {
    record_regions(
        buffer,
        "vkCmdCopyBuffer",
        array(regions, count),
        |&vk::BufferCopy { src_offset, dst_offset, size }| {
            [Transfer::CopyBytes(source.get().range(src_offset, size), target.get().range(dst_offset, size))]
        },
    );
}

unsafe extern "system" fn vkCmdFillBuffer(
    buffer: vk::CommandBuffer,
    target: vk::Buffer,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    word: u32,
) {
    record(buffer, "vkCmdFillBuffer", || {
        Ok([Command::Transfer(Transfer::FillBytes(
            word.to_ne_bytes().into(),
            target.get().range(offset, size),
        ))])
    });
}

unsafe extern "system" fn vkCmdUpdateBuffer(
    buffer: vk::CommandBuffer,
    target: vk::Buffer,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    data: *const c_void,
) {
    record(buffer, "vkCmdUpdateBuffer", || {
        let data = bytes(data, size as usize).to_vec();
        Ok([Command::Transfer(Transfer::FillBytes(data, target.get().range(offset, size)))])
    });
}

unsafe extern "system" fn vkCmdCopyBufferToImage(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    target: vk::Image,
    _: Layout,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    record_regions(buffer, "vkCmdCopyBufferToImage", array(regions, count), |region| {
        let planes = Transfer::buffer_planes(&source.get().range(0, vk::WHOLE_SIZE), target.get(), region);
        planes.map(|(in_buffer, in_image)| Transfer::Copy(in_buffer, in_image))
    });
}

unsafe extern "system" fn vkCmdCopyImageToBuffer(
    buffer: vk::CommandBuffer,
    source: vk::Image,
    _: Layout,
    target: vk::Buffer,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    record_regions(buffer, "vkCmdCopyImageToBuffer", array(regions, count), |region| {
        let planes = Transfer::buffer_planes(&target.get().range(0, vk::WHOLE_SIZE), source.get(), region);
        planes.map(|(in_buffer, in_image)| Transfer::Copy(in_image, in_buffer))
    });
}

unsafe extern "system" fn vkCmdCopyImage(
    buffer: vk::CommandBuffer,
    source: vk::Image,
    _: Layout,
    target: vk::Image,
    _: Layout,
    count: u32,
    regions: *const vk::ImageCopy,
) {
    record_regions(buffer, "vkCmdCopyImage", array(regions, count), |region| {
        Transfer::image_planes(source.get(), target.get(), region)
            .into_iter()
            .map(|(from, to)| Transfer::Copy(from, to))
    });
}

unsafe extern "system" fn vkCmdResolveImage(
    buffer: vk::CommandBuffer,
    source: vk::Image,
    _: Layout,
    target: vk::Image,
    _: Layout,
    count: u32,
    regions: *const vk::ImageResolve,
) {
    record_regions(buffer, "vkCmdResolveImage", array(regions, count), |region| {
        let vk::ImageResolve { src_subresource, src_offset, dst_subresource, dst_offset, extent } = *region;
        let region = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };
        Transfer::image_planes(source.get(), target.get(), &region)
            .into_iter()
            .map(|(from, to)| Transfer::Resolve(from, to, vk::ResolveModeFlags::AVERAGE))
    });
}

unsafe extern "system" fn vkCmdBlitImage(
    buffer: vk::CommandBuffer,
    source: vk::Image,
    _: Layout,
    target: vk::Image,
    _: Layout,
    count: u32,
    regions: *const vk::ImageBlit,
    filter: vk::Filter,
) {
    record_regions(buffer, "vkCmdBlitImage", array(regions, count), |region| {
        Transfer::blits(source.get(), target.get(), region, filter)
    });
}

unsafe extern "system" fn vkCmdClearColorImage(
    buffer: vk::CommandBuffer,
    image: vk::Image,
    _: Layout,
    color: *const vk::ClearColorValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    record_regions(buffer, "vkCmdClearColorImage", array(ranges, count), |range| {
        Transfer::clears(image.get(), range, (*color).uint32)
    });
}

unsafe extern "system" fn vkCmdClearDepthStencilImage(
    buffer: vk::CommandBuffer,
    image: vk::Image,
    _: Layout,
    value: *const vk::ClearDepthStencilValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    record_regions(buffer, "vkCmdClearDepthStencilImage", array(ranges, count), |range| {
        Transfer::clears(image.get(), range, [(*value).depth.to_bits(), (*value).stencil, 0, 0])
    });
}

/// Defines the commands that take the same arguments as those above, but in structures that can be extended.
macro_rules! in_structures {
    ($($name:ident($info:ident) = $plain:ident($($argument:ident),*; $region:ident $members:tt $(, $last:ident)?);)*) => {$(
        unsafe extern "system" fn $name(buffer: vk::CommandBuffer, info: *const vk::$info) {
            let info = &*info;
            let regions = array(info.p_regions, info.region_count).iter();
            let regions: Vec<_> = regions.map(|region| in_structures!(@copy region, $region $members)).collect();
            $plain(buffer, $(info.$argument,)* info.region_count, regions.as_ptr() $(, info.$last)?);
        }
    )*};
    (@copy $from:ident, $to:ident { $($member:ident),* }) => { vk::$to { $($member: $from.$member),* } };
}

in_structures! {
    vkCmdCopyBuffer2(CopyBufferInfo2) = vkCmdCopyBuffer(
        src_buffer, dst_buffer; BufferCopy { src_offset, dst_offset, size });
    vkCmdCopyBufferToImage2(CopyBufferToImageInfo2) = vkCmdCopyBufferToImage(
        src_buffer, dst_image, dst_image_layout;
        BufferImageCopy {
            buffer_offset, buffer_row_length, buffer_image_height, image_subresource, image_offset, image_extent
        });
    vkCmdCopyImageToBuffer2(CopyImageToBufferInfo2) = vkCmdCopyImageToBuffer(
        src_image, src_image_layout, dst_buffer;
        BufferImageCopy {
            buffer_offset, buffer_row_length, buffer_image_height, image_subresource, image_offset, image_extent
        });
    vkCmdCopyImage2(CopyImageInfo2) = vkCmdCopyImage(
        src_image, src_image_layout, dst_image, dst_image_layout;
        ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent });
    vkCmdResolveImage2(ResolveImageInfo2) = vkCmdResolveImage(
        src_image, src_image_layout, dst_image, dst_image_layout;
        ImageResolve { src_subresource, src_offset, dst_subresource, dst_offset, extent });
    vkCmdBlitImage2(BlitImageInfo2) = vkCmdBlitImage(
        src_image, src_image_layout, dst_image, dst_image_layout;
        ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets }, filter);
}
