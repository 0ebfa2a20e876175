//! The files that a guest boots from.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub const SCENE: &str = env!("CARGO_BIN_EXE_frisket-vfio-scene");

/// QEMU, a kernel with its modules, and BusyBox.
pub static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("qemu");
    output(Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/fetch.sh")).arg(&cache));
    cache
});

/// The guest's file system: BusyBox, our programs, and this machine's Vulkan loader and C library.
pub static INITRAMFS: LazyLock<PathBuf> = LazyLock::new(|| {
    let root = tempfile::tempdir().unwrap();
    let install = |from: &Path, to: &str| {
        let to = root.path().join(to.trim_start_matches('/'));
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::copy(from, &to).unwrap_or_else(|cause| panic!("cannot copy {}: {cause}", from.display()));
        fs::set_permissions(to, PermissionsExt::from_mode(0o755)).unwrap();
    };
    install(concat!(env!("CARGO_MANIFEST_DIR"), "/src/init.sh").as_ref(), "init");
    install(&CACHE.join("busybox"), "bin/busybox");
    for module in fs::read_dir(CACHE.join("modules")).unwrap().map(Result::unwrap) {
        install(&module.path(), &format!("modules/{}", module.file_name().display()));
    }
    let loader = "/usr/lib/x86_64-linux-gnu/libvulkan.so.1";
    for (file, place) in
        [(built("frisket"), "bin/frisket"), (SCENE.into(), "bin/scene"), (loader.into(), loader)]
    {
        install(&file, place);
        let libraries = String::from_utf8(output(Command::new("ldd").arg(file))).unwrap();
        let paths = libraries.split_whitespace().filter(|word| word.starts_with('/'));
        paths.for_each(|path| install(path.as_ref(), path));
    }

    let archive = CACHE.with_file_name("initramfs");
    let pack =
        r#"mkdir dev etc proc sys tmp && chmod -R a+rX . && find . | "$0" cpio -o -H newc -R 0:0 >"$1""#;
    output(Command::new("sh").args(["-c", pack]).arg(CACHE.join("busybox")).arg(&archive).current_dir(&root));
    archive
});

/// A part of the product, as `cargo build` made it.
pub fn built(name: &str) -> PathBuf {
    let path = Path::new(SCENE).with_file_name(name);
    assert!(path.exists(), "{} is missing: run these tests with `make test-vfio`", path.display());
    path
}

/// What a command that must succeed prints.
pub fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
    assert!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
