//! Fetches vertex attributes and runs the vertex shader, four vertices at a time.

use frisket_shader::{BoundShader, Invocations, Lanes, Register};

use super::plan::Plan;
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
    /// Where its values for [`Plan::outputs`] start, in the scene's list.
    pub varyings: u32,
}

pub(super) struct VertexStage<'a> {
    draw: &'a Draw,
    shader: BoundShader<'a>,
    wanted: &'a [Register],
    /// With multiview, the view that is drawn.
    view: Option<u32>,
}

impl<'a> VertexStage<'a> {
    pub fn new(plan: &'a Plan, view: Option<u32>) -> Self {
        let draw = plan.draw;
        Self { draw, shader: draw.shaders.vertex.bind(&*draw.bindings), wanted: &plan.outputs, view }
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
        registers.view_index = Lanes::splat(self.view.unwrap_or(0));
        // For a shader that does not write them.
        (registers.layer, registers.point_size) = (Lanes::splat(0), Lanes::from_floats([1.0; LANES]));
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

            let registers = &invocations.registers;
            for lane in 0..ids.len() {
                let position = registers.position.map(|component| component.floats()[lane]);
                shaded.push(ShadedVertex {
                    position,
                    point_size: registers.point_size.floats()[lane],
                    layer: self.view.unwrap_or(registers.layer.0[lane]),
                    varyings: varyings.len() as u32,
                });
                varyings.extend(self.wanted.iter().map(|register| register.read(registers).0[lane]));
            }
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
