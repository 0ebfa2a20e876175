//! The boards that Frisket runs on. Each has a folder here, in which `make bitstream` turns `board.toml` into
//! everything else.

use std::collections::BTreeMap;

/// What a `board.toml` says.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    /// The board's name in `openFPGALoader --list-boards`.
    pub loader_name: String,
    /// The ECP5's size, as nextpnr names it: `12k`, `25k`, `45k` or `85k`.
    pub device: String,
    /// The ECP5's package.
    pub package: String,
    /// The ECP5's speed grade.
    pub speed: u8,
    /// The frequency at the `oscillator` pin.
    pub oscillator_mhz: u32,
    /// The frequency that the unit runs at, and must meet.
    pub clock_mhz: u32,
    /// Samples tested in a clock: 1, 4 or 16.
    pub lanes: u32,
    /// The most LUTs that the design may take.
    pub max_luts: u32,
    /// nextpnr's seed.
    pub seed: u32,
    /// The ball of each port of the top module.
    pub pins: BTreeMap<String, String>,
}

impl std::str::FromStr for Board {
    type Err = toml::de::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        toml::from_str(text)
    }
}

/// A bitstream that is built into this crate.
#[derive(Clone, Copy, Debug)]
pub struct Bitstream {
    /// The name of its folder, such as `ulx3s-85f`.
    pub board: &'static str,
    /// The text of its `board.toml`.
    pub description: &'static str,
    /// The `.bit` file.
    pub bytes: &'static [u8],
}

/// Every bitstream, by name.
pub const BITSTREAMS: &[Bitstream] = include!(concat!(env!("OUT_DIR"), "/bitstreams.rs"));
