//! `frisket flash`: loads a bitstream that is built into the command, through openFPGALoader.

use std::io::{ErrorKind, Write};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValuesParser;
use frisket_bitstreams::{BITSTREAMS, Board};

const LOADER: &str = "openFPGALoader";

/// Words in the loader's complaints, and what each means.
const CAUSES: [(&str, &str); 4] = [
    ("device not found", "no board is plugged in: connect the USB socket that carries JTAG, US1 on a ULX3S"),
    (
        "usb_open() failed",
        "you may not use the board's USB device: run `sudo adduser $USER plugdev`, and log in again",
    ),
    ("unable to claim", "another program holds the board's USB device: end it"),
    ("idcode", "the board has another FPGA: choose its bitstream with --board"),
];

const EXAMPLES: &str = "\
Examples:
  frisket flash                                   A ULX3S with an 85F, until it is switched off
  frisket flash --board ulx3s-12f --persistent    One with a 12F, for good";

/// Loads the unit into a board's FPGA
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flash {
    /// The board
    #[arg(long, value_name = "B", default_value = "ulx3s-85f")]
    #[arg(value_parser = PossibleValuesParser::new(BITSTREAMS.iter().map(|bitstream| bitstream.board)))]
    board: String,
    /// Overwrites the board's flash memory, so that the unit is there after each power-up
    #[arg(long)]
    persistent: bool,
}

impl Flash {
    pub fn execute(self) -> Result<ExitCode> {
        let bitstream =
            BITSTREAMS.iter().find(|bitstream| bitstream.board == self.board).expect("clap checks it");
        let board: Board = bitstream.description.parse()?;
        let mut file = tempfile::Builder::new().prefix("frisket-").suffix(".bit").tempfile()?;
        file.write_all(bitstream.bytes).context("cannot write a temporary file: check TMPDIR")?;

        let mut loader = Command::new(LOADER);
        loader.args(["--board", &board.loader_name]).args(self.persistent.then_some("--write-flash"));
        let output = match loader.arg(file.path()).stdout(Stdio::inherit()).output() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                bail!("{LOADER} is not installed: run `sudo apt-get install openfpgaloader`")
            }
            output => output.with_context(|| format!("cannot start {LOADER}"))?,
        };
        let complaints = String::from_utf8_lossy(&output.stderr);
        eprint!("{complaints}");
        if !output.status.success() {
            match CAUSES.iter().find(|(words, _)| complaints.contains(words)) {
                Some((_, cause)) => bail!("{cause}"),
                None => bail!("{LOADER} failed ({}), as it says above", output.status),
            }
        }
        let lasts = if self.persistent { "" } else { ", until it is switched off" };
        println!("The board has a unit of {} lanes at {} MHz{lasts}.", board.lanes, board.clock_mhz);
        println!("Try it with `frisket selftest --device serial:/dev/ttyUSB0`.");
        Ok(ExitCode::SUCCESS)
    }
}
