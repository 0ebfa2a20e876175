//! Runs one draw's fragment shader in one tile. The blocks of its primitives are packed, quad by quad, into batches,
//! so that small triangles fill vectors as well as large ones do.

mod interpolate;
mod samples;

use std::ops::Range;

use frisket_driver::{BLOCK_SIZE, Rect, TILE_SIZE};
use frisket_shader::Register;
use frisket_shader::batch::{Batch, Column, Machine};
use frisket_simd::prelude::*;
use glam::Vec2;

use self::interpolate::{Places, match_tested_depth, set_inputs};
use self::samples::{keep_survivors, set_places};
use crate::draw::binning::Drawn;
use crate::draw::color::{CHANNELS, ColorWriter, Sources};
use crate::draw::coverage::{BATCH_QUADS, CENTRE, Covered, Quads, VECTOR_QUADS, locations};
use crate::draw::plan::{FragmentStage, Plan, Route};

/// The memory in which one thread shades.
#[derive(Default)]
pub struct Workspace {
    machine: Machine,
    places: Box<Places>,
}

pub struct Shading<'a, 'w> {
    pub plan: &'a Plan<'a>,
    pub stage: &'a FragmentStage<'a>,
    pub batch: Batch<'w>,
    pub quads: Quads,
    /// Each primitive in the batch, with its quads.
    pub spans: Vec<(Drawn<'a>, Range<usize>)>,
    places: &'w mut Places,
    /// The tile's first pixel.
    tile: Vec2,
    layer: u32,
}

impl<'a: 'w, 'w> Shading<'a, 'w> {
    pub fn new(
        plan: &'a Plan<'a>,
        stage: &'a FragmentStage<'a>,
        area: Rect,
        layer: u32,
        workspace: &'w mut Workspace,
    ) -> Self {
        let mut batch = stage.shader.load(&mut workspace.machine);
        batch.fill(Register::VIEW_INDEX, if plan.is_multiview { layer } else { 0 });
        batch.fill(Register::LAYER, if plan.is_multiview { 0 } else { layer });
        batch.fill(Register::SAMPLE_ID, 0);
        for axis in 0..2 {
            batch.fill(Register::SAMPLE_POSITION.at(axis), CENTRE[axis].to_bits());
            batch.fill(Register::CENTROID.at(axis), CENTRE[axis].to_bits());
            for (sample, location) in locations(plan.samples).iter().enumerate() {
                batch.fill(Register::SAMPLE_LOCATIONS.at(2 * sample + axis), location[axis].to_bits());
            }
        }
        // Channels that the shader leaves out must not depend on what this thread drew before.
        stage
            .writers
            .iter()
            .flat_map(ColorWriter::components)
            .for_each(|component| batch.fill(Register::output(component), 0));
        let tile = Vec2::from([area.left, area.top].map(|start| (start - start % TILE_SIZE) as f32));
        Self {
            plan,
            stage,
            batch,
            quads: Quads::default(),
            spans: Vec::new(),
            places: &mut workspace.places,
            tile,
            layer,
        }
    }

    /// Adds a block of a primitive. If the batch is full, it is shaded first, and shown to `done`.
    #[inline]
    pub fn add(&mut self, drawn: Drawn<'a>, block: Covered, done: impl FnOnce(&Self)) {
        if self.stage.reads_destination && self.spans.len() + usize::from(!self.is_last(drawn)) > 1 {
            self.quads.keep_apart_from(block);
        }
        let runs = if self.stage.per_sample { self.plan.samples } else { 1 };
        if self.quads.len() + runs * VECTOR_QUADS > BATCH_QUADS {
            self.finish(done);
        }
        let start = self.quads.len();
        if self.stage.per_sample {
            for sample in 0..runs {
                self.quads.push(Covered {
                    masks: each!(it in 4 => if it == sample { block.masks[it] } else { 0 }),
                    ..block
                });
            }
        } else {
            self.quads.push(block);
        }
        match self.spans.last_mut() {
            Some((last, quads)) if std::ptr::eq(last.primitive, drawn.primitive) => {
                quads.end = self.quads.len()
            }
            _ if self.quads.len() > start => self.spans.push((drawn, start..self.quads.len())),
            _ => (),
        }
    }

