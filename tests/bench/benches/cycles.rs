//! The small loads at each lane count, with the RTL's own count of cycles as criterion's measurement.

use std::rc::Rc;
use std::time::Duration;

use criterion::measurement::{Measurement, ValueFormatter};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use frisket_bench::{Drivers, Load, UNITS};

struct Cycles(Rc<Drivers>);

impl Measurement for Cycles {
    type Intermediate = u64;
    type Value = u64;

    fn start(&self) -> u64 {
        self.0.report().unwrap().cycles
    }

    fn end(&self, start: u64) -> u64 {
        self.start() - start
    }

    fn add(&self, one: &u64, other: &u64) -> u64 {
        one + other
    }

    fn zero(&self) -> u64 {
        0
    }

    fn to_f64(&self, cycles: &u64) -> f64 {
        *cycles as f64
    }

    fn formatter(&self) -> &dyn ValueFormatter {
        self
    }
}

impl ValueFormatter for Cycles {
    fn scale_values(&self, _: f64, _: &mut [f64]) -> &'static str {
        "cycles"
    }

    fn scale_throughputs(&self, _: f64, throughput: &Throughput, cycles: &mut [f64]) -> &'static str {
        if let Throughput::Elements(samples) = *throughput {
            cycles.iter_mut().for_each(|cycles| *cycles = samples as f64 / *cycles);
        }
        "samples/clock"
    }

    fn scale_for_machines(&self, _: &mut [f64]) -> &'static str {
        "cycles"
    }
}

fn main() -> anyhow::Result<()> {
    // SAFETY: criterion runs every benchmark on this thread.
    let drivers = Rc::new(unsafe { Drivers::find() }?);
    // The count hardly varies, so take as few runs as criterion allows.
    let criterion = Criterion::default().with_measurement(Cycles(Rc::clone(&drivers))).sample_size(10);
    let moment = Duration::from_millis(1);
    let mut criterion = criterion.warm_up_time(moment).measurement_time(moment).configure_from_args();
    for load in Load::ALL {
        let mut group = criterion.benchmark_group(load.name());
        group.sampling_mode(SamplingMode::Flat);
        for (lanes, device) in UNITS {
            let gpu = drivers.unit(device)?;
            let prepared = load.small().prepare(&gpu)?;
            group.throughput(Throughput::Elements(drivers.time(|| prepared.draw())?.report.samples_tested));
            group.bench_function(BenchmarkId::new("lanes", lanes), |bench| {
                bench.iter(|| prepared.draw().unwrap())
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
