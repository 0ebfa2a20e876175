//! Reads another thread's CPU time without waking it.

use std::io;
use std::os::unix::thread::JoinHandleExt;
use std::thread::JoinHandle;
use std::time::Duration;

#[derive(Debug)]
pub(crate) struct ThreadClock(libc::clockid_t);

impl ThreadClock {
    pub fn of(thread: &JoinHandle<()>) -> io::Result<Self> {
        let mut clock = 0;
        // SAFETY: a thread that can still be joined has a valid id, and `clock` is a place for the result.
        match unsafe { libc::pthread_getcpuclockid(thread.as_pthread_t(), &raw mut clock) } {
            0 => Ok(Self(clock)),
            code => Err(io::Error::from_raw_os_error(code)),
        }
    }

    /// Zero once the thread has ended.
    pub fn read(&self) -> Duration {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is a place for the result, and the kernel checks the clock.
        unsafe { libc::clock_gettime(self.0, &raw mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }
}
