//! The state that decides which samples pass, and the commands that change it.

use ash::vk::{self, CompareOp, DynamicState, StencilFaceFlags, StencilOp};

pub const FACE_MASKS: [StencilFaceFlags; 3] =
    [StencilFaceFlags::FRONT, StencilFaceFlags::BACK, StencilFaceFlags::FRONT_AND_BACK];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StencilOps {
    pub compare: CompareOp,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

impl StencilOps {
    /// Keeps the stencil of the samples that fail.
    pub const fn when(compare: CompareOp, pass: StencilOp) -> Self {
        Self { compare, pass, fail: StencilOp::KEEP, depth_fail: StencilOp::KEEP }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Face {
    pub ops: StencilOps,
    pub compare_mask: u32,
    pub write_mask: u32,
    pub reference: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub cull_mode: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub bounds_test: bool,
    pub bounds: (f32, f32),
    pub stencil_test: bool,
    pub front: Face,
    pub back: Face,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: CompareOp,
}

/// One `vkCmdSet*` command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    CullMode(vk::CullModeFlags),
    FrontFace(vk::FrontFace),
    BoundsTest(bool),
    Bounds(f32, f32),
    StencilTest(bool),
    Ops(StencilFaceFlags, StencilOps),
    CompareMask(StencilFaceFlags, u32),
    WriteMask(StencilFaceFlags, u32),
    Reference(StencilFaceFlags, u32),
    DepthTest(bool),
    DepthWrite(bool),
    DepthCompare(CompareOp),
}

impl Setting {
    pub fn kind(self) -> DynamicState {
        match self {
            Self::CullMode(_) => DynamicState::CULL_MODE,
            Self::FrontFace(_) => DynamicState::FRONT_FACE,
            Self::BoundsTest(_) => DynamicState::DEPTH_BOUNDS_TEST_ENABLE,
            Self::Bounds(..) => DynamicState::DEPTH_BOUNDS,
            Self::StencilTest(_) => DynamicState::STENCIL_TEST_ENABLE,
            Self::Ops(..) => DynamicState::STENCIL_OP,
            Self::CompareMask(..) => DynamicState::STENCIL_COMPARE_MASK,
            Self::WriteMask(..) => DynamicState::STENCIL_WRITE_MASK,
            Self::Reference(..) => DynamicState::STENCIL_REFERENCE,
            Self::DepthTest(_) => DynamicState::DEPTH_TEST_ENABLE,
            Self::DepthWrite(_) => DynamicState::DEPTH_WRITE_ENABLE,
            Self::DepthCompare(_) => DynamicState::DEPTH_COMPARE_OP,
        }
    }

    /// The faces that it reaches: both, unless it has a face mask.
    pub fn faces(self) -> StencilFaceFlags {
        match self {
            Self::Ops(faces, _)
            | Self::CompareMask(faces, _)
            | Self::WriteMask(faces, _)
            | Self::Reference(faces, _) => faces,
            _ => StencilFaceFlags::FRONT_AND_BACK,
        }
    }
}

impl Face {
    /// The four commands that give this state to `faces`.
    pub fn settings(self, faces: StencilFaceFlags) -> [Setting; 4] {
        [
            Setting::CompareMask(faces, self.compare_mask),
            Setting::WriteMask(faces, self.write_mask),
            Setting::Reference(faces, self.reference),
            Setting::Ops(faces, self.ops),
        ]
    }
}

impl State {
    /// The stencil test alone, alike for both faces, with full masks.
    pub fn stencil(ops: StencilOps, reference: u32) -> Self {
        let face = Face { ops, compare_mask: 0xff, write_mask: 0xff, reference };
        Self { stencil_test: true, front: face, back: face, ..Self::default() }
    }

    /// The depth test alone, with writes.
    pub fn depth(depth_compare: CompareOp) -> Self {
        Self { depth_test: true, depth_write: true, depth_compare, ..Self::default() }
    }

    /// Commands that set all of it.
    pub fn settings(self) -> Vec<Setting> {
        let shared = [
            Setting::CullMode(self.cull_mode),
            Setting::FrontFace(self.front_face),
            Setting::BoundsTest(self.bounds_test),
            Setting::Bounds(self.bounds.0, self.bounds.1),
            Setting::StencilTest(self.stencil_test),
            Setting::DepthTest(self.depth_test),
            Setting::DepthWrite(self.depth_write),
            Setting::DepthCompare(self.depth_compare),
        ];
        [
            &shared[..],
            &self.front.settings(StencilFaceFlags::FRONT),
            &self.back.settings(StencilFaceFlags::BACK),
        ]
        .concat()
    }

    /// The state after one command.
    pub fn with(mut self, setting: Setting) -> Self {
        let mut change_faces = |change: &dyn Fn(&mut Face)| {
            for (flag, face) in
                [(StencilFaceFlags::FRONT, &mut self.front), (StencilFaceFlags::BACK, &mut self.back)]
            {
                if setting.faces().contains(flag) {
                    change(face);
                }
            }
        };
        match setting {
            Setting::CullMode(mode) => self.cull_mode = mode,
            Setting::FrontFace(winding) => self.front_face = winding,
            Setting::BoundsTest(enable) => self.bounds_test = enable,
            Setting::Bounds(min, max) => self.bounds = (min, max),
            Setting::StencilTest(enable) => self.stencil_test = enable,
            Setting::Ops(_, ops) => change_faces(&|face| face.ops = ops),
            Setting::CompareMask(_, mask) => change_faces(&|face| face.compare_mask = mask),
            Setting::WriteMask(_, mask) => change_faces(&|face| face.write_mask = mask),
            Setting::Reference(_, reference) => change_faces(&|face| face.reference = reference),
            Setting::DepthTest(enable) => self.depth_test = enable,
            Setting::DepthWrite(enable) => self.depth_write = enable,
            Setting::DepthCompare(compare) => self.depth_compare = compare,
        }
        self
    }
}
