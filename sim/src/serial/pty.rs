//! A pseudo-terminal that stands in for a board's serial port.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};

use super::{Board, Cable};

/// The line's bytes between two looks at the terminal.
const SLICE_BYTES: u32 = 8;

/// A pseudo-terminal, and a symbolic link to it that lasts as long.
pub struct Pty {
    controller: File,
    /// Held open so that programs can come and go.
    _terminal: OwnedFd,
    link: PathBuf,
}

impl Pty {
    /// Makes the terminal, and links it at `path`. Only a link that leads nowhere is replaced.
    pub fn create(path: &Path) -> io::Result<Self> {
        if path.is_symlink() && !path.exists() {
            fs::remove_file(path)?;
        }
        let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        pty::grantpt(&controller)?;
        pty::unlockpt(&controller)?;
        rustix::fs::fcntl_setfl(&controller, OFlags::NONBLOCK)?;
        let name = pty::ptsname(&controller, Vec::new())?;
        let terminal =
            rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())?;
        let mut settings = termios::tcgetattr(&terminal)?;
        settings.make_raw();
        termios::tcsetattr(&terminal, OptionalActions::Now, &settings)?;
        std::os::unix::fs::symlink(OsStr::from_bytes(name.as_bytes()), path)?;
        Ok(Self { controller: controller.into(), _terminal: terminal, link: path.to_owned() })
    }

    /// Waits a little for a program to write, and appends what it wrote to `bytes`.
    pub fn receive(&self, wait: bool, bytes: &mut impl Extend<u8>) -> io::Result<()> {
        if wait {
            let patience = Timespec { tv_sec: 0, tv_nsec: 5_000_000 };
            match poll(&mut [PollFd::new(&self.controller, PollFlags::IN)], Some(&patience)) {
                Ok(_) | Err(rustix::io::Errno::INTR) => (),
                Err(cause) => return Err(cause.into()),
            }
        }
        let mut buffer = [0; 8 * SLICE_BYTES as usize];
        let count = unless_blocked((&self.controller).read(&mut buffer))?;
        bytes.extend(buffer[..count].iter().copied());
        Ok(())
    }

    /// Gives bytes to the program. Like a real port, it loses those that nobody makes room for.
    pub fn send(&self, bytes: &[u8]) -> io::Result<()> {
        unless_blocked((&self.controller).write(bytes)).map(drop)
    }

    /// Joins the terminal to `cable` until `stop` is set. The board's clock stands still while it is idle.
    pub fn serve(&self, cable: &mut Cable<impl Board>, stop: &AtomicBool) -> io::Result<()> {
        while !stop.load(Ordering::Relaxed) {
            if cable.to_board.len() < SLICE_BYTES as usize {
                self.receive(cable.is_idle(), &mut cable.to_board)?;
            }
            if !cable.is_idle() {
                cable.run(SLICE_BYTES);
                self.send(&std::mem::take(&mut cable.from_board))?;
            }
        }
        Ok(())
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        // The next server replaces a link that stays behind.
        let _ = fs::remove_file(&self.link);
    }
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<usize> {
    match result {
        Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
        other => other,
    }
}
