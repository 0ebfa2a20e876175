//! Cuts a draw into groups of primitives, which any thread can take on by itself.

use std::ops::Range;

use super::indices::runs;
use crate::draw::plan::{Plan, Route};

/// Some of the primitives that one run of places makes in one instance.
pub struct Piece {
    pub instance: u32,
    pub run: Range<u32>,
    pub numbers: Range<usize>,
    /// The `PrimitiveId` of the run's first primitive.
    pub first_id: u32,
}

pub struct Group<'a> {
    pub plan: &'a Plan<'a>,
    /// With multiview, the view that is drawn.
    pub view: Option<u32>,
    /// The most primitives that can come of it.
    pub size: usize,
    pub(super) pieces: Vec<Piece>,
}

impl<'a> Group<'a> {
    /// The greatest `size` to ask for. The vertices of such a group can be counted in 16 bits.
    pub const MAX_SIZE: usize = 1024;

    /// The groups of one view of a draw, in order, each of at most about `size`.
    pub fn all(plan: &'a Plan<'a>, view: Option<u32>, size: usize) -> impl Iterator<Item = Self> {
        let (draw, topology) = (plan.draw, plan.topology);
        let has_effect = !matches!(plan.route, Route::Nowhere)
            || draw.feedback.is_some()
            || [&draw.shaders.vertex, draw.shaders.last()].iter().any(|it| it.reflection().has_side_effects);
        let is_drawn = has_effect && runs(draw).any(|run| topology.count(&run) > 0);
        let emission = draw.shaders.last().reflection().emission;
        let growth = (emission.invocations as usize * emission.vertices).max(1);
        let limit = (size / growth).max(1);

        let instances = if is_drawn { draw.instances.clone() } else { 0..0 };
        let whole_runs = instances.flat_map(move |instance| {
            runs(draw).scan(0u32, move |next_id, run| {
                let count = topology.count(&run);
                let first_id = std::mem::replace(next_id, next_id.wrapping_add(count as u32));
                Some(Piece { instance, run, numbers: 0..count, first_id })
            })
        });
        let mut rest = whole_runs.filter(|piece| !piece.numbers.is_empty()).peekable();
        std::iter::from_fn(move || {
            let (mut pieces, mut count) = (Vec::new(), 0);
            while count < limit
                && let Some(next) = rest.peek_mut()
            {
                let numbers = next.numbers.start..next.numbers.end.min(next.numbers.start + limit - count);
                (next.numbers.start, count) = (numbers.end, count + numbers.len());
                pieces.push(Piece { numbers, run: next.run.clone(), ..*next });
                rest.next_if(|next| next.numbers.is_empty());
            }
            (count > 0).then_some(Self { plan, view, size: count * growth, pieces })
        })
    }
}
