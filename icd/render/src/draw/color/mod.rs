//! Writes a batch's colours to one attachment, with blending and the write mask.

mod blend;

use std::ops::Range;

use ash::vk;
use bytemuck::cast;
use frisket_shader::batch::Column;
use frisket_simd::SharedBytes;
use frisket_simd::prelude::*;

use self::blend::{Blend, logic};
use crate::draw::coverage::{Quads, VECTOR_QUADS};
use crate::format::PackedTexels;
use crate::{GraphicsState, Numeric, Packed, Plane};

pub const CHANNELS: usize = 4;

/// A shader's colour, and then its second colour. Without dual-source blending the second means nothing.
pub type Sources<'a> = [&'a Column; 2 * CHANNELS];

pub struct ColorWriter<'a> {
    location: usize,
    plane: &'a Plane,
    blend: Option<Blend>,
    logic_op: Option<vk::LogicOp>,
    /// The bits of a texel that the write mask protects.
    kept: Packed,
}

impl<'a> ColorWriter<'a> {
    /// `None` if the write mask lets nothing through.
    pub fn new(location: usize, plane: &'a Plane, state: &GraphicsState) -> Option<Self> {
        let (format, blend) = (plane.format, &state.blend[location]);
        let takes_logic = !matches!(format.numeric, Numeric::Float | Numeric::Srgb);
        let bits_where = |is_written: u32| {
            let chosen = |&channel: &usize| blend.color_write_mask.as_raw() >> channel & 1 == is_written;
            (0..CHANNELS).filter(chosen).map(|channel| format.channels[channel].mask()).sum::<Packed>()
        };
        (bits_where(1) != 0 && state.writes_color_attachment(location)).then(|| Self {
            location,
            plane,
            blend: Blend::new(blend, state.blend_constants, format).filter(|_| !state.logic_op_enable),
            logic_op: (state.logic_op_enable && takes_logic).then_some(state.logic_op),
            kept: bits_where(0),
        })
    }

    /// The components of the shader's outputs that it takes: its own location, and for dual-source blending the next.
    #[inline]
    pub fn components(&self) -> Range<usize> {
        let locations = 1 + usize::from(self.blend.as_ref().is_some_and(|blend| blend.is_dual_source));
        self.location * CHANNELS..(self.location + locations) * CHANNELS
    }

    pub fn is_integer(&self) -> bool {
        self.plane.format.is_integer()
    }

    /// Whether what was in the attachment has a part in the result.
    #[inline]
    pub fn reads_destination(&self) -> bool {
        self.blend.is_some() || self.logic_op.is_some() || self.kept != 0
    }

    /// Has the pixels of `quads` brought into the cache while they are shaded.
    #[inline]
    pub fn prefetch(&self, quads: &Quads, layer: u32) {
        let (plane, bytes) = (self.plane, self.plane.memory.bytes());
        // The quads come in pairs that lie side by side, but at the edges of primitives.
        for quad in (0..quads.len()).step_by(2) {
            let [x, y] = quads.place(quad);
            each!(row in 2 => bytes.prefetch(plane.offset([x, y + row as u32, layer])));
        }
    }

    pub fn write(&self, quads: &Quads, layer: u32, sources: Sources) {
        let (plane, format) = (self.plane, self.plane.format);
        let bytes = plane.memory.bytes().slice(plane.offset([0, 0, layer]), usize::MAX);
        if !self.reads_destination() {
            return vectorised!(|simd| for vector in quads.vectors() {
                let packed = format.encode_lanes(each!(it in 4 => sources[it][vector].words(simd)));
                for sample in 0..plane.samples as usize {
                    self.store(bytes, quads, vector, sample, packed);
                }
            });
        }
        let kept: [u32; 4] = cast(self.kept);
        vectorised!(|simd| for vector in quads.vectors() {
            for sample in 0..plane.samples as usize {
                if (quads.masks[vector] >> (LANES * sample)) as u16 == 0 {
                    continue;
                }
                let old = self.load(simd, bytes, quads, vector, sample);
                let mut color = each!(it in 4 => sources[it][vector].words(simd));
                if let Some(blend) = &self.blend {
                    color = blend.apply(
                        color,
                        each!(it in 4 => sources[CHANNELS + it][vector].words(simd)),
                        format.decode_lanes(old),
                    );
                }
                let mut new = format.encode_lanes(color);
                if let Some(op) = self.logic_op {
                    new = each!(it in 4 => logic(op, new[it], old[it]));
                }
                self.store(
                    bytes,
                    quads,
                    vector,
                    sample,
                    each!(it in 4 => new[it] & !kept[it] | old[it] & kept[it]),
                );
            }
        });
    }

