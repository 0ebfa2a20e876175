//! Recognises the three kinds of frame that the board answers: pings, neighbour solicitations and its own
//! datagrams.
//!
//! Whether a frame is intact is known only at its end, and buffering whole frames would take RAM and time. So
//! the contents are passed on as they arrive, and the blocks that receive them keep them provisionally. If
//! the frame passes every check, one of three strobes follows. The outputs that describe the frame then hold
//! for five clocks.

use frisket_regs::ethernet::MAX_BEATS;

use super::checksum::Checksum;
use super::layout::*;
use super::mac::ReceivedWord;
use crate::prelude::*;
use crate::types::{Beat, DatagramHeader};

bundle! {
    /// Which of the constants that occur in addresses a word equals.
    struct WordMatches {
        zero: Bit,
        one: Bit,
        link_local: Bit,
        link_multicast: Bit,
        address_tag: Bit,
        station: Bit,
        /// The last word of the multicast address to which solicitations for ours are sent.
        solicited: Bit,
    }
}

bundle! {
    /// What a frame can still turn out to be. Each word can only rule things out.
    struct Candidates {
        /// An IPv6 packet from a link-local address.
        packet: Bit,
        to_our_mac: Bit,
        to_multicast_mac: Bit,
        to_us: Bit,
        to_all_nodes: Bit,
        to_solicited_node: Bit,
        datagram: Bit,
        ping: Bit,
        solicitation: Bit,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Parser {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub station: Input<Bits<32>>,
    pub words: Sink<ReceivedWord>,
    pub body: Output<BodyWord>,
    /// Strobes: `header` is new, and `beat` is one of those after it.
    pub has_header: Output<Bit>,
    pub has_beat: Output<Bit>,
    pub beat: Output<Beat>,
    pub header: Output<DatagramHeader>,
    /// The beats after a datagram's header.
    pub beats: Output<Bits<7>>,
    pub sender: Output<Peer>,
    pub length: Output<Length>,
    pub is_to_us_alone: Output<Bit>,
    pub has_datagram: Output<Bit>,
    pub has_ping: Output<Bit>,
    pub has_solicitation: Output<Bit>,
    pub damaged: Output<Bit>,
    #[default(constant(MAC_PREFIX))]
    mac_prefix: Constant<Bits<16>>,
    #[default(constant(MULTICAST_MAC_PREFIX))]
    multicast_mac_prefix: Constant<Bits<16>>,
    #[default(constant(IPV6_TYPE))]
    ipv6_type: Constant<Bits<16>>,
    #[default(constant(LINK_LOCAL))]
    link_local: Constant<Word>,
    #[default(constant(LINK_MULTICAST))]
    link_multicast: Constant<Word>,
    #[default(constant(ADDRESS_TAG))]
    address_tag: Constant<Word>,
    #[default(constant(OUR_PORT))]
    our_port: Constant<Bits<16>>,
    #[default(constant(UDP))]
    udp: Constant<Bits<8>>,
    #[default(constant(ICMP))]
    icmp: Constant<Bits<8>>,
    #[default(constant(ECHO_REQUEST))]
    echo_request: Constant<Bits<16>>,
    #[default(constant(NEIGHBOUR_SOLICITATION))]
    neighbour_solicitation: Constant<Bits<16>>,
    #[default(constant(MAX_BEATS))]
    max_beats: Constant<Bits<7>>,
    checksum: Checksum,
    /// The clocks since a frame's end, as one bit that moves up. The next frame waits meanwhile.
    since_frame_end: DFF<Bits<8>>,
    waits: DFF<Bit>,
    is_intact: DFF<Bit>,
    early_word: Wire<Word>,
    solicited: Wire<Word>,
    word: DFF<Word>,
    has_word: DFF<Bit>,
    word_is: DFF<WordMatches>,
    /// The word's index in its frame: one-hot for the headers, and as a number.
    at_word: DFF<Bits<20>>,
    word_index: DFF<WordIndex>,
    may_be: DFF<Candidates>,
    peer_mac: DFF<Bits<48>>,
    peer_address: DFF<Bits<64>>,
    peer_port: DFF<Bits<16>>,
    swapped_half: Wire<Bits<16>>,
    stated_length: DFF<Length>,
    stated_beats: DFF<Bits<7>>,
    /// The packet's bytes from this word on, once the IPv6 header is over.
    bytes_left: DFF<Length>,
    in_body: DFF<Bit>,
    is_complete: DFF<Bit>,
    summed: DFF<Word>,
    body_index: DFF<WordIndex>,
    has_body: DFF<Bit>,
    gathered: DFF<Beat>,
    gathered_header: DFF<Bit>,
    gathered_beat: DFF<Bit>,
    kept_header: DFF<DatagramHeader>,
    header_is_new: DFF<Bit>,
    passes: DFF<Bit>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, checksum);
        dff_setup!(
            self,
            clock,
            since_frame_end,
            waits,
            is_intact,
            word,
            has_word,
            word_is,
            at_word,
            word_index,
            may_be
        );
        dff_setup!(self, clock, peer_mac, peer_address, peer_port, stated_length, stated_beats, bytes_left);
        dff_setup!(self, clock, in_body, is_complete, summed, body_index, has_body, gathered);
        dff_setup!(self, clock, gathered_header, gathered_beat, kept_header, header_is_new, passes);

        // Take a word, and compare it with all that an address can hold.
        self.words.ready.next = !self.waits.q.val();
        self.early_word.next = self.words.data.val().word;
        self.solicited.next = self.station.val() | 0xFF;
        self.word.d.next = self.early_word.val();
        self.has_word.d.next = self.words.valid.val() && !self.waits.q.val() && !self.words.data.val().ends;
        self.word_is.d.next.zero = self.early_word.val() == 0;
        self.word_is.d.next.one = self.early_word.val() == 0x0100_0000;
        self.word_is.d.next.link_local = self.early_word.val() == self.link_local.val();
        self.word_is.d.next.link_multicast = self.early_word.val() == self.link_multicast.val();
        self.word_is.d.next.address_tag = self.early_word.val() == self.address_tag.val();
        self.word_is.d.next.station = self.early_word.val() == self.station.val();
        self.word_is.d.next.solicited = self.early_word.val() == self.solicited.val();
        self.since_frame_end.d.next = self.since_frame_end.q.val() << 1;
        if self.words.valid.val() && !self.waits.q.val() && self.words.data.val().ends {
            self.since_frame_end.d.next = 1.into();
            self.waits.d.next = true;
            self.is_intact.d.next = self.words.data.val().is_intact;
        }

        self.swapped_half.next = (bit_cast::<16, 8>(self.word.q.val().get_bits::<8>(0)) << 8)
            | bit_cast::<16, 8>(self.word.q.val().get_bits::<8>(8));
        self.stated_beats.d.next = self.stated_length.q.val().get_bits::<7>(4) - 1;
        self.summed.d.next = 0.into();
        self.has_body.d.next = false;
        self.body_index.d.next = self.word_index.q.val();
        self.gathered_header.d.next = false;
        self.gathered_beat.d.next = false;
        if self.has_word.q.val() {
            self.at_word.d.next = self.at_word.q.val() << 1;
            self.word_index.d.next = self.word_index.q.val() + 1;

            // The Ethernet header.
            if self.at_word.q.val().get_bit(0) {
                self.may_be.d.next.to_our_mac = self.word.q.val().get_bits::<16>(16) == self.mac_prefix.val();
                self.may_be.d.next.to_multicast_mac =
                    self.word.q.val().get_bits::<16>(16) == self.multicast_mac_prefix.val();
            }
            if self.at_word.q.val().get_bit(1) && !self.word_is.q.val().station {
                self.may_be.d.next.to_our_mac = false;
            }
            if self.at_word.q.val().get_bit(2) {
                self.peer_mac.d.next = bit_cast::<48, 32>(self.word.q.val());
                // An answer to a multicast address would go to everyone.
                self.may_be.d.next.packet = !self.word.q.val().get_bit(0);
            }
            if self.at_word.q.val().get_bit(3) {
                self.peer_mac.d.next = bit_cast::<48, 32>(self.peer_mac.q.val().get_bits::<32>(0))
                    | (bit_cast::<48, 16>(self.word.q.val().get_bits::<16>(0)) << 32);
            }

            // The IPv6 header. The checksum covers its length, its next header and its addresses.
            if self.at_word.q.val().get_bit(5) {
                self.stated_length.d.next = self.swapped_half.val().get_bits::<11>(0);
                self.may_be.d.next.datagram = self.word.q.val().get_bits::<8>(16) == self.udp.val();
                self.may_be.d.next.ping = self.word.q.val().get_bits::<8>(16) == self.icmp.val();
                self.may_be.d.next.solicitation = self.word.q.val().get_bits::<8>(16) == self.icmp.val()
                    && self.word.q.val().get_bits::<8>(24) == 255;
                self.summed.d.next = bit_cast::<32, 16>(self.word.q.val().get_bits::<16>(0))
                    | (bit_cast::<32, 8>(self.word.q.val().get_bits::<8>(16)) << 24);
            }
            if self.at_word.q.val().get_bits::<8>(6).any() {
                self.summed.d.next = self.word.q.val();
            }
            if (self.at_word.q.val().get_bit(3)
                && self.word.q.val().get_bits::<16>(16) != self.ipv6_type.val())
                || (self.at_word.q.val().get_bit(4) && self.word.q.val().get_bits::<4>(4) != 6)
                || (self.at_word.q.val().get_bit(5) && self.swapped_half.val().get_bits::<5>(11) != 0)
                || (self.at_word.q.val().get_bit(6) && !self.word_is.q.val().link_local)
                || ((self.at_word.q.val().get_bit(7) || self.at_word.q.val().get_bit(11))
                    && !self.word_is.q.val().zero)
            {
                self.may_be.d.next.packet = false;
            }
            if self.at_word.q.val().get_bits::<2>(8).any() {
                self.peer_address.d.next =
                    (self.peer_address.q.val() >> 32) | (bit_cast::<64, 32>(self.word.q.val()) << 32);
            }
            if self.at_word.q.val().get_bit(10) {
                self.may_be.d.next.to_us = self.word_is.q.val().link_local && self.may_be.q.val().to_our_mac;
                self.may_be.d.next.to_all_nodes =
                    self.word_is.q.val().link_multicast && self.may_be.q.val().to_multicast_mac;
                self.may_be.d.next.to_solicited_node =
                    self.word_is.q.val().link_multicast && self.may_be.q.val().to_multicast_mac;
            }
            if self.at_word.q.val().get_bit(12) {
                self.may_be.d.next.to_us = self.may_be.q.val().to_us && self.word_is.q.val().address_tag;
                self.may_be.d.next.to_all_nodes =
                    self.may_be.q.val().to_all_nodes && self.word_is.q.val().zero;
                self.may_be.d.next.to_solicited_node =
                    self.may_be.q.val().to_solicited_node && self.word_is.q.val().one;
            }
            if self.at_word.q.val().get_bit(13) {
                self.may_be.d.next.to_us = self.may_be.q.val().to_us && self.word_is.q.val().station;
                self.may_be.d.next.to_all_nodes =
                    self.may_be.q.val().to_all_nodes && self.word_is.q.val().one;
                self.may_be.d.next.to_solicited_node =
                    self.may_be.q.val().to_solicited_node && self.word_is.q.val().solicited;
                self.bytes_left.d.next = self.stated_length.q.val();
                // An echo of more would not fit the MTU.
                self.in_body.d.next = self.stated_length.q.val() >= 8 && self.stated_length.q.val() <= 1460;
            }

            // The UDP or ICMPv6 header, and the address that a solicitation asks about.
            if self.at_word.q.val().get_bit(14) {
                self.peer_port.d.next = self.word.q.val().get_bits::<16>(0);
                self.may_be.d.next.datagram = self.may_be.q.val().datagram
                    && self.word.q.val().get_bits::<16>(16) == self.our_port.val()
                    && self.stated_length.q.val().get_bits::<4>(0) == 8
                    && self.stated_beats.q.val() <= self.max_beats.val();
                self.may_be.d.next.ping = self.may_be.q.val().ping
                    && self.word.q.val().get_bits::<16>(0) == self.echo_request.val();
                self.may_be.d.next.solicitation = self.may_be.q.val().solicitation
                    && self.word.q.val().get_bits::<16>(0) == self.neighbour_solicitation.val()
                    && self.stated_length.q.val() >= 24;
            }
            if self.at_word.q.val().get_bit(15)
                && self.swapped_half.val() != bit_cast::<16, 11>(self.stated_length.q.val())
            {
                self.may_be.d.next.datagram = false;
            }
            if (self.at_word.q.val().get_bit(16) && !self.word_is.q.val().link_local)
                || (self.at_word.q.val().get_bit(17) && !self.word_is.q.val().zero)
                || (self.at_word.q.val().get_bit(18) && !self.word_is.q.val().address_tag)
                || (self.at_word.q.val().get_bit(19) && !self.word_is.q.val().station)
            {
                self.may_be.d.next.solicitation = false;
            }

            if self.in_body.q.val() {
                self.has_body.d.next = true;
                self.summed.d.next = self.word.q.val();
                self.bytes_left.d.next = self.bytes_left.q.val() - 4;
                if self.bytes_left.q.val() <= 4 {
                    self.in_body.d.next = false;
                    self.is_complete.d.next = true;
                }
                if self.bytes_left.q.val() == 1 {
                    self.summed.d.next = self.word.q.val() & 0xFF;
                } else if self.bytes_left.q.val() == 2 {
                    self.summed.d.next = self.word.q.val() & 0xFFFF;
                } else if self.bytes_left.q.val() == 3 {
                    self.summed.d.next = self.word.q.val() & 0xFF_FFFF;
                }
                if self.may_be.q.val().datagram {
                    self.gathered_header.d.next = self.at_word.q.val().get_bit(19);
                    self.gathered_beat.d.next =
                        !self.at_word.q.val().any() && self.word_index.q.val().get_bits::<2>(0) == 3;
                }
            }
            self.gathered.d.next =
                (self.gathered.q.val() >> 32) | (bit_cast::<128, 32>(self.word.q.val()) << 96);
        }

        self.body.next.word = self.summed.q.val();
        self.body.next.word_index = self.body_index.q.val();
        self.body.next.valid = self.has_body.q.val();
        if self.gathered_header.q.val() {
            self.kept_header.d.next = self.gathered.q.val().into();
        }
        self.header_is_new.d.next = self.gathered_header.q.val();
        self.has_header.next = self.header_is_new.q.val();
        self.header.next = self.kept_header.q.val();
        self.has_beat.next = self.gathered_beat.q.val();
        self.beat.next = self.gathered.q.val();
        self.beats.next = self.stated_beats.q.val();
        self.sender.next.mac = self.peer_mac.q.val();
        self.sender.next.address = self.peer_address.q.val();
        self.sender.next.port = self.peer_port.q.val();
        self.length.next = self.stated_length.q.val();
        self.is_to_us_alone.next = self.may_be.q.val().to_us;

        // The verdict, once the last word is in the checksum.
        self.checksum.word.next = self.summed.q.val();
        self.checksum.clear.next = self.at_word.q.val().get_bit(0);
        self.passes.d.next = self.since_frame_end.q.val().get_bit(5)
            && self.is_intact.q.val()
            && self.is_complete.q.val()
            && self.checksum.sum.val().all()
            && self.may_be.q.val().packet
            && (self.may_be.q.val().to_us
                || self.may_be.q.val().to_all_nodes
                || (self.may_be.q.val().to_solicited_node && self.may_be.q.val().solicitation));
        self.has_datagram.next = self.passes.q.val() && self.may_be.q.val().datagram;
        self.has_ping.next = self.passes.q.val() && self.may_be.q.val().ping;
        self.has_solicitation.next = self.passes.q.val() && self.may_be.q.val().solicitation;
        self.damaged.next = self.since_frame_end.q.val().get_bit(0) && !self.is_intact.q.val();

        if self.since_frame_end.q.val().get_bit(7) || self.reset.val() {
            self.since_frame_end.d.next = 0.into();
            self.waits.d.next = false;
            self.at_word.d.next = 1.into();
            self.word_index.d.next = 0.into();
            self.in_body.d.next = false;
            self.is_complete.d.next = false;
        }
    }
}
