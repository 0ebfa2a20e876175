//! Compiles the tests' shaders.

use std::process::Command;
use std::sync::Arc;

use frisket_shader::{Shader, Source, Stage};

pub fn compile(stage: Stage, extension: &str, glsl: &str) -> Arc<Shader> {
    let directory = tempfile::tempdir().unwrap();
    let source = format!("shader.{extension}");
    std::fs::write(
        directory.path().join(&source),
        format!("#version 450\n#extension GL_EXT_multiview : require\n{glsl}"),
    )
    .unwrap();
    let glslang = Command::new("glslangValidator").current_dir(&directory).args(["-V", &source]).output();
    let log = glslang.expect("install glslang-tools").stdout;
    let bytes = std::fs::read(directory.path().join(format!("{extension}.spv")));
    let bytes = bytes.unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&log)));
    let words: Vec<u32> = bytes.chunks(size_of::<u32>()).map(bytemuck::pod_read_unaligned).collect();
    Arc::new(
        Shader::compile(&Source { stage, words: &words, entry_point: "main", specialization: &[] }).unwrap(),
    )
}
