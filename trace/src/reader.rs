//! Reads a trace from its start, one record at a time, so that it may be larger than memory.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Read};

use frisket_regs::{Format, Register, VERSION};

use crate::frame::{FORMAT_VERSION, Header, MAGIC, MAX_RECORD_BYTES, Prefix};
use crate::{Batch, Cause, Event, Exit, OpenPass, Record, Unit};

/// No side of a framebuffer is longer.
const MAX_SIDE: u32 = 1 << 14;

/// Why a file cannot be read, or read further. Each message follows the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system failed.
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    /// It is some other kind of file.
    #[error("is not a Frisket trace: `frisket run --trace FILE -- PROGRAM` makes one")]
    Foreign,
    /// A later release wrote it.
    #[error(
        "has version {found} of {what}, and this release reads up to version {known}: \
         open it with the release that wrote it, or a later one"
    )]
    Newer {
        /// What has the version.
        what: &'static str,
        /// The file's.
        found: u32,
        /// This release's.
        known: u32,
    },
    /// Something has changed it since it was written.
    #[error("is damaged at byte {place}, after {records} whole records ({problem}): copy or record it again")]
    Damaged {
        /// Where the bad frame starts.
        place: u64,
        /// The records before it.
        records: u64,
        /// What is wrong with it.
        problem: &'static str,
    },
}

/// How a trace ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With its program.
    Program(Exit),
    /// A write failed with this `errno`, and the program went on.
    Stopped(i32),
    /// Its end is missing.
    CutShort,
}

impl Ending {
    /// Whether it has all that the program meant to do.
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Program(Exit::Code(_)))
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Program(Exit::Code(code)) => write!(formatter, "the program exited with code {code}"),
            Self::Program(Exit::Signal(signal)) => write!(formatter, "signal {signal} ended the program"),
            Self::Stopped(errno) => {
                write!(formatter, "the recording failed: {}", io::Error::from_raw_os_error(errno))
            }
            Self::CutShort => {
                write!(formatter, "the run was killed or still goes on, or the file lost its end")
            }
        }
    }
}

/// Gives a file's records, and keeps what is needed to understand them.
///
/// It checks each record, so a caller can rely on this: a batch's unit is known, its packets are whole and lie
/// within the tile, and its marks name draws of its source's open pass.
pub struct Reader<R> {
    input: R,
    header: Header,
    place: u64,
    records: u64,
    ending: Option<Ending>,
    units: HashMap<(u64, u32), Unit>,
    /// By source.
    open_passes: HashMap<u64, OpenPass>,
    /// The source whose pass the last record ended.
    ended_pass: Option<u64>,
    passes: u64,
    draws: u64,
}

impl<R: Read> Reader<R> {
    /// Reads the header. The input should have a buffer.
    pub fn new(mut input: R) -> Result<Self, ReadError> {
        let bytes = read_up_to(&mut input, Header::BYTES)?;
        if !bytes.starts_with(&MAGIC) {
            return Err(ReadError::Foreign);
        }
        let header = Header::parse(&bytes).unwrap_or(Header::EMPTY);
        match header.version {
            0 => return Err(ReadError::Foreign),
            1..=FORMAT_VERSION => (),
            found => return Err(ReadError::Newer { what: "the trace format", found, known: FORMAT_VERSION }),
        }
        Ok(Self {
            input,
            header,
            place: bytes.len() as u64,
            records: 0,
            ending: None,
            units: HashMap::new(),
            open_passes: HashMap::new(),
            ended_pass: None,
            passes: 0,
            draws: 0,
        })
    }

    /// The version of the file's format.
    pub fn version(&self) -> u32 {
        self.header.version
    }

    /// The next record, or `None` after the last whole one.
    pub fn next_record(&mut self) -> Result<Option<Record>, ReadError> {
        if let Some(source) = self.ended_pass.take() {
            self.open_passes.remove(&source);
        }
        if self.ending.is_some() {
            return Ok(None);
        }
        let Some((bytes, length)) = self.next_frame()? else {
            let errno = self.header.stopped;
            self.ending = Some(if errno > 0 { Ending::Stopped(errno) } else { Ending::CutShort });
            return Ok(None);
        };
        let Ok((record, [])) = postcard::take_from_bytes::<Record>(&bytes) else {
            return Err(self.damaged("it holds no record"));
        };
        if let Event::Unit(Unit { version: found, .. }) = record.event
            && found > VERSION
        {
            return Err(ReadError::Newer { what: "the unit's packets", found, known: VERSION });
        }
        self.take_in(&record).map_err(|problem| self.damaged(problem))?;
        self.place += length;
        self.records += 1;
        Ok(Some(record))
    }

