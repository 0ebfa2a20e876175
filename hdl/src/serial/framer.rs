//! Puts frames together. A frame takes payload for as long as there is some, so it is short when the line is
//! idle and full when the line is the limit.

use frisket_regs::serial::{CRC_BYTES, ESCAPE, ESCAPE_FLIP, FLAG, HEADER_BYTES, MAX_PAYLOAD};

use super::crc::Crc;
use crate::prelude::*;
use crate::types::FrameHeader;

choice! {
    enum Part {
        Nothing,
        Header,
        Payload,
        Check,
        Flag,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Framer {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    /// No frame is under way, so `start` is heard.
    pub idle: Output<Bit>,
    /// Begins a frame with `header`.
    pub start: Input<Bit>,
    pub header: Input<FrameHeader>,
    /// Unlike other streams, it may withdraw a byte: the frame then ends.
    pub payload: Sink<Bits<8>>,
    pub bytes: Source<Bits<8>>,
    #[default(constant(FLAG))]
    flag: Constant<Bits<8>>,
    #[default(constant(ESCAPE))]
    escape: Constant<Bits<8>>,
    #[default(constant(ESCAPE_FLIP))]
    flip: Constant<Bits<8>>,
    #[default(constant(HEADER_BYTES))]
    header_bytes: Constant<Bits<8>>,
    #[default(constant(MAX_PAYLOAD))]
    payload_bytes: Constant<Bits<8>>,
    #[default(constant(CRC_BYTES))]
    crc_bytes: Constant<Bits<8>>,
    crc: Crc,
    part: DFF<Part>,
    /// The bytes that the part has left, at most.
    left: DFF<Bits<8>>,
    /// What is left of the header or the check.
    shift: DFF<Bits<{ FrameHeader::BITS }>>,
    /// The last byte has gone and is in the CRC, so this clock can choose the next.
    choosing: DFF<Bit>,
    plain: DFF<Bits<8>>,
    is_new: DFF<Bit>,
    needs_escape: DFF<Bit>,
    offering: DFF<Bit>,
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, crc);
        dff_setup!(self, clock, part, left, shift, choosing, plain, is_new, needs_escape, offering);
        self.idle.next = self.part.q.val() == Part::Nothing;
        self.crc.clear.next = self.part.q.val() == Part::Nothing;
        self.crc.strobe.next = self.is_new.q.val();
        self.crc.data.next = self.plain.q.val();

        // Send the chosen byte, escaped if need be.
        self.bytes.valid.next = self.offering.q.val();
        self.bytes.data.next = self.plain.q.val();
        if self.needs_escape.q.val() {
            self.bytes.data.next = self.escape.val();
        }
        if self.is_new.q.val() {
            self.offering.d.next = true;
            self.needs_escape.d.next =
                self.plain.q.val() == self.flag.val() || self.plain.q.val() == self.escape.val();
        } else if self.offering.q.val() && self.bytes.ready.val() {
            self.offering.d.next = self.needs_escape.q.val();
            self.needs_escape.d.next = false;
            self.plain.d.next = self.plain.q.val() ^ self.flip.val();
        }

        // Choose the next.
        self.choosing.d.next =
            !(self.choosing.q.val() || self.is_new.q.val() || self.offering.q.val() || self.crc.busy.val());
        self.payload.ready.next =
            self.choosing.q.val() && self.part.q.val() == Part::Payload && self.left.q.val() != 0;
        self.is_new.d.next = false;
        if self.part.q.val() == Part::Nothing {
            self.shift.d.next = self.header.val().into();
            self.left.d.next = self.header_bytes.val();
            if self.start.val() {
                self.part.d.next = Part::Header;
            }
        } else if self.choosing.q.val() {
            self.left.d.next = self.left.q.val() - 1;
            self.shift.d.next = self.shift.q.val() >> 8;
            self.plain.d.next = self.shift.q.val().get_bits::<8>(0);
            match self.part.q.val() {
                Part::Header => {
                    self.is_new.d.next = true;
                    if self.left.q.val() == 1 {
                        self.left.d.next = self.payload_bytes.val();
                        self.part.d.next = Part::Payload;
                    }
                }
                Part::Payload => {
                    self.plain.d.next = self.payload.data.val();
                    self.shift.d.next = bit_cast::<56, 32>(self.crc.check.val());
                    if self.payload.valid.val() && self.left.q.val() != 0 {
                        self.is_new.d.next = true;
                    } else {
                        self.left.d.next = self.crc_bytes.val();
                        self.part.d.next = Part::Check;
                    }
                }
                Part::Check => {
                    self.is_new.d.next = true;
                    if self.left.q.val() == 1 {
                        self.part.d.next = Part::Flag;
                    }
                }
                _ => {
                    self.plain.d.next = self.flag.val();
                    self.offering.d.next = true;
                    self.part.d.next = Part::Nothing;
                }
            }
        }

        if self.reset.val() {
            self.part.d.next = Part::Nothing;
            self.offering.d.next = false;
            self.needs_escape.d.next = false;
        }
    }
}
