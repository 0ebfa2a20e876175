//! Reads the command ring from the host's memory into the core.
//!
//! A read over PCIe can take hundreds of clocks. So the reader does not wait for one burst before it requests
//! the next: it requests as many beats as its backlog has room for. That hides the latency, and it never has
//! to stall the bus.

use super::backlog::{Backlog, CAPACITY};
use super::planner::Planner;
use super::ring::{Burst, Index, RingSetting, RingState};
use crate::parts::Fifo;
use crate::prelude::*;
use crate::types::{Beat, ZeroCount};

/// The DMA engine of the command ring.
#[derive(SmartDefault, LogicBlock)]
pub struct Reader {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// New bursts may start.
    pub enable: Input<Bit>,
    /// What the host has set for the ring.
    pub ring: Input<RingSetting>,
    /// How far the ring has got.
    pub state: Output<RingState>,
    /// A bridge may answer a read that has timed out with OKAY and zeros, which are legal commands. Only the host knows
    /// how many it sent.
    pub zero_count: Output<ZeroCount>,
    /// The AR channel.
    pub bursts: Source<Burst>,
    /// The R channel.
    pub beats: Sink<Beat>,
    /// Travels with `beats`.
    pub response: Input<Bits<2>>,
    /// The ring's beats, for the core.
    pub commands: Source<Beat>,
    planner: Planner,
    backlog: Backlog,
    outlet: Fifo<Beat>,
    #[default(constant(CAPACITY))]
    capacity: Constant<Index>,
    arrived: DFF<Index>,
    taken: DFF<Index>,
    /// The core took a beat on the last clock. Counting it late keeps the core's `ready` from the adder.
    took: DFF<Bit>,
    was_zero: DFF<Bit>,
    zeros: DFF<Index>,
    buffer_end: DFF<Index>,
    failed: DFF<Bit>,
    is_error: Wire<Bit>,
    within_half: Wire<Index>,
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, planner, backlog, outlet);
        dff_setup!(self, clock, arrived, taken, took, was_zero, zeros, buffer_end, failed);
        self.planner.reset.next = self.reset.val();
        self.backlog.reset.next = self.reset.val();
        self.outlet.reset.next = self.reset.val();

        self.buffer_end.d.next = self.taken.q.val() + self.capacity.val();
        self.planner.enable.next = self.enable.val();
        self.planner.ring.next = self.ring.val();
        self.planner.ring_end.next = self.ring.val().host_index;
        self.planner.buffer_end.next = self.buffer_end.q.val();
        self.planner.allows_short.next = false;
        Source::<Burst>::link(&mut self.bursts, &mut self.planner.bursts);

        // From the first bad beat on, all are dropped: the core must see no garbage and no gap.
        self.is_error.next = self.failed.q.val() || self.response.val().any();
        self.beats.ready.next = self.backlog.back.ready.val();
        self.backlog.back.data.next = self.beats.data.val();
        self.backlog.back.valid.next = self.beats.valid.val() && !self.is_error.val();
        if self.beats.valid.val() && self.backlog.back.ready.val() {
            self.arrived.d.next = self.arrived.q.val() + 1;
            self.failed.d.next = self.is_error.val();
        }

        Source::<Beat>::join(&mut self.backlog.front, &mut self.outlet.back);
        self.commands.data.next = self.outlet.front.data.val();
        self.commands.valid.next = self.outlet.front.valid.val();
        self.outlet.front.ready.next = self.commands.ready.val();
        self.took.d.next = self.outlet.front.valid.val() && self.commands.ready.val();
        self.was_zero.d.next = !self.outlet.front.data.val().any();
        if self.took.q.val() {
            self.taken.d.next = self.taken.q.val() + 1;
            if self.was_zero.q.val() {
                self.zeros.d.next = self.zeros.q.val() + 1;
            }
        }
        self.zero_count.next.head = self.taken.q.val();
        self.zero_count.next.zeros = self.zeros.q.val();

        self.within_half.next = self.ring.val().mask >> 1;
        self.state.next.done = self.taken.q.val();
        self.state.next.halves = self.taken.q.val() & !self.within_half.val();
        self.state.next.drained = self.taken.q.val() == self.ring.val().host_index;
        self.state.next.outstanding = self.arrived.q.val() != self.planner.planned.val();
        self.state.next.bus_error = self.failed.q.val();
        self.state.next.bad_index = self.planner.bad_index.val();

        if self.reset.val() {
            self.arrived.d.next = 0.into();
            self.taken.d.next = 0.into();
            self.took.d.next = false;
            self.zeros.d.next = 0.into();
            self.failed.d.next = false;
        }
    }
}
