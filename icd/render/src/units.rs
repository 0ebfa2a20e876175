//! The units that tiles are tested on: one for each busy thread under simulation, or the one on a board.

use std::sync::Arc;

use frisket_driver::{Config, Device, Report};
use frisket_trace::Recorder;
use parking_lot::{Mutex, MutexGuard};

use crate::{Error, message};

struct Unit {
    device: Device,
    /// Reading the counters costs clocks, so those of a unit that has not run are left alone.
    ran_since_report: bool,
}

/// A pool of open units.
pub(crate) struct Units {
    config: Config,
    /// Where all their traffic goes, while a trace is recorded.
    pub recorder: Option<Arc<Recorder>>,
    idle: Mutex<Vec<Unit>>,
}

impl Units {
    /// Opens the first unit at once, so that a missing device is found before anything is drawn.
    pub fn open(config: Config) -> Result<Self, Error> {
        let join = |path: &std::path::PathBuf| {
            let joined = Recorder::join(path, &config.device.to_string());
            joined.map_err(|cause| frisket_driver::Error::File { role: "trace", path: path.clone(), cause })
        };
        let recorder = config.trace.as_ref().map(join).transpose()?.map(Arc::new);
        let units = Self { config, recorder, idle: Mutex::default() };
        units.with(|_| Ok(()))?;
        Ok(units)
    }

    /// Lends a unit to `work`, which must not wait for other threads: they may be waiting for the unit.
    pub fn with<T>(&self, work: impl FnOnce(&mut Device) -> Result<T, Error>) -> Result<T, Error> {
        let mut idle = self.idle.lock();
        let mut device = match idle.pop() {
            Some(unit) => unit.device,
            None => Device::open_traced(&self.config, self.recorder.clone())?,
        };
        let result = match self.config.device.has_many_units() {
            true => MutexGuard::unlocked(&mut idle, || work(&mut device)),
            false => work(&mut device),
        };
        idle.push(Unit { device, ran_since_report: true });
        result
    }

    /// Says so, once, if the trace has stopped.
    pub fn check_trace(&self) {
        if let Some(cause) = self.recorder.as_ref().and_then(|recorder| recorder.take_failure()) {
            message(format_args!("the trace stops here, and the program goes on: {cause}"));
        }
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
