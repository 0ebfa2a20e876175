//! The tile renderer: draws one render pass instance.
//!
//! Each draw gets a [`Plan`]. Its vertices are shaded and its primitives are clipped, set up and sorted into
//! the bins of a [`Scene`]. Then the tiles are drawn on all cores, each through a unit.

mod assembly;
mod blend;
mod clip;
mod color;
mod depth_stencil;
mod fragment;
mod geometry;
mod interpolate;
mod plan;
mod scene;
mod setup;
#[cfg(test)]
mod tests;
mod tile;
mod vertex;

use ash::vk;
use frisket_driver::Rect;

use self::geometry::Geometry;
use self::plan::Plan;
use self::scene::Scene;
use crate::units::Units;
use crate::{Attachment, Clear, ClearValue, Error, Load, Packed, Plane, Rendering, Step, Targets};

/// Carries out the load ops, the steps and the store ops of `rendering`.
pub(crate) fn render(rendering: &Rendering, units: &Units) -> Result<(), Error> {
    let Rendering { targets, steps } = rendering;
    let plans = steps.iter().filter_map(|step| match step {
        Step::Draw(draw) => Some(Plan::new(draw, targets)),
        Step::Clear(_) => None,
    });
    let plans = plans.collect::<Result<Vec<_>, _>>()?;

    // Draws reach only the first layer, so the others need no tiles.
    let area = to_rect(targets.area);
    apply_load_ops(targets, area, 1..targets.layers);

    let mut scene = Scene::new(targets, units);
    let mut geometry = Geometry::default();
    let mut plans = plans.iter();
    for step in steps {
        match step {
            Step::Draw(_) => geometry.draw(plans.next().expect("each draw has a plan"), &mut scene)?,
            Step::Clear(clear) => {
                apply_clear(targets, clear, area, clear.layers.start.max(1)..clear.layers.end);
                if clear.layers.contains(&0) {
                    scene.add_clear(clear)?;
                }
            }
        }
    }
    scene.finish()
}

type Layers = std::ops::Range<u32>;

fn attachments(targets: &Targets) -> impl Iterator<Item = &Attachment> {
    targets.colors.iter().chain([&targets.depth, &targets.stencil]).flatten()
}

/// Fills `area`, in memory, of each attachment whose load op is a clear.
fn apply_load_ops(targets: &Targets, area: Rect, layers: Layers) {
    for attachment in attachments(targets) {
        if let Load::Clear(value) = attachment.load {
            fill(&attachment.plane, area, &layers, value);
        }
    }
}

/// Carries out, in memory, the part of `clear` that lies in `area`.
fn apply_clear(targets: &Targets, clear: &Clear, area: Rect, layers: Layers) {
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
            fill(&attachment.plane, to_rect(clear.rect).intersect(area), &layers, value);
        }
    }
}

fn fill(plane: &Plane, area: Rect, layers: &Layers, value: Packed) {
    if !area.is_empty() && !layers.is_empty() {
        let size = [area.right - area.left, area.bottom - area.top, layers.len() as u32];
        plane.crop([area.left, area.top, layers.start], size).fill(value);
    }
}

/// The part of `rect` at which no coordinate is negative.
fn to_rect(rect: vk::Rect2D) -> Rect {
    let edge = |start: i32, size: u32| size.saturating_add_signed(start);
    let vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } } = rect;
    Rect { left: edge(x, 0), top: edge(y, 0), right: edge(x, width), bottom: edge(y, height) }
}
