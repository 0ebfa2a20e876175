//! The host's UART, which keeps its own time.

use std::collections::VecDeque;

use super::Board;

/// A start bit, eight data bits and a stop bit.
const BITS: f64 = 10.0;
/// Clocks of silence and darkness after which a board has nothing left to do.
const SETTLE_CLOCKS: u32 = 2000;
/// The same for a board that stays busy, as it does in the middle of a packet. A host that waits sends more.
const BUSY_CLOCKS: u32 = 50_000;

/// A board, and the two wires to it.
pub struct Cable<B> {
    /// The board.
    pub board: B,
    /// Bytes that wait to be sent. They go with no gap between them.
    pub to_board: VecDeque<u8>,
    /// Bytes that have arrived.
    pub from_board: Vec<u8>,
    bits_per_clock: f64,
    /// The byte that is going out, and the bits of it that have gone.
    sending: Option<(u8, f64)>,
    /// The same for the byte that is coming in.
    receiving: Option<(u8, f64)>,
    /// The clocks since a byte was on the line, and since that or the busy LED was seen.
    silent_clocks: u32,
    quiet_clocks: u32,
}

impl<B: Board> Cable<B> {
    /// Connects a host that runs at `baud` to a board that runs at `clock_hz`.
    pub fn new(board: B, clock_hz: u32, baud: f64) -> Self {
        Self {
            board,
            to_board: VecDeque::new(),
            from_board: Vec::new(),
            bits_per_clock: baud / f64::from(clock_hz),
            sending: None,
            receiving: None,
            silent_clocks: 0,
            quiet_clocks: 0,
        }
    }

    /// Whether nothing more will happen until the host sends something.
    pub fn is_idle(&self) -> bool {
        (self.quiet_clocks >= SETTLE_CLOCKS || self.silent_clocks >= BUSY_CLOCKS) && self.to_board.is_empty()
    }

    /// Runs for as long as `bytes` take on the line.
    pub fn run(&mut self, bytes: u32) {
        for _ in 0..(f64::from(bytes) * BITS / self.bits_per_clock) as u64 {
            let level = self.send();
            let shown = self.board.clock(level);
            self.receive(shown.tx);
            let is_silent = self.sending.is_none() && self.receiving.is_none();
            self.silent_clocks = if is_silent { self.silent_clocks.saturating_add(1) } else { 0 };
            self.quiet_clocks =
                if is_silent && !shown.busy { self.quiet_clocks.saturating_add(1) } else { 0 };
        }
    }

    fn send(&mut self) -> bool {
        self.sending = match self.sending.map(|(byte, bits)| (byte, bits + self.bits_per_clock)) {
            Some((byte, bits)) if bits < BITS => Some((byte, bits)),
            over => self.to_board.pop_front().map(|byte| (byte, over.map_or(0.0, |(_, bits)| bits - BITS))),
        };
        self.sending.is_none_or(|(byte, bits)| (0x200 | u16::from(byte) << 1) >> bits as u32 & 1 == 1)
    }

    fn receive(&mut self, level: bool) {
        let Some((byte, bits)) = &mut self.receiving else {
            self.receiving = (!level).then_some((0, 0.0));
            return;
        };
        let middles_passed = |bits: f64| (bits + 0.5) as u32;
        let bit = middles_passed(*bits);
        *bits += self.bits_per_clock;
        if middles_passed(*bits) == bit {
            return;
        }
        if bit < 9 {
            *byte = *byte >> 1 | u8::from(level) << 7;
        } else {
            // A byte with no stop bit is lost, as in a real UART.
            self.from_board.extend(level.then_some(*byte));
            self.receiving = None;
        }
    }
}
