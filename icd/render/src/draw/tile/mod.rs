//! Draws the tiles of a scene. All of a tile's tests go to the unit first, and its colours follow from the replies.

mod clears;
mod late;
mod schedule;
mod tasks;
mod visibility;

use std::cell::RefCell;

use frisket_driver::{Rect, Reply};

use self::clears::apply_load_ops;
use self::late::Waiting;
use self::schedule::{Job, run_all};
use self::tasks::Tasks;
use crate::draw::binning::{Entry, Scene};
use crate::draw::plan::{FragmentStage, Plan, Route};
use crate::draw::shading::{Shading, Workspace};
use crate::draw::unit::Batches;
use crate::units::Units;
use crate::{Error, Load};

/// A round is cut short once its batches, their replies and the work that waits for them may take this much memory.
const ROUND_BYTES: usize = 4 << 20;

pub fn draw_all(scene: &Scene, units: &Units) -> Result<(), Error> {
    let is_cleared =
        scene.is_start && scene.targets.attachments().any(|it| matches!(it.load, Load::Clear(_)));
    let has_work = |&index: &usize| {
        scene.has_entries(index) || is_cleared && scene.targets.has_layer(scene.grid.place(index).1)
    };
    let indices = Vec::from_iter((0..scene.grid.tiles()).filter(has_work));
    run_all(indices.iter().map(|&index| Tile::new(scene, units, index)), indices.len(), units.has_many())
}

struct Tile<'a> {
    scene: &'a Scene<'a>,
    units: &'a Units,
    index: usize,
    /// The part of the render area that is in this tile.
    area: Rect,
    layer: u32,
    /// `None` until the tile is begun.
    entries: Option<Vec<Entry<'a>>>,
    /// How many of them have been taken on.
    taken: usize,
    /// `None` if nothing is tested.
    batches: Option<Batches<'a>>,
    tasks: Tasks<'a>,
}

impl Job for Tile<'_> {
    fn advance(&mut self) -> bool {
        thread_local!(static WORKSPACE: RefCell<Workspace> = RefCell::default());
        WORKSPACE.with_borrow_mut(|workspace| {
            let is_first_round = self.entries.is_none();
            let entries = self.entries.take().unwrap_or_else(|| self.begin());
            loop {
                self.tasks.run(self.scene, (self.area, self.layer), self.batches.as_ref(), workspace);
                self.batches.iter_mut().for_each(Batches::complete);
                if self.taken == entries.len() {
                    return false;
                }
                self.fill_round(&entries, is_first_round, workspace);
                if self.batches.is_some() {
                    self.entries = Some(entries);
                    return true;
                }
            }
        })
    }

    fn use_unit(&mut self) -> Result<(), Error> {
        self.batches.iter_mut().try_for_each(|batches| batches.run(self.units))
    }
}

impl<'a> Tile<'a> {
    fn new(scene: &'a Scene<'a>, units: &'a Units, index: usize) -> Self {
        let (area, layer) = scene.grid.place(index);
        Self {
            scene,
            units,
            index,
            area,
            layer,
            entries: None,
            taken: 0,
            batches: None,
            tasks: Tasks::default(),
        }
    }

    fn begin(&mut self) -> Vec<Entry<'a>> {
        if self.scene.is_start {
            apply_load_ops(self.scene.targets, self.area, self.layer);
        }
        let entries = self.scene.entries(self.index);
        self.batches = Batches::new(self.scene, self.area, self.layer, &entries);
        entries
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.tasks.bytes + self.batches.as_ref().map_or(0, Batches::size) > ROUND_BYTES
    }

    fn fill_round(&mut self, entries: &[Entry<'a>], is_first_round: bool, workspace: &mut Workspace) {
        if let Some(batches) = &mut self.batches {
            batches.start(self.scene.is_start && is_first_round, self.units.recorder.is_some());
        }
        while let Some(&entry) = entries.get(self.taken).filter(|_| !self.is_full()) {
            match entry {
                Entry::Primitive(drawn)
                    if let Route::ShadeThenTest(stage) = &drawn.plan.route
                        && self.batches.is_some() =>
                {
                    self.add_late(entries, drawn.plan, stage, workspace);
                }
                _ => {
                    self.add(entry);
                    self.taken += 1;
                }
            }
        }
        if let Some(batches) = &mut self.batches {
            batches.close(self.scene.is_end && self.taken == entries.len());
        }
    }

    #[inline]
    fn add(&mut self, entry: Entry<'a>) {
        match (entry, &mut self.batches) {
            (Entry::Clear(clear), batches) => {
                self.tasks.clear(clear);
                batches.iter_mut().for_each(|batches| batches.clear(clear));
            }
            (Entry::Primitive(drawn), _) if !drawn.plan.visits_unit() => self.tasks.shade_covered(drawn),
            (Entry::Primitive(drawn), Some(batches)) => {
                let plan = drawn.plan;
                batches.use_draw(plan);
                let reply = if matches!(plan.route, Route::Test) { Reply::Nothing } else { Reply::Masks };
                if let Some(tickets) = batches.test_triangle(drawn.primitive, reply) {
                    self.tasks.shade_passed(drawn, self.area, tickets);
                }
            }
            // Its bounds touch the tile, but it does not.
            (Entry::Primitive(_), None) => (),
        }
    }

    /// Shades and tests the primitives of one draw, from the next entry on.
    fn add_late(
        &mut self,
        entries: &[Entry<'a>],
        plan: &'a Plan<'a>,
        stage: &'a FragmentStage<'a>,
        workspace: &mut Workspace,
    ) {
        let mut shading = Shading::new(plan, stage, self.area, self.layer, workspace);
        self.batches.iter_mut().for_each(|batches| batches.use_draw(plan));
        while let Some(&Entry::Primitive(drawn)) = entries.get(self.taken)
            && std::ptr::eq(drawn.plan, plan)
            && !self.is_full()
        {
            let scissor = drawn.primitive.window.scissor.intersect(self.area);
            drawn
                .primitive
                .shape
                .walk(scissor, |block| shading.add(drawn, block, |shaded| self.test_shaded(shaded)));
            self.taken += 1;
        }
        shading.finish(|shaded| self.test_shaded(shaded));
    }

    fn test_shaded(&mut self, shaded: &Shading<'a, '_>) {
        if let Some(waiting) = self.batches.as_mut().and_then(|batches| Waiting::test(shaded, batches)) {
            self.tasks.blend(waiting);
        }
    }
}
