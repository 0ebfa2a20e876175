//! The `frisket` command, which is also the Vulkan driver: `build.rs` says how. Its code is a library, so that the
//! Vulkan tests can build it too.

mod interpreter;

use frisket_icd as _;

fn main() -> std::process::ExitCode {
    frisket::main()
}
