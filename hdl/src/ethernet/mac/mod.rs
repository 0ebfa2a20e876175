//! The MAC: frames as bytes on the PHY's clock, and as words on the core's. It is full duplex and gigabit only.
//!
//! A PHY slows or stops its clock when the link is not gigabit, and the clock can glitch as it changes. So the MAC watches
//! that clock, and stays in reset unless it is fast.

mod crc;
mod receiver;
mod transmitter;

pub use receiver::ReceivedWord;
pub use transmitter::SentWord;

use crate::parts::{CrossingFifo, Synchroniser};
use crate::prelude::*;
use receiver::Receiver;
use transmitter::Transmitter;

#[derive(Default, LogicBlock)]
pub struct Mac {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub rgmii_clock: Input<Clock>,
    pub received: Input<Bits<10>>,
    pub to_send: Output<Bits<10>>,
    /// The link is not gigabit, or `reset` was set. Whatever takes or gives words must start afresh.
    pub is_down: Output<Bit>,
    /// A frame that finds no room here counts as damaged.
    pub words: Source<ReceivedWord>,
    /// Eight more words may come after this falls. A frame's words must come without a pause while it is high.
    pub has_room: Output<Bit>,
    pub has_word: Input<Bit>,
    pub word: Input<SentWord>,
    receiver: Receiver,
    transmitter: Transmitter,
    inward: CrossingFifo<ReceivedWord, 4, 1>,
    /// Keeps the wire busy while the next frame's checksum is worked out. Block RAM is too slow for the PHY's clock, so
    /// both of its sides are on the core's.
    backlog: CrossingFifo<SentWord, 9, 8>,
    outward: CrossingFifo<SentWord, 4, 0>,
    /// Its top bit changes every 128 ns on a gigabit link, and every 640 ns on one of 100 Mbit.
    rgmii_clocks: DFF<Bits<5>>,
    pulse: Synchroniser<Bit>,
    last_pulse: DFF<Bit>,
    since_pulse: DFF<Bits<5>>,
    /// The clocks for which the pulse must still be quick.
    steady_clocks_due: DFF<Bits<8>>,
    down: DFF<Bit>,
    rgmii_reset: Synchroniser<Bit>,
}

impl Logic for Mac {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pulse);
        dff_setup!(self, clock, last_pulse, since_pulse, steady_clocks_due, down);
        dff_setup!(self, rgmii_clock, rgmii_clocks);
        self.rgmii_reset.clock.next = self.rgmii_clock.val();
        self.receiver.clock.next = self.rgmii_clock.val();
        self.transmitter.clock.next = self.rgmii_clock.val();

        self.rgmii_clocks.d.next = self.rgmii_clocks.q.val() + 1;
        self.pulse.early.next = self.rgmii_clocks.q.val().get_bit(4);
        self.last_pulse.d.next = self.pulse.late.val();
        self.since_pulse.d.next = self.since_pulse.q.val() + 1;
        if self.pulse.late.val() != self.last_pulse.q.val() {
            self.since_pulse.d.next = 0.into();
        }
        if self.reset.val() || self.since_pulse.q.val() == 30 {
            self.steady_clocks_due.d.next = 255.into();
        } else if self.steady_clocks_due.q.val().any() {
            self.steady_clocks_due.d.next = self.steady_clocks_due.q.val() - 1;
        }
        self.down.d.next = self.steady_clocks_due.q.val().any();
        self.is_down.next = self.down.q.val();
        self.rgmii_reset.early.next = self.down.q.val();

        self.receiver.reset.next = self.rgmii_reset.late.val();
        self.receiver.pins.next = self.received.val();
        self.receiver.has_room.next = self.inward.has_room.val();
        self.inward.write_clock.next = self.rgmii_clock.val();
        self.inward.write_reset.next = self.rgmii_reset.late.val();
        self.inward.write.next = self.receiver.has_word.val();
        self.inward.write_data.next = self.receiver.word.val();
        self.inward.read_clock.next = self.clock.val();
        self.inward.read_reset.next = self.down.q.val();
        Source::<ReceivedWord>::link(&mut self.words, &mut self.inward.front);

        self.has_room.next = self.backlog.has_room.val();
        self.backlog.write_clock.next = self.clock.val();
        self.backlog.write_reset.next = self.down.q.val();
        self.backlog.write.next = self.has_word.val();
        self.backlog.write_data.next = self.word.val();
        self.backlog.read_clock.next = self.clock.val();
        self.backlog.read_reset.next = self.down.q.val();
        self.backlog.front.ready.next = self.outward.has_room.val();
        self.outward.write_clock.next = self.clock.val();
        self.outward.write_reset.next = self.down.q.val();
        self.outward.write.next = self.backlog.front.valid.val() && self.outward.has_room.val();
        self.outward.write_data.next = self.backlog.front.data.val();
        self.outward.read_clock.next = self.rgmii_clock.val();
        self.outward.read_reset.next = self.rgmii_reset.late.val();
        Source::<SentWord>::join(&mut self.outward.front, &mut self.transmitter.words);
        self.transmitter.reset.next = self.rgmii_reset.late.val();
        self.to_send.next = self.transmitter.pins.val();
    }
}