    /// The records so far.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// The passes so far.
    pub fn passes(&self) -> u64 {
        self.passes
    }

    /// The draws so far.
    pub fn draws(&self) -> u64 {
        self.draws
    }

    /// How the trace ends, once the last record has been read.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// The pass that a source is in, or that the last record ended.
    pub fn pass(&self, source: u64) -> Option<&OpenPass> {
        self.open_passes.get(&source)
    }

    /// The passes that have not ended, in order.
    pub fn open_passes(&self) -> Vec<&OpenPass> {
        let mut passes: Vec<_> = self.open_passes.values().collect();
        passes.sort_by_key(|pass| pass.number);
        passes
    }

    /// The record's bytes and the frame's length, or `None` where the whole frames end.
    fn next_frame(&mut self) -> Result<Option<(Vec<u8>, u64)>, ReadError> {
        let Some(prefix) = Prefix::parse(&read_up_to(&mut self.input, Prefix::BYTES)?) else {
            return Ok(None);
        };
        let length = (Prefix::BYTES + prefix.length) as u64;
        let body = read_up_to(&mut self.input, prefix.length.min(MAX_RECORD_BYTES))?;
        let problem = match prefix.unpack(&body) {
            Ok(bytes) if body.len() == prefix.length => return Ok(Some((bytes, length))),
            // No writer finished this frame.
            _ if self.place >= self.header.end => return Ok(None),
            _ if self.place + length > self.header.end || prefix.length > MAX_RECORD_BYTES => {
                "its length is wrong"
            }
            Err(problem) if body.len() == prefix.length => problem,
            _ => return Ok(None),
        };
        Err(self.damaged(problem))
    }

    fn damaged(&self, problem: &'static str) -> ReadError {
        ReadError::Damaged { place: self.place, records: self.records, problem }
    }

    fn take_in(&mut self, Record { source, event }: &Record) -> Result<(), &'static str> {
        match event {
            Event::Start { .. } | Event::Device { .. } => (),
            Event::Unit(unit) => _ = self.units.insert((*source, unit.number), *unit),
            Event::Pass(pass) => {
                require(Format::from_raw(pass.format).is_some(), "a pass has an unknown format")?;
                require(pass.area.iter().all(|&edge| edge <= MAX_SIDE), "a pass is too large")?;
                require(!self.open_passes.contains_key(source), "a pass begins within another")?;
                self.passes += 1;
                self.open_passes.insert(*source, OpenPass::new(self.passes, pass.clone()));
            }
            Event::Steps(steps) => {
                let pass = self.open_passes.get_mut(source).ok_or("a draw is outside a pass")?;
                steps.iter().for_each(|step| pass.add(step.clone(), &mut self.draws));
            }
            Event::Batch(batch) => self.check_batch(*source, batch)?,
            Event::PassEnd => {
                require(self.open_passes.contains_key(source), "a pass ends that has not begun")?;
                self.ended_pass = Some(*source);
            }
            Event::Accesses { accesses, .. } => {
                let are_known = accesses.iter().all(|access| Register::at(access.address).is_some());
                require(are_known, "an access is to no register")?;
            }
            Event::End(exit) => self.ending = Some(Ending::Program(*exit)),
        }
        Ok(())
    }

    fn check_batch(&self, source: u64, batch: &Batch) -> Result<(), &'static str> {
        let tile_size = self.units.get(&(source, batch.unit)).ok_or("a batch has no unit")?.tile_size;
        let is_on_grid = |start: u32| start < MAX_SIDE && start.checked_rem(tile_size) == Some(0);
        require(is_on_grid(batch.place.x) && is_on_grid(batch.place.y), "a batch has no tile")?;
        require(batch.has_valid_packets(tile_size), "a packet is malformed")?;
        let draws = self.pass(source).map_or(0, |pass| pass.draws.len());
        let is_known = |cause| !matches!(cause, Cause::Draw(draw) if draw as usize >= draws);
        require(batch.marks.iter().all(|mark| is_known(mark.cause)), "a mark names no draw")
    }
}

fn require(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

fn read_up_to(input: &mut impl Read, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
