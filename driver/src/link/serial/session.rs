//! The host's half of two exact byte streams over frames that can be lost. It knows no port and no time.
//!
//! The line keeps frames in order, and the unit repeats the stamp of the last that arrived. So an answer shows
//! for certain whether something before it was lost, and nothing is sent again on a guess.

use std::collections::VecDeque;

use frisket_regs::FrameHeader;
use frisket_regs::serial::{CRC_BYTES, FLAG, MAX_PAYLOAD, RING_BYTES, VERSION};

use super::frame::Frame;
use crate::SerialFault;

const RING: u64 = RING_BYTES as u64;
/// All that follows a lost frame is sent in vain, so a loss narrows the window to this.
const LEAST_WINDOW: u64 = 2 * MAX_PAYLOAD as u64;
/// Few enough for an 8-bit stamp to name one.
const MOST_FRAMES: usize = 48;

pub(super) struct Session {
    is_open: bool,
    /// The bytes for the unit, from `acknowledged` on.
    pub outgoing: VecDeque<u8>,
    acknowledged: u64,
    next: u64,
    /// The unit has room up to here.
    credit: u64,
    window: u64,
    stamp: u64,
    /// The stamp of each frame that is on its way, and the offset that it reaches.
    in_flight: VecDeque<(u64, u64)>,
    received: u64,
    /// What the unit was last told of `received`.
    told: u64,
    rewind_due: bool,
    rewind_stamp: u64,
}

/// The number nearest to `near` that has these low bits.
fn widen(low: u16, near: u64) -> u64 {
    near.wrapping_add_signed((low.wrapping_sub(near as u16) as i16).into())
}

impl Session {
    /// The streams start at offsets taken from `nonce`, by which an answer to an earlier program is known.
    pub fn new(nonce: u32) -> Self {
        let [next, received] = [nonce >> 16, nonce & 0xFFFF].map(|start| u64::from(start) + (1 << 16));
        Self {
            is_open: false,
            outgoing: VecDeque::new(),
            acknowledged: next,
            next,
            credit: next,
            window: RING / 4,
            stamp: 1 << 8,
            in_flight: VecDeque::new(),
            received,
            told: received,
            rewind_due: false,
            rewind_stamp: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// A number that grows whenever either stream gets further.
    pub fn progress(&self) -> u64 {
        self.acknowledged + self.credit + self.received
    }

    /// Appends the frames that are due.
    pub fn transmit(&mut self, wire: &mut Vec<u8>) {
        let end = self.acknowledged + self.outgoing.len() as u64;
        let limit = self.credit.min(self.acknowledged + self.window);
        while self.next < end && self.in_flight.len() < MOST_FRAMES {
            let length = (end - self.next).min(MAX_PAYLOAD as u64);
            if self.next + length > limit {
                break;
            }
            self.frame(length, wire);
        }
        if self.rewind_due || self.received - self.told >= RING / 4 {
            self.frame(0, wire);
        }
    }

    /// Appends a frame that only asks for an answer, or that opens the link. Its first flag ends whatever came before.
    pub fn poll(&mut self, wire: &mut Vec<u8>) {
        wire.push(FLAG);
        self.frame(0, wire);
    }

    fn frame(&mut self, length: u64, wire: &mut Vec<u8>) {
        self.stamp += 1;
        let mut header = FrameHeader::default();
        header.set_version(VERSION);
        header.set_open(!self.is_open);
        header.set_rewind(self.rewind_due);
        header.set_stamp(self.stamp as u8);
        header.set_offset(self.next as u16);
        header.set_acknowledged(self.received as u16);
        let start = (self.next - self.acknowledged) as usize;
        Frame { header, payload: self.outgoing.range(start..start + length as usize).copied().collect() }
            .encode(wire);

        if std::mem::take(&mut self.rewind_due) {
            self.rewind_stamp = self.stamp;
        }
        self.told = self.received;
        if length > 0 {
            self.next += length;
            self.in_flight.push_back((self.stamp, self.next));
        }
    }

    /// Takes in a frame from the unit, and gives the next bytes of its stream.
    pub fn accept(&mut self, Frame { header, payload }: Frame) -> Result<Vec<u8>, SerialFault> {
        if header.version() != VERSION {
            return Err(SerialFault::OtherVersion(header.version()));
        }
        let offset = widen(header.offset(), self.received);
        let acknowledged = widen(header.acknowledged(), self.acknowledged);
        self.is_open |= header.open() && (offset, acknowledged) == (self.received, self.next);
        if !self.is_open {
            return Ok(Vec::new());
        }
        if !header.open() {
            return Err(SerialFault::WasReset);
        }
        if !(self.acknowledged..=self.acknowledged + self.outgoing.len() as u64).contains(&acknowledged) {
            return Err(SerialFault::OutOfStep);
        }

        let arrived = acknowledged - self.acknowledged;
        self.outgoing.drain(..arrived as usize);
        self.acknowledged = acknowledged;
        self.next = self.next.max(acknowledged);
        self.window = (self.window + arrived / 8).min(RING);
        self.credit = widen(u16::from(header.used()) << 8, acknowledged) + RING - CRC_BYTES as u64;

        let stamp = self.stamp - u64::from((self.stamp as u8).wrapping_sub(header.stamp()));
        while let Some((_, end)) = self.in_flight.pop_front_if(|(sent, _)| *sent <= stamp) {
            if acknowledged < end {
                (self.next, self.window) = (acknowledged, LEAST_WINDOW);
                self.in_flight.clear();
            }
        }
        if offset != self.received {
            // Frames that the unit began before it heard the last rewind show the same gap again.
            self.rewind_due |= offset > self.received && stamp >= self.rewind_stamp;
            return Ok(Vec::new());
        }
        self.received += payload.len() as u64;
        Ok(payload)
    }
}
