//! Draws one tile: all its tests go to the unit in one batch, and then its colours follow from the replies.

use std::sync::Arc;

use frisket_driver::{
    BLOCK_SAMPLES, Batch, CountTicket, Coverage, Device, MaskTicket, Rect, Replies, Reply, State,
};

use super::depth_stencil::Footprint;
use super::fragment::{FragmentStage, QuadColor, Shading};
use super::plan::{Plan, Route};
use super::scene::{Entry, Scene};
use super::setup::Primitive;
use super::{apply_clear, apply_load_ops};
use crate::{Clear, ClearValue, Error, Query};

/// A batch is cut short once it, its replies and the work that waits for them may take this much memory.
const BATCH_BYTES: usize = 4 << 20;

/// The host's part of an entry. These are done in order, once the unit has replied.
enum Task<'a> {
    Clear(&'a Clear),
    /// Shades the samples that passed, or with no ticket all that are covered.
    Shade(&'a Primitive<'a>, &'a FragmentStage<'a>, Option<MaskTicket>),
    /// Blends a block that was shaded before its tests. Its colours start at `first_color`.
    Blend {
        stage: &'a FragmentStage<'a>,
        shaded: Coverage,
        first_color: usize,
        ticket: MaskTicket,
    },
    Count(&'a Query, CountTicket),
}

pub(super) struct Tile<'a> {
    scene: &'a Scene<'a>,
    /// The part of the render area that is in this tile.
    area: Rect,
    shading: Shading<'a>,
    tasks: Vec<Task<'a>>,
    /// The colours that [`Task::Blend`]s wait with.
    colors: Vec<QuadColor>,
    /// The most blocks that the replies to the batch can hold.
    reply_blocks: usize,
    /// The draw whose state and query the batch is at.
    current: Option<&'a Plan<'a>>,
}

impl<'a> Tile<'a> {
    pub fn new(scene: &'a Scene<'a>, area: Rect) -> Self {
        let shading = Shading::new(&scene.varyings);
        Self { scene, area, shading, tasks: Vec::new(), colors: Vec::new(), reply_blocks: 0, current: None }
    }

