//! The values of the three banks.

use std::collections::HashMap;

use frisket_regs::{
    Aspects, CompareOp, DepthControl, DepthRegister, Faces, Format, Register, StencilOps, StencilRegister,
};

pub const CONTROL: Register = Register::Depth(DepthRegister::Control);
pub const FORMAT: Register = Register::Depth(DepthRegister::Format);

#[derive(Default)]
pub struct Banks(HashMap<Register, u32>);

impl Banks {
    /// Gives the bits that the write changes, which is all of them the first time.
    pub fn write(&mut self, register: Register, value: u32) -> u32 {
        match register {
            Register::Stencil(Faces::Both, index) => {
                self.write(Register::Stencil(Faces::Front, index), value)
                    | self.write(Register::Stencil(Faces::Back, index), value)
            }
            _ => self.0.insert(register, value).map_or(u32::MAX, |old| old ^ value),
        }
    }

    pub fn get(&self, register: Register) -> u32 {
        self.0.get(&register).copied().unwrap_or(0)
    }

    pub fn stencil(&self, face: Faces, index: StencilRegister) -> u8 {
        self.get(Register::Stencil(face, index)) as u8
    }

    pub fn ops(&self, face: Faces) -> StencilOps {
        StencilOps(self.get(Register::Stencil(face, StencilRegister::Ops)))
    }

    pub fn format(&self) -> Format {
        Format::from_raw(self.get(FORMAT)).unwrap_or_default()
    }

    /// The tests that run: one whose aspect the format lacks does not.
    pub fn control(&self) -> DepthControl {
        let (mut control, has) = (DepthControl(self.get(CONTROL)), self.format().aspects());
        control.set_depth_test(control.depth_test() && has.depth);
        control.set_bounds_test(control.bounds_test() && has.depth);
        control.set_stencil_test(control.stencil_test() && has.stencil);
        control
    }

    /// The stored values on which a fragment's fate depends.
    pub fn deciding(&self, face: Faces) -> Aspects {
        let control = self.control();
        let looks = |op| !matches!(op, CompareOp::Always | CompareOp::Never);
        Aspects {
            depth: control.bounds_test() || control.depth_test() && looks(control.compare()),
            stencil: control.stencil_test()
                && looks(self.ops(face).compare())
                && self.stencil(face, StencilRegister::CompareMask) != 0,
        }
    }
}
