//! Traces, as a user meets them: recorded by `frisket run`, then listed, explained, replayed and drawn.

mod explain;
mod images;
mod list;
mod recording;
mod replay;
mod scene;
mod waves;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use frisket_trace::{Event, Reader, Record, assemble};
use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{Child, Driver, Finished, finish, frisket};
use crate::model::check;

/// A trace in a folder of its own.
struct Trace {
    folder: TempDir,
    path: PathBuf,
}

impl Trace {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        Self { path: folder.path().join("test.trace"), folder }
    }

    fn holding(bytes: &[u8]) -> Self {
        let trace = Self::new();
        fs::write(&trace.path, bytes).unwrap();
        trace
    }

    fn of(child: &Child, task: usize, options: &[&str]) -> Self {
        let trace = Self::new();
        let finished = finish(&mut child.command(task, &[&[&*trace.option()], options].concat()));
        assert_eq!(finished.with_task_done().messages(), [""; 0]);
        trace
    }

    /// Comes first in a test, as [`Child::doing`] does.
    fn of_scene(options: &[&str]) -> Self {
        Self::of(&scene_player(), 0, options)
    }

    fn option(&self) -> String {
        format!("--trace={}", self.path.display())
    }

    /// A path beside the trace.
    fn beside(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    fn command(&self, subcommand: &str, options: &[&str]) -> Command {
        let mut command = frisket(&[subcommand]);
        command.arg(&self.path).args(options);
        command
    }

    fn run(&self, subcommand: &str, options: &[&str]) -> Finished {
        finish(&mut self.command(subcommand, options))
    }

    #[track_caller]
    fn text(&self, subcommand: &str, options: &[&str]) -> String {
        self.run(subcommand, options).successfully().stdout
    }

    #[track_caller]
    fn json(&self, subcommand: &str, options: &[&str]) -> Value {
        serde_json::from_str(&self.text(subcommand, &[options, &["--json"]].concat())).unwrap()
    }

    /// A copy with some records changed.
    fn changed(&self, mut change: impl FnMut(&mut Event)) -> Self {
        let mut records = records(&self.path);
        records.iter_mut().for_each(|record| change(&mut record.event));
        Self::holding(&assemble(records.iter().map(Record::to_bytes)))
    }
}

fn scene_player() -> Child {
    Child::doing(|_| drop(check(&Driver::Frisket.open(), &scene::program())))
}

fn records(path: &Path) -> Vec<Record> {
    let bytes = fs::read(path).unwrap();
    let mut reader = Reader::new(&bytes[..]).unwrap();
    std::iter::from_fn(|| reader.next_record().unwrap()).collect()
}

/// The entries of one kind in what `trace` or `explain` printed.
fn entries<'a>(printed: &'a Value, kind: &str) -> Vec<&'a Value> {
    printed["entries"].as_array().unwrap().iter().filter(|entry| entry["kind"] == kind).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}
