//! What a running shader reaches outside itself: push constants, buffers and images.
//!
//! A shader names descriptors by set and binding, so its code does not depend on a pipeline layout.
//! Image requests carry four invocations at once. In a fragment shader those are a quad: lane 0 is the
//! top left pixel, 1 is to its right, 2 below it and 3 diagonal from it.

use std::sync::atomic::AtomicU32;

use frisket_simd::SharedBytes;

/// One value for each of the four invocations that run together.
pub type PerLane<T> = [T; 4];

/// Red, green, blue and alpha for each lane, as `texels[channel][lane]`: the bits of an `f32`, or the integer
/// if the format is an integer one.
pub type Texels = [PerLane<u32>; 4];

/// The place of one descriptor in the bound descriptor sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Descriptor {
    /// The number of the set.
    pub set: u32,
    /// The number of the binding in the set.
    pub binding: u32,
    /// The index into the binding's array.
    pub element: u32,
}

/// The descriptor sets and push constants of one draw or dispatch.
///
/// A shader may ask for a descriptor that is not bound, or for a place outside an image, and lanes that are
/// switched off hold any bits, NaN included. No method may panic: such reads give zero and such writes are
/// dropped.
pub trait Resources: Sync {
    /// The push constants, from offset 0.
    fn push_constants(&self) -> &[u8];

    /// A uniform or storage buffer, with any dynamic offset applied. Asked once, before the shader runs.
    fn buffer(&self, buffer: Descriptor) -> BufferRange<'_>;

    /// Lends `access` the buffer, if there is one, whose number is the high half of a device address.
    fn with_addressed(&self, number: u32, access: &mut dyn FnMut(BufferRange));

    /// Filters or gathers texels. For a combined image sampler the two descriptors are the same.
    fn sample(&self, image: Descriptor, sampler: Descriptor, request: &Sample) -> Texels;

    /// `OpImageQueryLod`: the mip level that `sample` would read, then the level of detail before clamping.
    fn level_of_detail(&self, image: Descriptor, sampler: Descriptor, request: &Sample) -> [PerLane<f32>; 2];

    /// Reads texels of a sampled image, storage image, input attachment or texel buffer, with no sampler.
    fn fetch(&self, image: Descriptor, address: &TexelAddress) -> Texels;

    /// Writes texels of a storage image or storage texel buffer, for the lanes that are `enabled`.
    fn write(&self, image: Descriptor, address: &TexelAddress, texels: &Texels, enabled: PerLane<bool>);

    /// The four bytes of one lane's texel in a 32-bit storage image or texel buffer, for an atomic operation.
    fn texel_memory(&self, image: Descriptor, address: &TexelAddress, lane: usize) -> BufferRange<'_>;

    /// The size of an image view at `level`, or of a texel buffer.
    fn size(&self, image: Descriptor, level: u32) -> ImageSize;
}

/// A request to sample an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// s, t and r, or a cube's direction, after any projective division. Unused ones are 0.
    pub coordinates: [PerLane<f32>; 3],
    /// The array layer (of a cube array, the cube), not yet rounded. 0 if the image is not arrayed.
    pub layer: PerLane<f32>,
    /// How the mip level is chosen.
    pub lod: Lod,
    /// Whole texels to add along each axis.
    pub offset: [PerLane<i32>; 3],
    /// The value to compare each texel's depth with. A filtered result goes in the red channel.
    pub depth_reference: Option<PerLane<f32>>,
    /// The channel to gather from four texels, in place of filtering them.
    pub gather: Option<u32>,
}

/// How a [`Sample`] chooses its mip level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lod {
    /// From the change in the coordinates across the quad, plus a bias.
    Implicit {
        /// Added to the level of detail.
        bias: PerLane<f32>,
    },
    /// Given by the shader.
    Explicit(PerLane<f32>),
    /// From derivatives that the shader gives.
    Gradients {
        /// The change in each coordinate for one pixel in x.
        dx: [PerLane<f32>; 3],
        /// The change in each coordinate for one pixel in y.
        dy: [PerLane<f32>; 3],
    },
}

/// The place of one texel for each lane, relative to the view. Unused parts are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TexelAddress {
    /// x, y and z. For an input attachment they are the fragment's own.
    pub coordinates: [PerLane<i32>; 3],
    /// The array layer. Each face of a cube counts as one.
    pub layer: PerLane<i32>,
    /// The mip level.
    pub level: PerLane<i32>,
    /// The sample of a multisampled image.
    pub sample: PerLane<i32>,
}

/// The dimensions of an image view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ImageSize {
    /// Width, height and depth in texels.
    pub extent: [u32; 3],
    /// Array layers. Each face of a cube counts as one.
    pub layers: u32,
    /// Mip levels.
    pub levels: u32,
    /// Samples in each texel.
    pub samples: u32,
}

/// Memory that shaders may read and write, from several threads. They never reach outside it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct BufferRange<'a>(pub(crate) SharedBytes<'a>);

impl<'a> From<SharedBytes<'a>> for BufferRange<'a> {
    fn from(bytes: SharedBytes<'a>) -> Self {
        Self(bytes)
    }
}

#[expect(unsafe_code, reason = "the border to memory that the application shares")]
impl<'a> BufferRange<'a> {
    /// No memory: reads give zero and writes are dropped.
    pub const EMPTY: Self = Self(SharedBytes::EMPTY);

    /// A range over `words`.
    pub fn new(words: &'a [AtomicU32]) -> Self {
        Self(SharedBytes::new(words))
    }

    /// A range over `len` bytes at `start`.
    ///
    /// # Safety
    /// The bytes must be valid to read and write for `'a`, with no Rust reference to them in that time.
    pub unsafe fn from_raw_parts(start: *mut u8, len: usize) -> Self {
        // SAFETY: the caller vouches for the bytes.
        Self(unsafe { SharedBytes::from_raw_parts(start, len) })
    }

    /// A range for push constants.
    pub(crate) fn read_only(bytes: &'a [u8]) -> Self {
        // SAFETY: the compiler lets no shader write its push constants.
        Self(unsafe { SharedBytes::from_raw_parts(bytes.as_ptr().cast_mut(), bytes.len()) })
    }

    /// The word at `byte_offset`, or zero outside the range.
    #[inline]
    pub(crate) fn word(self, byte_offset: u32) -> u32 {
        let offset = byte_offset as usize;
        if self.0.contains(offset, size_of::<u32>()) { self.0.read(offset) } else { 0 }
    }
}
