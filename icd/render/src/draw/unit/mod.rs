//! The batches that test one tile: one for each sample index, filled side by side.

mod footprint;

use std::sync::Arc;

use frisket_driver::{Batch, Block, CountTicket, Coverage, Face, MaskTicket, Rect, Replies, Reply};
use frisket_trace::Cause;

use self::footprint::{Footprint, Slice, Store};
use crate::draw::binning::{Entry, Scene};
use crate::draw::coverage::{PerSample, to_rect};
use crate::draw::geometry::Primitive;
use crate::draw::plan::Plan;
use crate::units::Units;
use crate::{Clear, ClearValue, Error, Query};

/// The ticket in each sample index's batch, if that has masks to give.
pub type Tickets = PerSample<Option<MaskTicket>>;

/// A tile's rounds through the unit. A round is started, filled, closed, run and completed, in this order.
pub struct Batches<'a> {
    scene: &'a Scene<'a>,
    /// The part of the render area that is in the tile.
    area: Rect,
    layer: u32,
    footprint: Footprint,
    /// The first draw that is tested, whose state each batch starts with.
    first: &'a Plan<'a>,
    /// The draw whose state and query the batches are at.
    current: Option<&'a Plan<'a>>,
    batches: Vec<Batch>,
    /// The counts that queries wait for, each with its sample index.
    counts: Vec<(&'a Query, usize, CountTicket)>,
    stores: Vec<Store<'a>>,
    replies: Vec<Replies>,
}

impl<'a> Batches<'a> {
    /// `None` if the entries have nothing to test.
    pub fn new(scene: &'a Scene<'a>, area: Rect, layer: u32, entries: &[Entry<'a>]) -> Option<Self> {
        let (mut footprint, mut first, mut last) = (Footprint::default(), None, std::ptr::null());
        for entry in entries {
            let Entry::Primitive(drawn) = entry else { continue };
            let &Primitive { plan, window, ref shape, .. } = drawn.primitive;
            for (_, triangle) in shape.triangles().filter(|_| plan.visits_unit()) {
                let bounds = triangle.bounds().intersect(window.scissor).intersect(area);
                // Trimming costs more than it saves where the unit holds the samples anyway.
                let is_held = !bounds.is_empty() && bounds.intersect(footprint.area) == bounds;
                let Some(touched) = (if is_held { Some(bounds) } else { triangle.trim(bounds) }) else {
                    continue;
                };
                footprint.add_area(touched);
                if !std::ptr::eq(std::mem::replace(&mut last, plan), plan) {
                    footprint.add_aspects(&plan.tests);
                    first.get_or_insert(plan);
                }
            }
        }
        let (batches, counts, stores, replies) = Default::default();
        Some(Self {
            scene,
            area,
            layer,
            footprint,
            first: first?,
            current: None,
            batches,
            counts,
            stores,
            replies,
        })
    }

    fn slice(&self, sample: usize) -> Slice<'a> {
        Slice { targets: self.scene.targets, layer: self.layer, sample }
    }

    /// Brings the tile into the unit: by the load ops if `is_start`, and else from memory.
    pub fn start(&mut self, is_start: bool, is_traced: bool) {
        for sample in 0..self.scene.samples {
            let mut batch = Batch::new(self.area.left, self.area.top, &self.first.tests);
            if is_traced {
                batch.label(self.layer, sample as u32, Cause::Draw(self.first.index));
                batch.mark(Cause::Load);
            }
            self.footprint.load(&mut batch, self.slice(sample), is_start);
            self.batches.push(batch);
        }
    }

    /// The bytes of commands so far.
    #[inline]
    pub fn size(&self) -> usize {
        self.batches.iter().map(Batch::size).sum()
    }

    pub fn clear(&mut self, clear: &Clear) {
        let ClearValue::DepthStencil { depth, stencil } = clear.value else { return };
        for batch in &mut self.batches {
            batch.mark(Cause::Clear);
            self.footprint.clear(batch, to_rect(clear.rect), depth, stencil);
        }
    }

    /// Sets the state for the tests that follow.
    #[inline]
    pub fn use_draw(&mut self, plan: &'a Plan<'a>) {
        if !self.current.is_some_and(|current| std::ptr::eq(current, plan)) {
            self.change_draw(Some(plan));
            for batch in &mut self.batches {
                batch.mark(Cause::Draw(plan.index));
                batch.set_state(&plan.tests);
            }
        }
    }

    /// Where the active query changes, has the unit report its count and start again from zero.
    fn change_draw(&mut self, next: Option<&'a Plan<'a>>) {
        let Some(previous) = std::mem::replace(&mut self.current, next) else { return };
        let (ending, starting) =
            (previous.draw.query.as_ref(), next.and_then(|next| next.draw.query.as_ref()));
        if ending.map(Arc::as_ptr) != starting.map(Arc::as_ptr) {
            for (sample, batch) in self.batches.iter_mut().enumerate() {
                let ticket = batch.count_passed();
                self.counts.extend(ending.map(|query| (&**query, sample, ticket)));
            }
        }
    }

    /// Gives `None` if no masks will come.
    #[inline]
    pub fn test_triangle(&mut self, primitive: &Primitive, reply: Reply) -> Option<Tickets> {
        let (scissor, mut tickets) = (primitive.window.scissor.intersect(self.area), Tickets::default());
        for (sample, triangle) in primitive.shape.triangles() {
            tickets[sample] =
                worth_keeping(self.batches[sample].triangle(triangle, scissor, primitive.face, reply));
        }
        tickets.iter().any(Option::is_some).then_some(tickets)
    }

    /// Tests the fragments that `block` gives for each sample index.
    #[inline]
    pub fn test_block(
        &mut self,
        face: Face,
        reply: Reply,
        block: impl Fn(usize) -> Option<Block>,
    ) -> Tickets {
        let mut tickets = Tickets::default();
        for (sample, (ticket, batch)) in tickets.iter_mut().zip(&mut self.batches).enumerate() {
            *ticket = block(sample).and_then(|block| worth_keeping(batch.block(&block, face, reply)));
        }
        tickets
    }

    /// Asks for what has to go back to memory: by the store ops if `is_end`, and else all that was written.
    pub fn close(&mut self, is_end: bool) {
        self.change_draw(None);
        for sample in 0..self.batches.len() {
            let slice = self.slice(sample);
            self.batches[sample].mark(Cause::Store);
            self.stores.push(self.footprint.store(&mut self.batches[sample], slice, is_end));
        }
    }

    pub fn run(&mut self, units: &Units) -> Result<(), Error> {
        for batch in self.batches.drain(..) {
            self.replies.push(units.with(|device| Ok(device.run(&batch)?))?);
        }
        Ok(())
    }

    /// Once the batches have run, the blocks in which samples passed.
    #[inline]
    pub fn masks(&self, tickets: &Tickets) -> PerSample<&[Coverage]> {
        std::array::from_fn(|sample| {
            tickets[sample].map_or(&[][..], |ticket| self.replies[sample].masks(ticket))
        })
    }

    /// Adds the counts to their queries, and puts depth and stencil in memory.
    pub fn complete(&mut self) {
        self.counts
            .drain(..)
            .for_each(|(query, sample, ticket)| query.add(self.replies[sample].passed(ticket)));
        self.stores
            .drain(..)
            .zip(self.replies.drain(..))
            .for_each(|(store, replies)| store.complete(&replies));
    }
}

#[inline]
fn worth_keeping(ticket: MaskTicket) -> Option<MaskTicket> {
    (!ticket.is_empty()).then_some(ticket)
}
