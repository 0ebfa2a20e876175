//! A PHY: frames on one side, and a board's RGMII pins and both its clocks on the other.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Board, Stimulus};

/// The time of a byte on a gigabit link.
pub const BYTE_TIME: Duration = Duration::from_nanos(8);
const BYTE_MHZ: u32 = 125;
const PREAMBLE: [u8; 8] = [0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0xD5];
const GAP_BYTES: u32 = 12;
const LEAST_BYTES: usize = 60;
const CRC_BYTES: usize = 4;
/// The control pin, at both edges.
const CONTROL: u16 = 0x210;
/// It falls at the second edge to mark an error.
const NO_ERROR: u16 = 0x200;
/// More than a board takes to act on a frame, or to trust its link.
const SETTLING_BYTES: u32 = 600;

/// The frame as it goes on the wire: padded to the least length, and with its CRC.
pub fn with_crc(mut frame: Vec<u8>) -> Vec<u8> {
    frame.resize(frame.len().max(LEAST_BYTES), 0);
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    frame
}

/// A board and its PHY.
pub struct Phy<B> {
    /// The board.
    pub board: B,
    /// Frames that wait for the wire, each [`with_crc`].
    pub to_board: VecDeque<Vec<u8>>,
    /// Frames that the board has sent, without their CRC.
    pub from_board: VecDeque<Vec<u8>>,
    /// Those that it has sent too short, with a wrong preamble or CRC, or too soon after the last.
    pub malformed: u64,
    /// The PHY's clock rises once in so many steps: 1 on a gigabit link, 5 on one of 100 Mbit, and 0 for never.
    pub slowness: u32,
    clock_mhz: u32,
    phase: u32,
    steps: u64,
    ticks_due: u32,
    error_due: bool,
    /// The rest of the frame that is on its way to the board, and the gap that follows.
    sending: std::vec::IntoIter<u8>,
    gap_left: u32,
    receiving: Vec<u8>,
    gap_before: u32,
    quiet: u32,
}

impl<B: Board> Phy<B> {
    /// The board's core runs at `clock_mhz`, which is at most 125.
    pub fn new(board: B, clock_mhz: u32) -> Self {
        let mut phy = Self {
            board,
            to_board: VecDeque::new(),
            from_board: VecDeque::new(),
            malformed: 0,
            slowness: 1,
            clock_mhz,
            phase: 0,
            steps: 0,
            ticks_due: 0,
            error_due: false,
            sending: Vec::new().into_iter(),
            gap_left: 0,
            receiving: Vec::new(),
            gap_before: 0,
            quiet: 0,
        };
        (0..SETTLING_BYTES).for_each(|_| phy.step());
        (phy.malformed, phy.gap_before) = (0, GAP_BYTES);
        phy
    }

    /// Nothing would change if time went on, so it need not be simulated.
    pub fn is_idle(&self) -> bool {
        self.quiet >= SETTLING_BYTES && self.to_board.is_empty() && self.ticks_due == 0
    }

    /// Has the board's slow timer tick, at the next clocks.
    pub fn tick(&mut self, count: u32) {
        self.ticks_due += count;
    }

    /// Marks the next byte to the board with the PHY's error signal, and leaves its value alone.
    pub fn signal_error(&mut self) {
        self.error_due = true;
    }

    /// Runs for one [`BYTE_TIME`].
    pub fn step(&mut self) {
        self.steps += 1;
        self.phase += self.clock_mhz;
        let (clock, rgmii_clock) = (self.phase >= BYTE_MHZ, self.steps.is_multiple_of(self.slowness.into()));
        self.phase %= BYTE_MHZ;
        let tick = clock && self.ticks_due > 0;
        self.ticks_due -= u32::from(tick);
        let byte = if rgmii_clock { self.next_byte() } else { None };
        let received = byte.map_or(0, |byte| {
            let control = if std::mem::take(&mut self.error_due) { CONTROL & !NO_ERROR } else { CONTROL };
            control | u16::from(byte & 0xF) | u16::from(byte >> 4) << 5
        });
        let shown = self.board.step(Stimulus { clock, rgmii_clock, tick, received });

        let is_sending = shown.sent & CONTROL == CONTROL;
        if rgmii_clock && is_sending {
            self.receiving.push((shown.sent & 0xF | shown.sent >> 5 << 4) as u8);
        } else if rgmii_clock {
            self.end_frame();
            self.gap_before = self.gap_before.saturating_add(1);
        }
        self.quiet =
            if shown.busy || is_sending || byte.is_some() { 0 } else { self.quiet.saturating_add(1) };
    }

    fn next_byte(&mut self) -> Option<u8> {
        if self.sending.len() == 0 {
            if self.gap_left > 0 {
                self.gap_left -= 1;
                return None;
            }
            self.sending = [&PREAMBLE[..], &self.to_board.pop_front()?].concat().into_iter();
            self.gap_left = GAP_BYTES;
        }
        self.sending.next()
    }

    fn end_frame(&mut self) {
        if self.receiving.is_empty() {
            return;
        }
        let (bytes, gap) = (std::mem::take(&mut self.receiving), std::mem::take(&mut self.gap_before));
        let frame = bytes.strip_prefix(&PREAMBLE).and_then(<[u8]>::split_last_chunk::<CRC_BYTES>);
        match frame {
            Some((frame, crc))
                if gap >= GAP_BYTES
                    && frame.len() >= LEAST_BYTES
                    && crc32fast::hash(frame).to_le_bytes() == *crc =>
            {
                self.from_board.push_back(frame.to_vec());
            }
            _ => self.malformed += 1,
        }
    }
}
