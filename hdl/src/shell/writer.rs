//! Writes the core's replies to the reply ring in the host's memory.
//!
//! A burst starts only when all its data is at hand, so that it never blocks the bus. A short burst waits
//! until the bus has answered all earlier ones, which makes bursts longer when the bus is busy. The ring's
//! tail moves only when a burst has been answered, so the host never sees a beat that is not yet in memory.
//! During a reset, replies are dropped.

use super::backlog::Backlog;
use super::planner::Planner;
use super::ring::{Burst, Index, RingSetting, RingState};
use crate::parts::Fifo;
use crate::prelude::*;
use crate::types::Beat;

bundle! {
    /// What goes on the W channel.
    pub struct WriteBeat {
        data: Beat,
        /// It ends its burst.
        last: Bit,
    }
}

/// The DMA engine of the reply ring.
#[derive(Default, LogicBlock)]
pub struct Writer {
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
    /// The core's beats.
    pub replies: Sink<Beat>,
    /// The AW channel.
    pub bursts: Source<Burst>,
    /// The W channel, which does not wait for AW.
    pub beats: Source<WriteBeat>,
    /// The B channel.
    pub responses: Sink<Bits<2>>,
    planner: Planner,
    backlog: Backlog,
    outlet: Fifo<WriteBeat>,
    /// `more_beats` of each burst whose data is not all in the outlet.
    unsent: Fifo<Bits<8>>,
    /// The index after each burst that has no response yet.
    unanswered: Fifo<Index>,
    burst: DFF<Burst>,
    offering: DFF<Bit>,
    ring_end: DFF<Index>,
    gathered: DFF<Index>,
    beat_in_burst: DFF<Bits<8>>,
    written: DFF<Index>,
    failed: DFF<Bit>,
    can_start: Wire<Bit>,
    starts: Wire<Bit>,
    is_last: Wire<Bit>,
    sends: Wire<Bit>,
    within_half: Wire<Index>,
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, planner, backlog, outlet, unsent, unanswered);
        dff_setup!(self, clock, burst, offering, ring_end, gathered, beat_in_burst, written, failed);
        self.planner.reset.next = self.reset.val();
        self.backlog.reset.next = self.reset.val();
        self.outlet.reset.next = self.reset.val();
        self.unsent.reset.next = self.reset.val();
        self.unanswered.reset.next = self.reset.val();

        self.backlog.back.data.next = self.replies.data.val();
        self.backlog.back.valid.next = self.replies.valid.val();
        self.replies.ready.next = self.backlog.back.ready.val();
        if self.replies.valid.val() && self.backlog.back.ready.val() {
            self.gathered.d.next = self.gathered.q.val() + 1;
        }
        self.planner.enable.next = self.enable.val();
        self.planner.ring.next = self.ring.val();
        self.ring_end.d.next = self.ring.val().host_index + self.ring.val().mask + 1;
        self.planner.ring_end.next = self.ring_end.q.val();
        self.planner.buffer_end.next = self.gathered.q.val();
        self.planner.allows_short.next = self.unanswered.is_empty.val();

        // A burst starts on all three channels at once.
        self.can_start.next =
            !self.offering.q.val() && self.unsent.back.ready.val() && self.unanswered.back.ready.val();
        self.starts.next = self.planner.bursts.valid.val() && self.can_start.val();
        self.planner.bursts.ready.next = self.can_start.val();
        self.unsent.back.valid.next = self.starts.val();
        self.unsent.back.data.next = self.planner.bursts.data.val().more_beats;
        self.unanswered.back.valid.next = self.starts.val();
        self.unanswered.back.data.next = self.planner.planned.val();
        self.bursts.valid.next = self.offering.q.val();
        self.bursts.data.next = self.burst.q.val();
        self.offering.d.next = self.starts.val() || (self.offering.q.val() && !self.bursts.ready.val());
        if !self.offering.q.val() {
            self.burst.d.next = self.planner.bursts.data.val();
        }

        self.is_last.next = self.beat_in_burst.q.val() == self.unsent.front.data.val();
        self.outlet.back.data.next.data = self.backlog.front.data.val();
        self.outlet.back.data.next.last = self.is_last.val();
        self.outlet.back.valid.next = self.backlog.front.valid.val() && self.unsent.front.valid.val();
        self.backlog.front.ready.next = self.outlet.back.ready.val() && self.unsent.front.valid.val();
        self.sends.next = self.outlet.back.valid.val() && self.outlet.back.ready.val();
        self.unsent.front.ready.next = self.sends.val() && self.is_last.val();
        if self.sends.val() {
            self.beat_in_burst.d.next = self.beat_in_burst.q.val() + 1;
            if self.is_last.val() {
                self.beat_in_burst.d.next = 0.into();
            }
        }
        Source::<WriteBeat>::link(&mut self.beats, &mut self.outlet.front);

        // The tail stops before the first burst that fails.
        self.responses.ready.next = self.unanswered.front.valid.val();
        self.unanswered.front.ready.next = self.responses.valid.val();
        if self.responses.valid.val() && self.unanswered.front.valid.val() {
            if self.failed.q.val() || self.responses.data.val().any() {
                self.failed.d.next = true;
            } else {
                self.written.d.next = self.unanswered.front.data.val();
            }
        }

        self.within_half.next = self.ring.val().mask >> 1;
        self.state.next.done = self.written.q.val();
        self.state.next.halves = self.written.q.val() & !self.within_half.val();
        self.state.next.drained = self.written.q.val() == self.gathered.q.val();
        self.state.next.outstanding = self.planner.bursts.valid.val() || !self.unanswered.is_empty.val();
        self.state.next.bus_error = self.failed.q.val();
        self.state.next.bad_index = self.planner.bad_index.val();

        if self.reset.val() {
            self.offering.d.next = false;
            self.ring_end.d.next = self.ring.val().mask + 1;
            self.gathered.d.next = 0.into();
            self.beat_in_burst.d.next = 0.into();
            self.written.d.next = 0.into();
            self.failed.d.next = false;
        }
    }
}
