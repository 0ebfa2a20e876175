//! [`StencilTest`] is the stencil unit under the port names that it was released with. The lanes use the unit itself.

use super::compare::Accepts;
use super::stencil::StencilUnit;
use super::stencil_action::Action;
use crate::prelude::*;

/// The stencil test of one sample, and the value to store after it. It is combinational.
#[derive(Default, LogicBlock)]
pub struct StencilTest {
    /// The value in the stencil attachment.
    pub stored: Input<Bits<8>>,
    /// The stencil reference.
    pub fragment: Input<Bits<8>>,
    /// The compare op.
    pub accepts: Input<Accepts>,
    /// The bits that are compared.
    pub compare_mask: Input<Bits<8>>,
    /// The bits that may change.
    pub write_mask: Input<Bits<8>>,
    /// The fail op.
    pub on_fail: Input<Action>,
    /// The pass op or the depth-fail op, as the depth test has chosen.
    pub on_pass: Input<Action>,
    /// The sample is covered, and within the depth bounds.
    pub alive: Input<Bit>,
    /// The stencil test passes.
    pub passes: Output<Bit>,
    /// The new value.
    pub result: Output<Bits<8>>,
    /// `result` is to be stored.
    pub stores: Output<Bit>,
    unit: StencilUnit,
}

impl Logic for StencilTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.unit.reference.next = self.fragment.val();
        self.unit.stored.next = self.stored.val();
        self.unit.accepts.next = self.accepts.val();
        self.unit.compare_mask.next = self.compare_mask.val();
        self.unit.write_mask.next = self.write_mask.val();
        self.unit.on_fail.next = self.on_fail.val();
        self.unit.on_pass.next = self.on_pass.val();
        self.unit.alive.next = self.alive.val();
        self.passes.next = self.unit.passes.val();
        self.result.next = self.unit.result.val();
        self.stores.next = self.unit.stores.val();
    }
}