    /// Where a sample of each lane's pixel is in its layer.
    #[inline(always)]
    fn offsets<S: Simd>(&self, simd: S, quads: &Quads, vector: usize, sample: usize) -> Words<S> {
        let [x, y] = quads.pixels(simd, vector);
        self.plane.offsets([x, y, Words::splat(simd, 0)]) + (sample * self.plane.format.bytes) as u32
    }

    /// Where each row of each quad starts, if a vector has all its pixels and each is one or two words.
    #[inline(always)]
    fn whole_rows(&self, quads: &Quads, vector: usize) -> Option<[[usize; 2]; VECTOR_QUADS]> {
        let plane = self.plane;
        (quads.masks[vector] == u64::from(u16::MAX)
            && plane.samples == 1
            && matches!(plane.format.bytes, 4 | 8))
        .then(|| {
            each!(quad in 4 => {
                let [x, y] = quads.place(vector * VECTOR_QUADS + quad);
                let first = y as usize * plane.row_pitch + x as usize * plane.format.bytes;
                [first, first + plane.row_pitch]
            })
        })
    }

    #[inline(always)]
    fn load<S: Simd>(
        &self,
        simd: S,
        bytes: SharedBytes,
        quads: &Quads,
        vector: usize,
        sample: usize,
    ) -> PackedTexels<S> {
        let Some(rows) = self.whole_rows(quads, vector) else {
            return self.plane.format.gather(bytes, self.offsets(simd, quads, vector, sample));
        };
        if self.plane.format.bytes == size_of::<u32>() {
            let pairs = each!(quad in 4 => each!(row in 2 => bytes.read::<u64>(rows[quad][row])));
            return [Words::load_array(simd, cast(pairs)); 4];
        }
        let [low, high] = each!(half in 2 => {
            let pixels = each!(row in 4 => each!(it in 2 => bytes.read::<u64>(rows[2 * half + row / 2][row % 2] + it * size_of::<u64>())));
            Words::load_array(simd, cast(pixels))
        });
        [low.unzip_low(high), low.unzip_high(high), low, low]
    }

    /// Only the lanes that take part are sure to be in the render area, so no other is written.
    #[inline(always)]
    fn store<S: Simd>(
        &self,
        bytes: SharedBytes,
        quads: &Quads,
        vector: usize,
        sample: usize,
        packed: PackedTexels<S>,
    ) {
        let format = self.plane.format;
        match self.whole_rows(quads, vector) {
            Some(rows) if format.bytes == size_of::<u32>() => {
                let pairs: [[u64; 2]; VECTOR_QUADS] = cast(packed[0].to_array());
                each!(quad in 4 => each!(row in 2 => bytes.write(rows[quad][row], pairs[quad][row])));
            }
            Some(rows) => {
                let pixels: [[[u64; 2]; 2]; VECTOR_QUADS] =
                    cast([packed[0].zip_low(packed[1]).to_array(), packed[0].zip_high(packed[1]).to_array()]);
                each!(quad in 4 => each!(row in 2 => each!(it in 2 => bytes.write(rows[quad][row] + it * size_of::<u64>(), pixels[quad][row][it]))));
            }
            None => {
                let offsets = Vector::from(self.offsets(packed[0].simd, quads, vector, sample));
                let (packed, mut lanes) = (
                    each!(it in 4 => Vector::from(packed[it])),
                    (quads.masks[vector] >> (LANES * sample)) as u16,
                );
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    format.write_lane(bytes, offsets.0[lane] as usize, &packed, lane);
                    lanes &= lanes - 1;
                }
            }
        }
    }
}
