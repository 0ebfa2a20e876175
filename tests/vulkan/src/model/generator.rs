//! Makes random programs that are valid Vulkan and leave nothing undefined.

use std::collections::BTreeMap;
use std::rc::Rc;

use ash::vk::{self, AttachmentLoadOp, AttachmentStoreOp, StencilFaceFlags};
use frisket_client::{Ops, Pass};

use super::player::{VIEWPORT, to_floats};
use super::state::Face;
use super::{Clear, Contents, Draw, Pipeline, Program, Setting, Shader, State, StencilOps, Step};
use super::{FACE_MASKS, encode_depth, has_depth, has_stencil};
use crate::harness::rect;

/// What to leave out, for a driver that lacks it or that chooses otherwise where Vulkan lets it.
#[derive(Clone, Copy, PartialEq)]
pub enum Limits {
    None,
    /// It has no depth bounds, rounds depth its own way, and does not count a sample that passes
    /// early tests and is then discarded. A triangle with no area can make it lose others.
    Lavapipe,
}

pub fn random_program(seed: u64, format: vk::Format, limits: Limits) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    // Most targets lie within a tile; the others span up to three by three.
    let longest = if random.u8(..3) == 0 { 300 } else { 40 };
    let extent = vk::Extent2D { width: random.u32(1..longest), height: random.u32(1..longest) };
    // With few values in play, the comparisons often meet equal ones and close neighbours.
    let some = random.f32();
    let depths = match limits {
        Limits::None => {
            vec![0.0, 1.0, 0.5, some, some.next_up(), some * 0.9999, random.f32(), random.f32().powi(12)]
        }
        Limits::Lavapipe => vec![0.0, 1.0, 0.125, 0.25, 0.375],
    };
    let stencils = vec![0, 1, 0xfe, 0xff, random.u8(..), random.u8(..)];
    let mut generator = Generator {
        random,
        limits,
        format,
        extent,
        depths,
        stencils,
        pipelines: vec![],
        bound: None,
        set: BTreeMap::new(),
    };
    generator.pipelines = (0..4).map(|_| generator.pipeline()).collect();
    Program::new(generator.contents(), generator.repeat(4, Generator::pass_or_two))
}

struct Generator {
    random: fastrand::Rng,
    limits: Limits,
    format: vk::Format,
    extent: vk::Extent2D,
    depths: Vec<f32>,
    stencils: Vec<u8>,
    pipelines: Vec<Pipeline>,
    bound: Option<usize>,
    /// The faces for which each dynamic state has a defined value.
    set: BTreeMap<vk::DynamicState, StencilFaceFlags>,
}

/// Values.
impl Generator {
    fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn depth(&mut self) -> f32 {
        self.depths[self.random.usize(..self.depths.len())]
    }

    /// Only the low eight bits count.
    fn stencil(&mut self) -> u32 {
        let low = self.stencils[self.random.usize(..self.stencils.len())];
        let high = if self.one_in(3) { self.random.u32(..) << 8 } else { 0 };
        high | u32::from(low)
    }

    fn mask(&mut self) -> u32 {
        let any = self.random.u32(..);
        self.pick(&[0xff, u32::MAX, 0xff, any, any, any, 0x0f, 0])
    }

    fn color(&mut self) -> [u8; 4] {
        self.random.u32(..).to_le_bytes()
    }

    fn rect_in(&mut self, area: vk::Rect2D) -> vk::Rect2D {
        if self.random.bool() {
            return area;
        }
        let (width, height) =
            (self.random.u32(1..=area.extent.width), self.random.u32(1..=area.extent.height));
        let x = area.offset.x as u32 + self.random.u32(..=area.extent.width - width);
        rect(x, area.offset.y as u32 + self.random.u32(..=area.extent.height - height), width, height)
    }

    fn compare(&mut self) -> vk::CompareOp {
        if self.one_in(6) { vk::CompareOp::ALWAYS } else { vk::CompareOp::from_raw(self.random.i32(0..8)) }
    }

    fn face(&mut self) -> Face {
        let [fail, depth_fail, pass] = [(); 3].map(|()| vk::StencilOp::from_raw(self.random.i32(0..8)));
        let ops = StencilOps { compare: self.compare(), fail, depth_fail, pass };
        Face { ops, compare_mask: self.mask(), write_mask: self.mask(), reference: self.stencil() }
    }

