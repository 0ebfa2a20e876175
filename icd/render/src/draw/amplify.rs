//! Runs the geometry shader, four invocations at a time, and cuts the strips that it emits into primitives.

use frisket_shader::{BoundShader, Emission, Emit, Invocations, Lanes, PerLane, Register};

use super::assembly::{PerVertex, Topology};
use super::plan::Plan;
use super::vertex::ShadedVertex;

/// One run of the shader.
#[derive(Clone, Copy)]
pub(super) struct Invocation<'a> {
    pub primitive_id: u32,
    pub invocation_id: u32,
    /// The vertex shader's outputs, in the order in which the geometry shader wants them.
    pub vertices: PerVertex<&'a [u32]>,
}

pub(super) struct GeometryStage<'a> {
    pub emission: Emission,
    /// What it reads of each vertex.
    pub inputs: &'a [Register],
    plan: &'a Plan<'a>,
    shader: BoundShader<'a>,
    view: Option<u32>,
}

/// What one invocation has emitted so far.
#[derive(Default)]
struct Output {
    vertices: Vec<ShadedVertex>,
    /// How many vertices came before each end of a strip.
    ends: Vec<u32>,
}

impl<'a> GeometryStage<'a> {
    /// `None` if the draw has no geometry shader.
    pub fn new(plan: &'a Plan, view: Option<u32>) -> Option<Self> {
        let shader = plan.draw.shaders.geometry.as_deref()?;
        let (emission, inputs) = (shader.reflection().emission, &shader.reflection().vertex_inputs);
        Some(Self { emission, inputs, plan, shader: shader.bind(&*plan.draw.bindings), view })
    }

    /// Gives the corners of the primitives that up to four `runs` emit, and appends their outputs to `varyings`.
    pub fn shade(
        &self,
        invocations: &mut Invocations,
        runs: &[Invocation],
        varyings: &mut Vec<u32>,
    ) -> Vec<[ShadedVertex; 3]> {
        let registers = &mut invocations.registers;
        ShadedVertex::prepare(registers, self.view);
        // Spare lanes repeat the last run.
        let lanes: PerLane<&Invocation> = std::array::from_fn(|lane| &runs[lane.min(runs.len() - 1)]);
        registers.primitive_id = Lanes(lanes.map(|run| run.primitive_id));
        registers.invocation_id = Lanes(lanes.map(|run| run.invocation_id));
        for (vertex, inputs) in registers.vertices[..self.plan.topology.vertices()].iter_mut().enumerate() {
            for (place, input) in inputs[..self.inputs.len()].iter_mut().enumerate() {
                *input = Lanes(lanes.map(|run| run.vertices[vertex][place]));
            }
        }

        let mut outputs = PerLane::<Output>::default();
        self.shader.run_geometry(invocations, (1 << runs.len()) - 1, |lane, emit, registers| {
            let Output { vertices, ends } = &mut outputs[lane];
            match emit {
                Emit::Vertex if vertices.len() < self.emission.vertices => {
                    vertices.push(ShadedVertex::read(
                        registers,
                        lane,
                        self.view,
                        &self.plan.outputs,
                        varyings,
                    ));
                }
                Emit::End if ends.last() != Some(&(vertices.len() as u32)) => {
                    ends.push(vertices.len() as u32)
                }
                Emit::Vertex | Emit::End => {}
            }
        });
        outputs.iter().flat_map(|output| self.primitives(output)).collect()
    }

    fn primitives(&self, Output { vertices, ends }: &Output) -> impl Iterator<Item = [ShadedVertex; 3]> {
        let (topology, state) = (Topology::strip(self.emission.corners), &self.plan.draw.state);
        let (starts, ends) = ([0].iter().chain(ends), ends.iter().copied().chain([vertices.len() as u32]));
        starts
            .zip(ends)
            .flat_map(move |(&start, end)| topology.split(start..end, state.last_vertex_provokes))
            .map(move |places| topology.corners_of(places).map(|place| vertices[place as usize]))
    }
}
