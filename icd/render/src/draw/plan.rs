//! What is decided once for a draw: whether it visits the unit, and when its fragments are shaded.

use std::ops::Range;

use ash::vk;
use frisket_driver::{Rect, State};
use frisket_shader::{CLIP_DISTANCES, CULL_DISTANCES, Register};

use super::assembly::Topology;
use super::clip::Volume;
use super::depth_stencil::unit_state;
use super::fragment::FragmentStage;
use super::to_rect;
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
    /// Its place among the draws of a traced pass.
    pub index: u32,
    pub topology: Topology,
    /// What the unit's banks hold for this draw.
    pub tests: State,
    pub samples: usize,
    pub is_multiview: bool,
    pub volume: Volume,
    /// The vertex shader's outputs that are kept: first the fragment shader's inputs.
    pub outputs: Vec<Register>,
    /// Places in `outputs`.
    pub clip_distances: Range<usize>,
    pub cull_distances: Range<usize>,
    pub captures: Range<usize>,
    /// The pixels inside the render area, the scissor and, for filled polygons, the viewport.
    pub scissor: Rect,
    /// The least and the greatest depth that a fragment can have.
    pub depth_range: [f32; 2],
    pub route: Route<'a>,
}

impl<'a> Plan<'a> {
    pub fn new(index: u32, draw: &'a Draw, targets: &'a Targets) -> Result<Self, Error> {
        let state = &*draw.state;
        let (near, far) = (state.viewport.min_depth, state.viewport.max_depth);
        let (tests, topology) = (unit_state(&state.depth_stencil, targets), Topology::new(state.topology)?);
        let samples = targets.samples().unwrap_or(state.samples.max(1)) as usize;
        let is_filled = topology.vertices_per_primitive() == 3 && state.polygon_mode == vk::PolygonMode::FILL;
        let scissor = to_rect(targets.area).intersect(to_rect(state.scissor));
        let scissor = if is_filled { scissor.intersect(viewport_pixels(draw)) } else { scissor };
        let is_rasterized = !state.rasterizer_discard && !scissor.is_empty();
        let route =
            if is_rasterized { Route::choose(draw, targets, &tests, samples) } else { Route::Nowhere };

        let inputs = route.fragment_stage().into_iter().flat_map(|stage| &stage.reflection.inputs);
        let mut outputs: Vec<_> = inputs.map(|input| Register::output(input.component)).collect();
        let mut keep = |registers: &mut dyn Iterator<Item = Register>| {
            let start = outputs.len();
            outputs.extend(registers);
            start..outputs.len()
        };
        let shader = draw.shaders.vertex.reflection();
        let written = |range: Range<usize>| {
            shader.outputs.iter().copied().filter(move |it| range.contains(it)).map(Register::output)
        };
        Ok(Self {
            draw,
            index,
            topology,
            tests,
            samples,
            is_multiview: targets.view_mask != 0,
            volume: Volume::new(state, is_filled),
            clip_distances: keep(&mut written(CLIP_DISTANCES..CULL_DISTANCES)),
            cull_distances: keep(&mut written(CULL_DISTANCES..usize::MAX)),
            captures: keep(&mut shader.captures.iter().map(|capture| capture.register)),
            outputs,
            scissor,
            depth_range: if state.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
            route,
        })
    }

    pub fn visits_unit(&self) -> bool {
        !matches!(self.route, Route::Nowhere | Route::Shade(_))
    }
}

impl<'a> Route<'a> {
    pub fn fragment_stage(&self) -> Option<&FragmentStage<'a>> {
        match self {
            Self::Nowhere | Self::Test => None,
            Self::Shade(stage) | Self::TestThenShade(stage) | Self::ShadeThenTest(stage) => Some(stage),
        }
    }

    fn choose(draw: &'a Draw, targets: &'a Targets, tests: &State, samples: usize) -> Self {
        let is_tested = tests.depth_test || tests.bounds_test || tests.stencil_test || draw.query.is_some();
        match FragmentStage::new(draw, targets, samples) {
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
