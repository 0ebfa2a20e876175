//! Writes a quad's colours to one attachment, with blending and the write mask.

use std::array;
use std::ops::Range;

use ash::vk;
use bytemuck::{cast, cast_slice};
use frisket_driver::Coverage;
use frisket_shader::Lanes;
use glam::{IVec4, UVec4, Vec4};

use super::blend::{Blend, Rgba, logic, saturate};
use super::quad::{ALL_LANES, Quad, QuadColor, each_lane};
use crate::{GraphicsState, Numeric, Packed, Plane, Texel};

const BYTE_MAX: f32 = u8::MAX as f32;
/// Adding this to a small float leaves it, rounded to an integer, in the low bits of the sum.
const ROUNDER: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;

pub(super) struct ColorWriter<'a> {
    pub location: usize,
    plane: &'a Plane,
    blend: Option<Blend>,
    is_dual_source: bool,
    logic_op: Option<vk::LogicOp>,
    /// The bits of a texel that the write mask protects.
    kept: Packed,
    /// The format has four UNORM bytes, for which a whole quad is converted at once.
    is_unorm_bytes: bool,
}

impl<'a> ColorWriter<'a> {
    /// `None` if the write mask lets nothing through.
    pub fn new(location: usize, plane: &'a Plane, state: &GraphicsState) -> Option<Self> {
        let (format, blend) = (plane.format, &state.blend[location]);
        let takes_logic = !matches!(format.numeric, Numeric::Float | Numeric::Srgb);
        let bits_where = |is_written: u32| {
            let chosen = |&channel: &usize| blend.color_write_mask.as_raw() >> channel & 1 == is_written;
            (0..format.channels.len())
                .filter(chosen)
                .map(|channel| format.channels[channel].mask())
                .sum::<Packed>()
        };
        let equations = Blend::new(blend, state.blend_constants, format).filter(|_| !state.logic_op_enable);
        (bits_where(1) != 0 && state.writes_color_attachment(location)).then(|| Self {
            location,
            plane,
            is_dual_source: equations.as_ref().is_some_and(Blend::is_dual_source),
            blend: equations,
            logic_op: (state.logic_op_enable && takes_logic).then_some(state.logic_op),
            kept: bits_where(0),
            is_unorm_bytes: format.is_unorm_bytes() && !state.logic_op_enable,
        })
    }

    /// The shader's outputs that it takes: its own location, and for dual-source blending the next.
    #[inline]
    pub fn sources(&self) -> Range<usize> {
        self.location..self.location + 1 + usize::from(self.is_dual_source)
    }

    pub fn is_integer(&self) -> bool {
        self.plane.format.is_integer()
    }

    #[inline]
    pub fn write(&self, quad: Quad, layer: u32, colors: &[QuadColor]) {
        let plane = self.plane;
        let (right, down) = (plane.pixel_bytes(), plane.row_pitch);
        for sample in 0..plane.samples as usize {
            // Only the lanes that take part are sure to be in the image.
            let first = plane.offset([quad.x, quad.y, layer]) + sample * plane.format.bytes;
            let offsets = [first, first + right, first + down, first + down + right];
            match quad.lanes_of(sample) {
                0 => {}
                lanes if self.is_unorm_bytes => self.write_unorm_bytes(lanes, offsets, colors),
                lanes => self.write_any(lanes, offsets, colors),
            }
        }
    }

    /// The texel that `colors` become, if it is the same wherever they go and can be written a block at a time.
    pub fn solid_texel(&self, colors: &[QuadColor]) -> Option<u32> {
        (self.is_unorm_bytes && !self.reads_destination()).then(|| self.encode_unorm_bytes(cast(colors[0])).x)
    }

    #[inline]
    pub fn write_solid(&self, block: Coverage, layer: u32, texel: u32) {
        self.plane.write_block(block, layer, 0, &[texel; _]);
    }

    #[inline]
    fn encode_unorm_bytes(&self, color: Rgba) -> UVec4 {
        let code = |channel: Vec4| {
            cast::<_, UVec4>(saturate(channel, 0.0) * BYTE_MAX + ROUNDER) & u32::from(u8::MAX)
        };
        let channels = color.into_iter().zip(self.plane.format.channels);
        channels
            .fold(UVec4::ZERO, |texels, (value, channel)| texels | code(value) << u32::from(channel.shift))
    }

    fn reads_destination(&self) -> bool {
        self.blend.is_some() || self.logic_op.is_some() || self.kept != 0
    }

    #[inline]
    fn write_unorm_bytes(&self, lanes: u8, offsets: [usize; 4], colors: &[QuadColor]) {
        let memory = &self.plane.memory;
        let shifts = self.plane.format.channels.map(|channel| u32::from(channel.shift));
        let mut old = UVec4::ZERO;
        if self.reads_destination() {
            each_lane(lanes).for_each(|lane| old[lane] = memory.read(offsets[lane]));
        }
        let mut color: Rgba = cast(colors[0]);
        if let Some(blend) = &self.blend {
            let channel =
                |shift: u32| cast::<_, IVec4>(old >> shift & u32::from(u8::MAX)).as_vec4() / BYTE_MAX;
            color = blend.apply(cast_slice(colors), shifts.map(channel));
        }

        let new = self.encode_unorm_bytes(color);
        let texels = (new & !(self.kept as u32) | old & self.kept as u32).to_array();
        if lanes == ALL_LANES && self.plane.samples == 1 {
            memory.write(offsets[0], [texels[0], texels[1]]);
            memory.write(offsets[2], [texels[2], texels[3]]);
        } else {
            each_lane(lanes).for_each(|lane| memory.write(offsets[lane], texels[lane]));
        }
    }

    fn write_any(&self, lanes: u8, offsets: [usize; 4], colors: &[QuadColor]) {
        let Plane { memory, format, .. } = self.plane;
        let mut old = [0; 4];
        if self.reads_destination() {
            each_lane(lanes).for_each(|lane| old[lane] = format.read(memory, offsets[lane]));
        }
        let mut color = colors[0];
        if let Some(blend) = &self.blend {
            let texels = old.map(|packed| format.decode(packed));
            let destination: QuadColor = array::from_fn(|channel| Lanes(texels.map(|texel| texel[channel])));
            color = cast(blend.apply(cast_slice(colors), cast(destination)));
        }
        for lane in each_lane(lanes) {
            let texel: Texel = color.map(|channel| channel.0[lane]);
            let new = format.encode(texel);
            let new = self.logic_op.map_or(new, |op| logic(op, new, old[lane]));
            format.write(memory, offsets[lane], new & !self.kept | old[lane] & self.kept);
        }
    }
}
