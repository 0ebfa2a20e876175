//! Clears, copies, blits and resolves. Vulkan's regions become planes when they are recorded.

mod blit;
#[cfg(test)]
mod tests;

use ash::vk;

pub use self::blit::Blit;
use crate::sampling::mix;
use crate::{ClearWords, Image, Memory, Packed, Plane};

/// One transfer, over the whole of its target.
#[derive(Clone, Debug)]
pub enum Transfer {
    /// Copies from the first range to the second.
    CopyBytes(Memory, Memory),
    /// Repeats some bytes as often as they fit.
    FillBytes(Vec<u8>, Memory),
    /// Copies from the first plane to the second, whose texels have the same size.
    Copy(Plane, Plane),
    /// Sets every texel.
    Fill(Packed, Plane),
    /// Scales and converts.
    Blit(Box<Blit>),
    /// Makes one sample of the second plane from each pixel of the first.
    Resolve(Plane, Plane),
}

impl Transfer {
    /// Clears each plane of a range.
    pub fn clears(image: &Image, range: &vk::ImageSubresourceRange, value: ClearWords) -> Vec<Self> {
        let planes = image.levels(range).flat_map(|level| image.planes(range.aspect_mask, level));
        let layers = if image.shape().extent.depth > 1 { u32::MAX } else { range.layer_count };
        let clear = |plane: Plane| {
            let target = plane.crop([0, 0, range.base_array_layer], [u32::MAX, u32::MAX, layers]);
            Self::Fill(plane.format.encode_clear(value), target)
        };
        planes.map(clear).collect()
    }

    /// The source and the target of each aspect of a region between two images.
    pub fn image_planes(source: &Image, target: &Image, region: &vk::ImageCopy) -> Vec<(Plane, Plane)> {
        let sources = source.region(&region.src_subresource, region.src_offset, region.extent);
        sources.zip(target.region(&region.dst_subresource, region.dst_offset, region.extent)).collect()
    }

    /// A region between a buffer and an image, as a plane in the buffer and a plane in the image.
    pub fn buffer_planes(
        buffer: &Memory,
        image: &Image,
        region: &vk::BufferImageCopy,
    ) -> Option<(Plane, Plane)> {
        let extent = region.image_extent;
        let in_image = image.region(&region.image_subresource, region.image_offset, extent).next()?;
        // A length of 0 stands for the extent's, and any other is at least as large.
        let width = region.buffer_row_length.max(extent.width);
        let height = region.buffer_image_height.max(extent.height);
        let bytes = buffer.slice(region.buffer_offset as usize, usize::MAX);
        let padded = Plane::packed(bytes, in_image.format, [width, height, in_image.size[2]], 1);
        Some((padded.crop([0; 3], in_image.size), in_image))
    }

    pub(crate) fn run(&self) {
        match self {
            Self::CopyBytes(source, target) => target.copy_from(0, source, 0, target.size()),
            Self::FillBytes(pattern, target) => {
                target.fill(0, pattern, target.size().checked_div(pattern.len()).unwrap_or(0));
            }
            Self::Copy(source, target) => copy(source, target),
            Self::Fill(value, target) => target.fill(*value),
            Self::Blit(blit) => blit.run(),
            Self::Resolve(source, target) => resolve(source, target),
        }
    }
}

fn copy(source: &Plane, target: &Plane) {
    let row_bytes = target.size[0] as usize * target.pixel_bytes();
    for row in target.rows() {
        target.memory.copy_from(target.offset(row), &source.memory, source.offset(row), row_bytes);
    }
}

/// Averages the samples. Integers cannot be averaged, and take the first.
fn resolve(source: &Plane, target: &Plane) {
    let format = source.format;
    let samples = if format.is_integer() { 1 } else { source.samples as usize };
    for pixel in target.pixels() {
        let average = (1..samples).fold(source.read(pixel), |average, sample| {
            let packed = format.read(&source.memory, source.offset(pixel) + sample * format.bytes);
            mix(average, format.decode(packed), 1.0 / (sample + 1) as f32)
        });
        target.write(pixel, average);
    }
}
