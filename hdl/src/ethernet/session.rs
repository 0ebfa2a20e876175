//! Two hosts that drew on one unit would spoil each other's tiles. So only one host at a time has the link
//! open, and only its datagrams reach the two streams.
//!
//! A host that is killed cannot close the link. So it holds a lease, which each of its datagrams renews. Once
//! the lease has run out, another host may open the link. Until one does, the first can carry on.

use frisket_regs::ethernet::{LEASE_TICKS, VERSION};

use super::inbox::InboxStatus;
use super::layout::{Content, OutgoingFrame, Peer};
use super::outbox::OutboxStatus;
use crate::prelude::*;
use crate::types::{DatagramHeader, Purpose};

#[derive(SmartDefault, LogicBlock)]
pub struct Session {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub tick: Input<Bit>,
    /// From the parser.
    pub arrived: Input<Bit>,
    pub is_to_us_alone: Input<Bit>,
    pub sender: Input<Peer>,
    pub header: Input<DatagramHeader>,
    /// One clock after `arrived`: the datagram belongs to the open link, or it only gets the unit's status.
    pub accept: Output<Bit>,
    pub turns_away: Output<Bit>,
    /// The unit is not free for the datagram's sender.
    pub is_anothers: Output<Bit>,
    pub epoch: Output<Bits<8>>,
    pub is_held: Output<Bit>,
    /// A reset for the streams and the core: after `reset`, and when a host opens the link.
    pub restart: Output<Bit>,
    pub inbox: Input<InboxStatus>,
    pub outbox: Input<OutboxStatus>,
    pub holds_answers: Input<Bit>,
    /// The next datagram for the host. It changes freely, and is sent as it stands on a clock with `taken`.
    pub frame: Output<OutgoingFrame>,
    pub has_frame: Output<Bit>,
    pub taken: Input<Bit>,
    #[default(constant(VERSION))]
    version: Constant<Bits<7>>,
    #[default(constant(LEASE_TICKS))]
    lease_ticks: Constant<Bits<4>>,
    open: DFF<Bit>,
    owner: DFF<Peer>,
    key: DFF<Bits<16>>,
    openings: DFF<Bits<8>>,
    lease: DFF<Bits<4>>,
    held: DFF<Bit>,
    stamp: DFF<Bits<8>>,
    /// What is known of the datagram well before it ends.
    same_mac: DFF<Bit>,
    same_address: DFF<Bit>,
    same_port_and_key: DFF<Bit>,
    understood: DFF<Bit>,
    is_current: DFF<Bit>,
    is_owners: DFF<Bit>,
    is_for_streams: DFF<Bit>,
    wants_no_answer: DFF<Bit>,
    accepting: DFF<Bit>,
    opening: DFF<Bit>,
    closing: DFF<Bit>,
    renewing: DFF<Bit>,
    turning_away: DFF<Bit>,
    restart_left: DFF<Bits<3>>,
    restarting: DFF<Bit>,
    /// Not zero while the inbox's and the outbox's status have yet to reflect the last datagram.
    settling: DFF<Bits<4>>,
    answer_due: DFF<Bit>,
    frame_due: DFF<Bit>,
    own_header: Wire<DatagramHeader>,
}

