//! Takes a draw from indices to binned triangles, a bounded group of primitives at a time.

use frisket_shader::{Invocations, SUBGROUP_SIZE};

use super::amplify::{GeometryStage, Invocation};
use super::assembly::{PerVertex, runs, vertex_index};
use super::plan::{Plan, Route};
use super::scene::Scene;
use super::setup::set_up;
use super::vertex::{ShadedVertex, VertexId, VertexStage};
use crate::Error;

const PRIMITIVES_IN_A_GROUP: usize = 1024;
const CACHE_ENTRIES: usize = 1024;

/// The memory that all the draws of a render pass instance work in.
pub(super) struct Geometry {
    invocations: Invocations,
    /// The vertices of the group.
    ids: Vec<VertexId>,
    shaded: Vec<ShadedVertex>,
    /// The primitives of the group: each one's `PrimitiveId`, and its places in `ids`.
    primitives: Vec<(u32, PerVertex<u16>)>,
    /// By the low bits of a vertex index, where in `ids` it may be.
    cache: [u16; CACHE_ENTRIES],
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            invocations: Invocations::default(),
            ids: Vec::new(),
            shaded: Vec::new(),
            primitives: Vec::new(),
            cache: [0; CACHE_ENTRIES],
        }
    }
}

impl Geometry {
    pub fn draw<'a>(&mut self, plan: &'a Plan<'a>, scene: &mut Scene<'a>) -> Result<(), Error> {
        let (draw, topology) = (plan.draw, plan.topology);
        let has_effect = !matches!(plan.route, Route::Nowhere)
            || draw.feedback.is_some()
            || [&draw.shaders.vertex, draw.shaders.last()].iter().any(|it| it.reflection().has_side_effects);
        if !has_effect || draw.vertices.len() < topology.vertices() {
            return Ok(());
        }
        for view in scene.targets.views() {
            let geometry = GeometryStage::new(plan, view);
            let vertex =
                VertexStage::new(draw, geometry.as_ref().map_or(&plan.outputs, |it| it.inputs), view);
            for instance in draw.instances.clone() {
                let primitives =
                    runs(draw).flat_map(|run| topology.split(run, draw.state.last_vertex_provokes));
                for (id, in_draw) in (0..).zip(primitives) {
                    let mut places = PerVertex::default();
                    for (place, &in_draw) in places.iter_mut().zip(&in_draw[..topology.vertices()]) {
                        *place = self.place_of(VertexId { index: vertex_index(draw, in_draw), instance });
                    }
                    self.primitives.push((id, places));
                    if self.primitives.len() == PRIMITIVES_IN_A_GROUP {
                        self.finish_group(plan, &vertex, geometry.as_ref(), scene)?;
                    }
                }
            }
            self.finish_group(plan, &vertex, geometry.as_ref(), scene)?;
        }
        Ok(())
    }

    /// Adds the vertex to the group, unless the cache knows that it is there.
    fn place_of(&mut self, id: VertexId) -> u16 {
        let place = &mut self.cache[id.index as usize % CACHE_ENTRIES];
        if self.ids.get(usize::from(*place)) != Some(&id) {
            *place = self.ids.len() as u16;
            self.ids.push(id);
        }
        *place
    }

    fn finish_group<'a>(
        &mut self,
        plan: &'a Plan<'a>,
        vertex: &VertexStage,
        geometry: Option<&GeometryStage>,
        scene: &mut Scene<'a>,
    ) -> Result<(), Error> {
        if let Some(geometry) = geometry {
            let mut inputs = Vec::new();
            vertex.shade(&mut self.invocations, &self.ids, &mut self.shaded, &mut inputs);
            self.amplify(plan, geometry, &inputs, scene)?;
        } else {
            vertex.shade(&mut self.invocations, &self.ids, &mut self.shaded, &mut scene.varyings);
            let corners = self.primitives.iter().map(|&(primitive_id, places)| {
                let vertex = |place| ShadedVertex { primitive_id, ..self.shaded[usize::from(place)] };
                plan.topology.corners_of(places).map(vertex)
            });
            add_primitives(plan, corners, scene)?;
        }
        self.ids.clear();
        self.shaded.clear();
        self.primitives.clear();
        Ok(())
    }

    /// Takes the group through the geometry shader. `inputs` is the list that its vertices point into.
    fn amplify<'a>(
        &mut self,
        plan: &'a Plan<'a>,
        stage: &GeometryStage,
        inputs: &[u32],
        scene: &mut Scene<'a>,
    ) -> Result<(), Error> {
        let runs = self.primitives.iter().flat_map(|&(primitive_id, places)| {
            let vertices = places.map(|place| &inputs[self.shaded[usize::from(place)].varyings as usize..]);
            let invocation = move |invocation_id| Invocation { primitive_id, invocation_id, vertices };
            (0..stage.emission.invocations).map(invocation)
        });
        Vec::from_iter(runs).chunks(SUBGROUP_SIZE as usize).try_for_each(|runs| {
            let emitted = stage.shade(&mut self.invocations, runs, &mut scene.varyings);
            add_primitives(plan, emitted, scene)
        })
    }
}

/// Gives primitives, whose vertices point into the scene's varyings, to transform feedback and to the scene.
fn add_primitives<'a>(
    plan: &'a Plan<'a>,
    primitives: impl IntoIterator<Item = [ShadedVertex; 3]>,
    scene: &mut Scene<'a>,
) -> Result<(), Error> {
    let (draw, outputs) = (plan.draw, std::mem::take(&mut scene.varyings));
    for vertices in primitives {
        if let Some(feedback) = &draw.feedback {
            let words = |vertex: &ShadedVertex| &outputs[vertex.varyings as usize..][plan.captures.clone()];
            let was_captured = feedback
                .capture(draw.shaders.last().reflection(), vertices[..plan.corners].iter().map(words));
            draw.feedback_query.iter().for_each(|query| query.add_primitive(was_captured));
        }
        if !matches!(plan.route, Route::Nowhere) {
            set_up(plan, vertices, &outputs, |primitive| scene.add_primitive(primitive));
        }
    }
    scene.varyings = outputs;
    scene.draw_if_full()
}
