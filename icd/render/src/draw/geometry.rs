//! Takes a draw from indices to binned triangles, a bounded group of primitives at a time.

use frisket_shader::Invocations;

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
    /// The primitives of the group, as places in `ids`.
    primitives: Vec<[u16; 3]>,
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
        let draw = plan.draw;
        let has_effect = !matches!(plan.route, Route::Nowhere)
            || draw.feedback.is_some()
            || draw.shaders.vertex.reflection().has_side_effects;
        if !has_effect || draw.vertices.len() < plan.topology.vertices_per_primitive() {
            return Ok(());
        }
        for view in scene.targets.views() {
            let stage = VertexStage::new(plan, view);
            for instance in draw.instances.clone() {
                for indices in plan.topology.primitives(draw) {
                    let places = indices.map(|index| self.place_of(VertexId { index, instance }));
                    self.primitives.push(places);
                    if self.primitives.len() == PRIMITIVES_IN_A_GROUP {
                        self.finish_group(plan, &stage, scene)?;
                    }
                }
            }
            self.finish_group(plan, &stage, scene)?;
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

    /// Gives the group's primitives to transform feedback, if that is active.
    fn capture(&self, plan: &Plan, outputs: &[u32]) {
        let Some(feedback) = &plan.draw.feedback else { return };
        let words = |&place: &u16| {
            &outputs[self.shaded[usize::from(place)].varyings as usize..][plan.captures.clone()]
        };
        for places in &self.primitives {
            let vertices = places[..plan.topology.vertices_per_primitive()].iter().map(words);
            let was_captured = feedback.capture(plan.draw.shaders.vertex.reflection(), vertices);
            plan.draw.feedback_query.iter().for_each(|query| query.add_primitive(was_captured));
        }
    }

    fn finish_group<'a>(
        &mut self,
        plan: &'a Plan<'a>,
        stage: &VertexStage,
        scene: &mut Scene<'a>,
    ) -> Result<(), Error> {
        let mut outputs = std::mem::take(&mut scene.varyings);
        stage.shade(&mut self.invocations, &self.ids, &mut self.shaded, &mut outputs);
        self.capture(plan, &outputs);
        if !matches!(plan.route, Route::Nowhere) {
            for places in &self.primitives {
                let vertices = places.map(|place| self.shaded[usize::from(place)]);
                set_up(plan, vertices, &outputs, |primitive| scene.add_primitive(primitive));
            }
        }
        scene.varyings = outputs;
        self.ids.clear();
        self.shaded.clear();
        self.primitives.clear();
        scene.draw_if_full()
    }
}
