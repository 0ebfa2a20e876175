//! The stream to the host. Any datagram may be lost, so each beat stays in a ring until the host has
//! acknowledged it. The board has no retransmission timer: the host notices a loss, and asks the outbox to
//! rewind to the first missing beat.

use frisket_regs::ethernet::{MAX_BEATS, REPLY_BEATS};

use crate::parts::Ram;
use crate::prelude::*;
use crate::types::{Beat, DatagramHeader, Purpose};

pub const RING_ADDRESS: usize = REPLY_BEATS.ilog2() as usize;
/// More than the beats that can come between the ring's filling and the end of the bridge's writes.
const MARGIN: usize = 8;

bundle! {
    /// What the next datagram would carry. It is right from the fourth clock after `accept` or `sent`.
    pub struct OutboxStatus {
        offset: Bits<32>,
        beats: Bits<7>,
        /// The datagram is full, or the host waits for it.
        is_due: Bit,
    }
}

/// The ring that holds the unit's beats until the host acknowledges them.
#[derive(SmartDefault, LogicBlock)]
pub struct Outbox {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// More beats can be written.
    pub has_room: Output<Bit>,
    /// It falls three clocks after a write.
    pub is_empty: Output<Bit>,
    /// Appends `beat`.
    pub write: Input<Bit>,
    /// Valid with `write`.
    pub beat: Input<Beat>,
    /// The host waits for this beat.
    pub is_urgent: Input<Bit>,
    /// The header of the datagram that is arriving, which carries the acknowledgement.
    pub header: Input<DatagramHeader>,
    /// That datagram has ended intact, and belongs to the open link.
    pub accept: Input<Bit>,
    /// What the next datagram to the host would carry.
    pub status: Output<OutboxStatus>,
    /// A datagram is being sent, as `status` describes it.
    pub sent: Input<Bit>,
    /// Where the frame builder reads.
    pub read_address: Input<Bits<RING_ADDRESS>>,
    /// The beat at that address, three clocks later.
    pub read_data: Output<Beat>,
    #[default(constant(REPLY_BEATS - MARGIN))]
    almost_full: Constant<Bits<16>>,
    #[default(constant(MAX_BEATS))]
    max_beats: Constant<Bits<16>>,
    ram: Ram<Beat, RING_ADDRESS>,
    /// The offsets after the last beat that was acknowledged, sent and written, and after the last urgent one.
    acknowledged: DFF<Bits<32>>,
    offset: DFF<Bits<32>>,
    produced: DFF<Bits<16>>,
    urgent_end: DFF<Bits<16>>,
    held: DFF<Bits<16>>,
    room: DFF<Bit>,
    empty: DFF<Bit>,
    progress: DFF<Bits<32>>,
    is_progress: DFF<Bit>,
    waiting: DFF<Bits<16>>,
    past_urgent: DFF<Bits<16>>,
    beats: DFF<Bits<7>>,
    is_due: DFF<Bit>,
    /// The ring is spread over the chip, so its ports have registers of their own.
    late_read_address: DFF<Bits<RING_ADDRESS>>,
    from_ram: DFF<Beat>,
}

impl Logic for Outbox {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram);
        dff_setup!(self, clock, acknowledged, offset, produced, urgent_end, held, room, empty, progress);
        dff_setup!(
            self,
            clock,
            is_progress,
            waiting,
            past_urgent,
            beats,
            is_due,
            late_read_address,
            from_ram
        );
        self.ram.write.next = self.write.val();
        self.ram.write_address.next = self.produced.q.val().get_bits::<RING_ADDRESS>(0);
        self.ram.write_data.next = self.beat.val();
        if self.write.val() {
            self.produced.d.next = self.produced.q.val() + 1;
            if self.is_urgent.val() {
                self.urgent_end.d.next = self.produced.q.val() + 1;
            }
        }
        self.held.d.next = self.produced.q.val() - self.acknowledged.q.val().get_bits::<16>(0);
        self.room.d.next = self.held.q.val() < self.almost_full.val();
        self.empty.d.next = self.held.q.val() == 0;
        self.has_room.next = self.room.q.val();
        self.is_empty.next = self.empty.q.val();

        self.waiting.d.next = self.produced.q.val() - self.offset.q.val().get_bits::<16>(0);
        self.past_urgent.d.next = self.offset.q.val().get_bits::<16>(0) - self.urgent_end.q.val();
        self.beats.d.next = self.waiting.q.val().get_bits::<7>(0);
        self.is_due.d.next = self.waiting.q.val().any() && self.past_urgent.q.val().get_bit(15);
        if self.waiting.q.val() >= self.max_beats.val() {
            self.beats.d.next = self.max_beats.val().get_bits::<7>(0);
            self.is_due.d.next = true;
        }
        self.status.next.offset = self.offset.q.val();
        self.status.next.beats = self.beats.q.val();
        self.status.next.is_due = self.is_due.q.val();
        if self.sent.val() {
            self.offset.d.next = self.offset.q.val() + bit_cast::<32, 7>(self.beats.q.val());
        }

        // A datagram that arrives late acknowledges less than an earlier one did, and is ignored.
        self.progress.d.next = self.header.val().acknowledged - self.acknowledged.q.val();
        self.is_progress.d.next = self.progress.q.val().get_bits::<16>(16) == 0
            && self.progress.q.val().get_bits::<16>(0) <= self.held.q.val();
        if self.accept.val() && self.is_progress.q.val() {
            self.acknowledged.d.next = self.header.val().acknowledged;
            if self.header.val().purpose == Purpose::Rewind {
                self.offset.d.next = self.header.val().acknowledged;
            }
        }

        self.late_read_address.d.next = self.read_address.val();
        self.ram.read.next = true;
        self.ram.read_address.next = self.late_read_address.q.val();
        self.from_ram.d.next = self.ram.read_data.val();
        self.read_data.next = self.from_ram.q.val();

        if self.reset.val() {
            self.acknowledged.d.next = 0.into();
            self.offset.d.next = 0.into();
            self.produced.d.next = 0.into();
            self.urgent_end.d.next = 0.into();
        }
    }
}
