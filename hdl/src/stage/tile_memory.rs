//! One lane's share of the tile, for one aspect, with forwarding.
//!
//! A job reads the RAM five clocks before it writes its result there. If any of the five jobs behind it has
//! the same address, that job has read a value that is out of date. Stalling would cost up to five clocks a
//! block, so the new value is *forwarded* instead: the later job picks it up from the pipeline's registers on
//! its way to *decide*.
//!
//! | The later job is behind by | It picks the value up in | From |
//! |---|---|---|
//! | 5 clocks | *fetch* | `written_before` |
//! | 4 clocks | *merge* | `written_before` |
//! | 3 clocks | *merge* | `written` |
//! | 2 clocks | *compare* | `written` |
//! | 1 clock | *decide* | `written` |
//!
//! If several jobs ahead store to the address, the nearest one's value is picked up last, and so wins.
//! `docs/architecture.md` has a drawing.

use super::blank::FillSteps;
use crate::parts::{Gate, Ram};
use crate::prelude::*;

bundle! {
    /// Which pairs of jobs have the same address. The *offer* is the job at the input, which is about to
    /// enter *fetch*.
    pub struct Hazards {
        /// The two are one clock apart.
        decide_meets_compare: Bit,
        /// Two clocks apart.
        decide_meets_merge: Bit,
        /// Three clocks apart.
        decide_meets_fetch: Bit,
        /// Four clocks apart.
        decide_meets_offer: Bit,
        /// Five clocks apart.
        write_meets_offer: Bit,
    }
}

/// A register that loads one of two values. It is built from two [`Gate`]s and an OR, because that OR fits
/// into the LUT of the next multiplexer.
#[derive(Default, LogicBlock)]
struct Bypass<const BITS: usize> {
    pub clock: Input<Clock>,
    pub usual: Input<Bits<BITS>>,
    pub forwarded: Input<Bits<BITS>>,
    pub forwards: Input<Bit>,
    pub value: Output<Bits<BITS>>,
    kept: Gate<BITS>,
    taken: Gate<BITS>,
}

impl<const BITS: usize> Logic for Bypass<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, kept, taken);
        self.kept.early.next = self.usual.val();
        self.kept.open.next = !self.forwards.val();
        self.taken.early.next = self.forwarded.val();
        self.taken.open.next = self.forwards.val();
        self.value.next = self.kept.late.val() | self.taken.late.val();
    }
}

/// `BLANKS` is 1 if it takes blank jobs, and else 0.
#[derive(Default, LogicBlock)]
pub struct TileMemory<const BITS: usize, const ADDRESS: usize, const BLANKS: usize> {
    pub clock: Input<Clock>,
    /// Of the job that is offered.
    pub read_address: Input<Bits<ADDRESS>>,
    /// Of the job in *write*.
    pub write_address: Input<Bits<ADDRESS>>,
    pub hazards: Input<Hazards>,
    /// The job in *decide* stores `new_value`.
    pub store: Input<Bit>,
    pub new_value: Input<Bits<BITS>>,
    pub filling: Input<FillSteps>,
    pub cleared: Input<Bits<BITS>>,
    /// For the job in *compare*: the value after all earlier jobs but the one in *decide*.
    pub at_compare: Output<Bits<BITS>>,
    /// For the job in *decide*: the value after all earlier jobs.
    pub at_decide: Output<Bits<BITS>>,
    /// `at_decide` is the value that the job just ahead has stored, and not the one that `at_compare` gave.
    pub uses_previous: Output<Bit>,
    ram: Ram<Bits<BITS>, ADDRESS>,
    writes: DFF<Bit>,
    written: DFF<Bits<BITS>>,
    written_before: DFF<Bits<BITS>>,
    /// The job in that step takes a forwarded value. These are worked out a clock ahead, which keeps them off
    /// the critical paths.
    forwards_to_decide: DFF<Bit>,
    forwards_to_compare: DFF<Bit>,
    forwards_late_to_merge: DFF<Bit>,
    wrote: DFF<Bit>,
    /// Last clock's `hazards`, which are now those of the job in *write*.
    last_hazards: DFF<Hazards>,
    /// Block RAM's output comes too late in the clock to feed logic, so it goes straight into a register.
    merging: Bypass<BITS>,
    comparing: Bypass<BITS>,
    deciding: DFF<Bits<BITS>>,
}

impl<const BITS: usize, const ADDRESS: usize, const BLANKS: usize> Logic
    for TileMemory<BITS, ADDRESS, BLANKS>
{
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, merging, comparing);
        dff_setup!(self, clock, writes, written, written_before, wrote, last_hazards, deciding);
        dff_setup!(self, clock, forwards_to_decide, forwards_to_compare, forwards_late_to_merge);

        self.writes.d.next = self.store.val();
        self.written.d.next = self.new_value.val();
        self.written_before.d.next = self.written.q.val();
        self.wrote.d.next = self.writes.q.val();
        self.last_hazards.d.next = self.hazards.val();
        self.forwards_to_decide.d.next = self.store.val() && self.hazards.val().decide_meets_compare;
        self.forwards_to_compare.d.next = self.store.val() && self.hazards.val().decide_meets_merge;
        self.forwards_late_to_merge.d.next =
            self.writes.q.val() && self.last_hazards.q.val().decide_meets_offer;

        self.ram.read.next = true;
        self.ram.read_address.next = self.read_address.val();
        self.ram.write.next = self.writes.q.val();
        self.ram.write_address.next = self.write_address.val();
        self.ram.write_data.next = self.written.q.val();

        // Fetch.
        self.merging.usual.next = self.ram.read_data.val();
        self.merging.forwarded.next = self.written_before.q.val();
        self.merging.forwards.next = self.wrote.q.val() && self.last_hazards.q.val().write_meets_offer;

        for _blanks in 0..BLANKS {
            if !self.merging.forwards.val() {
                self.merging.forwarded.next = self.cleared.val();
                self.merging.forwards.next = self.filling.val().reads;
            }
            if !self.writes.q.val() {
                self.ram.write_data.next = self.cleared.val();
                self.ram.write.next = self.filling.val().writes;
            }
        }

        // Merge.
        self.comparing.usual.next = self.merging.value.val();
        if self.forwards_late_to_merge.q.val() {
            self.comparing.usual.next = self.written_before.q.val();
        }
        self.comparing.forwarded.next = self.written.q.val();
        self.comparing.forwards.next = self.writes.q.val() && self.last_hazards.q.val().decide_meets_fetch;

        // Compare.
        self.at_compare.next = self.comparing.value.val();
        if self.forwards_to_compare.q.val() {
            self.at_compare.next = self.written.q.val();
        }
        self.deciding.d.next = self.at_compare.val();

        // Decide.
        self.uses_previous.next = self.forwards_to_decide.q.val();
        self.at_decide.next = self.deciding.q.val();
        if self.forwards_to_decide.q.val() {
            self.at_decide.next = self.written.q.val();
        }
    }
}
