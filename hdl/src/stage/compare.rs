//! Finds how two values stand, and applies a `VkCompareOp` to that. Neither has a delay.

use crate::prelude::*;
use crate::types::CompareOp;

/// `WIDER` is `BITS + 1`.
#[derive(SmartDefault, LogicBlock)]
pub struct Order<const BITS: usize, const WIDER: usize> {
    pub left: Input<Bits<BITS>>,
    pub right: Input<Bits<BITS>>,
    pub less: Output<Bit>,
    pub equal: Output<Bit>,
    #[default(constant(BITS))]
    top_bit: Constant<Bits<6>>,
    difference: Wire<Bits<WIDER>>,
    differing: Wire<Bits<BITS>>,
}

impl<const BITS: usize, const WIDER: usize> Logic for Order<BITS, WIDER> {
    #[hdl_gen]
    fn update(&mut self) {
        // Of `<` and `==`, Yosys makes a carry chain with a test for zero behind it. These stand side by side.
        self.difference.next =
            bit_cast::<WIDER, BITS>(self.left.val()) - bit_cast::<WIDER, BITS>(self.right.val());
        self.less.next = self.difference.val().get_bit(self.top_bit.val().index());
        self.differing.next = self.left.val() ^ self.right.val();
        self.equal.next = !self.differing.val().any();
    }
}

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
