//! Answers anyone who pings the board, asks for its Ethernet address, or sends a datagram that does not
//! belong to the open link.
//!
//! No answer is longer than its request, so the board cannot be used to amplify traffic. It holds one request
//! at a time, and those that arrive meanwhile get no answer.

use super::layout::{
    ADDRESS_TAG, BodyWord, Content, LINK_LOCAL, Length, OutgoingFrame, Peer, Word, WordIndex,
};
use crate::parts::Ram;
use crate::prelude::*;
use crate::types::{Beat, DatagramHeader, Purpose};

#[derive(SmartDefault, LogicBlock)]
pub struct Responder {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub station: Input<Bits<32>>,
    /// From the parser.
    pub sender: Input<Peer>,
    pub header: Input<DatagramHeader>,
    pub length: Input<Length>,
    pub body: Input<BodyWord>,
    pub has_ping: Input<Bit>,
    pub has_solicitation: Input<Bit>,
    /// From the session.
    pub has_outsider: Input<Bit>,
    pub is_in_use: Input<Bit>,
    pub epoch: Input<Bits<8>>,
    /// It holds until `sent`.
    pub frame: Output<OutgoingFrame>,
    pub has_frame: Output<Bit>,
    pub sent: Input<Bit>,
    pub echo_address: Input<WordIndex>,
    /// The ping's word at that index, two clocks later.
    pub echo: Output<Word>,
    #[default(constant(LINK_LOCAL))]
    link_local: Constant<Word>,
    #[default(constant(ADDRESS_TAG))]
    address_tag: Constant<Word>,
    ram: Ram<Word, 9>,
    from_ram: DFF<Word>,
    is_due: DFF<Bit>,
    /// The RAM was free when this frame's body began.
    keeps_body: DFF<Bit>,
    asker: DFF<Peer>,
    content: DFF<Content>,
    answer_length: DFF<Length>,
    status: DFF<DatagramHeader>,
    own_address: Wire<Beat>,
}

impl Logic for Responder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram);
        dff_setup!(self, clock, from_ram, is_due, keeps_body, asker, content, answer_length, status);
        if self.body.val().valid && self.body.val().word_index == 14 {
            self.keeps_body.d.next = !self.is_due.q.val();
        }
        self.ram.write.next = self.body.val().valid && !self.is_due.q.val();
        self.ram.write_address.next = self.body.val().word_index;
        self.ram.write_data.next = self.body.val().word;
        self.ram.read.next = true;
        self.ram.read_address.next = self.echo_address.val();
        self.from_ram.d.next = self.ram.read_data.val();
        self.echo.next = self.from_ram.q.val();

        if !self.is_due.q.val() {
            self.is_due.d.next = (self.has_ping.val() && self.keeps_body.q.val())
                || self.has_solicitation.val()
                || self.has_outsider.val();
            self.asker.d.next = self.sender.val();
            self.content.d.next = Content::Datagram;
            self.answer_length.d.next = 24.into();
            if self.has_ping.val() {
                self.content.d.next = Content::Echo;
                self.answer_length.d.next = self.length.val();
            } else if self.has_solicitation.val() {
                // A solicitation with no option comes from a host that already knows our Ethernet address.
                self.content.d.next = Content::Advertisement;
                if self.length.val() >= 32 {
                    self.answer_length.d.next = 32.into();
                }
            }
            self.status.d.next = bit_cast::<128, 1>(false.into()).into();
            self.status.d.next.purpose = Purpose::Status;
            if self.is_in_use.val() {
                self.status.d.next.purpose = Purpose::InUse;
            }
            self.status.d.next.epoch = self.epoch.val();
            self.status.d.next.stamp = self.header.val().stamp;
            self.status.d.next.key = self.header.val().key;
        }
        if self.sent.val() || self.reset.val() {
            self.is_due.d.next = false;
        }

        self.own_address.next = bit_cast::<128, 32>(self.link_local.val())
            | (bit_cast::<128, 32>(self.address_tag.val()) << 64)
            | (bit_cast::<128, 32>(self.station.val()) << 96);
        self.has_frame.next = self.is_due.q.val();
        self.frame.next.to = self.asker.q.val();
        self.frame.next.content = self.content.q.val();
        self.frame.next.length = self.answer_length.q.val();
        self.frame.next.head = self.status.q.val().into();
        if self.content.q.val() == Content::Advertisement {
            self.frame.next.head = self.own_address.val();
        }
    }
}
