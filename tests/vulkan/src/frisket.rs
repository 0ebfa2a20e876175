//! The `frisket` command once more: cargo builds only a package's own programs for its tests.

use std::process::ExitCode;

fn main() -> ExitCode {
    frisket::main()
}
