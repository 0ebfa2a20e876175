//! The stencil test and the stencil ops of one sample. It has no delay: the result feeds the next job at
//! the same address, which makes this the tightest loop in the unit.

use super::compare::{Compare, Order};
use super::stencil_action::Action;
use crate::prelude::*;
use crate::types::CompareOp;

/// Which bits have only ones below them: those that flip when the value counts up.
#[derive(Default, LogicBlock)]
struct Carries {
    pub value: Input<Bits<8>>,
    pub carries: Output<Bits<8>>,
    pub overflows: Output<Bit>,
    by_one: Wire<Bits<8>>,
    by_two: Wire<Bits<8>>,
    by_four: Wire<Bits<8>>,
}

impl Logic for Carries {
    #[hdl_gen]
    fn update(&mut self) {
        // Plain gates are quicker here than a way into an adder and out again.
        self.by_one.next = (self.value.val() << 1) | 0b1;
        self.by_two.next = self.by_one.val() & ((self.by_one.val() << 1) | 0b1);
        self.by_four.next = self.by_two.val() & ((self.by_two.val() << 2) | 0b11);
        self.carries.next = self.by_four.val() & ((self.by_four.val() << 4) | 0b1111);
        self.overflows.next = self.value.val().all();
    }
}

/// The bits of the stored value that an action changes, within the write mask.
#[derive(Default, LogicBlock)]
struct Changes {
    pub action: Input<Action>,
    pub stored: Input<Bits<8>>,
    pub fragment: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub changes: Output<Bits<8>>,
    upward: Carries,
    downward: Carries,
}

impl Logic for Changes {
    #[hdl_gen]
    fn update(&mut self) {
        self.upward.value.next = self.stored.val();
        self.downward.value.next = !self.stored.val();

        self.changes.next = 0.into();
        if self.action.val().clears && self.action.val().flips {
            self.changes.next = self.stored.val() ^ self.fragment.val();
        } else if self.action.val().clears {
            self.changes.next = self.stored.val();
        } else if self.action.val().flips {
            self.changes.next = 0xFF.into();
        }
        if self.action.val().up && !(self.action.val().clamps && self.upward.overflows.val()) {
            self.changes.next = self.changes.val() | self.upward.carries.val();
        }
        if self.action.val().down && !(self.action.val().clamps && self.downward.overflows.val()) {
            self.changes.next = self.changes.val() | self.downward.carries.val();
        }
        self.changes.next = self.changes.val() & self.write_mask.val();
    }
}

/// The test, and the value to store after it.
#[derive(Default, LogicBlock)]
pub struct StencilTest {
    pub stored: Input<Bits<8>>,
    /// The reference.
    pub fragment: Input<Bits<8>>,
    pub op: Input<CompareOp>,
    pub compare_mask: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub on_fail: Input<Action>,
    /// The pass op or the depth-fail op, as the depth test has chosen.
    pub on_pass: Input<Action>,
    pub passes: Output<Bit>,
    pub result: Output<Bits<8>>,
    order: Order<8, 9>,
    compare: Compare,
    // Both ops run beside the comparison, which then only chooses.
    failing: Changes,
    passing: Changes,
    changes: Wire<Bits<8>>,
}

impl Logic for StencilTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.order.left.next = self.fragment.val() & self.compare_mask.val();
        self.order.right.next = self.stored.val() & self.compare_mask.val();
        self.compare.op.next = self.op.val();
        self.compare.less.next = self.order.less.val();
        self.compare.equal.next = self.order.equal.val();
        self.compare.unordered.next = false;
        self.passes.next = self.compare.passes.val();

        self.failing.action.next = self.on_fail.val();
        self.failing.stored.next = self.stored.val();
        self.failing.fragment.next = self.fragment.val();
        self.failing.write_mask.next = self.write_mask.val();
        self.passing.write_mask.next = self.write_mask.val();
        self.passing.action.next = self.on_pass.val();
        self.passing.stored.next = self.stored.val();
        self.passing.fragment.next = self.fragment.val();

        self.changes.next = self.failing.changes.val();
        if self.compare.passes.val() {
            self.changes.next = self.passing.changes.val();
        }
        self.result.next = self.stored.val() ^ self.changes.val();
    }
}
