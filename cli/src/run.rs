//! `frisket run`: starts a Vulkan program that sees Frisket's driver and no other.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitCode, ExitStatus};

use anyhow::Result;
use frisket_driver::{Config, Report, Writes};
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::device::DeviceOption;
use crate::loader;

// The exit codes that a shell gives.
const CANNOT_EXECUTE: u8 = 126;
const NOT_FOUND: u8 = 127;
const KILLED_BY_SIGNAL: i32 = 128;

/// wgpu hides a driver that is not certified, unless this is set.
const WGPU_VARIABLE: &str = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";
/// Zink takes a device of the type CPU only if it is asked for software.
const ZINK_VARIABLES: [(&str, &str); 4] = [
    ("__GLX_VENDOR_LIBRARY_NAME", "mesa"),
    ("MESA_LOADER_DRIVER_OVERRIDE", "zink"),
    ("GALLIUM_DRIVER", "zink"),
    ("LIBGL_ALWAYS_SOFTWARE", "1"),
];

const EXAMPLES: &str = "\
Examples:
  frisket run -- vulkaninfo --summary                Shows the device
  frisket run --report cube.json -- vkcube --c 30    Counts the cycles of 30 frames
  frisket run --gl -- glxgears                       Runs an OpenGL program";

/// Runs a Vulkan program on the unit, and passes on its exit code
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    #[command(flatten)]
    device: DeviceOption,
    /// Writes cycles, samples and link traffic to FILE, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// How register writes travel: batched in the command stream, or direct over MMIO
    /// [default: $FRISKET_WRITES, or batched]
    #[arg(long, value_name = "HOW")]
    writes: Option<Writes>,
    /// Makes OpenGL programs draw through Zink, Mesa's OpenGL on Vulkan
    #[arg(long)]
    gl: bool,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

impl Run {
    pub fn execute(self) -> Result<ExitCode> {
        let (device, unit) = self.device.probe()?;
        let _manifest = loader::select_frisket(&device)?;
        loader::set_variable(WGPU_VARIABLE, "1");
        if self.gl {
            ZINK_VARIABLES.into_iter().for_each(|(name, value)| loader::set_variable(name, value));
        }
        if let Some(writes) = self.writes {
            loader::set_variable(Config::WRITES_VARIABLE, writes.to_string());
        }
        if let Some(path) = self.report {
            // The driver adds to the file at each submission, so it is whole however the program ends.
            let mut nothing = Report::default();
            nothing.lanes = unit.lanes;
            nothing.save(&path)?;
            loader::set_variable(Config::REPORT_VARIABLE, std::path::absolute(path)?);
        }

        let signals = Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
        let (program, arguments) = (&self.program[0], &self.program[1..]);
        let code = match Command::new(program).args(arguments).spawn() {
            Ok(child) => {
                let status = wait(child, signals)?;
                status.code().unwrap_or_else(|| KILLED_BY_SIGNAL + status.signal().unwrap_or_default()) as u8
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {
                eprintln!("frisket: there is no program {}: check its name and PATH", program.display());
                NOT_FOUND
            }
            Err(error) => {
                eprintln!("frisket: cannot start {}: {error}", program.display());
                CANNOT_EXECUTE
            }
        };
        Ok(code.into())
    }
}

/// Waits for the program, and passes on requests to stop, so that it is never left running alone.
fn wait(mut child: Child, mut signals: Signals) -> Result<ExitStatus> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        // A terminal sends SIGINT and SIGQUIT to the program by itself.
        let requests = signals.wait().filter(|signal| [SIGHUP, SIGTERM].contains(signal));
        for signal in requests.filter_map(Signal::from_named_raw) {
            kill_process(Pid::from_child(&child), signal)?;
        }
    }
}
