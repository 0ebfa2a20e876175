//! Applies a `VkCompareOp` to the way in which two values stand. It has no delay.

use crate::prelude::*;
use crate::types::CompareOp;

#[derive(Default, LogicBlock)]
pub struct Compare {
    pub op: Input<CompareOp>,
    pub less: Input<Bit>,
    pub equal: Input<Bit>,
    /// One of the values is NaN, and `less` and `equal` mean nothing.
    pub unordered: Input<Bit>,
    pub passes: Output<Bit>,
    /// Vulkan numbers the ops so that bits 0, 1 and 2 accept less, equal and greater.
    accepts: Wire<Bits<3>>,
}

impl Logic for Compare {
    #[hdl_gen]
    fn update(&mut self) {
        self.accepts.next = self.op.val().into();
        if self.unordered.val() {
            self.passes.next = self.op.val() == CompareOp::NotEqual || self.op.val() == CompareOp::Always;
        } else if self.less.val() {
            self.passes.next = self.accepts.val().get_bit(0);
        } else if self.equal.val() {
            self.passes.next = self.accepts.val().get_bit(1);
        } else {
            self.passes.next = self.accepts.val().get_bit(2);
        }
    }
}
