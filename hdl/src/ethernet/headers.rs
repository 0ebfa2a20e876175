//! Gives the words of an outgoing frame that do not come from a RAM: its Ethernet, IPv6 and UDP or ICMPv6
//! headers, and the whole of a neighbour advertisement. A word appears one clock after its index.

use frisket_regs::ethernet::VERSION;

use super::layout::*;
use crate::prelude::*;
use crate::types::Beat;

const HEADER_WORDS: usize = 22;

/// What every `DatagramHeader` from a unit with so many lanes has in its first word.
fn common_fields(lanes: usize) -> u32 {
    let mut header = frisket_regs::DatagramHeader::default();
    header.set_version(VERSION);
    header.set_from_unit(true);
    header.set_lanes_log2(lanes.ilog2() as u8);
    header.0 as u32
}

#[derive(SmartDefault, LogicBlock)]
pub struct Headers<const LANES: usize> {
    pub clock: Input<Clock>,
    pub station: Input<Bits<32>>,
    pub frame: Input<OutgoingFrame>,
    pub checksum: Input<Bits<16>>,
    pub word_index: Input<Bits<5>>,
    pub word: Output<Word>,
    #[default(constant(MAC_PREFIX))]
    mac_prefix: Constant<Word>,
    #[default(constant(IPV6_TYPE))]
    ipv6_type: Constant<Word>,
    #[default(constant(LINK_LOCAL))]
    link_local: Constant<Word>,
    #[default(constant(ADDRESS_TAG))]
    address_tag: Constant<Word>,
    #[default(constant(OUR_PORT))]
    our_port: Constant<Word>,
    #[default(constant(UDP))]
    udp: Constant<Word>,
    #[default(constant(ICMP))]
    icmp: Constant<Word>,
    #[default(constant(ECHO_REQUEST + 1))]
    echo_reply: Constant<Word>,
    #[default(constant(NEIGHBOUR_SOLICITATION + 1))]
    neighbour_advertisement: Constant<Word>,
    #[default(constant(common_fields(LANES)))]
    common: Constant<Word>,
    to: Wire<Peer>,
    mac: Wire<Bits<48>>,
    address: Wire<Bits<64>>,
    head: Wire<Beat>,
    length: Wire<Length>,
    swapped_length: Wire<Word>,
    high_checksum: Wire<Word>,
    #[default(each())]
    words: [Wire<Word>; HEADER_WORDS],
    chosen: DFF<Word>,
}

impl<const LANES: usize> Logic for Headers<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, chosen);
        self.to.next = self.frame.val().to;
        self.mac.next = self.to.val().mac;
        self.address.next = self.to.val().address;
        self.head.next = self.frame.val().head;
        self.length.next = self.frame.val().length;
        self.swapped_length.next = bit_cast::<32, 3>(self.length.val().get_bits::<3>(8))
            | (bit_cast::<32, 8>(self.length.val().get_bits::<8>(0)) << 8);
        self.high_checksum.next = bit_cast::<32, 16>(self.checksum.val()) << 16;

        // The padding holds the end of the preamble.
        self.words[0].next = (bit_cast::<32, 16>(self.mac.val().get_bits::<16>(0)) << 16) | 0xD555;
        self.words[1].next = self.mac.val().get_bits::<32>(16);
        self.words[2].next = self.mac_prefix.val() | (self.station.val() << 16);
        self.words[3].next = (self.station.val() >> 16) | (self.ipv6_type.val() << 16);
        // Version 6, and the hop limit of 255 that neighbour discovery demands.
        self.words[4].next = 0x60.into();
        self.words[5].next = self.swapped_length.val() | (self.icmp.val() << 16) | 0xFF00_0000_u64;
        self.words[6].next = self.link_local.val();
        self.words[7].next = 0.into();
        self.words[8].next = self.address_tag.val();
        self.words[9].next = self.station.val();
        self.words[10].next = self.link_local.val();
        self.words[11].next = 0.into();
        self.words[12].next = self.address.val().get_bits::<32>(0);
        self.words[13].next = self.address.val().get_bits::<32>(32);
        self.words[14].next = self.neighbour_advertisement.val() | self.high_checksum.val();
        // The advertisement's flags, Solicited and Override.
        self.words[15].next = 0x60.into();
        for part in 0..4 {
            self.words[16 + part].next = self.head.val().get_bits::<32>(32 * part);
        }
        // Its option: type 2, the target's link-layer address, which is 1 times eight bytes long.
        self.words[20].next = (self.mac_prefix.val() << 16) | 0x0102;
        self.words[21].next = self.station.val();
        if self.frame.val().content == Content::Echo {
            self.words[14].next = self.echo_reply.val() | self.high_checksum.val();
        } else if self.frame.val().content == Content::Datagram {
            self.words[5].next = self.swapped_length.val() | (self.udp.val() << 16) | 0xFF00_0000_u64;
            self.words[14].next = self.our_port.val() | (bit_cast::<32, 16>(self.to.val().port) << 16);
            self.words[15].next = self.swapped_length.val() | self.high_checksum.val();
            self.words[16].next = self.head.val().get_bits::<32>(0) | self.common.val();
        }

        self.chosen.d.next = 0.into();
        for each in 0..HEADER_WORDS {
            if self.word_index.val().index() == each {
                self.chosen.d.next = self.words[each].val();
            }
        }
        self.word.next = self.chosen.q.val();
    }
}
