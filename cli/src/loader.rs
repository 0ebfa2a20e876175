//! Points the Khronos loader at one driver, through this process's environment.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result};
use frisket_driver::{Config, DeviceName};
use tempfile::NamedTempFile;

const MANIFEST: &str = include_str!("../../icd/vulkan/frisket_icd.json");

/// The loader reads the first; releases before 1.3.207 read the second.
const DRIVER_LISTS: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];
/// These would add other drivers, or hide the chosen one.
const DRIVER_FILTERS: [&str; 3] =
    ["VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"];

/// Sets a variable for this process and for those that it starts.
pub fn set_variable(name: &str, value: impl AsRef<OsStr>) {
    // SAFETY: the command sets up its environment before it starts a thread.
    unsafe { std::env::set_var(name, value) };
}

/// Makes the driver of `manifest` the only one that the loader sees.
pub fn select(manifest: &Path) {
    for name in DRIVER_LISTS {
        set_variable(name, manifest);
    }
    for name in DRIVER_FILTERS {
        // SAFETY: as in `set_variable`.
        unsafe { std::env::remove_var(name) };
    }
}

/// Selects the driver, which is this executable, on `device`, for as long as the manifest that this
/// returns is kept.
pub fn select_frisket(device: &DeviceName) -> Result<NamedTempFile> {
    let library = std::env::current_exe().context("cannot find this executable")?;
    let library = library
        .to_str()
        .context("the loader cannot read this command's path: move it to one that is UTF-8")?;
    let mut description: serde_json::Value = serde_json::from_str(MANIFEST)?;
    description["ICD"]["library_path"] = library.into();
    let manifest = tempfile::Builder::new().prefix("frisket-").suffix(".json").tempfile();
    let manifest =
        manifest.context("cannot write the driver's manifest: set TMPDIR to a writable directory")?;
    serde_json::to_writer(&manifest, &description)?;
    select(manifest.path());
    set_variable(Config::DEVICE_VARIABLE, device.to_string());
    Ok(manifest)
}
