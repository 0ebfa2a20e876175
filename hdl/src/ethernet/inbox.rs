//! The stream from the host. Datagrams can be damaged, repeated or reordered, and yet each beat must reach
//! the core exactly once and in order.
//!
//! A datagram's beats are written into the free part of a ring as they arrive, before anyone knows whether
//! the frame is intact. They become part of the stream only if the datagram is then accepted and starts at
//! exactly the next offset. Otherwise the next datagram overwrites them.

use frisket_regs::ethernet::COMMAND_BEATS;

use crate::parts::{Delay, FifoControl, Ram};
use crate::prelude::*;
use crate::types::{Beat, DatagramHeader, Purpose};

const ADDRESS: usize = COMMAND_BEATS.ilog2() as usize;

bundle! {
    pub struct HostBeat {
        beat: Beat,
        /// It is a `RemoteAccess`, and no command.
        is_access: Bit,
    }
}

bundle! {
    /// What the host is told. It is right from the second clock after `accept`.
    pub struct InboxStatus {
        received: Bits<32>,
        room: Bits<16>,
        missed: Bit,
        /// The host should be told now.
        has_news: Bit,
    }
}

/// The ring that holds the host's beats until the core takes them.
#[derive(SmartDefault, LogicBlock)]
pub struct Inbox {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// From the parser.
    pub has_header: Input<Bit>,
    /// The header of the datagram that is arriving.
    pub header: Input<DatagramHeader>,
    /// How many beats follow that header.
    pub beats_due: Input<Bits<7>>,
    /// For one clock, `beat` is the next of them.
    pub has_beat: Input<Bit>,
    /// Valid with `has_beat`.
    pub beat: Input<Beat>,
    /// The datagram has ended intact, and belongs to the open link.
    pub accept: Input<Bit>,
    /// What the next datagram to the host should report.
    pub status: Output<InboxStatus>,
    /// `status` is being sent to the host.
    pub status_sent: Input<Bit>,
    /// The accepted beats, in order.
    pub host_beats: Source<HostBeat>,
    #[default(constant(COMMAND_BEATS))]
    capacity: Constant<Bits<16>>,
    ram: Ram<HostBeat, ADDRESS>,
    received: DFF<Bits<32>>,
    /// The offset of the next beat to be read, and what it was when the host was last told.
    used: DFF<Bits<16>>,
    reported_used: DFF<Bits<16>>,
    unreported: DFF<Bits<16>>,
    room: DFF<Bits<16>>,
    ahead: DFF<Bits<32>>,
    is_in_order: DFF<Bit>,
    fits: DFF<Bit>,
    missed: DFF<Bit>,
    miss_is_unreported: DFF<Bit>,
    has_new_room: DFF<Bit>,
    /// The ring is spread over the chip, so its ports have registers of their own.
    writes: DFF<Bit>,
    write_address: DFF<Bits<ADDRESS>>,
    written: DFF<HostBeat>,
    read_address: DFF<Bits<ADDRESS>>,
    from_ram: DFF<HostBeat>,
    after_used: Wire<Bits<16>>,
    has_unread: DFF<Bit>,
    reads: Wire<Bit>,
    has_read: Delay<Bit, 3>,
    queue: FifoControl<4, 0>,
    queued: Ram<HostBeat, 4>,
}

impl Logic for Inbox {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, has_read, queue, queued);
        dff_setup!(
            self,
            clock,
            received,
            used,
            reported_used,
            unreported,
            room,
            ahead,
            is_in_order,
            fits,
            missed
        );
        dff_setup!(
            self,
            clock,
            miss_is_unreported,
            has_new_room,
            writes,
            write_address,
            written,
            read_address
        );
        dff_setup!(self, clock, from_ram, has_unread);

        self.writes.d.next = self.has_beat.val() && self.fits.q.val();
        self.written.d.next.beat = self.beat.val();
        self.written.d.next.is_access = self.header.val().purpose == Purpose::Accesses;
        self.ram.write.next = self.writes.q.val();
        self.ram.write_address.next = self.write_address.q.val();
        self.ram.write_data.next = self.written.q.val();
        if self.has_header.val() {
            self.write_address.d.next = self.received.q.val().get_bits::<ADDRESS>(0);
            self.fits.d.next = bit_cast::<16, 7>(self.beats_due.val()) <= self.room.q.val();
        } else if self.writes.q.val() {
            self.write_address.d.next = self.write_address.q.val() + 1;
        }

        // A datagram from before `received` is a copy, which leaves nothing missing.
        self.ahead.d.next = self.header.val().offset - self.received.q.val();
        self.is_in_order.d.next = self.ahead.q.val() == 0 && self.fits.q.val();
        if self.status_sent.val() {
            self.reported_used.d.next = self.used.q.val();
            self.miss_is_unreported.d.next = false;
        }
        if self.accept.val() {
            self.missed.d.next = false;
            if self.is_in_order.q.val() {
                self.received.d.next = self.received.q.val() + bit_cast::<32, 7>(self.beats_due.val());
            } else if !self.ahead.q.val().get_bit(31) {
                self.missed.d.next = true;
                self.miss_is_unreported.d.next = true;
            }
        }

        // The host hears of new room about once for each full datagram.
        self.room.d.next = self.used.q.val() + self.capacity.val() - self.received.q.val().get_bits::<16>(0);
        self.unreported.d.next = self.used.q.val() - self.reported_used.q.val();
        self.has_new_room.d.next =
            self.unreported.q.val() >= 128 || (self.unreported.q.val() >= 64 && !self.has_unread.q.val());
        self.status.next.received = self.received.q.val();
        self.status.next.room = self.room.q.val();
        self.status.next.missed = self.missed.q.val();
        self.status.next.has_news = self.has_new_room.q.val() || self.miss_is_unreported.q.val();

        // A beat is read once the queue has a slot for it, and gets there three clocks later.
        self.reads.next = self.has_unread.q.val() && self.queue.has_room.val();
        self.after_used.next = self.used.q.val() + 1;
        self.has_unread.d.next = self.used.q.val() != self.received.q.val().get_bits::<16>(0);
        if self.reads.val() {
            self.used.d.next = self.after_used.val();
            self.has_unread.d.next = self.after_used.val() != self.received.q.val().get_bits::<16>(0);
        }
        self.read_address.d.next = self.used.q.val().get_bits::<ADDRESS>(0);
        self.ram.read.next = true;
        self.ram.read_address.next = self.read_address.q.val();
        self.from_ram.d.next = self.ram.read_data.val();
        self.has_read.early.next = self.reads.val();
        self.queue.reset.next = self.reset.val();
        self.queue.reserve.next = self.reads.val();
        self.queue.write.next = self.has_read.late.val();
        self.queued.write.next = self.has_read.late.val();
        self.queued.write_address.next = self.queue.write_address.val();
        self.queued.write_data.next = self.from_ram.q.val();
        self.queue.ready.next = self.host_beats.ready.val();
        self.queued.read.next = self.queue.read.val();
        self.queued.read_address.next = self.queue.read_address.val();
        self.host_beats.valid.next = self.queue.valid.val();
        self.host_beats.data.next = self.queued.read_data.val();

        if self.reset.val() {
            self.received.d.next = 0.into();
            self.used.d.next = 0.into();
            self.reported_used.d.next = 0.into();
            self.has_unread.d.next = false;
            self.missed.d.next = false;
            self.miss_is_unreported.d.next = false;
        }
    }
}
