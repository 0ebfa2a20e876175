//! Draws one tile: all its tests go to the unit in one batch for each sample index, and then its colours
//! follow from the replies.

use std::ops::Range;
use std::sync::Arc;

use frisket_driver::{BLOCK_SAMPLES, Batch, CountTicket, Coverage, MaskTicket, Rect, Replies, Reply};
use frisket_trace::Cause;

use super::depth_stencil::{Footprint, Slice};
use super::fragment::{FragmentStage, Shading, Waiting};
use super::plan::{Plan, Route};
use super::samples::{Covered, PerSample};
use super::scene::{Entry, Scene};
use super::setup::Primitive;
use super::{apply_clear, apply_load_ops};
use crate::{Clear, ClearValue, Error, Query};

/// Batches are cut short once they, their replies and the work that waits for them may take this much memory.
const BATCH_BYTES: usize = 4 << 20;

/// The ticket in each sample index's batch, if that has masks to give.
type Tickets = PerSample<Option<MaskTicket>>;

/// The host's part of an entry. These are done in order, once the unit has replied.
enum Task<'a> {
    Clear(&'a Clear),
    /// Shades the samples that passed, or with no tickets all that are covered.
    Shade(&'a Primitive<'a>, &'a FragmentStage<'a>, Option<Tickets>),
    /// Blends a block that was shaded before its tests. The places are those in [`Waiting`].
    Blend {
        stage: &'a FragmentStage<'a>,
        quads: Range<usize>,
        first_color: usize,
        tickets: Tickets,
    },
    /// Adds the count of one sample index.
    Count(&'a Query, usize, CountTicket),
}

pub(super) struct Tile<'a> {
    scene: &'a Scene<'a>,
    /// The part of the render area that is in this tile.
    area: Rect,
    layer: u32,
    shading: Shading<'a>,
    /// One for each sample index.
    batches: Vec<Batch>,
    tasks: Vec<Task<'a>>,
    waiting: Waiting,
    /// The most blocks that the replies to the batches can hold.
    reply_blocks: usize,
    /// The draw whose state and query the batches are at.
    current: Option<&'a Plan<'a>>,
}

impl<'a> Tile<'a> {
    pub fn new(scene: &'a Scene<'a>, area: Rect, layer: u32) -> Self {
        Self {
            scene,
            area,
            layer,
            shading: Shading::new(&scene.varyings, scene.samples),
            batches: Vec::new(),
            tasks: Vec::new(),
            waiting: Waiting::default(),
            reply_blocks: 0,
            current: None,
        }
    }

    pub fn draw(mut self, entries: &[Entry<'a>]) -> Result<(), Error> {
        let scene = self.scene;
        if scene.is_start {
            apply_load_ops(scene.targets, self.area, self.layer);
        }
        let Some((footprint, first)) = self.footprint(entries) else {
            entries.iter().for_each(|&entry| self.add_untested(entry));
            self.do_tasks(&[]);
            return Ok(());
        };

        self.start_batches(&footprint, first, scene.is_start);
        for &entry in entries {
            self.add(entry, &footprint);
            if self.waiting_bytes() > BATCH_BYTES {
                self.run_batches(&footprint, false)?;
                self.start_batches(&footprint, first, false);
            }
        }
        self.run_batches(&footprint, scene.is_end)
    }

    fn slice(&self, sample: usize) -> Slice<'a> {
        Slice { targets: self.scene.targets, layer: self.layer, sample }
    }

    fn start_batches(&mut self, footprint: &Footprint, first: &Plan, is_start: bool) {
        for sample in 0..self.scene.samples {
            let mut batch = Batch::new(self.area.left, self.area.top, &first.tests);
            if self.scene.units.recorder.is_some() {
                batch.label(self.layer, sample as u32, Cause::Draw(first.index));
                batch.mark(Cause::Load);
            }
            footprint.load(&mut batch, self.slice(sample), is_start);
            self.batches.push(batch);
        }
    }

