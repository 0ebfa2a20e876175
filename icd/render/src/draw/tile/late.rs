//! Late tests: a batch is shaded first, what the shader keeps is tested, and its colours wait for the replies.

use std::ops::Range;

use frisket_driver::{BLOCK_SAMPLES, BLOCK_SIZE, Block, Coverage, Reply};
use frisket_shader::Register;
use frisket_shader::batch::Column;

use super::visibility::Hidden;
use crate::draw::coverage::{Covered, Quads};
use crate::draw::geometry::Primitive;
use crate::draw::plan::FragmentStage;
use crate::draw::shading::Shading;
use crate::draw::unit::{Batches, Tickets};

/// A shaded batch that waits for its tests.
pub struct Waiting<'a> {
    stage: &'a FragmentStage<'a>,
    quads: Quads,
    /// The quads of each block.
    blocks: Vec<(Range<usize>, Tickets)>,
    /// The sources of each attachment in turn.
    colors: Vec<Column>,
}

impl<'a> Waiting<'a> {
    /// Sends the batch that `shading` has just shaded to its tests. Gives `None` if no colour depends on them.
    pub fn test(shading: &Shading<'a, '_>, batches: &mut Batches) -> Option<Self> {
        let (stage, quads, mut blocks) = (shading.stage, &shading.quads, Vec::new());
        let reply = if stage.writes_color() { Reply::Masks } else { Reply::Nothing };
        for (drawn, range) in &shading.spans {
            for run in quads.blocks(range.clone()) {
                let Covered { x, y, masks } = quads.covered(run.clone());
                let tickets = batches.test_block(drawn.primitive.face, reply, |sample| {
                    let coverage = Coverage { x, y, mask: masks[sample] };
                    (coverage.mask != 0)
                        .then(|| fragments(shading, drawn.primitive, run.clone(), sample, coverage))
                });
                blocks.extend(tickets.iter().any(Option::is_some).then_some((run, tickets)));
            }
        }
        let sources = stage
            .writers
            .iter()
            .flat_map(|writer| shading.sources(writer).into_iter().take(writer.components().len()));
        (!blocks.is_empty()).then(|| Self {
            stage,
            quads: quads.clone(),
            blocks,
            colors: sources.copied().collect(),
        })
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.blocks) + size_of_val(&*self.colors)
    }

    /// Keeps the samples that passed, and tells `hidden` of those that are opaque.
    pub fn take_replies(&mut self, batches: &Batches, hidden: &mut Hidden) {
        for (run, tickets) in &self.blocks {
            let [x, y] = self.quads.corner(run.start);
            let passed = Covered {
                x,
                y,
                masks: batches.masks(tickets).map(|blocks| blocks.first().map_or(0, |block| block.mask)),
            };
            self.quads.combine(run.clone(), passed, |ours, theirs| ours & theirs);
            if self.stage.is_opaque {
                hidden.cover(passed);
            }
        }
    }

    pub fn write(&self, layer: u32) {
        let mut colors = &self.colors[..];
        for writer in &self.stage.writers {
            let own = colors.split_off(..writer.components().len()).expect("each writer's colours wait");
            writer.write(&self.quads, layer, std::array::from_fn(|source| &own[source % own.len()]));
        }
    }
}

/// The depths and stencil references of one sample index of the block that `quads` lie in.
fn fragments(
    shading: &Shading,
    primitive: &Primitive,
    quads: Range<usize>,
    sample: usize,
    coverage: Coverage,
) -> Block {
    let reflection = shading.stage.reflection;
    let written = |register| {
        let (lanes, mut words) = (shading.batch.lanes(register), [0; BLOCK_SAMPLES]);
        for (lane, [x, y]) in shading.quads.lanes(quads.clone(), sample) {
            words[(y % BLOCK_SIZE * BLOCK_SIZE + x % BLOCK_SIZE) as usize] =
                lanes.map_or(0, |lanes| lanes[lane]);
        }
        words
    };
    let encode =
        |depth| primitive.plan.tests.format.encode_depth(primitive.window.clamp_depth(f32::from_bits(depth)));
    let depths = match primitive.shape.of_sample(sample) {
        Some(triangle) if !reflection.writes_depth => triangle.depths(coverage.x, coverage.y),
        _ => written(Register::FRAG_DEPTH).map(encode),
    };
    let references = reflection
        .writes_stencil
        .then(|| written(Register::STENCIL_REFERENCE).map(|reference| reference as u8));
    Block { coverage, depths, references }
}
