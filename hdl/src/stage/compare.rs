//! Compares two unsigned values, with no delay.

use crate::prelude::*;

bundle! {
    /// A `VkCompareOp`, whose numbers have a bit for each way that two values can stand.
    pub struct Accepts {
        /// The left value is the smaller.
        less: Bit,
        /// They are the same.
        equal: Bit,
        /// The left value is the larger.
        greater: Bit,
    }
}

/// `WIDER` is `BITS + 2`.
#[derive(SmartDefault, LogicBlock)]
pub struct Compare<const BITS: usize, const WIDER: usize> {
    pub left: Input<Bits<BITS>>,
    pub right: Input<Bits<BITS>>,
    pub accepts: Input<Accepts>,
    pub passes: Output<Bit>,
    #[default(constant(BITS))]
    spare_bit: Constant<Bits<6>>,
    #[default(constant(BITS + 1))]
    borrow_bit: Constant<Bits<6>>,
    minuend: Wire<Bits<WIDER>>,
    difference: Wire<Bits<WIDER>>,
    differing: Wire<Bits<BITS>>,
    equal_counts: Wire<Bit>,
}

impl<const BITS: usize, const WIDER: usize> Logic for Compare<BITS, WIDER> {
    #[hdl_gen]
    fn update(&mut self) {
        // The answer is that for a greater value, unless a lesser or an equal one overturns it. A spare bit stops
        // the borrow where it must not, so that only one LUT follows the carry chain.
        self.minuend.next = bit_cast::<WIDER, BITS>(self.left.val());
        self.minuend.next = self
            .minuend
            .val()
            .replace_bit(self.spare_bit.val().index(), self.accepts.val().less == self.accepts.val().greater);
        self.difference.next = self.minuend.val() - bit_cast::<WIDER, BITS>(self.right.val());
        // Of `==`, Yosys would make a test for zero behind the chain. This stands beside it.
        self.differing.next = self.left.val() ^ self.right.val();
        self.equal_counts.next = self.accepts.val().equal != self.accepts.val().greater;

        self.passes.next = self.accepts.val().greater;
        if self.difference.val().get_bit(self.borrow_bit.val().index())
            || (self.equal_counts.val() && !self.differing.val().any())
        {
            self.passes.next = !self.accepts.val().greater;
        }
    }
}
