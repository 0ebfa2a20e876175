//! The figures as Markdown, the measured ones apart from those that follow from them.

use frisket_bench::figures::{
    PCIE_BYTES_PER_SECOND, UART_BYTES_PER_SECOND, grouped, milliseconds, print_table, unit_seconds,
};
use frisket_driver::Report;

use crate::Row;

fn counted(report: &Report) -> Vec<String> {
    let Report { cycles, busy_cycles, test_cycles, tile_cycles, stall_cycles, samples_tested, .. } = *report;
    let share = |part: u64| format!("{:.1}%", 100.0 * part as f64 / cycles as f64);
    let walking = busy_cycles.saturating_sub(test_cycles + tile_cycles + stall_cycles);
    let waiting = cycles - busy_cycles + stall_cycles;
    let rate = format!("{:.2}", samples_tested as f64 / cycles as f64);
    let shares = [test_cycles, walking, tile_cycles, waiting].map(share);
    let bytes = [report.bytes_to_unit, report.bytes_from_unit].map(grouped);
    [&[grouped(samples_tested), grouped(cycles), rate][..], &shares, &bytes].concat()
}

fn timed(row: &Row) -> Vec<String> {
    let times = [
        row.unit.report.host_seconds,
        row.lavapipe.cpu_seconds,
        row.unit.wall_seconds,
        row.lavapipe.wall_seconds,
    ];
    times.map(milliseconds).into_iter().chain([grouped(row.differing_samples as u64)]).collect()
}

fn derived(row: &Row) -> Vec<String> {
    let report = &row.unit.report;
    let bytes = report.bytes_to_unit.max(report.bytes_from_unit) as f64;
    let times = [unit_seconds(report), bytes / PCIE_BYTES_PER_SECOND, bytes / UART_BYTES_PER_SECOND];
    times
        .map(milliseconds)
        .into_iter()
        .chain([format!("{:.2}", row.lavapipe.wall_seconds / times[0])])
        .collect()
}

pub fn print_all(rows: &[Row]) {
    let table = |title, heading: &str, cells: fn(&Row) -> Vec<String>| {
        print_table(
            title,
            &format!("Load | {heading}"),
            rows.iter().map(|row| format!("{} | {}", row.name, cells(row).join(" | "))),
        );
    };
    table(
        "Measured: counts",
        "Samples | Cycles | Samples a clock | Testing | Walking | Tile traffic | Waiting | Bytes to the unit | Bytes from it",
        |row| counted(&row.unit.report),
    );
    table(
        "Measured: times, in ms",
        "Host CPU | lavapipe's CPU | Wall, in simulation | lavapipe's wall | Stencil samples that differ",
        timed,
    );
    table(
        "Derived: times, in ms",
        "The unit at 100 MHz | PCIe Gen2 x4 | UART, uncompressed | lavapipe's wall over the unit's",
        derived,
    );
}
