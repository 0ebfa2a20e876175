//! A register that takes a value or zero. That is a flip-flop's own synchronous reset, so it takes no logic, and
//! one four-input LUT can OR four of them, where a multiplexer would take three.

use crate::prelude::*;

/// `late` is last clock's `early`, if the gate was open.
#[derive(Default, LogicBlock)]
pub struct Gate<const BITS: usize> {
    pub clock: Input<Clock>,
    pub early: Input<Bits<BITS>>,
    pub open: Input<Bit>,
    pub late: Output<Bits<BITS>>,
    held: DFF<Bits<BITS>>,
}

impl<const BITS: usize> Logic for Gate<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.held.d.next = 0.into();
        if self.open.val() {
            self.held.d.next = self.early.val();
        }
        self.late.next = self.held.q.val();
    }
}
