//! What the images and the queries hold.

use std::fmt::Debug;

use ash::vk::{self, Format, ImageAspectFlags};
use frisket_client::{Gpu, Target, aspects_of};

pub const FORMATS: [Format; 7] = [
    Format::D16_UNORM,
    Format::X8_D24_UNORM_PACK32,
    Format::D32_SFLOAT,
    Format::S8_UINT,
    Format::D16_UNORM_S8_UINT,
    Format::D24_UNORM_S8_UINT,
    Format::D32_SFLOAT_S8_UINT,
];

pub fn has_depth(format: Format) -> bool {
    aspects_of(format).contains(ImageAspectFlags::DEPTH)
}

pub fn has_stencil(format: Format) -> bool {
    aspects_of(format).contains(ImageAspectFlags::STENCIL)
}

/// The stored value of depth 1, unless depth is a float.
fn unorm_max(format: Format) -> Option<u32> {
    match format {
        Format::D16_UNORM | Format::D16_UNORM_S8_UINT => Some(0xffff),
        Format::X8_D24_UNORM_PACK32 | Format::D24_UNORM_S8_UINT => Some(0xff_ffff),
        _ => None,
    }
}

/// The nearest UNORM value, or the float's bits.
pub fn encode_depth(format: Format, depth: f32) -> u32 {
    unorm_max(format).map_or(depth.to_bits(), |max| (f64::from(depth) * f64::from(max)).round() as u32)
}

/// Row by row. An aspect that the format lacks is empty.
#[derive(Clone)]
pub struct Contents {
    pub format: Format,
    pub extent: vk::Extent2D,
    pub color: Vec<[u8; 4]>,
    pub depth: Vec<u32>,
    pub stencil: Vec<u8>,
    pub counts: Vec<u64>,
}

impl Contents {
    /// Black, with one depth and one stencil value.
    pub fn filled(format: Format, extent: vk::Extent2D, depth: f32, stencil: u8) -> Self {
        let samples = (extent.width * extent.height) as usize;
        Self {
            format,
            extent,
            color: vec![[0; 4]; samples],
            depth: vec![encode_depth(format, depth); samples * usize::from(has_depth(format))],
            stencil: vec![stencil; samples * usize::from(has_stencil(format))],
            counts: vec![],
        }
    }

    /// The number that a stored depth stands for.
    pub fn depth_value(&self, stored: u32) -> f64 {
        unorm_max(self.format).map_or(f32::from_bits(stored).into(), |max| f64::from(stored) / f64::from(max))
    }

    /// The size of a depth in a buffer.
    fn depth_bytes(&self) -> usize {
        if unorm_max(self.format) == Some(u16::MAX.into()) { 2 } else { 4 }
    }

    /// Makes a target that holds these images.
    pub fn upload(&self, gpu: &Gpu) -> Target {
        let target = gpu.target(self.extent, Format::R8G8B8A8_UNORM, self.format).unwrap();
        let depth: Vec<u8> = self
            .depth
            .iter()
            .flat_map(|depth| depth.to_le_bytes().into_iter().take(self.depth_bytes()))
            .collect();
        for (image, aspect, texels) in [
            (target.color, ImageAspectFlags::COLOR, self.color.as_flattened()),
            (target.depth_stencil, ImageAspectFlags::DEPTH, &depth),
            (target.depth_stencil, ImageAspectFlags::STENCIL, &self.stencil),
        ] {
            if !texels.is_empty() {
                gpu.upload(image, aspect, texels).unwrap();
            }
        }
        target
    }

    pub fn download(gpu: &Gpu, target: &Target) -> Self {
        let image = target.depth_stencil;
        let mut contents = Self::filled(image.format, image.extent, 0.0, 0);
        contents.color = gpu.download(target.color, ImageAspectFlags::COLOR).unwrap().as_chunks().0.to_vec();
        if has_depth(image.format) {
            // The top byte of a 24-bit depth is undefined.
            let defined = unorm_max(image.format).unwrap_or(u32::MAX);
            let word =
                |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)) & defined;
            contents.depth = gpu
                .download(image, ImageAspectFlags::DEPTH)
                .unwrap()
                .chunks(contents.depth_bytes())
                .map(word)
                .collect();
        }
        if has_stencil(image.format) {
            contents.stencil = gpu.download(image, ImageAspectFlags::STENCIL).unwrap();
        }
        contents
    }

    /// A line for each aspect that differs, naming the first sample that does.
    pub fn differences(&self, expected: &Self) -> Vec<String> {
        let counts = (self.counts != expected.counts)
            .then(|| format!("the counts are {:?}, not {:?}", self.counts, expected.counts));
        let stencil = self.difference("stencil", &self.stencil, &expected.stencil);
        let depth = self.difference("depth", &self.depth, &expected.depth);
        let color = self.difference("colour", &self.color, &expected.color);
        [stencil, depth, color, counts].into_iter().flatten().collect()
    }

    fn difference<T: PartialEq + Debug>(&self, aspect: &str, got: &[T], expected: &[T]) -> Option<String> {
        let wrong: Vec<usize> = (0..expected.len()).filter(|&index| got[index] != expected[index]).collect();
        let (first, width) = (*wrong.first()?, self.extent.width as usize);
        let place = (first % width, first / width);
        Some(format!(
            "{aspect} differs in {} samples; at {place:?} it is {:x?}, not {:x?} (hex)",
            wrong.len(),
            got[first],
            expected[first]
        ))
    }

    #[track_caller]
    pub fn assert_is(&self, expected: &Self) {
        assert_eq!(self.differences(expected), [""; 0], "{:?}", self.format);
    }
}
