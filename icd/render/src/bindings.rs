//! The descriptor sets and push constants of a draw or dispatch, as its shaders reach them.

use std::array;

use ash::vk;
use frisket_shader::{
    self as shader, BufferRange, ImageSize, PerLane, Resources, Sample, TexelAddress, Texels,
};

use crate::sampling::{Texture, swizzle};
use crate::{Descriptor, DescriptorSet, DeviceAddress, ImageView, Plane, Position, Texel};

/// The number of descriptor sets that can be bound.
pub const MAX_DESCRIPTOR_SETS: usize = 8;
/// The size of the push constants.
pub const MAX_PUSH_CONSTANT_BYTES: usize = 256;

/// All that is bound to one pipeline bind point, but for the pipeline.
#[derive(Clone, Debug)]
pub struct Bindings {
    pub(crate) sets: [Option<DescriptorSet>; MAX_DESCRIPTOR_SETS],
    pub(crate) push_constants: [u8; MAX_PUSH_CONSTANT_BYTES],
}

impl Default for Bindings {
    fn default() -> Self {
        Self { sets: Default::default(), push_constants: [0; MAX_PUSH_CONSTANT_BYTES] }
    }
}

impl Bindings {
    fn descriptor(&self, place: shader::Descriptor) -> Option<&Descriptor> {
        self.sets.get(place.set as usize)?.as_ref()?.get(place.binding, place.element)
    }

    fn view(&self, image: shader::Descriptor) -> Option<&ImageView> {
        self.descriptor(image)?.view.as_deref()
    }

    fn texture(&self, image: shader::Descriptor, sampler: shader::Descriptor) -> Option<Texture<'_>> {
        Texture::new(self.view(image)?, self.descriptor(sampler)?.sampler.as_ref()?)
    }
}

impl Resources for Bindings {
    fn push_constants(&self) -> &[u8] {
        &self.push_constants
    }

    fn buffer(&self, buffer: shader::Descriptor) -> BufferRange<'_> {
        let buffer = self.descriptor(buffer).and_then(|descriptor| descriptor.buffer.as_ref());
        buffer.map_or(BufferRange::EMPTY, |(memory, range)| memory.share(0, memory.size().min(*range)))
    }

    fn with_addressed(&self, number: u32, access: &mut dyn FnMut(BufferRange)) {
        DeviceAddress::with_buffer(number, |memory| access(memory.share(0, memory.size())));
    }

    fn sample(&self, image: shader::Descriptor, sampler: shader::Descriptor, request: &Sample) -> Texels {
        let Some(texture) = self.texture(image, sampler) else { return Texels::default() };
        by_channel(array::from_fn(|lane| texture.sample(request, lane)))
    }

    fn level_of_detail(
        &self,
        image: shader::Descriptor,
        sampler: shader::Descriptor,
        request: &Sample,
    ) -> [PerLane<f32>; 2] {
        let Some(texture) = self.texture(image, sampler) else { return Default::default() };
        let unclamped = array::from_fn(|lane| texture.level_of_detail(request, lane));
        [unclamped.map(|lod| texture.mip_level(lod)), unclamped]
    }

    fn fetch(&self, image: shader::Descriptor, address: &TexelAddress) -> Texels {
        let Some(view) = self.view(image) else { return Texels::default() };
        by_channel(array::from_fn(|lane| {
            let Some(Plane { format, .. }) = view.levels.first() else { return [0; 4] };
            let texel = match locate(view, address, lane) {
                Some((plane, position, _)) if format.is_compressed() => plane.read(position),
                Some((plane, _, offset)) => format.decode(format.read(&plane.memory, offset)),
                None => format.decode(0),
            };
            swizzle(view, format, texel)
        }))
    }

    fn write(
        &self,
        image: shader::Descriptor,
        address: &TexelAddress,
        texels: &Texels,
        enabled: PerLane<bool>,
    ) {
        let Some(view) = self.view(image) else { return };
        for lane in (0..enabled.len()).filter(|&lane| enabled[lane]) {
            if let Some((Plane { format, memory, .. }, _, offset)) = locate(view, address, lane) {
                format.write(memory, offset, format.encode(texels.map(|channel| channel[lane])));
            }
        }
    }

    fn texel_memory(
        &self,
        image: shader::Descriptor,
        address: &TexelAddress,
        lane: usize,
    ) -> BufferRange<'_> {
        let texel = self.view(image).and_then(|view| locate(view, address, lane));
        texel.map_or(BufferRange::EMPTY, |(plane, _, offset)| plane.memory.share(offset, plane.format.bytes))
    }

    fn size(&self, image: shader::Descriptor, level: u32) -> ImageSize {
        let Some(view) = self.view(image) else { return ImageSize::default() };
        let Some(plane) = view.levels.get(level as usize) else { return ImageSize::default() };
        let [width, height, slices] = plane.size;
        let (depth, layers) = if view.kind == vk::ImageViewType::TYPE_3D { (slices, 1) } else { (1, slices) };
        ImageSize {
            extent: [width, height, depth],
            layers,
            levels: view.levels.len() as u32,
            samples: plane.samples,
        }
    }
}

/// The plane, the position and the offset of one lane's texel, if it lies inside the view.
fn locate<'a>(
    view: &'a ImageView,
    address: &TexelAddress,
    lane: usize,
) -> Option<(&'a Plane, Position, usize)> {
    // Negative numbers become large ones, which lie outside.
    let plane = view.levels.get(address.level[lane] as usize)?;
    let [x, y, z] = address.coordinates.map(|axis| axis[lane] as u32);
    let position = [x, y, z.wrapping_add(address.layer[lane] as u32)];
    let sample = address.sample[lane] as u32;
    let inside = sample < plane.samples && position.iter().zip(plane.size).all(|(&index, size)| index < size);
    inside.then(|| (plane, position, plane.offset(position) + sample as usize * plane.format.bytes))
}

fn by_channel(lanes: PerLane<Texel>) -> Texels {
    array::from_fn(|channel| lanes.map(|texel| texel[channel]))
}
