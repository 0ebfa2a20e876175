//! Links the command so that it is its own Vulkan driver. The loader opens only shared libraries, and `cargo install`
//! installs only programs. But a shared library that has start-up code and names an interpreter is a program too, as
//! `libc.so.6` is. `src/main.rs` names the interpreter.

use std::path::Path;
use std::{env, fs, io};

const ENTRY_POINTS: [&str; 2] = ["vk_icdGetInstanceProcAddr", "vk_icdNegotiateLoaderICDInterfaceVersion"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../cli/build.rs");
    let exports = Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("exports");
    fs::write(&exports, format!("{{ global: {}; local: *; }};", ENTRY_POINTS.join("; ")))?;

    let link = |argument: &str| println!("cargo::rustc-link-arg-bins={argument}");
    link("-shared");
    // The C library's start-up code, which calls `main`.
    link("-l:Scrt1.o");
    link("-Wl,--entry=_start");
    // As in any program, a missing symbol is an error. As in the driver's own library, it is never unmapped.
    link("-Wl,-z,defs,-z,nodelete");
    link("-Xlinker");
    link(&format!("--version-script={}", exports.display()));
    ENTRY_POINTS.iter().for_each(|name| link(&format!("-Wl,--undefined={name}")));
    Ok(())
}
