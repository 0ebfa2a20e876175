//! The dynamic linker's path, which a linker leaves out of a shared library. `build.rs` says why the command needs it.

const PATH: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/interpreter"));

#[used]
// SAFETY: the section holds only this, a C string, as the kernel expects.
#[unsafe(link_section = ".interp")]
static INTERPRETER: [u8; PATH.len()] = *PATH.first_chunk().expect("it has that length");
