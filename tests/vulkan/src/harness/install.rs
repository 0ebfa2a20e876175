//! The command and the driver's library that cargo has just built. The tests' own processes see that library and
//! lavapipe, and what `frisket run` starts sees the driver in the command.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Once;

use frisket_client::{Extensions, Gpu, Options};

/// No test calls the loader before this.
fn select_drivers() {
    static SELECTED: Once = Once::new();
    SELECTED.call_once(|| {
        if super::child::is_child() {
            return;
        }
        let mut description: serde_json::Value =
            serde_json::from_str(include_str!("../../../../icd/vulkan/frisket_icd.json")).unwrap();
        description["ICD"]["library_path"] = driver_library().to_str().into();
        let manifest = Path::new(env!("CARGO_TARGET_TMPDIR")).join("frisket_icd.json");
        fs::write(&manifest, description.to_string()).unwrap();

        let manifests = std::env::join_paths([manifest, lavapipe_manifest()]).unwrap();
        // SAFETY: Rust's own readers of the environment take a lock, and the others (the loader and
        // the drivers) run only after this.
        unsafe { std::env::set_var("VK_DRIVER_FILES", manifests) };
    });
}

pub fn driver_library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("libfrisket_icd.so")
}

pub fn lavapipe_manifest() -> PathBuf {
    frisket_client::lavapipe_manifest().unwrap()
}

/// The `frisket` command with these arguments.
pub fn frisket(arguments: &[&str]) -> Command {
    select_drivers();
    let mut command = Command::new(env!("CARGO_BIN_EXE_frisket-under-test"));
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
        self.open_extended(options, Extensions::default())
    }

    pub fn open_extended(self, options: Options, more: Extensions) -> Gpu {
        select_drivers();
        let device_name = match self {
            Self::Frisket => "Frisket",
            Self::Lavapipe => "llvmpipe",
        };
        Gpu::open_extended(Options { device_name, ..options }, more).unwrap()
    }
}
