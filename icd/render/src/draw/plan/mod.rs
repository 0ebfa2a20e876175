//! What is decided once for a draw: whether it visits the unit, and when its fragments are shaded.

mod fragment;
mod topology;
mod unit_state;
mod window;

use std::ops::Range;

use frisket_driver::State;
use frisket_shader::batch::BatchShader;
use frisket_shader::{CLIP_DISTANCES, CULL_DISTANCES, Register};

pub use self::fragment::FragmentStage;
pub use self::topology::{PerVertex, Topology};
pub use self::unit_state::unit_format;
use self::unit_state::unit_state;
pub use self::window::Window;
use crate::{Draw, Error, MAX_VIEWPORTS, Targets};

/// The way that a draw's fragments take.
pub enum Route<'a> {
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

pub struct Plan<'a> {
    pub draw: &'a Draw,
    /// Its place among the draws of a traced pass.
    pub index: u32,
    pub topology: Topology,
    pub vertex_shader: BatchShader<'a>,
    pub geometry_shader: Option<BatchShader<'a>>,
    /// Those of the primitives that are rasterized, which may be a geometry shader's.
    pub corners: usize,
    /// What the unit's banks hold for this draw.
    pub tests: State,
    pub samples: usize,
    pub is_multiview: bool,
    /// Only the first, unless a shader chooses.
    pub windows: Vec<Window>,
    /// The outputs that are kept, of the last shader before rasterization: first the fragment shader's inputs.
    pub outputs: Vec<Register>,
    /// Places in `outputs`.
    pub clip_distances: Range<usize>,
    pub cull_distances: Range<usize>,
    pub captures: Range<usize>,
    pub route: Route<'a>,
}

impl<'a> Plan<'a> {
    pub fn new(index: u32, draw: &'a Draw, targets: &'a Targets) -> Result<Self, Error> {
        let state = &*draw.state;
        let (tests, topology) = (unit_state(state, targets), Topology::new(state.topology)?);
        let samples = targets.samples().unwrap_or(state.samples.max(1)) as usize;
        let shader = draw.shaders.last().reflection();
        let corners =
            if draw.shaders.geometry.is_some() { shader.emission.corners } else { topology.corners };
        let viewports = 0..if shader.writes_viewport { MAX_VIEWPORTS } else { 1 };
        let windows =
            Vec::from_iter(viewports.map(|index| Window::new(state, index, targets.area, tests.format)));
        let is_rasterized = !state.rasterizer_discard && windows.iter().any(|it| !it.scissor.is_empty());
        let route =
            if is_rasterized { Route::choose(draw, targets, &tests, samples) } else { Route::Nowhere };

        let inputs = route.fragment_stage().into_iter().flat_map(|stage| &stage.reflection.inputs);
        let mut outputs: Vec<_> = inputs.map(|input| Register::output(input.component)).collect();
        let mut keep = |registers: &mut dyn Iterator<Item = Register>| {
            let start = outputs.len();
            outputs.extend(registers);
            start..outputs.len()
        };
        let written = |range: Range<usize>| {
            shader.outputs.iter().copied().filter(move |it| range.contains(it)).map(Register::output)
        };
        Ok(Self {
            draw,
            index,
            topology,
            vertex_shader: draw.shaders.vertex.bind_batches(&*draw.bindings),
            geometry_shader: draw
                .shaders
                .geometry
                .as_ref()
                .map(|shader| shader.bind_batches(&*draw.bindings)),
            corners,
            tests,
            samples,
            is_multiview: targets.view_mask != 0,
            windows,
            clip_distances: keep(&mut written(CLIP_DISTANCES..CULL_DISTANCES)),
            cull_distances: keep(&mut written(CULL_DISTANCES..usize::MAX)),
            captures: keep(&mut shader.captures.iter().map(|capture| capture.register)),
            outputs,
            route,
        })
    }

    #[inline]
    pub fn visits_unit(&self) -> bool {
        !matches!(self.route, Route::Nowhere | Route::Shade(_))
    }
}

impl<'a> Route<'a> {
    #[inline]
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
