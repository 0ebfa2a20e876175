//! Shows the loader lavapipe and the driver that cargo has just built, and measures work on either.

use std::env;
use std::time::{Duration, Instant};

use anyhow::Result;
use frisket_client::{Gpu, Options, lavapipe_manifest};
use frisket_driver::{Config, Report};
use rustix::time::{ClockId, clock_gettime};
use tempfile::NamedTempFile;

/// What some work took.
#[derive(Clone, Debug)]
pub struct Timing {
    /// By the clock on the wall.
    pub wall_seconds: f64,
    /// On all of the process's threads.
    pub cpu_seconds: f64,
    /// What Frisket's driver reports. Lavapipe leaves it empty.
    pub report: Report,
}

/// Both drivers, which it shows to the loader through the process's environment.
pub struct Drivers {
    report: NamedTempFile,
    _manifest: NamedTempFile,
}

/// A manifest for the driver that cargo has built beside this program.
pub fn frisket_manifest() -> Result<NamedTempFile> {
    let mut text: serde_json::Value =
        serde_json::from_str(include_str!("../../../icd/vulkan/frisket_icd.json"))?;
    text["ICD"]["library_path"] =
        serde_json::to_value(env::current_exe()?.with_file_name("libfrisket_icd.so"))?;
    let manifest = NamedTempFile::with_suffix(".json")?;
    serde_json::to_writer(&manifest, &text)?;
    Ok(manifest)
}

impl Drivers {
    /// Finds them.
    ///
    /// # Safety
    /// No other thread may read or write the environment during this call, or during a later call of [`Self::unit`].
    pub unsafe fn find() -> Result<Self> {
        let lavapipe = lavapipe_manifest()?;
        let (manifest, report) = (frisket_manifest()?, NamedTempFile::new()?);
        let manifests = env::join_paths([manifest.path(), &lavapipe])?;
        // SAFETY: the caller vouches for it.
        unsafe {
            env::set_var("VK_DRIVER_FILES", manifests);
            env::set_var(Config::REPORT_VARIABLE, report.path());
            env::set_var(Config::WRITES_VARIABLE, "batched");
        }
        Ok(Self { report, _manifest: manifest })
    }

    /// Opens Frisket on `device`.
    pub fn unit(&self, device: &str) -> Result<Gpu> {
        // SAFETY: the caller of `find` vouches for it. The drivers read the environment only as this thread opens a device.
        unsafe { env::set_var(Config::DEVICE_VARIABLE, device) };
        Gpu::open(Options { device_name: "Frisket", ..Options::default() })
    }

    /// Opens lavapipe.
    pub fn lavapipe(&self) -> Result<Gpu> {
        Gpu::open(Options { device_name: "llvmpipe", ..Options::default() })
    }

    /// The figures since [`Self::time`] last began.
    pub fn report(&self) -> Result<Report> {
        Ok(Report::load(self.report.path())?)
    }

    /// Measures `work`.
    pub fn time(&self, work: impl FnOnce() -> Result<()>) -> Result<Timing> {
        let cpu = || Duration::try_from(clock_gettime(ClockId::ProcessCPUTime));
        Report::default().save(self.report.path())?;
        let (wall_start, cpu_start) = (Instant::now(), cpu()?);
        work()?;
        let (wall_seconds, cpu_seconds) =
            (wall_start.elapsed().as_secs_f64(), (cpu()? - cpu_start).as_secs_f64());
        Ok(Timing { wall_seconds, cpu_seconds, report: self.report()? })
    }
}
