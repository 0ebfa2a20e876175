//! One viewport of a draw with its scissor: where the primitives that choose it land.

use ash::vk;
use frisket_driver::Rect;

use super::clip::Volume;
use super::to_rect;
use crate::GraphicsState;

pub(super) struct Window {
    /// Its `ViewportIndex`.
    pub index: usize,
    pub viewport: vk::Viewport,
    pub volume: Volume,
    /// The pixels inside the render area, the scissor and, for filled polygons, the viewport.
    pub scissor: Rect,
    /// The least and the greatest depth that a fragment can have.
    pub depth_range: [f32; 2],
}

impl Window {
    pub fn new(state: &GraphicsState, index: usize, area: vk::Rect2D, is_filled: bool) -> Self {
        let viewport = state.viewports[index];
        let (near, far) = (viewport.min_depth, viewport.max_depth);
        let scissor = to_rect(area).intersect(to_rect(state.scissors[index]));
        Self {
            index,
            viewport,
            volume: Volume::new(&viewport, state.clips_depth(), is_filled),
            scissor: if is_filled { scissor.intersect(pixels_of(&viewport)) } else { scissor },
            depth_range: if state.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
        }
    }
}

/// The pixels whose centres are in the viewport. They stand in for clipping to the sides of the view volume.
fn pixels_of(viewport: &vk::Viewport) -> Rect {
    let span = |start: f32, size: f32| {
        [start.min(start + size), start.max(start + size)].map(|edge| (edge - 0.5).ceil() as u32)
    };
    let ([left, right], [top, bottom]) =
        (span(viewport.x, viewport.width), span(viewport.y, viewport.height));
    Rect { left, top, right, bottom }
}
