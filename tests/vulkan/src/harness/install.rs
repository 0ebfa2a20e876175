//! Puts the command and the driver that cargo has just built side by side, as a user has them, and
//! shows the loader that driver and lavapipe.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use frisket_client::{Gpu, Options};

const LIBRARY: &str = "libfrisket_icd.so";

/// The directory that holds them. No test calls the loader before this is made.
static INSTALLED: LazyLock<PathBuf> = LazyLock::new(|| {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("installed");
    let manifest = directory.join("frisket.json");
    if !super::child::is_child() {
        fs::create_dir_all(&directory).unwrap();
        let built_library = std::env::current_exe().unwrap().with_file_name(LIBRARY);
        link(&built_library, &directory.join(LIBRARY));
        link(env!("CARGO_BIN_EXE_frisket-under-test").as_ref(), &directory.join("frisket"));
        // Keeps the manifest that the command writes for its programs.
        let shown = super::finish(Command::new(directory.join("frisket")).args([
            "run",
            "--",
            "sh",
            "-c",
            "cat \"$VK_DRIVER_FILES\"",
        ]));
        fs::write(&manifest, shown.successfully().stdout).unwrap();

        let manifests = std::env::join_paths([manifest, lavapipe_manifest()]).unwrap();
        // SAFETY: Rust's own readers of the environment take a lock, and the others (the loader and
        // the drivers) run only after this.
        unsafe { std::env::set_var("VK_DRIVER_FILES", manifests) };
    }
    directory
});

fn link(original: &Path, link: &Path) {
    fs::remove_file(link).ok();
    fs::hard_link(original, link)
        .unwrap_or_else(|error| panic!("cannot install {}: {error}", original.display()));
}

pub fn lavapipe_manifest() -> PathBuf {
    frisket_client::lavapipe_manifest().unwrap()
}

/// The `frisket` command with these arguments.
pub fn frisket(arguments: &[&str]) -> Command {
    let mut command = Command::new(INSTALLED.join("frisket"));
    command.args(arguments);
    command
}

#[derive(Clone, Copy)]
pub enum Driver {
    Frisket,
    Lavapipe,
}

impl Driver {
    /// Opens the device under the validation layer, which shows that a test asks only for what
    /// Vulkan defines.
    pub fn open(self) -> Gpu {
        self.open_with(Options { validate: true, vulkan_1_3: true, ..Options::default() })
    }

    pub fn open_with(self, options: Options) -> Gpu {
        LazyLock::force(&INSTALLED);
        let device_name = match self {
            Self::Frisket => "Frisket",
            Self::Lavapipe => "llvmpipe",
        };
        Gpu::open(Options { device_name, ..options }).unwrap()
    }
}
