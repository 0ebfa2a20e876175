//! `frisket selftest`: checks a unit against the reference model.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use frisket_driver::{Device, Format, Writes, self_test};
use serde_json::json;

use crate::device::DeviceOption;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  frisket selftest --device serial:/dev/ttyUSB0    Checks a board
  frisket selftest --device sim:4 --json           Checks the RTL with 4 lanes, for a script";

/// Checks every op, face and format of a unit against the reference model
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Selftest {
    #[command(flatten)]
    device: DeviceOption,
    /// How register writes travel: batched in the command stream, or direct over MMIO
    /// [default: $FRISKET_WRITES, or batched]
    #[arg(long, value_name = "HOW")]
    writes: Option<Writes>,
    #[command(flatten)]
    output: Output,
}

impl Selftest {
    pub fn execute(self) -> Result<ExitCode> {
        let mut config = self.device.config()?;
        config.writes = self.writes.unwrap_or(config.writes);
        let mut device = Device::open(&config)?;
        let (mut cases, mut wrong, mut formats) = (0, 0, Vec::new());
        for format in Format::ALL.into_iter().filter(|&format| format != Format::None) {
            let (name, found) = (format!("{format:?}"), self_test(&mut device, format)?);
            let right = found.cases - found.differences.len();
            self.output.text(format!("{name:<7} {right} of {} cases are right", found.cases))?;
            found
                .differences
                .iter()
                .try_for_each(|difference| self.output.text(format!("  {difference}")))?;
            (cases, wrong) = (cases + found.cases, wrong + found.differences.len());
            formats.push(json!({ "format": name, "cases": found.cases, "differences": found.differences }));
        }
        let lanes = device.info().lanes;
        self.output.json(json!({
            "device": config.device.to_string(),
            "lanes": lanes,
            "cases": cases,
            "wrong": wrong,
            "formats": formats,
        }))?;
        ensure!(
            wrong == 0,
            "{wrong} of {cases} cases are wrong: load the unit again, and check that it meets its clock"
        );
        self.output.text(format!("{} passes, with {lanes} lanes", config.device))?;
        Ok(ExitCode::SUCCESS)
    }
}
