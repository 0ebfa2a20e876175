//! From a board's description to its bitstream. `make bitstream` and `make test-netlist` run this, with the
//! pinned tools on the path.

mod build;
mod netlist;
mod project;
mod report;

use anyhow::Result;
use clap::Parser;

use project::Project;

/// Builds Frisket's bitstreams
#[derive(Parser)]
enum Command {
    /// Builds a board's bitstream, constraints and report, and fails if it misses its clock
    Build {
        /// A folder in bitstreams/
        board: String,
    },
    /// Runs the self-test on the routed netlist of a board's committed bitstream
    TestNetlist {
        /// A folder in bitstreams/
        board: String,
    },
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Build { board } => build::build(&Project::open(&board)?),
        Command::TestNetlist { board } => netlist::test(&Project::open(&board)?),
    }
}
