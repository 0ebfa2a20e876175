//! Writes a trace, from any number of threads and processes.
//!
//! Each record goes to the file at once, so a program that crashes loses only the batches under way. The first
//! write that fails stops every writer, so that a trace never has a hole in it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::frame::{FORMAT_VERSION, Header, MAX_RECORD_BYTES, pack};
use crate::{Event, Exit, Record, Text};

const EIO: i32 = 5;
const EMSGSIZE: i32 = 90;

/// Begins the trace of `command`, in place of what `path` held.
pub fn start(path: &Path, command: Vec<Text>) -> io::Result<()> {
    if let Ok(existing) = path.canonicalize() {
        if !existing.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        // A process that an earlier run left behind may still write to the old file.
        if open(&existing)?.metadata()?.len() > 0 {
            _ = fs::remove_file(existing);
        }
    }
    fs::write(path, Header::EMPTY.to_bytes())?;
    let event = Event::Start { release: env!("CARGO_PKG_VERSION").into(), command };
    append(&open(path)?, Stays::Open, |_| frame(0, event)).map(drop)
}

/// Ends a trace. If the recording stopped early, this fails with the reason.
pub fn finish(path: &Path, exit: Exit) -> io::Result<()> {
    append(&open(path)?, Stays::Finished, |_| frame(0, Event::End(exit))).map(drop)
}

/// Appends the records of one Vulkan device to a trace.
#[derive(Debug)]
pub struct Recorder {
    /// A file's lock keeps out other recorders, but not the threads that share this one.
    file: Mutex<File>,
    source: u64,
    units: AtomicU32,
    has_stopped: AtomicBool,
    failure: Mutex<Option<io::Error>>,
}

impl Recorder {
    /// Joins a trace that [`start`] has begun, as a device of this name.
    pub fn join(path: &Path, device: &str) -> io::Result<Self> {
        let file = open(path)?;
        read_header(&file)?;
        let event = Event::Device { process: std::process::id(), name: device.into() };
        // No other frame starts where this one does, so its place can name the source.
        let appended = append(&file, Stays::Open, |place| frame(place, event));
        let source = appended.as_ref().ok().copied().flatten().unwrap_or_default();
        let (units, has_stopped, failure) = Default::default();
        let recorder = Self { file: Mutex::new(file), source, units, has_stopped, failure };
        recorder.note(appended);
        Ok(recorder)
    }

    /// The number for a unit that the device has just opened.
    pub fn number_unit(&self) -> u32 {
        self.units.fetch_add(1, Ordering::Relaxed)
    }

    /// Appends a record. A failure is no reason to stop drawing, so it waits for [`Self::take_failure`].
    pub fn record(&self, event: Event) {
        if !self.has_stopped.load(Ordering::Relaxed) {
            let frame = frame(self.source, event);
            let file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
            self.note(append(&file, Stays::Open, |_| frame));
        }
    }

    /// Why the recording stopped. Only one call gives it.
    pub fn take_failure(&self) -> Option<io::Error> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn note(&self, appended: io::Result<Option<u64>>) {
        if !matches!(appended, Ok(Some(_))) && !self.has_stopped.swap(true, Ordering::Relaxed) {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = appended.err();
        }
    }
}

/// What a trace is after a record.
#[derive(PartialEq)]
enum Stays {
    Open,
    Finished,
}

fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).open(path)
}

fn frame(source: u64, event: Event) -> io::Result<Vec<u8>> {
    let record = Record { source, event }.to_bytes();
    let frame = pack(&record);
    match record.len().max(frame.len()) {
        ..=MAX_RECORD_BYTES => Ok(frame),
        _ => Err(io::Error::from_raw_os_error(EMSGSIZE)),
    }
}

fn read_header(file: &File) -> io::Result<Header> {
    let mut bytes = [0; Header::BYTES];
    let length = file.read_at(&mut bytes, 0)?;
    let header = Header::parse(&bytes[..length]).filter(|header| header.version == FORMAT_VERSION);
    header.ok_or_else(|| io::Error::new(ErrorKind::InvalidData, "`frisket run --trace` has not begun it"))
}

/// Gives the frame's place, or `None` if the trace is finished: a process may outlive its run.
fn append(
    file: &File,
    stays: Stays,
    frame: impl FnOnce(u64) -> io::Result<Vec<u8>>,
) -> io::Result<Option<u64>> {
    let locked = || {
        let mut header = read_header(file)?;
        let place = header.end;
        match header.stopped {
            0 => (),
            Header::FINISHED => return Ok(None),
            errno => return Err(io::Error::from_raw_os_error(errno)),
        }
        let written = frame(place).and_then(|frame| file.write_all_at(&frame, place).map(|()| frame.len()));
        match &written {
            Ok(length) => {
                header.end += *length as u64;
                header.stopped = if stays == Stays::Finished { Header::FINISHED } else { 0 };
            }
            Err(cause) => header.stopped = cause.raw_os_error().unwrap_or(EIO),
        }
        // Neither needs more room, so both work on a full disk.
        if header.stopped != 0 {
            file.set_len(header.end)?;
        }
        file.write_all_at(&header.to_bytes(), 0)?;
        written.map(|_| Some(place))
    };
    // One of the program's signals may interrupt the wait.
    while let Err(cause) = file.lock() {
        if cause.kind() != ErrorKind::Interrupted {
            return Err(cause);
        }
    }
    let result = locked();
    file.unlock().and(result)
}
