//! `frisket selftest`: checks a unit against the reference model.

use std::io::{Write, stdout};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use frisket_driver::{Device, Format, Writes, self_test};

use crate::device::DeviceOption;

/// Checks every op, face and format of a unit against the reference model
#[derive(clap::Args)]
pub struct Selftest {
    #[command(flatten)]
    device: DeviceOption,
    /// How register writes travel: batched in the command stream, or direct over MMIO
    /// [default: $FRISKET_WRITES, or batched]
    #[arg(long, value_name = "HOW")]
    writes: Option<Writes>,
}

impl Selftest {
    pub fn execute(self) -> Result<ExitCode> {
        let mut config = self.device.config()?;
        config.writes = self.writes.unwrap_or(config.writes);
        let mut device = Device::open(&config)?;
        let (mut cases, mut wrong) = (0, 0);
        for format in Format::ALL.into_iter().filter(|&format| format != Format::None) {
            let found = self_test(&mut device, format)?;
            let right = found.cases - found.differences.len();
            writeln!(stdout(), "{:<7} {right} of {} cases are right", format!("{format:?}"), found.cases)?;
            found.differences.iter().try_for_each(|difference| writeln!(stdout(), "  {difference}"))?;
            (cases, wrong) = (cases + found.cases, wrong + found.differences.len());
        }
        ensure!(
            wrong == 0,
            "{wrong} of {cases} cases are wrong: load the unit again, and check that it meets its clock"
        );
        writeln!(stdout(), "{} passes, with {} lanes", config.device, device.info().lanes)?;
        Ok(ExitCode::SUCCESS)
    }
}
