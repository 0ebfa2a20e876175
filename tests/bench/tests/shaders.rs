//! The SPIR-V is committed, so that the benchmark needs no shader compiler.

use std::process::Command;

#[test]
fn the_committed_spirv_is_that_of_its_source() {
    for name in ["flat.vert", "flat.frag"] {
        let (source, fresh) = (format!("src/shaders/{name}"), tempfile::NamedTempFile::new().unwrap());
        let status = Command::new("glslangValidator")
            .args(["-V", &source, "-o"])
            .arg(fresh.path())
            .output()
            .unwrap()
            .status;
        let is_current = std::fs::read(&fresh).unwrap() == std::fs::read(format!("{source}.spv")).unwrap();
        assert!(status.success() && is_current, "run `glslangValidator -V {source} -o {source}.spv`");
    }
}
