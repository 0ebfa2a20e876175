//! A trace file, with its name in every message.

use std::fs::File;
use std::io::{BufReader, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use frisket_driver::TILE_SIZE;
use frisket_trace::{Event, ReadError, Reader, Record};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

pub struct TraceFile {
    path: PathBuf,
    pub reader: Reader<BufReader<Box<dyn Read>>>,
    /// The batches so far, which is the number of the last.
    pub batches: u64,
    /// That of the unit which is to play it. Packets are the same for any lane count, but not for any tile.
    pub tile_size: u32,
    progress: ProgressBar,
}

impl TraceFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, ProgressBar::hidden())
    }

    /// A terminal shows how far `task` has come.
    pub fn open_for(path: &Path, task: &'static str) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {bar:30} {percent}%, {elapsed}")?;
        let progress = ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear);
        Self::open_with(path, progress.with_message(task))
    }

    fn open_with(path: &Path, progress: ProgressBar) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open the trace {}", path.display()))?;
        progress.set_length(file.metadata()?.len());
        let input: Box<dyn Read> = Box::new(progress.wrap_read(file));
        let reader = Reader::new(BufReader::new(input)).map_err(|error| named(path, error))?;
        Ok(Self { path: path.to_owned(), reader, batches: 0, tile_size: TILE_SIZE, progress })
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        let record = self.reader.next_record().map_err(|error| named(&self.path, error))?;
        match record.as_ref().map(|record| &record.event) {
            Some(Event::Batch(_)) => self.batches += 1,
            Some(Event::Unit(unit)) => ensure!(
                unit.tile_size == self.tile_size && unit.tile_size == TILE_SIZE,
                "{} has tiles of {1}x{1} samples, this unit has {2}x{2} and this release \
                 {TILE_SIZE}x{TILE_SIZE}: use a unit and a release with the trace's tile, \
                 or record the program again with `frisket run --trace`",
                self.path.display(),
                unit.tile_size,
                self.tile_size
            ),
            Some(_) => (),
            None => self.progress.finish_and_clear(),
        }
        Ok(record)
    }

    /// Says so if the trace has been read to its end, and that is not the end that its program meant.
    pub fn warn_if_cut_short(&self) {
        if let Some(ending) = self.reader.ending().filter(|ending| !ending.is_whole()) {
            let (path, records) = (self.path.display(), self.reader.records());
            eprintln!(
                "frisket: {path} is cut short, and opens up to the last of {records} whole records: {ending}"
            );
        }
    }

    /// What has been read so far.
    pub fn figures(&self) -> Value {
        let (reader, ending) = (&self.reader, self.reader.ending());
        json!({
            "version": reader.version(),
            "records": reader.records(),
            "passes": reader.passes(),
            "draws": reader.draws(),
            "batches": self.batches,
            "whole": ending.map(|ending| ending.is_whole()),
            "ending": ending.map(|ending| ending.to_string()),
        })
    }
}

fn named(path: &Path, error: ReadError) -> anyhow::Error {
    anyhow!("{} {error}", path.display())
}

/// Refuses two options that name one file, before either spoils it.
pub fn require_distinct(one: &Path, other: &Path) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let is_same = identity(one).is_some_and(|one| Some(one) == identity(other))
        || std::path::absolute(one)? == std::path::absolute(other)?;
    ensure!(!is_same, "{} is named for two purposes: give each its own file", one.display());
    Ok(())
}
