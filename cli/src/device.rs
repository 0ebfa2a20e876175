//! The `--device` option, which the subcommands share.

use anyhow::{Context, Result};
use frisket_driver::{Config, Device, DeviceName, Info};

#[derive(clap::Args)]
pub struct DeviceOption {
    /// The unit: sim, or sim:4 or sim:1 for fewer lanes, or vfio:PCI-ADDRESS [default: $FRISKET_DEVICE, or sim]
    #[arg(long, value_name = "D")]
    device: Option<DeviceName>,
}

impl DeviceOption {
    /// Opens the unit once, so that a bad one is refused before any work starts.
    pub fn probe(self) -> Result<(DeviceName, Info)> {
        let from_environment = Config::from_env().context("a FRISKET_ variable is wrong")?;
        let mut config = Config::default();
        config.device = self.device.unwrap_or(from_environment.device);
        let info = Device::open(&config)?.info();
        Ok((config.device, info))
    }
}
