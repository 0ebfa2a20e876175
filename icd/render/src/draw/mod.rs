//! The tile renderer: draws one render pass instance.
//!
//! Each draw gets a [`Plan`]. Its vertices are shaded and its primitives are clipped, set up and sorted into
//! the bins of a [`Scene`]. Then the tiles are drawn on all cores, each through a unit.

mod amplify;
mod assembly;
mod bias;
mod blend;
mod clip;
mod color;
mod depth_stencil;
mod exact;
mod fragment;
mod geometry;
mod interpolate;
mod journal;
mod plan;
mod quad;
mod samples;
mod scene;
mod setup;
#[cfg(test)]
mod tests;
mod tile;
mod vertex;
mod window;

use ash::vk;
use frisket_driver::Rect;

use self::geometry::Geometry;
pub(crate) use self::journal::Journal;
use self::plan::Plan;
use self::scene::Scene;
use crate::units::Units;
use crate::{Clear, ClearValue, Error, Load, Packed, Plane, Rendering, Step, Targets};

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

    let samples = plans.iter().map(|plan| plan.samples).max().unwrap_or(1);
    let mut scene = Scene::new(targets, units, samples);
    let mut geometry = Geometry::default();
    let mut plans = plans.iter();
    for step in steps {
        match step {
            Step::Draw(_) => geometry.draw(plans.next().expect("each draw has a plan"), &mut scene)?,
            Step::Clear(clear) => scene.add_clear(clear)?,
        }
    }
    scene.finish()
}

/// Fills `area`, in memory, of each attachment whose load op is a clear.
fn apply_load_ops(targets: &Targets, area: Rect, layer: u32) {
    for attachment in targets.attachments() {
        if let Load::Clear(value) = attachment.load {
            fill(&attachment.plane, area, layer, value);
        }
    }
}

/// Carries out, in memory, the part of `clear` that lies in `area`.
fn apply_clear(targets: &Targets, clear: &Clear, area: Rect, layer: u32) {
    let fills = match clear.value {
        ClearValue::Color { attachment, value } => {
            [(&targets.colors[attachment], Some(value)), (&None, None)]
        }
        ClearValue::DepthStencil { depth, stencil } => {
            [(&targets.depth, depth.map(Packed::from)), (&targets.stencil, stencil.map(Packed::from))]
        }
    };
    for (attachment, value) in fills {
        if let (Some(attachment), Some(value)) = (attachment, value) {
            fill(&attachment.plane, to_rect(clear.rect).intersect(area), layer, value);
        }
    }
}

fn fill(plane: &Plane, area: Rect, layer: u32, value: Packed) {
    if !area.is_empty() {
        let size = [area.right - area.left, area.bottom - area.top, 1];
        plane.crop([area.left, area.top, layer], size).fill(value);
    }
}

/// The least rectangle that holds two that are not empty.
fn union(one: Rect, other: Rect) -> Rect {
    Rect {
        left: one.left.min(other.left),
        top: one.top.min(other.top),
        right: one.right.max(other.right),
        bottom: one.bottom.max(other.bottom),
    }
}

/// The part of `rect` at which no coordinate is negative.
fn to_rect(rect: vk::Rect2D) -> Rect {
    let edge = |start: i32, size: u32| size.saturating_add_signed(start);
    let vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } } = rect;
    Rect { left: edge(x, 0), top: edge(y, 0), right: edge(x, width), bottom: edge(y, height) }
}
