//! The stencil test and the stencil op of one sample.
//!
//! The next job may be at the same address, and needs the new value on the very next clock. So all of this is
//! combinational, and it is the tightest timing loop in the unit. To keep it short, the results of the fail
//! op and the pass op are both worked out while the comparison runs, and the comparison only chooses between
//! them. Each op is expressed as the bits that it flips in the stored value, which also makes the write mask
//! a simple AND.

use super::compare::{Accepts, Compare};
use super::stencil_action::Action;
use crate::prelude::*;

/// Increments and decrements without an adder. Adding one flips the run of ones at the bottom and the bit
/// above it, and subtracting one does the same with a run of zeros. So in both cases a bit flips if all the
/// bits below it equal bit 0.
#[derive(Default, LogicBlock)]
struct CarryRun {
    pub value: Input<Bits<8>>,
    pub flips: Output<Bits<8>>,
    /// The value is 0 or 255.
    pub at_limit: Output<Bit>,
    /// In each of these, a bit is set if that many bits below it are all alike.
    two_alike: Wire<Bits<9>>,
    three_alike: Wire<Bits<9>>,
    five_alike: Wire<Bits<9>>,
    nine_alike: Wire<Bits<9>>,
    widened: Wire<Bits<9>>,
}

impl Logic for CarryRun {
    #[hdl_gen]
    fn update(&mut self) {
        // On the ECP5, plain LUTs are quicker here than entering and leaving a carry chain.
        self.widened.next = bit_cast::<9, 8>(self.value.val());
        self.two_alike.next = !((self.widened.val() << 1) ^ (self.widened.val() << 2)) | 0b11;
        self.three_alike.next = self.two_alike.val() & ((self.two_alike.val() << 1) | 0b1);
        self.five_alike.next = self.three_alike.val() & ((self.three_alike.val() << 2) | 0b11);
        self.nine_alike.next = self.five_alike.val() & ((self.five_alike.val() << 4) | 0b1111);
        self.flips.next = self.nine_alike.val().get_bits::<8>(0);
        self.at_limit.next = self.nine_alike.val().get_bit(8);
    }
}

/// The bits of the stored value that an action changes, within the write mask.
#[derive(Default, LogicBlock)]
struct Changes {
    pub action: Input<Action>,
    pub stored: Input<Bits<8>>,
    pub reference: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub carry_run: Input<Bits<8>>,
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
            self.changes.next = self.stored.val() ^ self.reference.val();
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
            self.changes.next = self.changes.val() | self.carry_run.val();
        }
        self.changes.next = self.changes.val() & self.write_mask.val();
    }
}

/// The test, and the value to store after it.
#[derive(Default, LogicBlock)]
pub struct StencilUnit {
    pub stored: Input<Bits<8>>,
    pub reference: Input<Bits<8>>,
    pub accepts: Input<Accepts>,
    pub compare_mask: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub on_fail: Input<Action>,
    /// The pass op or the depth-fail op, as the depth test has chosen.
    pub on_pass: Input<Action>,
    /// The sample is covered, and within the depth bounds.
    pub alive: Input<Bit>,
    pub passes: Output<Bit>,
    pub result: Output<Bits<8>>,
    /// `result` is to be stored. A count that has reached its limit stores nothing, which is quicker than
    /// masking each of its bits.
    pub stores: Output<Bit>,
    carry_run: CarryRun,
    compare: Compare<8, 10>,
    if_failed: Changes,
    if_passed: Changes,
    changes: Wire<Bits<8>>,
    clamped: Wire<Bit>,
}

impl Logic for StencilUnit {
    #[hdl_gen]
    fn update(&mut self) {
        self.compare.left.next = self.reference.val() & self.compare_mask.val();
        self.compare.right.next = self.stored.val() & self.compare_mask.val();
        self.compare.accepts.next = self.accepts.val();
        self.passes.next = self.compare.passes.val();

        self.carry_run.value.next = self.stored.val();
        self.if_failed.carry_run.next = self.carry_run.flips.val();
        self.if_passed.carry_run.next = self.carry_run.flips.val();
        self.if_failed.action.next = self.on_fail.val();
        self.if_failed.stored.next = self.stored.val();
        self.if_failed.reference.next = self.reference.val();
        self.if_failed.write_mask.next = self.write_mask.val();
        self.if_passed.write_mask.next = self.write_mask.val();
        self.if_passed.action.next = self.on_pass.val();
        self.if_passed.stored.next = self.stored.val();
        self.if_passed.reference.next = self.reference.val();

        self.changes.next = self.if_failed.changes.val();
        self.clamped.next = self.if_failed.nears_limit.val() && self.carry_run.at_limit.val();
        if self.compare.passes.val() {
            self.clamped.next = self.if_passed.nears_limit.val() && self.carry_run.at_limit.val();
            self.changes.next = self.if_passed.changes.val();
        }
        self.result.next = self.stored.val() ^ self.changes.val();
        self.stores.next = self.alive.val() && !self.clamped.val();
    }
}
