//! A line to a simulated board in this process, on which time is the board's own. However slow the simulation is,
//! the link sees a board at full speed.

use std::io;
use std::time::Duration;

use frisket_regs::serial::BAUD;
use frisket_sim::serial::{Board, Cable};

use super::port::Line;

/// The line's bytes between two looks at what has arrived.
const SLICE_BYTES: u32 = 30;

pub struct SimulatedLine<B> {
    pub cable: Cable<B>,
    now: Duration,
}

impl<B> SimulatedLine<B> {
    pub fn new(cable: Cable<B>) -> Self {
        Self { cable, now: Duration::ZERO }
    }
}

impl<B: Board + Send> Line for SimulatedLine<B> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.cable.to_board.extend(bytes);
        Ok(())
    }

    fn read(&mut self, bytes: &mut [u8], patience: Duration) -> io::Result<usize> {
        let deadline = self.now + patience;
        while self.cable.from_board.is_empty() && self.now < deadline {
            if self.cable.is_idle() {
                self.now = deadline;
            } else {
                self.cable.run(SLICE_BYTES);
                self.now += Duration::from_secs(10) * SLICE_BYTES / BAUD;
            }
        }
        let arrived = std::mem::take(&mut self.cable.from_board);
        bytes[..arrived.len()].copy_from_slice(&arrived);
        Ok(arrived.len())
    }

    fn now(&self) -> Duration {
        self.now
    }
}
