//! Makes SPIR-V with the Khronos tools.

use std::collections::HashMap;
use std::process::Command;
use std::sync::{LazyLock, Mutex};

use super::finish;

/// Compiles GLSL 450 for `stage`, which is `vert` or `frag`. Each source is compiled once.
pub fn glsl(stage: &str, source: &str) -> Vec<u8> {
    static COMPILED: LazyLock<Mutex<HashMap<String, Vec<u8>>>> = LazyLock::new(Mutex::default);
    if let Some(spirv) = COMPILED.lock().unwrap().get(source) {
        return spirv.clone();
    }
    let spirv = translate(
        Command::new("glslangValidator").args(["-V", "-S", stage]),
        &format!("#version 450\n{source}"),
    );
    COMPILED.lock().unwrap().insert(source.to_owned(), spirv.clone());
    spirv
}

/// Assembles SPIR-V from its text form.
pub fn assemble(source: &str) -> Vec<u8> {
    translate(Command::new("spirv-as").args(["--target-env", "vulkan1.0"]), source)
}

fn translate(tool: &mut Command, source: &str) -> Vec<u8> {
    let directory = tempfile::tempdir().unwrap();
    let (input, output) = (directory.path().join("source"), directory.path().join("shader.spv"));
    std::fs::write(&input, source).unwrap();
    finish(tool.arg(input).arg("-o").arg(&output)).successfully();
    std::fs::read(output).unwrap()
}
