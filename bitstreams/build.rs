//! Lists each folder that has a bitstream, so that a new board needs no code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let mut entries = Vec::new();
    for entry in fs::read_dir(env::current_dir()?)? {
        let entry = entry?;
        let (name, description, bytes) =
            (entry.file_name(), entry.path().join("board.toml"), entry.path().join("frisket.bit"));
        if bytes.is_file() {
            entries.push(format!(
                "Bitstream {{ board: {name:?}, description: include_str!({description:?}), bytes: include_bytes!({bytes:?}) }}"
            ));
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("bitstreams.rs"), format!("&[{}]", entries.join(",\n")))
}