    fn state(&mut self) -> State {
        let (one, other) = (self.depth(), self.depth());
        State {
            cull_mode: vk::CullModeFlags::from_raw(if self.one_in(4) { self.random.u32(..4) } else { 0 }),
            front_face: self.pick(&[vk::FrontFace::CLOCKWISE, vk::FrontFace::COUNTER_CLOCKWISE]),
            bounds_test: self.one_in(4) && self.limits == Limits::None,
            bounds: if self.one_in(8) { (one, other) } else { (one.min(other), one.max(other)) },
            stencil_test: !self.one_in(5),
            front: self.face(),
            back: self.face(),
            depth_test: !self.one_in(4),
            depth_write: !self.one_in(3),
            depth_compare: self.compare(),
        }
    }

    fn pipeline(&mut self) -> Pipeline {
        let dynamic_in_four = self.random.u8(..=4);
        let mut dynamic = Pipeline::dynamic().dynamic;
        dynamic.retain(|_| self.random.u8(..4) < dynamic_in_four);
        let discards = self.one_in(3);
        let tests_early = self.one_in(4) && !(discards && self.limits == Limits::Lavapipe);
        let shader = Shader { discards, tests_early, replaces_depth: self.one_in(4) };
        // Without a shader, the colour would be undefined.
        let (shader, channels) = match self.random.u8(..6) {
            0 => (None, 0),
            1 => (Some(shader), 0),
            2 => (Some(shader), self.random.u32(..16)),
            _ => (Some(shader), 15),
        };
        Pipeline {
            state: self.state(),
            dynamic,
            shader,
            color_mask: vk::ColorComponentFlags::from_raw(channels),
        }
    }

    fn contents(&mut self) -> Contents {
        let mut contents = Contents::filled(self.format, self.extent, 0.0, 0);
        contents.color.fill_with(|| self.color());
        contents.depth.fill_with(|| encode_depth(self.format, self.depth()));
        contents.stencil.fill_with(|| self.stencil() as u8);
        contents
    }

    /// Its corners are whole pixels, and no edge passes through a pixel's centre.
    fn triangle(&mut self) -> [[f32; 4]; 3] {
        let beyond = self.pick(&[1, 8, 8, VIEWPORT as i32 / 4]);
        let depth = self.depth();
        loop {
            let mut coordinate = |size: u32| self.random.i32(-beyond..=size as i32 + beyond);
            let corners = [(); 3].map(|()| (coordinate(self.extent.width), coordinate(self.extent.height)));
            // An edge meets centres if, in lowest terms, it takes an odd step both across and down.
            let misses_centers = |index: usize| {
                let (from, to) = (corners[index], corners[(index + 1) % 3]);
                (to.0 - from.0).trailing_zeros() != (to.1 - from.1).trailing_zeros()
            };
            let [(x0, y0), (x1, y1), (x2, y2)] = corners;
            let has_area = (x1 - x0) * (y2 - y0) != (x2 - x0) * (y1 - y0);
            if (0..3).all(misses_centers) && (has_area || self.limits == Limits::None) {
                return corners.map(|(x, y)| [x as f32, y as f32, depth, 1.0]);
            }
        }
    }

    fn draw(&mut self) -> Draw {
        let shape = if self.random.bool() {
            let rect = Draw::rect(self.rect_in(self.extent.into()), self.depth());
            if self.random.bool() { rect.reversed() } else { rect }
        } else {
            Draw::triangles((0..self.random.u8(1..4)).map(|_| self.triangle()).collect())
        };
        let instances = self.pick(&[1, 1, 1, 1, 2, 3, 0]);
        Draw {
            instances,
            color: self.color(),
            kept: self.random.u32(..),
            depths: [self.depth(), self.depth()],
            ..shape
        }
    }

    /// Clears the chosen ones among colour, depth and stencil.
    fn clear(&mut self, rect: vk::Rect2D, [color, depth, stencil]: [bool; 3]) -> Step {
        Step::Clear(Clear {
            rect,
            color: color.then(|| self.color()),
            depth: (depth && has_depth(self.format)).then(|| self.depth()),
            stencil: (stencil && has_stencil(self.format)).then(|| self.stencil()),
        })
    }
}

/// Commands.
impl Generator {
    fn repeat(&mut self, most: usize, mut steps: impl FnMut(&mut Self) -> Vec<Step>) -> Vec<Step> {
        (0..self.random.usize(1..=most)).flat_map(|_| steps(self)).collect()
    }

    fn set(&mut self, kind: vk::DynamicState, faces: StencilFaceFlags) -> Step {
        let settings = [&self.face().settings(faces)[..], &self.state().settings()].concat();
        let setting: Setting = settings.into_iter().find(|setting| setting.kind() == kind).unwrap();
        *self.set.entry(kind).or_default() |= setting.faces();
        Step::Set(setting)
    }