    #[inline]
    fn is_last(&self, drawn: Drawn) -> bool {
        self.spans.last().is_some_and(|(last, _)| std::ptr::eq(last.primitive, drawn.primitive))
    }

    /// Shades what has been added, and shows it to `done`.
    #[inline]
    pub fn finish(&mut self, done: impl FnOnce(&Self)) {
        if !self.spans.is_empty() {
            self.shade();
            done(self);
            self.quads.clear();
            self.spans.clear();
        }
    }

    fn shade(&mut self) {
        self.stage.writers.iter().for_each(|writer| writer.prefetch(&self.quads, self.layer));
        let rasterized = self.rasterized();
        let (samples, Self { stage, batch, quads, spans, places, tile, .. }) = (self.plan.samples, self);
        batch.live().fill(Vector::ZERO);
        vectorised!(|simd| {
            set_places(simd, batch, stage, samples, [quads, rasterized.as_ref().unwrap_or(quads)], places);
            for (drawn, range) in &*spans {
                set_inputs(simd, batch, stage, *drawn, *tile, range.clone(), places);
            }
        });
        // The centre of a multisampled pixel is no sample, so the unit tests no depth there.
        if stage.reads_depth
            && (samples == 1 || stage.per_sample)
            && let Some(depths) = batch.lanes_mut(Register::FRAG_COORD.at(2))
        {
            for (drawn, range) in &*spans {
                (0..samples).for_each(|sample| {
                    match_tested_depth(drawn.primitive, quads, range.clone(), sample, depths)
                });
            }
        }
        batch.run(quads.len() * QUAD);
        if stage.drops_samples() {
            keep_survivors(batch, stage, samples, quads);
        }
    }

    /// The samples that the primitives cover in the same quads, if early tests took some and the shader can tell.
    fn rasterized(&self) -> Option<Quads> {
        let reflection = self.stage.reflection;
        let can_tell = self.plan.samples > 1
            && !self.stage.per_sample
            && (reflection.reads_raster_coverage || reflection.reads_centroid);
        (can_tell && matches!(self.plan.route, Route::TestThenShade(_))).then(|| {
            let mut rasterized = self.quads.clone();
            for (drawn, range) in &self.spans {
                for run in self
                    .quads
                    .blocks(range.clone())
                    .filter(|run| self.quads.covered(run.clone()).masks != [u16::MAX; _])
                {
                    let [x, y] = self.quads.corner(run.start);
                    let block = Rect::new(x, y, BLOCK_SIZE, BLOCK_SIZE);
                    drawn
                        .primitive
                        .shape
                        .walk(block, |covered| rasterized.combine(run.clone(), covered, |_, theirs| theirs));
                }
            }
            rasterized
        })
    }

    /// The colours that the shader has left for one attachment.
    pub fn sources(&self, writer: &ColorWriter) -> Sources<'_> {
        static ZERO: Column = [Vector::ZERO; _];
        static ONE: Column = [Vector([1f32.to_bits(); _]); _];
        let mut sources = [&ZERO; _];
        for (source, component) in sources.iter_mut().zip(writer.components()) {
            *source = self.batch.column(Register::output(component)).unwrap_or(&ZERO);
        }
        if self.stage.alpha_to_one && !writer.is_integer() {
            sources[CHANNELS - 1] = &ONE;
        }
        sources
    }

    /// Blends the batch into the attachments.
    pub fn write(&self) {
        self.stage
            .writers
            .iter()
            .for_each(|writer| writer.write(&self.quads, self.layer, self.sources(writer)));
    }
}
