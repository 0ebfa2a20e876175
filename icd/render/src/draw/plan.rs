//! What is decided once for a draw: whether it visits the unit, and when its fragments are shaded.

use frisket_driver::{Rect, State};

use super::assembly::Topology;
use super::depth_stencil::unit_state;
use super::fragment::FragmentStage;
use super::{attachments, to_rect};
use crate::{Draw, Error, Targets};

/// The way that a draw's fragments take.
pub(super) enum Route<'a> {
    /// They would have no effect.
    Nowhere,
    /// No test and no query applies, so they are only shaded.
    Shade(FragmentStage<'a>),
    /// They are tested, and have no colour.
    Test,
    /// Early tests: those that pass are shaded.
    TestThenShade(FragmentStage<'a>),
    /// Late tests: those that the shader keeps are tested, and those that pass are blended.
    ShadeThenTest(FragmentStage<'a>),
}

pub(super) struct Plan<'a> {
    pub draw: &'a Draw,
    pub topology: Topology,
    /// What the unit's banks hold for this draw.
    pub tests: State,
    /// The pixels inside the render area, the scissor and the viewport.
    pub scissor: Rect,
    /// The least and the greatest depth that a fragment can have.
    pub depth_range: [f32; 2],
    pub route: Route<'a>,
}

impl<'a> Plan<'a> {
    pub fn new(draw: &'a Draw, targets: &'a Targets) -> Result<Self, Error> {
        if attachments(targets).any(|attachment| attachment.plane.samples != 1) {
            return Err(Error::Unsupported("drawing to a multisampled attachment".into()));
        }
        let state = &*draw.state;
        let (near, far) = (state.viewport.min_depth, state.viewport.max_depth);
        let tests = unit_state(&state.depth_stencil, targets);
        let scissor =
            to_rect(targets.area).intersect(to_rect(state.scissor)).intersect(viewport_pixels(draw));
        let is_rasterized = !state.rasterizer_discard && state.sample_mask & 1 == 1 && !scissor.is_empty();
        Ok(Self {
            draw,
            topology: Topology::new(state.topology)?,
            tests,
            scissor,
            depth_range: if state.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
            route: if is_rasterized { Route::choose(draw, targets, &tests) } else { Route::Nowhere },
        })
    }

    pub fn visits_unit(&self) -> bool {
        !matches!(self.route, Route::Nowhere | Route::Shade(_))
    }

    pub fn fragment_stage(&self) -> Option<&FragmentStage<'a>> {
        match &self.route {
            Route::Nowhere | Route::Test => None,
            Route::Shade(stage) | Route::TestThenShade(stage) | Route::ShadeThenTest(stage) => Some(stage),
        }
    }
}

impl<'a> Route<'a> {
    fn choose(draw: &'a Draw, targets: &'a Targets, tests: &State) -> Self {
        let is_tested = tests.depth_test || tests.bounds_test || tests.stencil_test || draw.query.is_some();
        match FragmentStage::new(draw, targets) {
            Some(stage) if is_tested && stage.precedes_tests() => Self::ShadeThenTest(stage),
            Some(stage) if is_tested && stage.has_effect() => Self::TestThenShade(stage),
            Some(stage) if stage.has_effect() => Self::Shade(stage),
            _ if is_tested => Self::Test,
            _ => Self::Nowhere,
        }
    }
}

/// The pixels whose centres are in the viewport. They stand in for clipping to the sides of the view volume.
fn viewport_pixels(draw: &Draw) -> Rect {
    let viewport = draw.state.viewport;
    let span = |start: f32, size: f32| {
        [start.min(start + size), start.max(start + size)].map(|edge| (edge - 0.5).ceil() as u32)
    };
    let ([left, right], [top, bottom]) =
        (span(viewport.x, viewport.width), span(viewport.y, viewport.height));
    Rect { left, top, right, bottom }
}
