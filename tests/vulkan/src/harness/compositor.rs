//! A Wayland compositor for programs that open windows.

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::screen::{Running, wait_for, watch};
use super::{Picture, finish};

const SOCKET: &str = "wayland-test";

/// A headless Weston of this test's own, with a black desktop.
pub struct Compositor {
    _server: Running,
    folder: TempDir,
}

impl Compositor {
    pub fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let settings = "[shell]\nbackground-color=0xff000000\npanel-position=none\nstartup-animation=none\n";
        fs::write(folder.path().join("weston.ini"), settings).unwrap();
        let mut command = Command::new("weston");
        // `--debug` lets any client take screenshots.
        command.args([
            "--backend=headless-backend.so",
            "--use-pixman",
            "--debug",
            "--width=600",
            "--height=600",
        ]);
        command
            .args(["--socket", SOCKET])
            .env("XDG_RUNTIME_DIR", folder.path())
            .env("XDG_CONFIG_HOME", folder.path());
        let server =
            Running(command.stderr(Stdio::null()).spawn().expect("Weston is missing: install weston"));
        wait_for(|| folder.path().join(SOCKET).exists().then_some(()).ok_or("Weston did not start".into()));
        Self { _server: server, folder }
    }

    pub fn show(&self, mut command: Command) -> Command {
        command
            .env("XDG_RUNTIME_DIR", self.folder.path())
            .env("WAYLAND_DISPLAY", SOCKET)
            .env_remove("DISPLAY");
        command
    }

    /// Runs a program until the screen shows what `check` wants.
    pub fn watch(&self, command: Command, check: impl Fn(&Picture) -> Result<(), String>) {
        watch(self.show(command), || check(&self.screenshot()));
    }

    fn screenshot(&self) -> Picture {
        let pictures = TempDir::new().unwrap();
        let mut command = self.show(Command::new("weston-screenshooter"));
        finish(command.current_dir(&pictures).env("XDG_PICTURES_DIR", pictures.path())).successfully();
        Picture::load(
            &fs::read_dir(&pictures).unwrap().next().expect("there is no screenshot").unwrap().path(),
        )
    }
}
