//! A cable that a test can damage, between a terminal of its own and the board's.

use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use frisket_sim::serial::Pty;
use rustix::fs::OFlags;
use tempfile::TempDir;

/// What becomes of a byte.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Whole,
    Flipped(u8),
    Dropped,
    Repeated,
    /// The terminal goes away.
    Unplugged,
}

/// A terminal, and a thread that plays whatever is behind it.
pub struct Relay {
    port: PathBuf,
    stop: Arc<AtomicBool>,
    damaged: Arc<AtomicUsize>,
    thread: Option<JoinHandle<()>>,
    _folder: TempDir,
}

impl Relay {
    /// `answer` turns what a program has written, maybe nothing, into what it reads. `None` unplugs the terminal.
    pub fn answering(mut answer: impl FnMut(&[u8]) -> Option<Vec<u8>> + Send + 'static) -> Self {
        let (folder, stop) = (TempDir::new().unwrap(), Arc::<AtomicBool>::default());
        let (port, stopped) = (folder.path().join("port"), Arc::clone(&stop));
        let pty = Pty::create(&port).unwrap();
        let thread = thread::spawn(move || {
            while !stopped.load(Relaxed) {
                let mut written = Vec::new();
                pty.receive(true, &mut written).unwrap();
                let Some(bytes) = answer(&written) else { return };
                pty.send(&bytes).unwrap();
            }
        });
        Self { port, stop, damaged: Arc::default(), thread: Some(thread), _folder: folder }
    }

    /// Relays to the port `board`. `fate` is told how many bytes have come before, in both directions.
    pub fn start(board: &Path, mut fate: impl FnMut(usize) -> Fate + Send + 'static) -> Self {
        let flags = (OFlags::NONBLOCK | OFlags::NOCTTY).bits() as i32;
        let mut board =
            std::fs::File::options().read(true).write(true).custom_flags(flags).open(board).unwrap();
        let (mut counts, damaged) = (0.., Arc::<AtomicUsize>::default());
        let tally = Arc::clone(&damaged);
        let mut carry = move |bytes: &[u8]| {
            let mut carried = Vec::new();
            for (&byte, count) in bytes.iter().zip(&mut counts) {
                let fate = fate(count);
                tally.fetch_add((fate != Fate::Whole).into(), Relaxed);
                match fate {
                    Fate::Whole => carried.push(byte),
                    Fate::Flipped(bits) => carried.push(byte ^ bits),
                    Fate::Dropped => (),
                    Fate::Repeated => carried.extend([byte, byte]),
                    Fate::Unplugged => return None,
                }
            }
            Some(carried)
        };
        let mut relay = Self::answering(move |written| {
            board.write_all(&carry(written)?).unwrap();
            let mut buffer = [0; 4096];
            let count = board.read(&mut buffer).unwrap_or(0);
            carry(&buffer[..count])
        });
        relay.damaged = damaged;
        relay
    }

    pub fn port(&self) -> &Path {
        &self.port
    }

    pub fn option(&self) -> String {
        format!("--device=serial:{}", self.port.display())
    }

    pub fn damaged_bytes(&self) -> usize {
        self.damaged.load(Relaxed)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.thread.take().unwrap().join().unwrap();
    }
}
