//! The link to a board over its serial port. `docs/serial.md` describes what crosses it.

mod codec;
mod fault;
mod frame;
mod port;
mod session;
mod simulated;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frisket_regs::serial::RING_BYTES;
use frisket_regs::{Beat, RECORDS_PER_BEAT, Register, Route};
use frisket_sim::serial::{Board, Cable};

use super::{Link, Traffic};
use crate::{Device, Error, Result, Writes};
use codec::{Compressor, Expander};
pub use fault::SerialFault;
use frame::Deframer;
pub use port::Line;
use port::Port;
use session::Session;
use simulated::SimulatedLine;

/// The silence after which the unit is asked where it stands. It doubles until an answer comes, up to 16 times
/// this. A USB serial chip can hold bytes back for 16 ms.
const POLL_AFTER: Duration = Duration::from_millis(20);
/// The time without a whole frame after which the unit counts as lost.
const SILENCE_LIMIT: Duration = Duration::from_secs(3);
/// The same for a unit that answers and gets no further. A simulated one can work for seconds on a few bytes.
const STUCK_LIMIT: Duration = Duration::from_secs(30);

/// The state that starts afresh whenever the link is opened.
struct Streams {
    session: Session,
    compressor: Compressor,
    expander: Expander,
    /// The words of a reply beat that is not yet whole.
    beat: Vec<u32>,
    /// The accesses that have no answer yet, and whether each is a read.
    accesses: VecDeque<(Register, bool)>,
    values: Vec<u32>,
}

impl Streams {
    fn new() -> Self {
        let (compressor, expander, beat, accesses, values) = Default::default();
        Self { session: Session::new(fastrand::u32(..)), compressor, expander, beat, accesses, values }
    }

    fn push(&mut self, route: Route, word: u32) {
        self.compressor.push(route, word, &mut self.session.outgoing);
    }
}

pub(super) struct SerialLink<L = Port> {
    path: PathBuf,
    line: L,
    deframer: Deframer,
    streams: Streams,
    traffic: Traffic,
}

impl SerialLink {
    pub fn open(path: &Path) -> Result<Self> {
        let port = Port::open(path).map_err(|fault| Error::Serial { path: path.to_owned(), fault })?;
        Self::over(port, path)
    }
}

impl Device {
    /// Opens a board that is simulated in this process, through the serial link.
    pub fn on_cable(cable: Cable<impl Board + Send + 'static>) -> Result<Self> {
        Self::on_line(SimulatedLine::new(cable), Path::new("simulated"))
    }

    /// Opens a board through the serial link, over anything that carries its bytes. Errors give it this `name`.
    pub fn on_line(line: impl Line + 'static, name: &Path) -> Result<Self> {
        Self::over(Box::new(SerialLink::over(line, name)?), Writes::default())
    }
}

impl<L: Line> SerialLink<L> {
    fn over(line: L, path: &Path) -> Result<Self> {
        let (deframer, traffic) = Default::default();
        let mut link = Self { path: path.to_owned(), line, deframer, streams: Streams::new(), traffic };
        link.restart()?;
        Ok(link)
    }

    /// Opens the link, which resets the unit whatever state it is in.
    fn restart(&mut self) -> Result<()> {
        self.streams = Streams::new();
        let mut wire = Vec::new();
        self.streams.session.poll(&mut wire);
        self.write_wire(&wire)?;
        self.run_until(&mut VecDeque::new(), |streams, _| streams.session.is_open())
    }

    /// Moves frames both ways until `is_done`.
    fn run_until(
        &mut self,
        inbox: &mut VecDeque<Beat>,
        is_done: impl Fn(&Streams, usize) -> bool,
    ) -> Result<()> {
        self.streams.compressor.flush(&mut self.streams.session.outgoing);
        let (mut heard, mut advanced) = (self.line.now(), self.line.now());
        let (mut poll_after, mut has_read_bytes) = (POLL_AFTER, false);
        let (mut wire, mut buffer) = (Vec::new(), [0; RING_BYTES]);
        let mut next_poll = heard + poll_after;
        while !is_done(&self.streams, inbox.len()) {
            let (now, progress) = (self.line.now(), self.streams.session.progress());
            if now - heard > SILENCE_LIMIT {
                return Err(self.error(match (self.streams.session.is_open(), has_read_bytes) {
                    (true, _) => SerialFault::Silent,
                    (false, true) => SerialFault::SomethingElse,
                    (false, false) => SerialFault::NoBoard,
                }));
            } else if now - advanced > STUCK_LIMIT {
                return Err(self.error(SerialFault::Stuck));
            }
            self.streams.session.transmit(&mut wire);
            if now >= next_poll {
                self.streams.session.poll(&mut wire);
                poll_after = (poll_after * 2).min(POLL_AFTER * 16);
                next_poll = now + poll_after;
            }
            self.write_wire(&std::mem::take(&mut wire))?;

            let count = self.line.read(&mut buffer, next_poll - now);
            let count = count.map_err(|cause| self.error(SerialFault::Unplugged(cause)))?;
            self.traffic.from_unit += count as u64;
            has_read_bytes |= count > 0;
            if self.take_in(&buffer[..count], inbox)? {
                heard = self.line.now();
            }
            if self.streams.session.progress() != progress {
                (advanced, poll_after) = (self.line.now(), POLL_AFTER);
                next_poll = advanced + poll_after;
            }
        }
        Ok(())
    }

