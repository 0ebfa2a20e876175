//! Vulkan's rules for one sample.

use frisket_regs::{
    CompareOp, DepthControl, DepthRegister, Faces, Format, Register, StencilOp, StencilOps, StencilRegister,
};

/// What the attachment holds for a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stored {
    /// Depth, in the format.
    pub depth: u32,
    /// Stencil.
    pub stencil: u8,
}

/// What a primitive brings to a sample.
#[derive(Clone, Copy, Debug)]
pub struct Fragment {
    /// Depth, in the format.
    pub depth: u32,
    /// Whether the primitive faces backwards.
    pub back: bool,
    /// A stencil reference from the shader.
    pub reference: Option<u8>,
}

/// The first test that a sample failed, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// None.
    Passed,
    /// The depth bounds test.
    FailedBounds,
    /// The stencil test.
    FailedStencil,
    /// The depth test.
    FailedDepth,
}

/// One face's stencil state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Face {
    /// `compareMask`
    pub compare_mask: u8,
    /// `writeMask`
    pub write_mask: u8,
    /// `reference`
    pub reference: u8,
    /// The four ops.
    pub ops: StencilOps,
}

/// The register banks, as they are after a reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Banks {
    /// For front faces.
    pub front: Face,
    /// For back faces.
    pub back: Face,
    /// The enables and the depth op.
    pub control: DepthControl,
    /// The least and the greatest depth in bounds.
    pub bounds: [u32; 2],
    /// The attachment's format.
    pub format: Format,
}

/// Evaluates `reference op test`.
fn compare<T: PartialOrd>(op: CompareOp, reference: T, test: T) -> bool {
    match op {
        CompareOp::Never => false,
        CompareOp::Less => reference < test,
        CompareOp::Equal => reference == test,
        CompareOp::LessOrEqual => reference <= test,
        CompareOp::Greater => reference > test,
        CompareOp::NotEqual => reference != test,
        CompareOp::GreaterOrEqual => reference >= test,
        CompareOp::Always => true,
    }
}

/// What `op` makes of a stored value, before the write mask.
fn apply(op: StencilOp, stored: u8, reference: u8) -> u8 {
    match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => 0,
        StencilOp::Replace => reference,
        StencilOp::IncrementAndClamp => stored.saturating_add(1),
        StencilOp::DecrementAndClamp => stored.saturating_sub(1),
        StencilOp::Invert => !stored,
        StencilOp::IncrementAndWrap => stored.wrapping_add(1),
        StencilOp::DecrementAndWrap => stored.wrapping_sub(1),
    }
}

impl Face {
    /// Runs the stencil test, and gives its result and the new stored value.
    pub fn test(&self, stored: u8, reference: u8, depth_passes: bool) -> (bool, u8) {
        let passes = compare(self.ops.compare(), reference & self.compare_mask, stored & self.compare_mask);
        let op = match (passes, depth_passes) {
            (false, _) => self.ops.fail(),
            (true, false) => self.ops.depth_fail(),
            (true, true) => self.ops.pass(),
        };
        (passes, stored & !self.write_mask | apply(op, stored, reference) & self.write_mask)
    }
}

impl Banks {
    /// Runs the tests on one sample, and updates it.
    pub fn test(&self, fragment: Fragment, stored: &mut Stored) -> Outcome {
        let has = self.format.aspects();
        let stored_depth = self.number(stored.depth);
        let bounds = self.number(self.bounds[0])..=self.number(self.bounds[1]);
        if has.depth && self.control.bounds_test() && !bounds.contains(&stored_depth) {
            return Outcome::FailedBounds;
        }
        let tests_depth = has.depth && self.control.depth_test();
        let depth_passes =
            !tests_depth || compare(self.control.compare(), self.number(fragment.depth), stored_depth);
        if has.stencil && self.control.stencil_test() {
            let face = if fragment.back { self.back } else { self.front };
            let passes;
            (passes, stored.stencil) =
                face.test(stored.stencil, fragment.reference.unwrap_or(face.reference), depth_passes);
            if !passes {
                return Outcome::FailedStencil;
            }
        }
        if !depth_passes {
            return Outcome::FailedDepth;
        }
        if tests_depth && self.control.depth_write() {
            stored.depth = fragment.depth & self.format.depth_mask();
        }
        Outcome::Passed
    }

    /// Stores the chosen aspects of `value` that the format has.
    pub fn fill(&self, value: Stored, depth: bool, stencil: bool, stored: &mut Stored) {
        if depth && self.format.aspects().depth {
            stored.depth = value.depth & self.format.depth_mask();
        }
        if stencil && self.format.aspects().stencil {
            stored.stencil = value.stencil;
        }
    }

    /// Carries out a write, and says whether it was one that the banks take.
    pub fn write(&mut self, address: u16, value: u32) -> bool {
        let low_bits = |layout: frisket_regs::Layout| value & ((1 << layout.width()) - 1);
        match Register::at(address) {
            Some(Register::Stencil(faces, register)) => {
                let banks = [(faces.front(), &mut self.front), (faces.back(), &mut self.back)];
                for (_, face) in banks.into_iter().filter(|(chosen, _)| *chosen) {
                    match register {
                        StencilRegister::CompareMask => face.compare_mask = value as u8,
                        StencilRegister::WriteMask => face.write_mask = value as u8,
                        StencilRegister::Reference => face.reference = value as u8,
                        StencilRegister::Ops => face.ops = StencilOps(low_bits(StencilOps::LAYOUT)),
                    }
                }
            }
            Some(Register::Depth(DepthRegister::Control)) => {
                self.control = DepthControl(low_bits(DepthControl::LAYOUT));
            }
            Some(Register::Depth(DepthRegister::BoundsMin)) => self.bounds[0] = value,
            Some(Register::Depth(DepthRegister::BoundsMax)) => self.bounds[1] = value,
            Some(Register::Depth(DepthRegister::Format)) => match Format::from_raw(value) {
                Some(format) => self.format = format,
                None => return false,
            },
            _ => return false,
        }
        true
    }

    /// What a read gives, if the address is a readable register of a bank.
    pub fn read(&self, address: u16) -> Option<u32> {
        let of_face = |face: Face, register| match register {
            StencilRegister::CompareMask => face.compare_mask.into(),
            StencilRegister::WriteMask => face.write_mask.into(),
            StencilRegister::Reference => face.reference.into(),
            StencilRegister::Ops => face.ops.0,
        };
        match Register::at(address)? {
            Register::Stencil(Faces::Front, register) => Some(of_face(self.front, register)),
            Register::Stencil(Faces::Back, register) => Some(of_face(self.back, register)),
            Register::Depth(DepthRegister::Control) => Some(self.control.0),
            Register::Depth(DepthRegister::BoundsMin) => Some(self.bounds[0]),
            Register::Depth(DepthRegister::BoundsMax) => Some(self.bounds[1]),
            Register::Depth(DepthRegister::Format) => Some(self.format as u32),
            _ => None,
        }
    }

    /// The number that a depth word stands for.
    fn number(&self, depth: u32) -> f64 {
        match self.format.depth_mask() {
            _ if self.format.is_float() => f32::from_bits(depth).into(),
            one => f64::from(depth & one) / f64::from(one),
        }
    }
}

impl Stored {
    /// Its byte in one of the five byte planes.
    pub fn byte(self, plane: usize) -> u8 {
        self.depth.to_le_bytes().get(plane).copied().unwrap_or(self.stencil)
    }
}
