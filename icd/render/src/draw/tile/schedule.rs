//! Shares work out among the threads, so that none stands in line for a unit while it has something else to do.

use std::collections::VecDeque;

use parking_lot::{Mutex, MutexGuard};
use rayon::Scope;

use crate::Error;

/// Work that needs the host and a unit by turns.
pub trait Job: Send {
    /// Does what the host can. Gives `true` if a unit has to take its turn next, and `false` at the end.
    fn advance(&mut self) -> bool;
    fn use_unit(&mut self) -> Result<(), Error>;
}

struct State<Jobs, J> {
    jobs: Jobs,
    /// Those that wait for the only unit.
    line: VecDeque<J>,
    /// A thread is taking the line through the unit.
    is_served: bool,
    outcome: Result<(), Error>,
}

struct Schedule<Jobs, J> {
    state: Mutex<State<Jobs, J>>,
    has_many_units: bool,
}

/// Does `jobs`, of which there are `count`. With many units, each thread uses one of its own.
pub fn run_all<J: Job>(
    jobs: impl Iterator<Item = J> + Send,
    count: usize,
    has_many_units: bool,
) -> Result<(), Error> {
    /// With one unit, so many jobs are under way for each thread. That keeps the line filled, and bounds memory.
    const JOBS_FOR_A_THREAD: usize = 4;
    let state = Mutex::new(State { jobs, line: VecDeque::new(), is_served: false, outcome: Ok(()) });
    let schedule = Schedule { state, has_many_units };
    let under_way = rayon::current_num_threads() * if has_many_units { 1 } else { JOBS_FOR_A_THREAD };
    rayon::in_place_scope(|scope| {
        (1..under_way.min(count)).for_each(|_| scope.spawn(|scope| schedule.work(scope, None)));
        schedule.work(scope, None);
    });
    schedule.state.into_inner().outcome
}

impl<J: Job, Jobs: Iterator<Item = J> + Send> Schedule<Jobs, J> {
    /// Carries on with `resumed`, and then with new jobs, until one has to stand in line.
    fn work<'s>(&'s self, scope: &Scope<'s>, mut resumed: Option<J>) {
        while let Some(mut job) = resumed.take().or_else(|| self.next_job()) {
            while job.advance() {
                if !self.has_many_units {
                    return self.join_line(scope, job);
                }
                if let Err(cause) = job.use_unit() {
                    return self.state.lock().fail(cause);
                }
            }
        }
    }

    fn next_job(&self) -> Option<J> {
        let mut state = self.state.lock();
        state.outcome.is_ok().then(|| state.jobs.next())?
    }

    /// Whoever finds the unit free serves the whole line, and leaves the rest of each job to other threads.
    fn join_line<'s>(&'s self, scope: &Scope<'s>, job: J) {
        let mut state = self.state.lock();
        state.line.push_back(job);
        if std::mem::replace(&mut state.is_served, true) {
            return;
        }
        while state.outcome.is_ok()
            && let Some(mut job) = state.line.pop_front()
        {
            match MutexGuard::unlocked(&mut state, || job.use_unit()) {
                Ok(()) => scope.spawn(|scope| self.work(scope, Some(job))),
                Err(cause) => state.fail(cause),
            }
        }
        state.is_served = false;
    }
}

impl<Jobs, J> State<Jobs, J> {
    /// The first failure is the cause of any others.
    fn fail(&mut self, cause: Error) {
        if self.outcome.is_ok() {
            self.outcome = Err(cause);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::{Duration, Instant};

    use super::*;

    const JOBS: usize = 6;

    /// Its turn at the unit ends only when all the jobs have been started.
    struct Probe<'a> {
        started: &'a AtomicUsize,
        finished: &'a AtomicUsize,
        has_used_unit: bool,
    }

    impl Job for Probe<'_> {
        fn advance(&mut self) -> bool {
            if self.has_used_unit { self.finished } else { self.started }.fetch_add(1, SeqCst);
            !self.has_used_unit
        }

        fn use_unit(&mut self) -> Result<(), Error> {
            let deadline = Instant::now() + Duration::from_secs(20);
            while self.started.load(SeqCst) < JOBS && Instant::now() < deadline {
                std::thread::yield_now();
            }
            self.has_used_unit = true;
            if self.started.load(SeqCst) == JOBS { Ok(()) } else { Err(Error::DeviceLost) }
        }
    }

    #[test]
    fn the_other_thread_goes_on_while_the_only_unit_is_busy() {
        let (started, finished) = Default::default();
        let jobs = (0..JOBS).map(|_| Probe { started: &started, finished: &finished, has_used_unit: false });
        let threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        threads.install(|| run_all(jobs, JOBS, false)).unwrap();
        assert_eq!(finished.load(SeqCst), JOBS);
    }
}
