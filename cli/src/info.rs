//! `frisket info`: what a unit's registers say of it.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;

use crate::device::DeviceOption;

/// Prints a unit's identity, version, lanes and tile size
#[derive(clap::Args)]
pub struct Info {
    #[command(flatten)]
    device: DeviceOption,
}

impl Info {
    pub fn execute(self) -> Result<ExitCode> {
        let (device, unit) = self.device.probe()?;
        let rows = [
            format!("device     {device}\n"),
            format!("identity   {:#010x} ({})\n", unit.identity, unit.identity.to_be_bytes().escape_ascii()),
            format!("version    {}\n", unit.version),
            format!("lanes      {}\n", unit.lanes),
            format!("tile size  {0}x{0}\n", unit.tile_size),
        ];
        std::io::stdout().write_all(rows.concat().as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
