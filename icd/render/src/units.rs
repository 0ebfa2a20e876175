//! The units that tiles are tested on: one for each busy thread under simulation, or the one on a board.

use frisket_driver::{Config, Device, Report};
use parking_lot::{Mutex, MutexGuard};

use crate::Error;

struct Unit {
    device: Device,
    /// Reading the counters costs clocks, so those of a unit that has not run are left alone.
    ran_since_report: bool,
}

/// A pool of open units.
pub(crate) struct Units {
    config: Config,
    idle: Mutex<Vec<Unit>>,
}

impl Units {
    /// Opens the first unit at once, so that a missing device is found before anything is drawn.
    pub fn open(config: Config) -> Result<Self, Error> {
        let units = Self { config, idle: Mutex::default() };
        units.with(|_| Ok(()))?;
        Ok(units)
    }

    /// Lends a unit to `work`, which must not wait for other threads: they may be waiting for the unit.
    pub fn with<T>(&self, work: impl FnOnce(&mut Device) -> Result<T, Error>) -> Result<T, Error> {
        let mut idle = self.idle.lock();
        let mut device = match idle.pop() {
            Some(unit) => unit.device,
            None => Device::open(&self.config)?,
        };
        let result = match self.config.device.has_many_units() {
            true => MutexGuard::unlocked(&mut idle, || work(&mut device)),
            false => work(&mut device),
        };
        idle.push(Unit { device, ran_since_report: true });
        result
    }

    /// The figures of all units since the last call.
    pub fn take_report(&self) -> Result<Report, Error> {
        let mut total = Report::default();
        for unit in self.idle.lock().iter_mut().filter(|unit| unit.ran_since_report) {
            total += &unit.device.take_report()?;
            unit.ran_since_report = false;
        }
        Ok(total)
    }
}
