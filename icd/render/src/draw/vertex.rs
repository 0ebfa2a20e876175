//! Fetches vertex attributes and runs the vertex shader, four vertices at a time.

use frisket_shader::{BoundShader, Invocations, Lanes, Register, Registers};

use crate::{Draw, Texel, VertexAttribute};

const LANES: usize = 4;
const COMPONENTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct VertexId {
    pub index: u32,
    pub instance: u32,
}

#[derive(Clone, Copy)]
pub(super) struct ShadedVertex {
    pub position: [f32; 4],
    pub point_size: f32,
    pub layer: u32,
    pub viewport_index: u32,
    pub primitive_id: u32,
    /// Where the outputs that the next stage wants start, in a list of words.
    pub varyings: u32,
}

impl ShadedVertex {
    /// Sets the view, and the outputs that a shader need not write.
    pub fn prepare(registers: &mut Registers, view: Option<u32>) {
        registers.view_index = Lanes::splat(view.unwrap_or(0));
        (registers.layer, registers.point_size) = (Lanes::splat(0), Lanes::from_floats([1.0; LANES]));
    }

    /// Takes one lane's vertex from a shader's outputs, and appends those that are `wanted` to `varyings`.
    #[inline]
    pub fn read(
        registers: &Registers,
        lane: usize,
        view: Option<u32>,
        wanted: &[Register],
        varyings: &mut Vec<u32>,
    ) -> Self {
        let start = varyings.len() as u32;
        varyings.extend(wanted.iter().map(|register| register.read(registers).0[lane]));
        Self {
            position: registers.position.map(|component| component.floats()[lane]),
            point_size: registers.point_size.floats()[lane],
            layer: view.unwrap_or(registers.layer.0[lane]),
            viewport_index: registers.viewport_index.0[lane],
            primitive_id: registers.primitive_id.0[lane],
            varyings: start,
        }
    }
}

pub(super) struct VertexStage<'a> {
    draw: &'a Draw,
    shader: BoundShader<'a>,
    wanted: &'a [Register],
    /// With multiview, the view that is drawn.
    view: Option<u32>,
}

impl<'a> VertexStage<'a> {
    pub fn new(draw: &'a Draw, wanted: &'a [Register], view: Option<u32>) -> Self {
        Self { draw, shader: draw.shaders.vertex.bind(&*draw.bindings), wanted, view }
    }

    /// Appends a vertex to `shaded` for each of `ids`, and its outputs to `varyings`.
    pub fn shade(
        &self,
        invocations: &mut Invocations,
        ids: &[VertexId],
        shaded: &mut Vec<ShadedVertex>,
        varyings: &mut Vec<u32>,
    ) {
        let (draw, registers) = (self.draw, &mut invocations.registers);
        let base_vertex =
            draw.indices.as_ref().map_or(draw.vertices.start, |it| it.vertex_offset.cast_unsigned());
        registers.base_vertex = Lanes::splat(base_vertex);
        registers.base_instance = Lanes::splat(draw.instances.start);
        registers.draw_index = Lanes::splat(draw.index);
        ShadedVertex::prepare(registers, self.view);
        for ids in ids.chunks(LANES) {
            // Spare lanes repeat the last vertex.
            let lanes: [VertexId; LANES] = std::array::from_fn(|lane| ids[lane.min(ids.len() - 1)]);
            let registers = &mut invocations.registers;
            registers.vertex_index = Lanes(lanes.map(|id| id.index));
            registers.instance_index = Lanes(lanes.map(|id| id.instance));
            for attribute in self.draw.state.attributes.iter() {
                let values = lanes.map(|id| self.fetch(attribute, id));
                let inputs = registers.inputs.iter_mut().skip(attribute.location as usize * COMPONENTS);
                for (component, input) in inputs.take(COMPONENTS).enumerate() {
                    *input = Lanes(values.map(|value| value[component]));
                }
            }

            self.shader.run(invocations, (1 << ids.len()) - 1);

            let read =
                |lane| ShadedVertex::read(&invocations.registers, lane, self.view, self.wanted, varyings);
            shaded.extend((0..ids.len()).map(read));
        }
    }

    /// An attribute outside its buffer reads as zero.
    #[inline]
    fn fetch(&self, attribute: &VertexAttribute, id: VertexId) -> Texel {
        let first = self.draw.instances.start;
        let element = attribute
            .divisor
            .map_or(id.index, |divisor| first + (id.instance - first).checked_div(divisor).unwrap_or(0));
        let stride = self.draw.state.vertex_strides[attribute.binding];
        let (format, offset) = (attribute.format, element as usize * stride as usize + attribute.offset);
        let buffer = self.draw.vertex_buffers[attribute.binding].as_ref();
        match buffer.filter(|buffer| buffer.contains(offset, format.bytes)) {
            // Whole words need no decoding.
            Some(buffer) if u32::from(format.channels[0].bits) == u32::BITS => {
                let mut words = [0, 0, 0, format.one()];
                buffer.read_into(offset, &mut words[..format.bytes / size_of::<u32>()]);
                words
            }
            Some(buffer) => format.decode(format.read(buffer, offset)),
            None => format.decode(0),
        }
    }
}