impl Logic for Session {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, open, owner, key, openings, lease, held, stamp, same_mac, same_address);
        dff_setup!(self, clock, same_port_and_key, understood, is_current, is_owners, is_for_streams);
        dff_setup!(self, clock, wants_no_answer, accepting, opening, closing, renewing, turning_away);
        dff_setup!(self, clock, restart_left, restarting, settling, answer_due, frame_due);
        self.same_mac.d.next = self.sender.val().mac == self.owner.q.val().mac;
        self.same_address.d.next = self.sender.val().address == self.owner.q.val().address;
        self.same_port_and_key.d.next =
            self.sender.val().port == self.owner.q.val().port && self.header.val().key == self.key.q.val();
        self.is_owners.d.next = self.open.q.val()
            && self.same_mac.q.val()
            && self.same_address.q.val()
            && self.same_port_and_key.q.val();
        self.understood.d.next = self.header.val().version == self.version.val()
            && !self.header.val().from_unit
            && self.is_to_us_alone.val();
        self.is_current.d.next = self.header.val().epoch == self.openings.q.val();
        self.is_for_streams.d.next = self.header.val().purpose == Purpose::Beats
            || self.header.val().purpose == Purpose::Accesses
            || self.header.val().purpose == Purpose::Poll
            || self.header.val().purpose == Purpose::Rewind;
        self.wants_no_answer.d.next = self.header.val().from_unit
            || self.header.val().purpose == Purpose::Hold
            || self.header.val().purpose == Purpose::Close;
        self.is_anothers.next = self.held.q.val() && !self.is_owners.q.val();

        // A late copy of an Open cannot reset the unit again, as the epoch has moved on.
        self.accepting.d.next = false;
        self.opening.d.next = false;
        self.closing.d.next = false;
        self.renewing.d.next = self.arrived.val() && self.understood.q.val() && self.is_owners.q.val();
        self.turning_away.d.next = self.arrived.val() && !self.wants_no_answer.q.val();
        if self.arrived.val() && self.understood.q.val() && self.is_current.q.val() {
            self.closing.d.next = self.is_owners.q.val() && self.header.val().purpose == Purpose::Close;
            if self.header.val().purpose == Purpose::Open && !self.is_anothers.val() {
                self.opening.d.next = true;
                self.turning_away.d.next = false;
            }
            if self.is_for_streams.q.val() && self.is_owners.q.val() {
                self.accepting.d.next = true;
                self.turning_away.d.next = false;
            }
        }
        self.accept.next = self.accepting.q.val();
        self.turns_away.next = self.turning_away.q.val();

        if self.renewing.q.val() || self.opening.q.val() {
            self.lease.d.next = self.lease_ticks.val();
        } else if self.tick.val() && self.lease.q.val().any() {
            self.lease.d.next = self.lease.q.val() - 1;
        }
        self.held.d.next = self.open.q.val() && self.lease.q.val().any();
        self.is_held.next = self.held.q.val();
        self.epoch.next = self.openings.q.val();

        if self.taken.val() {
            self.answer_due.d.next = false;
        }
        if self.accepting.q.val() || self.opening.q.val() {
            self.stamp.d.next = self.header.val().stamp;
            if self.header.val().purpose != Purpose::Beats && self.header.val().purpose != Purpose::Accesses {
                self.answer_due.d.next = true;
            }
        }
        self.restarting.d.next = self.restart_left.q.val().any();
        self.restart.next = self.restarting.q.val();
        if self.restart_left.q.val().any() {
            self.restart_left.d.next = self.restart_left.q.val() - 1;
        }
        if self.opening.q.val() {
            self.open.d.next = true;
            self.owner.d.next = self.sender.val();
            self.key.d.next = self.header.val().key;
            self.openings.d.next = self.openings.q.val() + 1;
            self.restart_left.d.next = 7.into();
        }
        if self.closing.q.val() {
            self.open.d.next = false;
        }

        // The next datagram for the host.
        self.settling.d.next = self.settling.q.val() >> 1;
        self.frame_due.d.next = self.open.q.val()
            && !self.settling.q.val().any()
            && (self.answer_due.q.val() || self.inbox.val().has_news || self.outbox.val().is_due);
        if self.arrived.val() || self.restarting.q.val() {
            self.settling.d.next = 0b1111.into();
            self.frame_due.d.next = false;
        }
        self.has_frame.next = self.frame_due.q.val();
        self.own_header.next.version = 0.into();
        self.own_header.next.from_unit = false;
        self.own_header.next.lanes_log2 = 0.into();
        self.own_header.next.purpose = Purpose::Beats;
        if self.holds_answers.val() {
            self.own_header.next.purpose = Purpose::Accesses;
        }
        self.own_header.next.missed = self.inbox.val().missed;
        self.own_header.next.epoch = self.openings.q.val();
        self.own_header.next.stamp = self.stamp.q.val();
        self.own_header.next.key = self.key.q.val();
        self.own_header.next.room = self.inbox.val().room;
        self.own_header.next.offset = self.outbox.val().offset;
        self.own_header.next.acknowledged = self.inbox.val().received;
        self.frame.next.to = self.owner.q.val();
        self.frame.next.content = Content::Datagram;
        self.frame.next.length = (bit_cast::<11, 7>(self.outbox.val().beats) << 4) + 24;
        self.frame.next.head = self.own_header.val().into();

        if self.reset.val() {
            self.open.d.next = false;
            self.restart_left.d.next = 7.into();
        }
    }
}
