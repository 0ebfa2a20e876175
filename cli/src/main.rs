//! The `frisket` command, which is also the Vulkan driver: `build.rs` says how. Its code is a library, so that the
//! Vulkan tests can build it too.

use frisket_icd as _;

/// The dynamic linker, whose path each architecture's ABI fixes.
#[used]
// SAFETY: the section holds only this, a C string, as the kernel expects.
#[unsafe(link_section = ".interp")]
static INTERPRETER: [u8; 28] = cfg_select! {
    target_arch = "x86_64" => *b"/lib64/ld-linux-x86-64.so.2\0",
    target_arch = "aarch64" => *b"/lib/ld-linux-aarch64.so.1\0\0",
};

fn main() -> std::process::ExitCode {
    frisket::main()
}
