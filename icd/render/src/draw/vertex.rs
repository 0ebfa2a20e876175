//! Fetches vertex attributes and runs the vertex shader, four vertices at a time.

use frisket_shader::{BoundShader, Input, Invocations, Lanes};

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
    /// Where its values for the fragment shader's inputs start, in the scene's list.
    pub varyings: u32,
}

pub(super) struct VertexStage<'a> {
    draw: &'a Draw,
    shader: BoundShader<'a>,
    /// What the fragment shader reads.
    wanted: &'a [Input],
}

impl<'a> VertexStage<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let draw = plan.draw;
        let wanted = plan.fragment_stage().map_or(&[][..], |stage| &stage.reflection.inputs);
        Self { draw, shader: draw.shaders.vertex.bind(&*draw.bindings), wanted }
    }

    /// Appends a vertex to `shaded` for each of `ids`, and its outputs to `varyings`.
    pub fn shade(
        &self,
        invocations: &mut Invocations,
        ids: &[VertexId],
        shaded: &mut Vec<ShadedVertex>,
        varyings: &mut Vec<u32>,
    ) {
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
                shaded.push(ShadedVertex { position, varyings: varyings.len() as u32 });
                varyings.extend(self.wanted.iter().map(|input| registers.outputs[input.component].0[lane]));
            }
        }
    }

    /// An attribute outside its buffer reads as zero.
    #[inline]
    fn fetch(&self, attribute: &VertexAttribute, id: VertexId) -> Texel {
        let element = if attribute.per_instance { id.instance } else { id.index };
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