    fn run_batches(&mut self, footprint: &Footprint, is_end: bool) -> Result<(), Error> {
        self.change_draw(None);
        self.reply_blocks = 0;
        let (mut replies, mut stores) = (Vec::new(), Vec::new());
        for (sample, mut batch) in std::mem::take(&mut self.batches).into_iter().enumerate() {
            batch.mark(Cause::Store);
            stores.push(footprint.store(&mut batch, self.slice(sample), is_end));
            replies.push(self.scene.units.with(|device| Ok(device.run(&batch)?))?);
        }
        self.do_tasks(&replies);
        stores.iter().zip(&replies).for_each(|(store, replies)| store.complete(replies));
        Ok(())
    }

    /// What the unit has to hold, and the first draw that it tests. `None` if it has nothing to test.
    fn footprint(&self, entries: &[Entry]) -> Option<(Footprint, &'a Plan<'a>)> {
        let (mut footprint, mut first) = (Footprint::default(), None);
        for entry in entries {
            let &Entry::Primitive(index) = entry else { continue };
            let Primitive { plan, window, shape, .. } = &self.scene.primitives[index];
            for (_, triangle) in shape.triangles().filter(|_| plan.visits_unit()) {
                let bounds = triangle.bounds().intersect(window.scissor).intersect(self.area);
                // Trimming costs more than it saves where the unit holds the samples anyway.
                let is_held = !bounds.is_empty() && bounds.intersect(footprint.area) == bounds;
                if let Some(touched) = if is_held { Some(bounds) } else { triangle.trim(bounds) } {
                    footprint.add(touched, &plan.tests);
                    first.get_or_insert(*plan);
                }
            }
        }
        Some((footprint, first?))
    }

    /// Queues the host's part of an entry that needs no reply.
    fn add_untested(&mut self, entry: Entry<'a>) {
        match entry {
            Entry::Clear(clear) => self.tasks.push(Task::Clear(clear)),
            Entry::Primitive(index) => {
                let primitive = &self.scene.primitives[index];
                if let Route::Shade(stage) = &primitive.plan.route {
                    self.tasks.push(Task::Shade(primitive, stage, None));
                }
            }
        }
    }

    fn add(&mut self, entry: Entry<'a>, footprint: &Footprint) {
        self.add_untested(entry);
        match entry {
            Entry::Clear(&Clear { rect, value: ClearValue::DepthStencil { depth, stencil }, .. }) => {
                for batch in &mut self.batches {
                    batch.mark(Cause::Clear);
                    footprint.clear(batch, super::to_rect(rect), depth, stencil);
                }
            }
            Entry::Clear(_) => {}
            Entry::Primitive(index) => self.test(&self.scene.primitives[index]),
        }
    }

    fn test(&mut self, primitive: &'a Primitive<'a>) {
        let plan = primitive.plan;
        if !plan.visits_unit() {
            return;
        }
        if !self.current.is_some_and(|current| std::ptr::eq(current, plan)) {
            self.change_draw(Some(plan));
            for batch in &mut self.batches {
                batch.mark(Cause::Draw(plan.index));
                batch.set_state(&plan.tests);
            }
        }
        let scissor = primitive.window.scissor.intersect(self.area);
        match &plan.route {
            Route::TestThenShade(stage) => {
                let tickets = self.test_triangles(primitive, scissor, Reply::Masks);
                if tickets != Tickets::default() {
                    let Rect { left, top, right, bottom } = primitive.shape.bounds().intersect(scissor);
                    let blocks = ((right - left) * (bottom - top)) as usize / BLOCK_SAMPLES + 1;
                    self.reply_blocks += blocks * self.batches.len();
                    self.tasks.push(Task::Shade(primitive, stage, Some(tickets)));
                }
            }
            Route::ShadeThenTest(stage) => self.test_shaded(primitive, stage, scissor),
            _ => _ = self.test_triangles(primitive, scissor, Reply::Nothing),
        }
    }

