//! Runs the loads and the demo's scenes on the unit and on lavapipe, checks that their stencil images agree, and
//! prints the tables of `docs/performance.md`.

mod tables;

use anyhow::{Context, Result, ensure};
use ash::vk;
use frisket_bench::figures::print_table;
use frisket_bench::{Drivers, Kind, Load, Timing, UNITS};
use frisket_client::{Gpu, Target};

/// The drivers may differ where two depths are a step apart, and in which side of an edge a clipped triangle takes.
const MOST_DIFFERING: f64 = 0.001;

/// One program on both drivers.
struct Row {
    name: String,
    unit: Timing,
    lavapipe: Timing,
    differing_samples: usize,
}

type Draw<'gpu> = Box<dyn Fn() -> Result<()> + 'gpu>;

#[derive(Clone, Copy)]
enum Program {
    Load(Load),
    Scene(&'static str),
}

impl Program {
    fn prepare(self, gpu: &Gpu) -> Result<(Target, Draw<'_>)> {
        Ok(match self {
            Self::Load(load) => {
                let prepared = load.prepare(gpu)?;
                (prepared.target, Box::new(move || prepared.draw()))
            }
            Self::Scene(name) => {
                let (target, draw) = frisket::prepare_scene(gpu, name)?;
                (target, Box::new(draw))
            }
        })
    }

    /// The least of each time over `runs`, and the stencil image.
    fn best_of(self, runs: usize, drivers: &Drivers, gpu: &Gpu) -> Result<(Timing, Vec<u8>)> {
        let (target, draw) = self.prepare(gpu)?;
        let mut best = drivers.time(&draw)?;
        for _ in 1..runs {
            let timing = drivers.time(&draw)?;
            best.wall_seconds = best.wall_seconds.min(timing.wall_seconds);
            best.cpu_seconds = best.cpu_seconds.min(timing.cpu_seconds);
            best.report.host_seconds = best.report.host_seconds.min(timing.report.host_seconds);
        }
        Ok((best, gpu.download(target.depth_stencil, vk::ImageAspectFlags::STENCIL)?))
    }

    fn compare(self, name: String, drivers: &Drivers) -> Result<Row> {
        eprintln!("drawing {name}");
        let (unit, ours) = self.best_of(2, drivers, &drivers.unit("sim")?)?;
        let (lavapipe, theirs) = self.best_of(6, drivers, &drivers.lavapipe()?)?;
        let differing_samples = ours.iter().zip(&theirs).filter(|(ours, theirs)| ours != theirs).count();
        ensure!(ours.iter().any(|&stencil| stencil != 0), "{name} leaves the stencil empty");
        ensure!(
            differing_samples as f64 <= MOST_DIFFERING * ours.len() as f64,
            "the stencil images of {name} differ in {differing_samples} samples"
        );
        Ok(Row { name, unit, lavapipe, differing_samples })
    }
}

/// The most memory that the process has had, in megabytes.
fn peak_memory() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
    Ok(kilobytes.context("the kernel does not tell the peak memory")?.parse::<u64>()? / 1024)
}

/// Prints how the time grows with ten times the work. It comes first, so that lavapipe has no part in the memory.
fn print_growth(drivers: &Drivers) -> Result<()> {
    let of_kind = |kind| Load::ALL.into_iter().find(|load| load.kind == kind).expect("each kind has a load");
    let (churn, shaded) = (of_kind(Kind::Churn), of_kind(Kind::Shaded));
    let wider = |length: u32| (f64::from(length) * 10f64.sqrt()).round() as u32;
    let pairs = [
        ("churn, with ten times the triangles", churn, Load { triangles: churn.triangles * 10, ..churn }),
        (
            "shaded, with ten times the pixels",
            shaded,
            Load { square: wider(shaded.square), side: wider(shaded.side), ..shaded },
        ),
    ];
    let mut rows = Vec::new();
    for (name, plain, large) in pairs {
        eprintln!("drawing {name}");
        let gpu = drivers.unit("sim")?;
        let (plain, large) = (
            Program::Load(plain).best_of(2, drivers, &gpu)?.0,
            Program::Load(large).best_of(1, drivers, &gpu)?.0,
        );
        let growth = |figure: fn(&Timing) -> f64| format!("{:.1}", figure(&large) / figure(&plain));
        let figures = [
            growth(|run| run.report.cycles as f64),
            growth(|run| run.report.host_seconds),
            growth(|run| run.wall_seconds),
        ];
        rows.push(format!("{name} | {} | {}", figures.join(" | "), peak_memory()?));
    }
    print_table(
        "Measured: growth",
        "Load | Cycles, times | Host time, times | Wall time, times | Peak memory so far, MB",
        rows,
    );
    Ok(())
}

fn print_lanes(drivers: &Drivers) -> Result<()> {
    let mut rows = Vec::new();
    for load in Load::ALL {
        eprintln!("drawing {} at each lane count", load.name());
        let mut cells = vec![load.name()];
        let mut images = Vec::new();
        for (_, device) in UNITS {
            let (Timing { report, .. }, image) =
                Program::Load(load).best_of(1, drivers, &drivers.unit(device)?)?;
            cells.push(format!("{:.2}", report.samples_tested as f64 / report.cycles as f64));
            images.push(image);
        }
        ensure!(images.iter().all(|image| *image == images[0]), "{} depends on the lanes", load.name());
        rows.push(cells.join(" | "));
    }
    let lanes = UNITS.map(|(lanes, _)| lanes.to_string()).join(" | ");
    print_table("Measured: samples a clock, by lanes", &format!("Load | {lanes}"), rows);
    Ok(())
}

fn print_formats(drivers: &Drivers) -> Result<()> {
    let mut rows = Vec::new();
    for load in Load::ALL {
        eprintln!("drawing {} with float depth", load.name());
        let report = |format| {
            let gpu = drivers.unit("sim")?;
            let prepared = Load { format, ..load }.prepare(&gpu)?;
            anyhow::Ok(drivers.time(|| prepared.draw())?.report)
        };
        let (usual, mut cells) = (report(load.format)?, vec![load.name()]);
        for (_, format) in Load::FLOAT_FORMATS {
            let float = report(format)?;
            let figures = [(float.cycles, usual.cycles), (float.bytes_to_unit, usual.bytes_to_unit)];
            cells.extend(figures.map(|(float, usual)| format!("{:.2}", float as f64 / usual as f64)));
        }
        rows.push(cells.join(" | "));
    }
    let heading = Load::FLOAT_FORMATS.map(|(name, _)| format!("{name}, cycles | {name}, bytes to the unit"));
    print_table("Measured: float depth, over D24S8", &format!("Load | {}", heading.join(" | ")), rows);
    Ok(())
}

fn main() -> Result<()> {
    // SAFETY: this program starts no thread of its own.
    let drivers = unsafe { Drivers::find() }?;
    print_growth(&drivers)?;
    let loads = Load::ALL.into_iter().map(|load| Program::Load(load).compare(load.name(), &drivers));
    let scenes = frisket::scene_names().map(|name| Program::Scene(name).compare(name.to_owned(), &drivers));
    let rows = loads.chain(scenes).collect::<Result<Vec<_>>>()?;
    tables::print_all(&rows);
    print_formats(&drivers)?;
    print_lanes(&drivers)
}