    fn set_some(&mut self, kinds: &[vk::DynamicState]) -> Vec<Step> {
        let chosen: Vec<_> = kinds.iter().filter(|_| self.one_in(5)).collect();
        let set = |&kind| {
            let faces = self.pick(&FACE_MASKS);
            self.set(kind, faces)
        };
        chosen.into_iter().map(set).collect()
    }

    /// Leaves a pipeline bound and all its dynamic state defined, some of it before the bind.
    fn change_state(&mut self) -> Vec<Step> {
        let mut steps = vec![];
        let index = self.bound.filter(|_| self.random.bool()).unwrap_or_else(|| {
            steps = self.set_some(&Pipeline::dynamic().dynamic);
            let index = self.random.usize(..self.pipelines.len());
            steps.push(Step::Bind(self.pipelines[index].clone()));
            index
        });
        self.bound = Some(index);
        let dynamic = self.pipelines[index].dynamic.clone();
        self.set.retain(|kind, _| dynamic.contains(kind));
        steps.extend(self.set_some(&dynamic));
        for kind in dynamic {
            let missing =
                StencilFaceFlags::FRONT_AND_BACK & !self.set.get(&kind).copied().unwrap_or_default();
            if !missing.is_empty() {
                steps.push(self.set(kind, missing));
            }
        }
        steps
    }

    fn work(&mut self, area: vk::Rect2D, may_count: bool) -> Vec<Step> {
        self.repeat(6, |generator| match generator.random.u8(..13) {
            0 => vec![Step::Scissor(generator.rect_in(area))],
            1 => vec![Step::Flip(generator.random.bool())],
            2 => {
                let (rect, aspects) = (generator.rect_in(area), [(); 3].map(|()| generator.random.bool()));
                vec![generator.clear(rect, aspects)]
            }
            3 | 4 if may_count => vec![Step::Count(generator.work(area, false))],
            12 if may_count && generator.limits == Limits::None => {
                let (value, inverted) = (generator.pick(&[0, 0, 1, 1 << 31]), generator.random.bool());
                vec![Step::If { value, inverted, body: generator.work(area, false) }]
            }
            5 if generator.bound.is_some() => vec![Step::Draw(generator.draw())],
            _ => [generator.change_state(), vec![Step::Draw(generator.draw())]].concat(),
        })
    }

    fn forget_state(&mut self) {
        self.bound = None;
        self.set.clear();
    }

    fn secondary(&mut self, area: vk::Rect2D, may_count: bool) -> Rc<[Step]> {
        self.forget_state();
        let steps = [vec![Step::Scissor(area)], self.work(area, may_count)].concat();
        self.forget_state();
        steps.into()
    }

    fn pass_or_two(&mut self) -> Vec<Step> {
        match self.random.u8(..6) {
            0 => vec![Step::Count(self.repeat(2, |generator| generator.pass(true)))],
            1 => [self.change_state(), self.pass(false)].concat(),
            _ => self.pass(false),
        }
    }

    /// What a `DONT_CARE` op leaves undefined is cleared before anything can see it.
    fn pass(&mut self, counting: bool) -> Vec<Step> {
        use AttachmentLoadOp as Load;
        let area = self.rect_in(self.extent.into());
        let ops @ [color, depth, stencil] = [(); 3].map(|()| Ops {
            load: self.pick(&[Load::LOAD, Load::LOAD, Load::LOAD, Load::CLEAR, Load::CLEAR, Load::DONT_CARE]),
            store: if self.one_in(12) { AttachmentStoreOp::DONT_CARE } else { AttachmentStoreOp::STORE },
        });
        let clear_depth_stencil = vk::ClearDepthStencilValue { depth: self.depth(), stencil: self.stencil() };
        let pass =
            Pass { area, color, depth, stencil, clear_color: to_floats(self.color()), clear_depth_stencil };

        let start = vec![self.clear(area, ops.map(|ops| ops.load == Load::DONT_CARE)), Step::Scissor(area)];
        let mut steps = if !counting && self.one_in(3) {
            let (twice, once) = (self.secondary(area, false), self.secondary(area, true));
            vec![Step::Secondaries(pass, vec![start.into(), twice.clone(), once, twice])]
        } else {
            vec![Step::Pass(pass, [start, self.work(area, !counting)].concat())]
        };
        let lost = ops.map(|ops| ops.store == AttachmentStoreOp::DONT_CARE);
        if lost.contains(&true) {
            steps.push(Step::Pass(Pass::new(area, Ops::LOAD), vec![self.clear(area, lost)]));
        }
        steps
    }
}
