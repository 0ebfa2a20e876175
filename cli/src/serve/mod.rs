//! `frisket serve`: the RTL under Verilator, as a device for another program.

mod board;
mod pci;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

const EXAMPLES: &str = "\
Examples:
  frisket serve --pty /tmp/board         A board, for the device serial:/tmp/board
  frisket serve --vfio-user /tmp/card    A PCI card, for QEMU";

/// Simulates a device for another program, until it is interrupted
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("server").required(true))]
pub struct Serve {
    /// Serves the board behind a pseudo-terminal, which is linked at PATH
    #[arg(long, value_name = "PATH", group = "server")]
    pty: Option<PathBuf>,
    #[command(flatten)]
    board: board::BoardOptions,
    /// Serves the AXI shell as a PCI card, on a socket for QEMU's vfio-user-pci device
    #[arg(long, value_name = "SOCKET", group = "server")]
    vfio_user: Option<PathBuf>,
    #[command(flatten)]
    card: pci::CardOptions,
}

impl Serve {
    pub fn execute(self) -> Result<ExitCode> {
        match (self.pty, self.vfio_user) {
            (Some(path), _) => board::serve(&path, self.board),
            (_, socket) => pci::serve(&socket.expect("clap asks for one server"), self.card),
        }
    }
}
