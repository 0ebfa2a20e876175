//! A screen for programs that open windows.

use std::io::{BufRead, BufReader};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};

use super::{Picture, terminate};

/// A process that does not outlive its test.
pub(super) struct Running(pub process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        terminate(&mut self.0);
    }
}

/// Runs a program until `check` is content.
pub(super) fn watch(mut command: Command, check: impl Fn() -> Result<(), String>) {
    let _program = Running(command.stdout(Stdio::null()).spawn().unwrap());
    wait_for(check);
}

pub(super) fn wait_for(check: impl Fn() -> Result<(), String>) {
    const PATIENCE: Duration = Duration::from_secs(60);
    let started = Instant::now();
    while let Err(problem) = check() {
        assert!(started.elapsed() < PATIENCE, "{problem}");
        std::thread::sleep(Duration::from_millis(200));
    }
}

/// An X server of this test's own.
pub struct Screen {
    pub display: String,
    _server: Running,
}

impl Screen {
    pub fn start() -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-screen", "0", "600x600x24", "-nolisten", "tcp", "-noreset"]);
        let mut server =
            Running(command.stdout(Stdio::piped()).spawn().expect("Xvfb is missing: install xvfb"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { display: format!(":{}", number.trim()), _server: server }
    }

    pub fn show(&self, mut command: Command) -> Command {
        command.env("DISPLAY", &self.display);
        command
    }

    /// Runs a program until the screen shows what `check` wants.
    pub fn watch(&self, command: Command, check: impl Fn(&Picture) -> Result<(), String>) {
        watch(self.show(command), || check(&self.screenshot()));
    }

    fn screenshot(&self) -> Picture {
        let dump = self
            .show(Command::new("xwd"))
            .args(["-root", "-silent"])
            .output()
            .expect("xwd is missing: install x11-apps");
        Picture::from_xwd(&dump.stdout)
    }
}
