//! Links the command so that it is its own Vulkan driver. The loader opens only shared libraries, and `cargo install`
//! installs only programs. But a shared library that has start-up code and names an interpreter is a program too, as
//! `libc.so.6` is. `src/interpreter.rs` names the interpreter that this script finds.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const ENTRY_POINTS: [&str; 2] = ["vk_icdGetInstanceProcAddr", "vk_icdNegotiateLoaderICDInterfaceVersion"];

fn main() {
    if let Err(message) = tell_the_linker() {
        println!("cargo::error={message}");
    }
}

fn tell_the_linker() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=RUSTC_LINKER");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let interpreter = interpreter()?;
    fs::write(out.join("interpreter"), format!("{interpreter}\0"))?;
    let exports = out.join("exports");
    fs::write(&exports, format!("{{ global: {}; local: *; }};", ENTRY_POINTS.join("; ")))?;

    let link = |argument: &str| println!("cargo::rustc-link-arg-bins={argument}");
    arguments_for_both(&interpreter, &out)?.iter().for_each(|argument| link(argument));
    // As in any program, a missing symbol is an error. As in the driver's own library, it is never unmapped.
    link("-Wl,-z,defs,-z,nodelete");
    link("-Xlinker");
    link(&format!("--version-script={}", exports.display()));
    ENTRY_POINTS.iter().for_each(|name| link(&format!("-Wl,--undefined={name}")));
    Ok(())
}

/// The dynamic linker that the C compiler would give an ordinary program. `-###` prints its commands, and runs none.
fn interpreter() -> io::Result<String> {
    let compiler = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let printed = Command::new(&compiler).args(["-###", "-x", "c", "/dev/null"]).output()?.stderr;
    let printed = String::from_utf8_lossy(&printed);
    let words = Vec::from_iter(printed.split([' ', '"', '=', '\n']).filter(|word| !word.is_empty()));
    let last = words.windows(2).rfind(|pair| pair[0].ends_with("-dynamic-linker"));
    last.map(|pair| pair[1].to_owned()).ok_or_else(|| {
        io::Error::other(format!(
            "{} names no dynamic linker: link with GCC or Clang, on Linux",
            compiler.display()
        ))
    })
}

/// The linker's arguments for a file that is both a shared library and a program.
fn arguments_for_both(interpreter: &str, out: &Path) -> io::Result<Vec<String>> {
    // `Scrt1.o` is the C library's start-up code, which calls `main`.
    let mut arguments = ["-shared", "-l:Scrt1.o", "-Wl,--entry=_start"].map(String::from).to_vec();
    // mold 1 and 2 take the interpreter only from this option. bfd and lld take it only from the section.
    arguments.push(format!("-Wl,--dynamic-linker={interpreter}"));
    if names_an_interpreter(&link_a_trial(&arguments, out)?) {
        return Ok(arguments);
    }
    // mold 3 takes it from neither, and the command would crash as it starts.
    arguments.push("-fuse-ld=bfd".into());
    if names_an_interpreter(&link_a_trial(&arguments, out)?) {
        return Ok(arguments);
    }
    Err(io::Error::other(
        "the linker cannot make a shared library that is also a program: link with bfd or lld",
    ))
}

/// Builds an empty program as cargo will build the command, and gives the file.
fn link_a_trial(arguments: &[String], out: &Path) -> io::Result<Vec<u8>> {
    let variable = |name| env::var(name).expect("cargo sets it");
    let (source, program) = (out.join("trial.rs"), out.join("trial"));
    fs::write(&source, [include_str!("src/interpreter.rs"), "fn main() {}"].concat())?;
    let status = Command::new(variable("RUSTC"))
        .args(["--edition=2024", "--cap-lints=allow", "--target", &variable("TARGET")])
        .args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'))
        .args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")))
        .args([&source, Path::new("-o"), &program])
        .status()?;
    if !status.success() {
        return Err(io::Error::other("an empty program did not link, as shown above: link with bfd or lld"));
    }
    fs::read(program)
}

/// Whether a 64-bit little-endian ELF file has a program header of the type `PT_INTERP`.
fn names_an_interpreter(elf: &[u8]) -> bool {
    const PT_INTERP: usize = 3;
    let number = |offset: usize, bytes: usize| {
        elf[offset..][..bytes].iter().rfold(0, |value, &byte| value << 8 | usize::from(byte))
    };
    let (first_header, header_size, headers) = (number(32, 8), number(54, 2), number(56, 2));
    (0..headers).any(|index| number(first_header + index * header_size, 4) == PT_INTERP)
}
