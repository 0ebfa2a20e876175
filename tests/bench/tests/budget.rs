//! Cycle counts do not depend on the machine, so they can be held to a budget.

use std::collections::BTreeMap;

use frisket_bench::{Drivers, Kind, Load, UNITS};
use frisket_driver::Report;

const TOLERANCE: f64 = 0.02;

fn report(drivers: &Drivers, device: &str, load: Load) -> Report {
    let gpu = drivers.unit(device).unwrap();
    let prepared = load.prepare(&gpu).unwrap();
    drivers.time(|| prepared.draw()).unwrap().report
}

/// Busy cycles leave out the reading of the counters, of which there is more on a machine with more cores.
fn small_loads_keep_their_cycles(drivers: &Drivers) {
    let budget: BTreeMap<String, u64> = serde_json::from_str(include_str!("../cycles.json")).unwrap();
    let mut found = BTreeMap::new();
    for (load, (lanes, device)) in Load::ALL.into_iter().flat_map(|load| UNITS.map(|unit| (load, unit))) {
        found.insert(format!("{}/{lanes}", load.name()), report(drivers, device, load.small()).busy_cycles);
    }
    let is_kept = |(name, &cycles): (&String, &u64)| {
        budget.get(name).is_some_and(|&budget| (cycles as f64 / budget as f64 - 1.0).abs() <= TOLERANCE)
    };
    let text = serde_json::to_string_pretty(&found).unwrap();
    assert!(
        found.iter().all(is_kept),
        "cycles have changed. If they should have, put this in cycles.json:\n{text}"
    );
}

fn full_loads_meet_their_targets(drivers: &Drivers) {
    for load in Load::ALL {
        let Report { cycles, samples_tested, bytes_to_unit, .. } = report(drivers, "sim", load);
        let (rate, bytes) =
            (samples_tested as f64 / cycles as f64, bytes_to_unit as f64 / samples_tested as f64);
        let is_met = match load.kind {
            Kind::Fill => rate >= 12.0 && bytes <= 0.1,
            Kind::Shadow => rate >= 9.0 && bytes <= 0.1,
            Kind::Shaded => rate >= 6.0,
            Kind::Churn => cycles <= 50 * u64::from(load.triangles),
        };
        assert!(is_met, "{load:?}: {cycles} cycles, {rate} samples a clock, {bytes} bytes a sample");
    }
}

fn float_depth_costs_little_more(drivers: &Drivers) {
    for load in Load::ALL.map(Load::small) {
        let usual = report(drivers, "sim", load);
        for (name, format) in Load::FLOAT_FORMATS {
            let float = report(drivers, "sim", Load { format, ..load });
            assert!(
                float.busy_cycles as f64 <= 1.15 * usual.busy_cycles as f64,
                "{} in {name}: {float:?}",
                load.name()
            );
            assert!(float.bytes_to_unit <= 2 * usual.bytes_to_unit, "{} in {name}: {float:?}", load.name());
        }
    }
}

/// One test, since the drivers are chosen through the environment.
#[test]
fn cycles_stay_within_their_budget() {
    // SAFETY: this is the only test in its process.
    let drivers = unsafe { Drivers::find() }.unwrap();
    small_loads_keep_their_cycles(&drivers);
    float_depth_costs_little_more(&drivers);
    full_loads_meet_their_targets(&drivers);
}