    fn test_triangles(&mut self, primitive: &Primitive, scissor: Rect, reply: Reply) -> Tickets {
        let mut tickets = Tickets::default();
        for (sample, triangle) in primitive.shape.triangles() {
            tickets[sample] =
                worth_keeping(self.batches[sample].triangle(triangle, scissor, primitive.face, reply));
        }
        tickets
    }

    fn test_shaded(&mut self, primitive: &'a Primitive<'a>, stage: &'a FragmentStage<'a>, scissor: Rect) {
        let reply = if stage.writes_color() { Reply::Masks } else { Reply::Nothing };
        let mut fragments = self.shading.begin(primitive, stage);
        primitive.shape.walk(scissor, |covered| {
            let (first_quad, first_color) = (self.waiting.quads.len(), self.waiting.colors.len());
            let blocks = fragments.shade_for_tests(covered, &mut self.waiting);
            let mut tickets = Tickets::default();
            for ((ticket, batch), block) in tickets.iter_mut().zip(&mut self.batches).zip(&blocks) {
                *ticket = worth_keeping(batch.block(block, primitive.face, reply));
            }
            if tickets != Tickets::default() {
                let quads = first_quad..self.waiting.quads.len();
                self.tasks.push(Task::Blend { stage, quads, first_color, tickets });
            }
        });
    }

    /// Where the active query changes, has the unit report its count and start again from zero.
    fn change_draw(&mut self, next: Option<&'a Plan<'a>>) {
        let previous = std::mem::replace(&mut self.current, next);
        let Some(previous) = previous else { return };
        let (ending, starting) =
            (previous.draw.query.as_ref(), next.and_then(|next| next.draw.query.as_ref()));
        if ending.map(Arc::as_ptr) != starting.map(Arc::as_ptr) {
            for (sample, batch) in self.batches.iter_mut().enumerate() {
                let ticket = batch.count_passed();
                self.tasks.extend(ending.map(|query| Task::Count(query, sample, ticket)));
            }
        }
    }

    fn waiting_bytes(&self) -> usize {
        let on_host = size_of_val(&*self.tasks) + size_of_val(&*self.waiting.colors);
        on_host
            + self.batches.iter().map(Batch::size).sum::<usize>()
            + self.reply_blocks * size_of::<Coverage>()
    }

    fn do_tasks(&mut self, replies: &[Replies]) {
        let masks = |tickets: Tickets| -> PerSample<&[Coverage]> {
            std::array::from_fn(|sample| {
                tickets[sample].map_or(&[][..], |ticket| replies[sample].masks(ticket))
            })
        };
        for task in self.tasks.drain(..) {
            match task {
                Task::Clear(clear) => apply_clear(self.scene.targets, clear, self.area, self.layer),
                Task::Count(query, sample, ticket) => query.add(replies[sample].passed(ticket)),
                Task::Shade(primitive, stage, None) => {
                    let mut fragments = self.shading.begin(primitive, stage);
                    let scissor = primitive.window.scissor.intersect(self.area);
                    primitive.shape.walk(scissor, |covered| fragments.shade_and_blend(covered));
                }
                Task::Shade(primitive, stage, Some(tickets)) => {
                    let passed = masks(tickets);
                    if passed.iter().any(|blocks| !blocks.is_empty()) {
                        let mut fragments = self.shading.begin(primitive, stage);
                        Covered::join(passed, |passed| fragments.shade_and_blend(passed));
                    }
                }
                Task::Blend { stage, quads, first_color, tickets } => {
                    let (quads, colors) = (&self.waiting.quads[quads], &self.waiting.colors[first_color..]);
                    Covered::join(masks(tickets), |passed| {
                        stage.blend_shaded(quads, colors, self.layer, passed)
                    });
                }
            }
        }
        self.waiting.quads.clear();
        self.waiting.colors.clear();
    }
}

fn worth_keeping(ticket: MaskTicket) -> Option<MaskTicket> {
    (!ticket.is_empty()).then_some(ticket)
}
