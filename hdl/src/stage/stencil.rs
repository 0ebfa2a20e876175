//! The stencil test and the stencil ops of one sample. It has no delay: the result feeds the next job at
//! the same address, which makes this the tightest loop in the unit.

use super::compare::{Accepts, Compare};
use super::stencil_action::Action;
use crate::prelude::*;

/// Which bits flip if a count carries out of bit 0: those with only copies of bit 0 below them. That holds for
/// counting up, which carries out of a one, and for counting down, which borrows from a zero.
#[derive(Default, LogicBlock)]
struct Run {
    pub value: Input<Bits<8>>,
    pub flips: Output<Bits<8>>,
    /// The value is 0 or 255.
    pub at_limit: Output<Bit>,
    /// Each bit says that so many bits below it are alike.
    by_two: Wire<Bits<9>>,
    by_three: Wire<Bits<9>>,
    by_five: Wire<Bits<9>>,
    by_nine: Wire<Bits<9>>,
    widened: Wire<Bits<9>>,
}

impl Logic for Run {
    #[hdl_gen]
    fn update(&mut self) {
        // Plain gates are quicker here than a way into an adder and out again.
        self.widened.next = bit_cast::<9, 8>(self.value.val());
        self.by_two.next = !((self.widened.val() << 1) ^ (self.widened.val() << 2)) | 0b11;
        self.by_three.next = self.by_two.val() & ((self.by_two.val() << 1) | 0b1);
        self.by_five.next = self.by_three.val() & ((self.by_three.val() << 2) | 0b11);
        self.by_nine.next = self.by_five.val() & ((self.by_five.val() << 4) | 0b1111);
        self.flips.next = self.by_nine.val().get_bits::<8>(0);
        self.at_limit.next = self.by_nine.val().get_bit(8);
    }
}

/// The bits of the stored value that an action changes, within the write mask.
#[derive(Default, LogicBlock)]
struct Changes {
    pub action: Input<Action>,
    pub stored: Input<Bits<8>>,
    pub fragment: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub run: Input<Bits<8>>,
    pub changes: Output<Bits<8>>,
    /// The action counts towards a limit that it must not pass.
    pub nears_limit: Output<Bit>,
    carries: Wire<Bit>,
}

impl Logic for Changes {
    #[hdl_gen]
    fn update(&mut self) {
        self.changes.next = 0.into();
        if self.action.val().clears && self.action.val().flips {
            self.changes.next = self.stored.val() ^ self.fragment.val();
        } else if self.action.val().clears {
            self.changes.next = self.stored.val();
        } else if self.action.val().flips {
            self.changes.next = 0xFF.into();
        }

        self.carries.next = self.action.val().down;
        if self.stored.val().get_bit(0) {
            self.carries.next = self.action.val().up;
        }
        self.nears_limit.next = self.carries.val() && self.action.val().clamps;
        if self.action.val().up || self.action.val().down {
            self.changes.next = self.changes.val() | 1;
        }
        if self.carries.val() {
            self.changes.next = self.changes.val() | self.run.val();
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
    pub accepts: Input<Accepts>,
    pub compare_mask: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub on_fail: Input<Action>,
    /// The pass op or the depth-fail op, as the depth test has chosen.
    pub on_pass: Input<Action>,
    /// The sample has come this far.
    pub alive: Input<Bit>,
    pub passes: Output<Bit>,
    pub result: Output<Bits<8>>,
    /// `result` is to be stored. A count that is clamped stores nothing, which is quicker than holding back its bits.
    pub stores: Output<Bit>,
    run: Run,
    compare: Compare<8, 10>,
    // Both ops run beside the comparison, which then only chooses.
    failing: Changes,
    passing: Changes,
    changes: Wire<Bits<8>>,
    clamped: Wire<Bit>,
}

impl Logic for StencilTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.compare.left.next = self.fragment.val() & self.compare_mask.val();
        self.compare.right.next = self.stored.val() & self.compare_mask.val();
        self.compare.accepts.next = self.accepts.val();
        self.passes.next = self.compare.passes.val();

        self.run.value.next = self.stored.val();
        self.failing.run.next = self.run.flips.val();
        self.passing.run.next = self.run.flips.val();
        self.failing.action.next = self.on_fail.val();
        self.failing.stored.next = self.stored.val();
        self.failing.fragment.next = self.fragment.val();
        self.failing.write_mask.next = self.write_mask.val();
        self.passing.write_mask.next = self.write_mask.val();
        self.passing.action.next = self.on_pass.val();
        self.passing.stored.next = self.stored.val();
        self.passing.fragment.next = self.fragment.val();

        self.changes.next = self.failing.changes.val();
        self.clamped.next = self.failing.nears_limit.val() && self.run.at_limit.val();
        if self.compare.passes.val() {
            self.clamped.next = self.passing.nears_limit.val() && self.run.at_limit.val();
            self.changes.next = self.passing.changes.val();
        }
        self.result.next = self.stored.val() ^ self.changes.val();
        self.stores.next = self.alive.val() && !self.clamped.val();
    }
}
