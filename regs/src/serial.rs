//! The constants of the serial link. Its layouts are with the other [`definitions!`](crate::definitions).

use crate::{Predictor, RECORDS_PER_BEAT, Record};

/// Bits a second, with 8 data bits, no parity and one stop bit.
pub const BAUD: u32 = 3_000_000;
/// What a [`FrameHeader`](crate::FrameHeader)'s `version` holds.
pub const VERSION: u8 = 1;
/// Ends a frame.
pub const FLAG: u8 = 0x7E;
/// Within a frame, stands before a `FLAG` or an `ESCAPE` that has been xored with [`ESCAPE_FLIP`].
pub const ESCAPE: u8 = 0x7D;
/// The bits in which an escaped byte differs from what it stands for.
pub const ESCAPE_FLIP: u8 = 0x20;
/// The bytes of a frame before its payload.
pub const HEADER_BYTES: usize = 7;
/// The bytes of a frame after its payload: Ethernet's CRC-32 of all before them.
pub const CRC_BYTES: usize = 4;
/// The most payload in a frame. With one byte in 1,000 damaged, seven of eight such frames arrive.
pub const MAX_PAYLOAD: usize = 128;
/// The bytes that the unit can hold for each direction.
pub const RING_BYTES: usize = 4096;
/// The words that a [`Predictor`] can reach back, at most.
pub const HISTORY_WORDS: usize = 32;
/// The most words in one run.
pub const MAX_RUN: u8 = 16;

impl Predictor {
    /// How many words back it looks. `Zero` looks at none.
    pub const fn distance(self) -> usize {
        match self {
            Self::Zero => 0,
            Self::Previous | Self::NextBlock => 1,
            beats => (beats as usize - Self::NextBlock as usize) * RECORDS_PER_BEAT,
        }
    }

    /// What it adds to that word.
    pub fn increment(self) -> u32 {
        let mut record = Record::default();
        record.set_column((self == Self::NextBlock).into());
        record.0
    }
}

/// What a UART adds to a 16-bit phase on each clock, so that it wraps once for each bit.
pub fn phase_step(clock_hz: u32) -> u16 {
    (f64::from(BAUD) / f64::from(clock_hz) * 65536.0).round() as u16
}
