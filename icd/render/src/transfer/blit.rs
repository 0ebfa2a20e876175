//! Blits: copies that scale, mirror and convert.

use std::array;

use ash::vk;

use crate::sampling::Footprint;
use crate::{Image, Plane, Transfer};

/// One aspect of one region of `vkCmdBlitImage`.
#[derive(Clone, Debug)]
pub struct Blit {
    /// The whole level: a filter may read past the region.
    source: Plane,
    /// Only the region.
    target: Plane,
    /// Where the target's first corner lies in the source.
    origin: [f32; 3],
    /// Source texels for each target texel. It is negative along a mirrored axis.
    scale: [f32; 3],
    filter: vk::Filter,
}

impl Transfer {
    /// Blits each aspect of a region.
    pub fn blits(source: &Image, target: &Image, region: &vk::ImageBlit, filter: vk::Filter) -> Vec<Self> {
        let (from, to) = (&region.src_subresource, &region.dst_subresource);
        let mut source_spans = spans(source, from, region.src_offsets);
        let mut target_spans = spans(target, to, region.dst_offsets);
        for (source_span, target_span) in source_spans.iter_mut().zip(&mut target_spans) {
            if target_span[0] > target_span[1] {
                source_span.reverse();
                target_span.reverse();
            }
        }
        let length = |[start, end]: [i32; 2]| end - start;
        let blit = |(source, target): (Plane, Plane)| Blit {
            source,
            target: target
                .crop(target_spans.map(|[start, _]| start as u32), target_spans.map(|it| length(it) as u32)),
            origin: source_spans.map(|[start, _]| start as f32),
            scale: array::from_fn(|axis| {
                length(source_spans[axis]) as f32 / length(target_spans[axis]) as f32
            }),
            filter,
        };
        let planes =
            source.planes(from.aspect_mask, from.mip_level).zip(target.planes(to.aspect_mask, to.mip_level));
        planes.map(|planes| Self::Blit(Box::new(blit(planes)))).collect()
    }
}

/// The start and the end of a box along each axis. Layers count as slices, which then map one to one.
fn spans(
    image: &Image,
    layers: &vk::ImageSubresourceLayers,
    [start, end]: [vk::Offset3D; 2],
) -> [[i32; 2]; 3] {
    let slices =
        [start.z, end.z].map(|z| layers.base_array_layer as i32 + z * image.layer_count(layers) as i32);
    [[start.x, end.x], [start.y, end.y], slices]
}

impl Blit {
    pub(super) fn run(&self) {
        let clamp = |index: [i64; 3]| {
            array::from_fn(|axis| index[axis].clamp(0, i64::from(self.source.size[axis]) - 1) as u32)
        };
        for pixel in self.target.pixels() {
            let centre =
                array::from_fn(|axis| self.origin[axis] + (pixel[axis] as f32 + 0.5) * self.scale[axis]);
            let footprint = Footprint::new(centre, centre.len(), self.filter);
            self.target.write(pixel, footprint.filter(|index| self.source.read(clamp(index))));
        }
    }
}
