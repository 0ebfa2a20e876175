//! The Ethernet shell: the core behind a gigabit PHY. `docs/ethernet.md` describes what crosses the cable.
//!
//! ```text
//!         .-> parser -----> session ----> inbox ---.
//! PHY - MAC       '-> responder  |                bridge <-> CORE
//!         '- frame builder <-'---'<----- outbox <--'
//! ```
//!
//! Only the MAC runs on the PHY's 125 MHz clock. The rest runs on the core's clock, and handles one word of
//! four bytes a clock.

mod bridge;
mod checksum;
mod frame_builder;
mod headers;
mod inbox;
mod layout;
mod mac;
mod outbox;
mod parser;
mod responder;
mod session;

use crate::prelude::*;
use bridge::Bridge;
use frame_builder::FrameBuilder;
use inbox::HostBeat;
pub use inbox::Inbox;
use mac::{Mac, ReceivedWord};
pub use outbox::Outbox;
use parser::Parser;
use responder::Responder;
use session::Session;

/// The core and its shell. `clock` runs at 50 to 200 MHz. Hold `reset` for four clocks.
#[derive(Default, LogicBlock)]
pub struct EthernetUnit<const LANES: usize, const ADDRESS: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    /// High for one clock, about ten times a second.
    pub tick: Input<Bit>,
    /// The board's `Station`, with its first byte the lowest.
    pub station: Input<Bits<32>>,
    pub rgmii_clock: Input<Clock>,
    pub received: Input<Bits<10>>,
    pub to_send: Output<Bits<10>>,
    pub is_gigabit: Output<Bit>,
    /// A damaged frame has just ended.
    pub damaged: Output<Bit>,
    /// A host has the link open, and has been heard from lately.
    pub is_held: Output<Bit>,
    /// The core or the link has work.
    pub busy: Output<Bit>,
    /// `STATUS.failed`
    pub failed: Output<Bit>,
    mac: Mac,
    parser: Parser,
    session: Session,
    responder: Responder,
    frame_builder: FrameBuilder<LANES>,
    inbox: Inbox,
    outbox: Outbox,
    bridge: Bridge<LANES, ADDRESS>,
    is_busy: DFF<Bit>,
}

impl<const LANES: usize, const ADDRESS: usize> Logic for EthernetUnit<LANES, ADDRESS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mac, parser, session, responder, frame_builder, inbox, outbox, bridge);
        dff_setup!(self, clock, is_busy);
        self.mac.reset.next = self.reset.val();
        self.session.reset.next = self.reset.val();
        self.parser.reset.next = self.mac.is_down.val();
        self.responder.reset.next = self.mac.is_down.val();
        self.frame_builder.reset.next = self.mac.is_down.val();
        self.inbox.reset.next = self.session.restart.val();
        self.outbox.reset.next = self.session.restart.val();
        self.bridge.reset.next = self.session.restart.val();

        // From the host.
        self.mac.rgmii_clock.next = self.rgmii_clock.val();
        self.mac.received.next = self.received.val();
        self.parser.station.next = self.station.val();
        Source::<ReceivedWord>::join(&mut self.mac.words, &mut self.parser.words);
        self.session.tick.next = self.tick.val();
        self.session.arrived.next = self.parser.has_datagram.val();
        self.session.is_to_us_alone.next = self.parser.is_to_us_alone.val();
        self.session.sender.next = self.parser.sender.val();
        self.session.header.next = self.parser.header.val();
        self.inbox.header.next = self.parser.header.val();
        self.inbox.has_header.next = self.parser.has_header.val();
        self.inbox.beats_due.next = self.parser.beats.val();
        self.inbox.has_beat.next = self.parser.has_beat.val();
        self.inbox.beat.next = self.parser.beat.val();
        self.inbox.accept.next = self.session.accept.val();
        self.outbox.header.next = self.parser.header.val();
        self.outbox.accept.next = self.session.accept.val();
        Source::<HostBeat>::join(&mut self.inbox.host_beats, &mut self.bridge.host_beats);

        // To the host.
        self.bridge.has_room.next = self.outbox.has_room.val();
        self.bridge.is_all_acknowledged.next = self.outbox.is_empty.val();
        self.outbox.write.next = self.bridge.has_reply.val();
        self.outbox.beat.next = self.bridge.reply.val();
        self.outbox.is_urgent.next = self.bridge.is_urgent.val();
        self.session.inbox.next = self.inbox.status.val();
        self.session.outbox.next = self.outbox.status.val();
        self.session.holds_answers.next = self.bridge.holds_answers.val();
        self.frame_builder.link_frame.next = self.session.frame.val();
        self.frame_builder.has_link_frame.next = self.session.has_frame.val();
        self.session.taken.next = self.frame_builder.takes_link_frame.val();
        self.inbox.status_sent.next = self.frame_builder.takes_link_frame.val();
        self.outbox.sent.next = self.frame_builder.takes_link_frame.val();
        self.outbox.read_address.next = self.frame_builder.beat_address.val();
        self.frame_builder.beat.next = self.outbox.read_data.val();

        // To anyone.
        self.responder.station.next = self.station.val();
        self.responder.sender.next = self.parser.sender.val();
        self.responder.header.next = self.parser.header.val();
        self.responder.length.next = self.parser.length.val();
        self.responder.body.next = self.parser.body.val();
        self.responder.has_ping.next = self.parser.has_ping.val();
        self.responder.has_solicitation.next = self.parser.has_solicitation.val();
        self.responder.has_outsider.next = self.session.turns_away.val();
        self.responder.is_in_use.next = self.session.is_anothers.val();
        self.responder.epoch.next = self.session.epoch.val();
        self.frame_builder.answer.next = self.responder.frame.val();
        self.frame_builder.has_answer.next = self.responder.has_frame.val();
        self.responder.sent.next = self.frame_builder.has_sent_answer.val();
        self.responder.echo_address.next = self.frame_builder.echo_address.val();
        self.frame_builder.echo.next = self.responder.echo.val();

        self.frame_builder.station.next = self.station.val();
        self.frame_builder.has_room.next = self.mac.has_room.val();
        self.mac.has_word.next = self.frame_builder.has_word.val();
        self.mac.word.next = self.frame_builder.word.val();
        self.to_send.next = self.mac.to_send.val();

        self.is_busy.d.next =
            self.bridge.busy.val() || self.inbox.host_beats.valid.val() || !self.frame_builder.idle.val();
        self.busy.next = self.is_busy.q.val();
        self.failed.next = self.bridge.failed.val();
        self.is_gigabit.next = !self.mac.is_down.val();
        self.damaged.next = self.parser.damaged.val();
        self.is_held.next = self.session.is_held.val();
    }
}
