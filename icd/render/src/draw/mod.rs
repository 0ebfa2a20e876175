//! The tile renderer: draws one render pass instance.
//!
//! Each of its modules imports only from those above it in this list.
//!
//! - `coverage`: rectangles, samples, blocks and quads.
//! - `clip`: cuts a primitive down to the view volume.
//! - `color`: blends colours into an attachment.
//! - `plan`: what is decided once for a draw.
//! - `geometry`: from a draw's indices to triangles that the unit can walk.
//! - `binning`: runs geometry on all cores, and sorts its triangles into tiles.
//! - `shading`: runs the fragment shader on lists of blocks.
//! - `unit`: the batches that test one tile.
//! - `tile`: takes each tile through the unit, and shades what is visible.
//! - `journal`: tells a trace which commands lie behind the batches.

mod binning;
mod clip;
mod color;
mod coverage;
mod geometry;
mod journal;
mod plan;
mod shading;
#[cfg(test)]
mod tests;
mod tile;
mod unit;

pub(crate) use self::journal::Journal;
use self::plan::Plan;
use crate::units::Units;
use crate::{Error, Rendering, Step};

/// Carries out the load ops, the steps and the store ops of `rendering`.
pub(crate) fn render(
    rendering: &Rendering,
    units: &Units,
    journal: Option<&mut Journal>,
) -> Result<(), Error> {
    let Rendering { targets, steps } = rendering;
    let draws = steps.iter().filter_map(|step| match step {
        Step::Draw(draw) => Some(draw),
        Step::Clear(_) => None,
    });
    let indices = journal.as_ref().map_or(0, |journal| journal.next_draw())..;
    let plans = indices.zip(draws).map(|(index, draw)| Plan::new(index, draw, targets));
    let plans = plans.collect::<Result<Vec<_>, _>>()?;
    if let Some(journal) = journal {
        journal.record(rendering, &plans);
    }
    binning::make_scenes(rendering, &plans, |scene| tile::draw_all(scene, units))
}
