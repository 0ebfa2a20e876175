//! Depth and stencil state, and the one place where it becomes register writes.

use frisket_regs::{
    CompareOp, DepthControl, DepthRegister, Faces, Format, Register, StencilOp, StencilOps, StencilRegister,
};

/// `VkStencilOpState`: what a stencil bank holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceState {
    /// For samples that fail the stencil test.
    pub fail: StencilOp,
    /// For samples that pass the stencil and depth tests.
    pub pass: StencilOp,
    /// For samples that pass the stencil test and fail the depth test.
    pub depth_fail: StencilOp,
    /// Compares the reference with the stored value.
    pub compare: CompareOp,
    /// The bits that are compared.
    pub compare_mask: u8,
    /// The bits that are written.
    pub write_mask: u8,
    /// What is compared, and what `Replace` writes.
    pub reference: u8,
}

/// Passes every sample, and keeps the stored value.
impl Default for FaceState {
    fn default() -> Self {
        Self {
            fail: StencilOp::Keep,
            pass: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            compare: CompareOp::Always,
            compare_mask: u8::MAX,
            write_mask: u8::MAX,
            reference: 0,
        }
    }
}

impl FaceState {
    fn word(&self, register: StencilRegister) -> u32 {
        match register {
            StencilRegister::CompareMask => self.compare_mask.into(),
            StencilRegister::WriteMask => self.write_mask.into(),
            StencilRegister::Reference => self.reference.into(),
            StencilRegister::Ops => {
                let mut ops = StencilOps::default();
                ops.set_fail(self.fail);
                ops.set_pass(self.pass);
                ops.set_depth_fail(self.depth_fail);
                ops.set_compare(self.compare);
                ops.0
            }
        }
    }
}

/// What the three banks hold. A test whose aspect the format lacks passes and writes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    /// The attachment's format.
    pub format: Format,
    /// Whether the depth test runs.
    pub depth_test: bool,
    /// Whether samples that pass it write their depth.
    pub depth_write: bool,
    /// Compares the fragment's depth with the stored depth.
    pub depth_compare: CompareOp,
    /// Whether the depth bounds test runs.
    pub bounds_test: bool,
    /// The least and the greatest stored depth that pass it.
    pub bounds: [f32; 2],
    /// Whether the stencil test runs.
    pub stencil_test: bool,
    /// For front faces.
    pub front: FaceState,
    /// For back faces.
    pub back: FaceState,
}

/// No attachment and no test.
impl Default for State {
    fn default() -> Self {
        Self {
            format: Format::None,
            depth_test: false,
            depth_write: false,
            depth_compare: CompareOp::Always,
            bounds_test: false,
            bounds: [0.0, 1.0],
            stencil_test: false,
            front: FaceState::default(),
            back: FaceState::default(),
        }
    }
}

impl State {
    /// Whether a fragment's own depth matters.
    pub(crate) fn tests_depth(&self) -> bool {
        self.depth_test && self.format.aspects().depth
    }

    /// The fewest writes that bring the banks here from `old`, or from anywhere.
    pub(crate) fn writes(&self, old: Option<&Self>, mut write: impl FnMut(Register, u32)) {
        for index in DepthRegister::ALL {
            let word = self.depth_word(index);
            if old.is_none_or(|old| old.depth_word(index) != word) {
                write(Register::Depth(index), word);
            }
        }
        for index in StencilRegister::ALL {
            let (front, back) = (self.front.word(index), self.back.word(index));
            let front_changed = old.is_none_or(|old| old.front.word(index) != front);
            let back_changed = old.is_none_or(|old| old.back.word(index) != back);
            if front_changed && back_changed && front == back {
                write(Register::Stencil(Faces::Both, index), front);
                continue;
            }
            if front_changed {
                write(Register::Stencil(Faces::Front, index), front);
            }
            if back_changed {
                write(Register::Stencil(Faces::Back, index), back);
            }
        }
    }

    fn depth_word(&self, register: DepthRegister) -> u32 {
        match register {
            DepthRegister::Control => {
                let mut control = DepthControl::default();
                control.set_depth_test(self.depth_test);
                control.set_depth_write(self.depth_write);
                control.set_bounds_test(self.bounds_test);
                control.set_stencil_test(self.stencil_test);
                control.set_compare(self.depth_compare);
                control.0
            }
            DepthRegister::BoundsMin => self.encoded_bounds()[0],
            DepthRegister::BoundsMax => self.encoded_bounds()[1],
            DepthRegister::Format => self.format as u32,
        }
    }

    fn encoded_bounds(&self) -> [u32; 2] {
        let [least, greatest] = self.bounds;
        // Bounds that lie wholly beyond a UNORM format would be clamped onto its end, and let that value pass.
        let holds_no_value = !self.format.is_float() && (least > 1.0 || greatest < 0.0);
        if holds_no_value { [1.0, 0.0] } else { self.bounds }.map(|bound| self.format.encode_depth(bound))
    }
}
