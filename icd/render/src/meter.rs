//! The figures for `FRISKET_REPORT`: the units' counters, and the time that the host spends.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::Error;
use crate::thread_clock::ThreadClock;
use crate::units::Units;

/// Measures one device. Without a report file it does nothing.
#[derive(Debug)]
pub struct Meter {
    file: Option<PathBuf>,
    render_threads: Vec<ThreadClock>,
    /// Nanoseconds spent on the application's threads since the last report.
    caller_time: AtomicU64,
    /// Nanoseconds of the render threads' CPU time that have been reported.
    reported_render_time: AtomicU64,
}

impl Meter {
    pub(crate) fn new(file: Option<PathBuf>, render_threads: Vec<ThreadClock>) -> Self {
        Self { file, render_threads, caller_time: AtomicU64::new(0), reported_render_time: AtomicU64::new(0) }
    }

    /// Counts work on the application's thread as host time. It must not sleep: it is timed by the wall
    /// clock, because asking for a thread's CPU time costs more than recording a command.
    pub fn measure<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = self.file.is_some().then(Instant::now);
        let result = work();
        if let Some(start) = start {
            self.caller_time.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        }
        result
    }

    /// Adds the figures since the last call to the report file. Call it on one of the render threads.
    pub(crate) fn report(&self, units: &Units) -> Result<(), Error> {
        let Some(file) = &self.file else { return Ok(()) };
        let mut report = units.take_report()?;
        let render_time: u64 = self.render_threads.iter().map(|clock| clock.read().as_nanos() as u64).sum();
        let host_time = render_time - self.reported_render_time.swap(render_time, Ordering::Relaxed)
            + self.caller_time.swap(0, Ordering::Relaxed);
        report.host_seconds =
            (Duration::from_nanos(host_time).as_secs_f64() - report.simulator_seconds).max(0.0);
        Ok(report.add_to_file(file)?)
    }
}
