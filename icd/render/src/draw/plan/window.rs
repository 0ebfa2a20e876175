//! One viewport of a draw with its scissor: where the primitives that choose it land.

use ash::vk;
use frisket_driver::{Format, GUARD_BAND, MAX_TARGET_SIDE, Rect};
use glam::{DVec2, DVec3};

use crate::GraphicsState;
use crate::draw::clip::Plane;
use crate::draw::coverage::to_rect;

/// The guard band along either axis: around the middle of the largest target, less a pixel for rounding and for
/// the places of samples.
const BAND: [f64; 2] = {
    let (middle, reach) = ((MAX_TARGET_SIDE / 2) as f64, GUARD_BAND as f64 - 1.0);
    [middle - reach, middle + reach]
};

pub struct Window {
    /// Its `ViewportIndex`.
    pub index: usize,
    /// Vulkan's view volume: its four sides, and then the near and the far plane if depth is clipped.
    pub volume: Vec<Plane>,
    /// The same with the sides moved out to the guard band. Few triangles cross those, and `scissor` does the rest.
    pub band: Vec<Plane>,
    /// The pixels inside the render area, the scissor and the viewport.
    pub scissor: Rect,
    /// The least and the greatest depth that is tested.
    pub depth_range: [f32; 2],
    /// From normalized device coordinates to pixels and depth.
    scale: DVec3,
    offset: DVec3,
}

impl Window {
    pub fn new(state: &GraphicsState, index: usize, area: vk::Rect2D, format: Format) -> Self {
        let viewport = state.viewports[index];
        let half_size = DVec2::new(viewport.width.into(), viewport.height.into()) / 2.0;
        let centre = DVec2::new(viewport.x.into(), viewport.y.into()) + half_size;
        let (near, far) = (f64::from(viewport.min_depth), f64::from(viewport.max_depth));
        let (depth_scale, depth_offset) = match state.depth_from_minus_one {
            true => ((far - near) / 2.0, (far + near) / 2.0),
            false => (far - near, near),
        };

        let planes = |span: &dyn Fn(usize) -> [f32; 2]| {
            let sides = [0, 1]
                .map(|axis| (axis, span(axis)))
                .map(|(axis, [a, b])| Plane::between(axis, a.min(b), a.max(b)));
            let ends = state.clips_depth().then(|| Plane::near_and_far(state.depth_from_minus_one));
            sides.into_iter().chain(ends).flatten().collect()
        };
        Self {
            index,
            volume: planes(&|_| [-1.0, 1.0]),
            band: planes(&|axis| BAND.map(|pixel| ((pixel - centre[axis]) / half_size[axis]) as f32)),
            scissor: to_rect(area).intersect(to_rect(state.scissors[index])).intersect(pixels_of(&viewport)),
            depth_range: depth_range(state, &viewport, format),
            scale: half_size.extend(depth_scale),
            offset: centre.extend(depth_offset),
        }
    }

    /// The near and the far plane, if depth is clipped.
    pub fn near_and_far(&self) -> &[Plane] {
        const SIDES: usize = 4;
        &self.volume[SIDES..]
    }

    /// The viewport transform, which gives x and y in pixels, and depth.
    #[inline(always)]
    pub fn transform(&self, normalized: DVec3) -> DVec3 {
        normalized * self.scale + self.offset
    }

    /// Compares, so that -0 is kept. NaN becomes the least depth.
    #[inline]
    pub fn clamp_depth(&self, depth: f32) -> f32 {
        match self.depth_range {
            [_, greatest] if depth > greatest => greatest,
            [least, _] if depth >= least => depth,
            [least, _] => least,
        }
    }
}

/// The specification's "Depth Clamping and Range Adjustment". Where that leaves depth undefined, it is
/// clamped as if `depthClampZeroOne` were on.
fn depth_range(state: &GraphicsState, viewport: &vk::Viewport, format: Format) -> [f32; 2] {
    let (near, far) = (viewport.min_depth, viewport.max_depth);
    let range = match state.depth_clamp {
        true => state.depth_clamp_range.unwrap_or([near.min(far), near.max(far)]),
        false => [f32::NEG_INFINITY, f32::INFINITY],
    };
    if state.unrestricted_depth && format.is_float() {
        range
    } else {
        range.map(|limit| limit.clamp(0.0, 1.0))
    }
}

/// The pixels whose centres are in the viewport.
fn pixels_of(viewport: &vk::Viewport) -> Rect {
    let span = |start: f32, size: f32| {
        [start.min(start + size), start.max(start + size)].map(|edge| (edge - 0.5).ceil() as u32)
    };
    let ([left, right], [top, bottom]) =
        (span(viewport.x, viewport.width), span(viewport.y, viewport.height));
    Rect { left, top, right, bottom }
}