    pub fn draw(mut self, entries: &[Entry<'a>]) -> Result<(), Error> {
        let scene = self.scene;
        if scene.is_start {
            apply_load_ops(scene.targets, self.area, 0..1);
        }
        let Some((footprint, first_state)) = self.footprint(entries) else {
            entries.iter().for_each(|&entry| self.add_untested(entry));
            self.do_tasks(&Replies::default());
            return Ok(());
        };

        // The unit is given back before the last replies are shaded.
        let (replies, store) = scene.units.with(|device| {
            let mut batch = Batch::new(self.area.left, self.area.top, first_state);
            footprint.load(&mut batch, scene.targets, scene.is_start);
            for &entry in entries {
                self.add(entry, &mut batch, &footprint);
                if batch.size() + self.waiting_bytes() > BATCH_BYTES {
                    let replies = self.run(device, &mut batch)?;
                    self.do_tasks(&replies);
                    batch = Batch::new(self.area.left, self.area.top, first_state);
                }
            }
            let store = footprint.store(&mut batch, scene.targets, scene.is_end);
            Ok((self.run(device, &mut batch)?, store))
        })?;
        self.do_tasks(&replies);
        store.complete(&replies);
        Ok(())
    }

    /// What the unit has to hold, and the first state that it tests with. `None` if it has nothing to test.
    fn footprint(&self, entries: &[Entry]) -> Option<(Footprint, &'a State)> {
        let (mut footprint, mut first_state) = (Footprint::default(), None);
        for entry in entries {
            let &Entry::Primitive(index) = entry else { continue };
            let Primitive { plan, triangle, .. } = &self.scene.primitives[index];
            let bounds = triangle.bounds().intersect(plan.scissor).intersect(self.area);
            // Trimming costs more than it saves where the unit holds the samples anyway.
            let is_held = bounds.intersect(footprint.area) == bounds;
            if plan.visits_unit()
                && let Some(touched) = if is_held { Some(bounds) } else { triangle.trim(bounds) }
            {
                footprint.add(touched, &plan.tests);
                first_state.get_or_insert(&plan.tests);
            }
        }
        Some((footprint, first_state?))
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

    fn add(&mut self, entry: Entry<'a>, batch: &mut Batch, footprint: &Footprint) {
        self.add_untested(entry);
        match entry {
            Entry::Clear(&Clear { rect, value: ClearValue::DepthStencil { depth, stencil }, .. }) => {
                footprint.clear(batch, super::to_rect(rect), depth, stencil);
            }
            Entry::Clear(_) => {}
            Entry::Primitive(index) => self.test(&self.scene.primitives[index], batch),
        }
    }

    fn test(&mut self, primitive: &'a Primitive<'a>, batch: &mut Batch) {
        let &Primitive { plan, ref triangle, face, .. } = primitive;
        if !plan.visits_unit() {
            return;
        }
        if !self.current.is_some_and(|current| std::ptr::eq(current, plan)) {
            self.change_draw(Some(plan), batch);
            batch.set_state(&plan.tests);
        }
        let scissor = plan.scissor.intersect(self.area);
        match &plan.route {
            Route::TestThenShade(stage) => {
                let ticket = batch.triangle(triangle, scissor, face, Reply::Masks);
                if !ticket.is_empty() {
                    let Rect { left, top, right, bottom } = triangle.bounds().intersect(scissor);
                    self.reply_blocks += ((right - left) * (bottom - top)) as usize / BLOCK_SAMPLES + 1;
                    self.tasks.push(Task::Shade(primitive, stage, Some(ticket)));
                }
            }
            Route::ShadeThenTest(stage) => {
                let reply = if stage.writes_color() { Reply::Masks } else { Reply::Nothing };
                let mut fragments = self.shading.begin(primitive, stage);
                triangle.walk(scissor, |coverage| {
                    let first_color = self.colors.len();
                    let block = fragments.shade_for_tests(coverage, &mut self.colors);
                    let ticket = batch.block(&block, face, reply);
                    if !ticket.is_empty() {
                        self.tasks.push(Task::Blend { stage, shaded: block.coverage, first_color, ticket });
                    }
                });
            }
            _ => _ = batch.triangle(triangle, scissor, face, Reply::Nothing),
        }
    }

    /// Where the active query changes, has the unit report its count and start again from zero.
    fn change_draw(&mut self, next: Option<&'a Plan<'a>>, batch: &mut Batch) {
        let previous = std::mem::replace(&mut self.current, next);
        let Some(previous) = previous else { return };
        let (ending, starting) =
            (previous.draw.query.as_ref(), next.and_then(|next| next.draw.query.as_ref()));
        if ending.map(Arc::as_ptr) != starting.map(Arc::as_ptr) {
            let ticket = batch.count_passed();
            self.tasks.extend(ending.map(|query| Task::Count(query, ticket)));
        }
    }

    fn waiting_bytes(&self) -> usize {
        size_of_val(&*self.tasks) + size_of_val(&*self.colors) + self.reply_blocks * size_of::<Coverage>()
    }

    fn run(&mut self, device: &mut Device, batch: &mut Batch) -> Result<Replies, Error> {
        self.change_draw(None, batch);
        self.reply_blocks = 0;
        Ok(device.run(batch)?)
    }

    fn do_tasks(&mut self, replies: &Replies) {
        for task in self.tasks.drain(..) {
            match task {
                Task::Clear(clear) => apply_clear(self.scene.targets, clear, self.area, 0..1),
                Task::Count(query, ticket) => query.add(replies.passed(ticket)),
                Task::Shade(primitive, stage, None) => {
                    let mut fragments = self.shading.begin(primitive, stage);
                    let scissor = primitive.plan.scissor.intersect(self.area);
                    primitive.triangle.walk(scissor, |coverage| fragments.shade_and_blend(coverage));
                }
                Task::Shade(primitive, stage, Some(ticket)) => {
                    if let passed @ [_, ..] = replies.masks(ticket) {
                        let mut fragments = self.shading.begin(primitive, stage);
                        passed.iter().for_each(|&coverage| fragments.shade_and_blend(coverage));
                    }
                }
                Task::Blend { stage, shaded, first_color, ticket } => {
                    for passed in replies.masks(ticket) {
                        stage.blend_shaded(shaded, passed.mask, &self.colors[first_color..]);
                    }
                }
            }
        }
        self.colors.clear();
    }
}
