//! A board's folder, the sources that follow from its description, and a place to run the tools.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use frisket_bitstreams::Board;
use frisket_hdl::{Design, on_a_large_stack};

pub struct Project {
    pub board: Board,
    pub design: Design,
    /// Where the description is, and the results go.
    pub folder: PathBuf,
    /// Where the tools run. They are WebAssembly, and are given names relative to it.
    pub work: PathBuf,
    /// The name of nextpnr's placer, if not its default.
    pub placer: Option<&'static str>,
}

pub fn boards_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate is in bitstreams/")
}

impl Project {
    pub fn open(name: &str) -> Result<Self> {
        let folder = boards_folder().join(name);
        let path = folder.join("board.toml");
        let read = || anyhow::Ok(fs::read_to_string(&path)?.parse::<Board>()?);
        let board = read().with_context(|| format!("cannot read the description {}", path.display()))?;
        let design = on_a_large_stack(|| {
            frisket_hdl::board::design(board.lanes, board.oscillator_mhz, board.clock_mhz)
        })
        .with_context(|| format!("{name} asks for {} lanes: use 1, 4 or 16", board.lanes))?;
        let mut ports: Vec<_> = design.ports.iter().map(|port| &port.name).collect();
        ports.sort();
        ensure!(board.pins.keys().eq(ports.iter().copied()), "the pins of {name} must be {ports:?}");
        let work = boards_folder().join("../target/bitstreams").join(name);
        Ok(Self { board, design, folder, work, placer: None })
    }

    /// The text of the `.lpf` file. nextpnr finds the unit's clock from the oscillator's and the PLL's dividers.
    pub fn constraints(&self) -> String {
        let pin = |(port, ball)| {
            format!(
                "LOCATE COMP \"{port}\" SITE \"{ball}\";\nIOBUF PORT \"{port}\" IO_TYPE=LVCMOS33 PULLMODE=UP;\n"
            )
        };
        let pins: String = self.board.pins.iter().map(pin).collect();
        let mhz = self.board.oscillator_mhz;
        format!(
            "# Generated from board.toml by `make bitstream`.\nFREQUENCY PORT \"oscillator\" {mhz} MHZ;\n{pins}"
        )
    }

    /// Runs a tool in the work folder, and keeps what it prints in `NAME.log` there.
    pub fn run(&self, tool: &str, arguments: &[&str]) -> Result<()> {
        let path = self.work.join(format!("{tool}.log"));
        eprintln!("running {tool}; its log is {}", path.display());
        let log = File::create(&path)?;
        let mut command = Command::new(tool);
        command.args(arguments).current_dir(&self.work).stdout(log.try_clone()?).stderr(log);
        let status =
            command.status().with_context(|| format!("cannot start {tool}: run this through `make`"))?;
        ensure!(status.success(), "{tool} failed: see {}", path.display());
        Ok(())
    }
}
