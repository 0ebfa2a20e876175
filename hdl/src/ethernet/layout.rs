//! Where things lie in a frame, and the values that the shell looks for and sends.
//!
//! A frame travels as words of four bytes, the first byte in the lowest bits. Two bytes of padding go before it, which
//! puts each later header at the start of a word. Words are indexed from the start of the frame.
//!
//! | Word | Holds |
//! |---|---|
//! | 0 to 3 | The padding, the destination's and the source's Ethernet addresses, and the type |
//! | 4, 5 | The IPv6 version; the length, the next header and the hop limit |
//! | 6 to 9, 10 to 13 | The source's and the destination's IPv6 addresses |
//! | 14, 15 | The UDP or ICMPv6 header |
//! | 16 to 19 | A `DatagramHeader`, or the address that a neighbour solicitation asks about |
//! | 20 on | Beats, or the option that carries an Ethernet address |

use frisket_regs::ethernet::{PORT, Station};

use crate::prelude::*;
use crate::types::Beat;

pub type Word = Bits<32>;
pub type WordIndex = Bits<9>;
/// The bytes after the IPv6 header.
pub type Length = Bits<11>;

/// The first two bytes of our Ethernet address.
pub const MAC_PREFIX: u16 = u16::from_le_bytes([Station::UNSET.mac()[0], Station::UNSET.mac()[1]]);
pub const MULTICAST_MAC_PREFIX: u16 = 0x3333;
pub const IPV6_TYPE: u16 = 0x86DD_u16.swap_bytes();
/// The first word of an address in `fe80::/64`, and of one in `ff02::/64`.
pub const LINK_LOCAL: u32 = 0xFE80_0000_u32.swap_bytes();
pub const LINK_MULTICAST: u32 = 0xFF02_0000_u32.swap_bytes();
/// The third word of our IPv6 address.
pub const ADDRESS_TAG: u32 = frisket_regs::IDENTITY.swap_bytes();
pub const OUR_PORT: u16 = PORT.swap_bytes();
/// Values of the next header.
pub const UDP: u8 = 17;
pub const ICMP: u8 = 58;
/// Types of ICMPv6 message. The answer to each has the next number.
pub const ECHO_REQUEST: u8 = 128;
pub const NEIGHBOUR_SOLICITATION: u8 = 135;

bundle! {
    /// A host. Its address is link-local, so the low half names it.
    pub struct Peer {
        mac: Bits<48>,
        address: Bits<64>,
        port: Bits<16>,
    }
}

choice! {
    pub enum Content {
        Datagram,
        Echo,
        Advertisement,
    }
}

bundle! {
    /// A frame that is to be sent.
    pub struct OutgoingFrame {
        to: Peer,
        content: Content,
        length: Length,
        /// Words 16 to 19, unless it is an echo. The frame builder adds what every `DatagramHeader` of ours has.
        head: Beat,
    }
}

bundle! {
    /// A word of a frame that is arriving, from word 14 on. Bytes beyond the packet's length are zero.
    pub struct BodyWord {
        word: Word,
        word_index: WordIndex,
        valid: Bit,
    }
}
