//! What the tests share: the drivers, the command, child processes, shaders and pictures.

mod child;
mod compositor;
mod install;
mod picture;
mod screen;
mod shaders;

use std::path::Path;
use std::process::Command;

use ash::vk;
use rustix::process::{Pid, Signal, kill_process};

pub use self::child::Child;
pub use self::compositor::Compositor;
pub use self::install::{Driver, driver_library, frisket, lavapipe_manifest};
pub use self::picture::Picture;
pub use self::screen::Screen;
pub use self::shaders::{assemble, glsl};

pub fn rect(x: u32, y: u32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent: vk::Extent2D { width, height } }
}

/// The coordinates of a rectangle's pixels, row by row.
pub fn pixels(area: impl Into<vk::Rect2D>) -> impl Iterator<Item = (u32, u32)> {
    let vk::Rect2D { offset, extent } = area.into();
    let (left, top) = (offset.x as u32, offset.y as u32);
    (top..top + extent.height).flat_map(move |y| (left..left + extent.width).map(move |x| (x, y)))
}

/// Seeded random bytes.
pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// What a process did.
#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command to its end.
pub fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Finished { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// Sends SIGTERM to a process, and gives its exit code.
pub fn terminate(process: &mut std::process::Child) -> Option<i32> {
    kill_process(Pid::from_child(process), Signal::TERM).unwrap();
    process.wait().unwrap().code()
}

impl Finished {
    #[track_caller]
    pub fn successfully(self) -> Self {
        assert_eq!(self.code, Some(0), "the process failed:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// The lines that the driver or the command wrote to standard error.
    pub fn messages(&self) -> Vec<&str> {
        self.stderr.lines().filter(|line| line.starts_with("frisket: ")).collect()
    }

    /// Checks that there is exactly one message, and that it holds `words`.
    #[track_caller]
    pub fn says_once(&self, words: &str) {
        assert!(
            matches!(self.messages()[..], [only] if only.contains(words)),
            "expected one message with `{words}`: {self:#?}"
        );
    }
}

/// A file for `--report`.
pub struct ReportFile(tempfile::NamedTempFile);

impl ReportFile {
    pub fn new() -> Self {
        Self(tempfile::NamedTempFile::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn option(&self) -> String {
        format!("--report={}", self.0.path().display())
    }

    #[track_caller]
    pub fn figure(&self, name: &str) -> f64 {
        let report: serde_json::Value = serde_json::from_slice(&std::fs::read(&self.0).unwrap()).unwrap();
        report[name].as_f64().unwrap_or_else(|| panic!("no {name} in {report}"))
    }
}
