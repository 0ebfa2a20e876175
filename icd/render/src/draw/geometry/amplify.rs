//! Runs the geometry shader, a batch at a time, and cuts the strips that it emits into primitives.

use frisket_shader::batch::{BATCH_LANES, BatchShader, Machine};
use frisket_shader::{Emit, Register};

use super::groups::Group;
use super::outputs::{BUILT_INS, Outputs, ShadedVertex, Slot, prepare};
use crate::draw::plan::{PerVertex, Topology};

/// What one invocation has emitted so far.
#[derive(Clone, Default)]
struct Emitted {
    vertices: Vec<ShadedVertex>,
    /// How many vertices came before each end of a strip.
    ends: Vec<u32>,
}

/// Gives the corners of what `shader` makes of `primitives`, each of which is a `PrimitiveId` and slots in `inputs`.
pub fn amplify(
    group: &Group,
    shader: &BatchShader,
    machine: &mut Machine,
    (primitives, inputs): (&[(u32, PerVertex<Slot>)], &Outputs),
    outputs: &mut Outputs,
) -> Vec<[ShadedVertex; 3]> {
    let (plan, reflection, mut batch) = (group.plan, shader.shader().reflection(), shader.load(machine));
    let (emission, mut corners) = (reflection.emission, Vec::new());
    outputs.start_stage();
    let runs = Vec::from_iter(
        primitives.iter().flat_map(|primitive| (0..emission.invocations).map(move |id| (primitive, id))),
    );
    for runs in runs.chunks(BATCH_LANES) {
        prepare(&mut batch, group.view, &plan.outputs);
        let mut set = |register, word: &dyn Fn(usize) -> u32| {
            batch
                .lanes_mut(register)
                .into_iter()
                .flatten()
                .zip(0..runs.len())
                .for_each(|(lane, run)| *lane = word(run));
        };
        set(Register::PRIMITIVE_ID, &|run| runs[run].0.0);
        set(Register::INVOCATION_ID, &|run| runs[run].1);
        for vertex in 0..plan.topology.vertices() {
            for input in 0..reflection.vertex_inputs.len() {
                set(Register::of_vertex(vertex, input), &|run| inputs.get(runs[run].0.1[vertex], input));
            }
        }

        let mut emitted = vec![Emitted::default(); runs.len()];
        batch.enliven(runs.len());
        batch.run_geometry(runs.len(), |run, emit, batch| {
            let Emitted { vertices, ends } = &mut emitted[run];
            let read = |(register, unwritten)| batch.lanes(register).map_or(unwritten, |lanes| lanes[run]);
            match emit {
                Emit::Vertex if vertices.len() < emission.vertices => {
                    let (id, slot) = (
                        read((Register::PRIMITIVE_ID, runs[run].0.0)),
                        outputs.add_vertex(batch, &plan.outputs, run),
                    );
                    vertices.push(ShadedVertex::new(BUILT_INS.map(read), group.view, id, slot));
                }
                Emit::End if ends.last() != Some(&(vertices.len() as u32)) => {
                    ends.push(vertices.len() as u32)
                }
                Emit::Vertex | Emit::End => {}
            }
        });
        let (topology, last_provokes) =
            (Topology::strip(emission.corners), plan.draw.state.last_vertex_provokes);
        for Emitted { vertices, ends } in &emitted {
            for (&start, end) in
                [0].iter().chain(ends).zip(ends.iter().copied().chain([vertices.len() as u32]))
            {
                let strip = topology.split(start..end, 0..topology.count(&(start..end)), last_provokes);
                corners.extend(
                    strip.map(|places| topology.corners_of(places).map(|place| vertices[place as usize])),
                );
            }
        }
    }
    corners
}
