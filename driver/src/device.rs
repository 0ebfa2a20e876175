//! An open unit: its registers, its batches and its figures.

use std::collections::VecDeque;

use frisket_regs::{Access, Beat, Counter, IDENTITY, Register, VERSION};

use crate::batch::fence;
use crate::link::{self, Link};
use crate::{Batch, Config, Error, Replies, Report, Result, Writes};

/// What a unit's registers say of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// `FRSK` in ASCII.
    pub identity: u32,
    /// The version of its registers and packets.
    pub version: u32,
    /// Samples tested in a clock.
    pub lanes: u32,
    /// Samples along a side of its tile.
    pub tile_size: u32,
}

/// A unit, and the link to it.
pub struct Device {
    link: Box<dyn Link>,
    writes: Writes,
    info: Info,
    /// Reply beats that have arrived and are not yet read.
    inbox: VecDeque<Beat>,
    /// Each counter, when the last report was taken.
    reported: Vec<u64>,
    /// The link's traffic since then.
    traffic: Report,
}

impl Device {
    /// Opens the unit, checks that this driver knows it, and resets it.
    pub fn open(config: &Config) -> Result<Self> {
        Self::over(link::open(config)?, config.writes)
    }

    pub(crate) fn over(mut link: Box<dyn Link>, writes: Writes) -> Result<Self> {
        let mut inbox = VecDeque::new();
        let mut read = |register| link.read(register, &mut inbox);
        let identity = read(Register::Identity)?;
        if identity != IDENTITY {
            return Err(Error::NotFrisket(identity));
        }
        let version = read(Register::Version)?;
        if version != VERSION {
            return Err(Error::WrongVersion(version));
        }
        let info =
            Info { identity, version, lanes: read(Register::Lanes)?, tile_size: read(Register::TileSize)? };
        let mut device = Self { link, writes, info, inbox, reported: Vec::new(), traffic: Report::default() };
        device.reset()?;
        Ok(device)
    }

    /// What the unit is.
    pub fn info(&self) -> Info {
        self.info
    }

    /// Carries out `batch`, and waits for its replies. After an error, [`Self::reset`] the unit.
    pub fn run(&mut self, batch: &Batch) -> Result<Replies> {
        match self.writes {
            Writes::Batched => self.send(batch.beats())?,
            Writes::Direct => {
                for (beats, write) in batch.split_at_writes() {
                    self.send(beats)?;
                    if let Some(write) = write {
                        let register = Register::at(write.address()).expect("a batch writes only registers");
                        self.write(register, write.value())?;
                    }
                }
            }
        }
        self.send(&[fence()])?;
        Replies::read(batch.expected(), batch.tile(), || {
            loop {
                if let Some(beat) = self.inbox.pop_front() {
                    self.traffic.bytes_from_unit += size_of::<Beat>() as u64;
                    return Ok(beat);
                }
                self.link.receive(&mut self.inbox)?;
            }
        })
    }

    /// Reads a register over MMIO.
    pub fn read(&mut self, register: Register) -> Result<u32> {
        if register.access() == Access::Write {
            return Err(Error::Refused(register));
        }
        self.link.read(register, &mut self.inbox)
    }

    /// Writes a register over MMIO.
    pub fn write(&mut self, register: Register, value: u32) -> Result<()> {
        if register.access() == Access::Read {
            return Err(Error::Refused(register));
        }
        self.traffic.bytes_to_unit += size_of_val(&value) as u64;
        self.link.write(register, value, &mut self.inbox)?;
        if register == Register::Reset {
            self.inbox.clear();
            self.reported = vec![0; Counter::ALL.len()];
        }
        Ok(())
    }

    /// Drops all work under way, and clears the banks, the errors and the counters.
    pub fn reset(&mut self) -> Result<()> {
        self.write(Register::Reset, 1)
    }

    /// Reads all 48 bits of a counter.
    pub fn counter(&mut self, counter: Counter) -> Result<u64> {
        let low = self.read(Register::Counter(counter))?;
        Ok(u64::from(self.read(Register::CounterHigh)?) << u32::BITS | u64::from(low))
    }

    /// The figures since the last call, or the last reset.
    pub fn take_report(&mut self) -> Result<Report> {
        let traffic = std::mem::take(&mut self.traffic);
        Ok(Report {
            lanes: self.info.lanes,
            cycles: self.growth(Counter::Clocks)?,
            busy_cycles: self.growth(Counter::BusyClocks)?,
            test_cycles: self.growth(Counter::TestClocks)?,
            tile_cycles: self.growth(Counter::TileClocks)?,
            stall_cycles: self.growth(Counter::Stalls)?,
            samples_tested: self.growth(Counter::SamplesTested)?,
            samples_passed: self.growth(Counter::SamplesPassed)?,
            samples_failed_bounds: self.growth(Counter::FailedBounds)?,
            samples_failed_stencil: self.growth(Counter::FailedStencil)?,
            samples_failed_depth: self.growth(Counter::FailedDepth)?,
            register_writes: self.growth(Counter::RegisterWrites)?,
            simulator_seconds: self.link.take_simulator_time().as_secs_f64(),
            ..traffic
        })
    }

    fn growth(&mut self, counter: Counter) -> Result<u64> {
        let now = self.counter(counter)?;
        let before = std::mem::replace(&mut self.reported[counter as usize], now);
        Ok(now.wrapping_sub(before) % (1 << Counter::BITS))
    }

    fn send(&mut self, beats: &[Beat]) -> Result<()> {
        self.traffic.bytes_to_unit += size_of_val(beats) as u64;
        self.link.send(beats, &mut self.inbox)
    }
}
