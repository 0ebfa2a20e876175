//! Decides which AXI burst to issue next for a ring. A burst is as long as the ring's contents and the
//! shell's buffer allow, but never crosses a multiple of 16 beats. Planning one takes five clocks, so with
//! full bursts the planner stays well ahead of the data.

use frisket_regs::shell::BURST_BEATS;

use super::ring::{Burst, Index, RingSetting};
use crate::prelude::*;

const _: () = assert!(BURST_BEATS == 16, "the kernel's widths follow from it");

choice! {
    enum Planning {
        Measure,
        FitRing,
        FitBuffer,
        Decide,
        Offer,
    }
}

#[derive(Default, LogicBlock)]
pub struct Planner {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    /// Without it no new burst is offered. One that is on offer stays.
    pub enable: Input<Bit>,
    pub ring: Input<RingSetting>,
    /// The index at which the ring runs out.
    pub ring_end: Input<Index>,
    /// The index at which the buffer runs out.
    pub buffer_end: Input<Index>,
    /// Shorten a burst to what the buffer allows, rather than wait.
    pub allows_short: Input<Bit>,
    pub bursts: Source<Burst>,
    /// The index after the last burst that was offered.
    pub planned: Output<Index>,
    /// `ring_end` was more than a whole ring ahead, or behind. It stays set until a reset.
    pub bad_index: Output<Bit>,
    planning: DFF<Planning>,
    position: DFF<Index>,
    ring_left: DFF<Index>,
    buffer_left: DFF<Index>,
    length: DFF<Index>,
    offset: DFF<Index>,
    burst: DFF<Burst>,
    offering: DFF<Bit>,
    is_bad: DFF<Bit>,
    size: DFF<Index>,
    within_run: Wire<Index>,
    run: Wire<Bits<24>>,
    address: Wire<Bits<32>>,
    more_beats: Wire<Index>,
}

impl Logic for Planner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, planning, position, ring_left, buffer_left, length, offset, burst);
        dff_setup!(self, clock, offering, is_bad, size);
        self.bursts.valid.next = self.offering.q.val();
        self.bursts.data.next = self.burst.q.val();
        self.planned.next = self.position.q.val();
        self.bad_index.next = self.is_bad.q.val();

        self.size.d.next = self.ring.val().mask + 1;
        self.within_run.next = self.position.q.val() & 15;
        self.offset.d.next = self.position.q.val() & self.ring.val().mask;
        self.run.next = self.ring.val().base + bit_cast::<24, 12>(self.offset.q.val().get_bits::<12>(4));
        self.address.next = (bit_cast::<32, 24>(self.run.val()) << 8)
            | (bit_cast::<32, 4>(self.offset.q.val().get_bits::<4>(0)) << 4);
        self.more_beats.next = self.length.q.val() - 1;

        match self.planning.q.val() {
            Planning::Measure => {
                self.ring_left.d.next = self.ring_end.val() - self.position.q.val();
                self.buffer_left.d.next = self.buffer_end.val() - self.position.q.val();
                self.length.d.next = (self.within_run.val() ^ 15) + 1;
                self.planning.d.next = Planning::FitRing;
            }
            Planning::FitRing => {
                if self.ring_left.q.val() < self.length.q.val() {
                    self.length.d.next = self.ring_left.q.val();
                }
                if self.ring_left.q.val() > self.size.q.val() {
                    self.is_bad.d.next = true;
                }
                self.planning.d.next = Planning::FitBuffer;
            }
            Planning::FitBuffer => {
                if self.buffer_left.q.val() < self.length.q.val() {
                    self.length.d.next = 0.into();
                    if self.allows_short.val() {
                        self.length.d.next = self.buffer_left.q.val();
                    }
                }
                self.planning.d.next = Planning::Decide;
            }
            Planning::Decide => {
                self.burst.d.next.address = self.address.val();
                self.burst.d.next.more_beats = self.more_beats.val().get_bits::<8>(0);
                self.planning.d.next = Planning::Measure;
                if self.enable.val() && self.length.q.val().any() && !self.is_bad.q.val() {
                    self.position.d.next = self.position.q.val() + self.length.q.val();
                    self.offering.d.next = true;
                    self.planning.d.next = Planning::Offer;
                }
            }
            _ => {
                if self.bursts.ready.val() {
                    self.offering.d.next = false;
                    self.planning.d.next = Planning::Measure;
                }
            }
        }

        if self.reset.val() {
            self.planning.d.next = Planning::Measure;
            self.position.d.next = 0.into();
            self.offering.d.next = false;
            self.is_bad.d.next = false;
        }
    }
}
