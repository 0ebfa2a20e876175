//! The `--json` option, which the subcommands that print figures share.

use std::fmt::Display;
use std::io::{Result, Write, stdout};

#[derive(clap::Args)]
pub struct Output {
    /// Prints one JSON object, in place of the text
    #[arg(long)]
    pub json: bool,
}

impl Output {
    /// Prints a line, unless JSON was asked for.
    pub fn text(&self, line: impl Display) -> Result<()> {
        if self.json { Ok(()) } else { writeln!(stdout(), "{line}") }
    }

    /// Prints the figures, if JSON was asked for.
    pub fn json(&self, figures: serde_json::Value) -> Result<()> {
        if self.json { writeln!(stdout(), "{figures:#}") } else { Ok(()) }
    }
}