    fn write_wire(&mut self, wire: &[u8]) -> Result<()> {
        self.traffic.to_unit += wire.len() as u64;
        self.line.write(wire).map_err(|cause| self.error(SerialFault::Unplugged(cause)))
    }

    /// Whether the bytes end a frame from the unit. A port that echoes gives back only our own.
    fn take_in(&mut self, bytes: &[u8], inbox: &mut VecDeque<Beat>) -> Result<bool> {
        let (mut words, mut was_heard) = (Vec::new(), false);
        for &byte in bytes {
            let Some(frame) = self.deframer.push(byte).filter(|frame| frame.header.from_unit()) else {
                continue;
            };
            was_heard = true;
            for byte in self.streams.session.accept(frame).map_err(|fault| self.error(fault))? {
                self.streams.expander.push(byte, &mut words);
            }
        }
        for (route, word) in words {
            let Streams { beat, accesses, values, .. } = &mut self.streams;
            if route == Route::Stream {
                beat.push(word);
                if beat.len() == RECORDS_PER_BEAT {
                    inbox.push_back(
                        beat.drain(..).rev().fold(0, |beat, word| beat << u32::BITS | Beat::from(word)),
                    );
                }
                continue;
            }
            match (route, accesses.pop_front()) {
                (Route::Value, Some((_, is_read))) => values.extend(is_read.then_some(word)),
                (Route::Refused, Some((register, _))) => return Err(Error::Refused(register)),
                _ => return Err(self.error(SerialFault::OutOfStep)),
            }
        }
        Ok(was_heard)
    }

    fn error(&self, fault: SerialFault) -> Error {
        Error::Serial { path: self.path.clone(), fault }
    }
}

/// Commands and writes only join the queue. They go when something is waited for, in full frames.
impl<L: Line> Link for SerialLink<L> {
    fn read(&mut self, register: Register, inbox: &mut VecDeque<Beat>) -> Result<u32> {
        Ok(self.read_all(&[register], inbox)?[0])
    }

    fn read_all(&mut self, registers: &[Register], inbox: &mut VecDeque<Beat>) -> Result<Vec<u32>> {
        for &register in registers {
            self.streams.push(Route::Read, register.address().into());
            self.streams.accesses.push_back((register, true));
        }
        self.run_until(inbox, |streams, _| streams.accesses.is_empty())?;
        let values = std::mem::take(&mut self.streams.values);
        // Reads that an error cut short may have been answered too.
        let ours =
            values.len().checked_sub(registers.len()).ok_or_else(|| self.error(SerialFault::OutOfStep))?;
        Ok(values[ours..].to_vec())
    }

    fn write(&mut self, register: Register, value: u32, _: &mut VecDeque<Beat>) -> Result<()> {
        if register == Register::Reset {
            return self.restart();
        }
        self.streams.push(Route::Value, value);
        self.streams.push(Route::Write, register.address().into());
        self.streams.accesses.push_back((register, false));
        Ok(())
    }

    fn send(&mut self, commands: &[Beat], _: &mut VecDeque<Beat>) -> Result<()> {
        for beat in commands {
            (0..Beat::BITS)
                .step_by(32)
                .for_each(|low| self.streams.push(Route::Stream, (beat >> low) as u32));
        }
        Ok(())
    }

    fn receive(&mut self, inbox: &mut VecDeque<Beat>) -> Result<()> {
        let before = inbox.len();
        self.run_until(inbox, |_, beats| beats > before)
    }

    fn take_traffic(&mut self) -> Option<Traffic> {
        Some(std::mem::take(&mut self.traffic))
    }
}
