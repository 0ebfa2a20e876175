//! Runs the self-test on nextpnr's routed netlist, through the pins of its UART.

mod block_ram;
mod cells;
mod circuit;

use std::fs;

use anyhow::{Result, ensure};
use frisket_driver::{Device, Format, self_test};
use frisket_regs::serial::BAUD;
use frisket_sim::serial::Cable;

use self::circuit::Circuit;
use crate::build;
use crate::project::Project;
use crate::report::Report;

/// Between them they use every bit of the tile's memory, and the multipliers.
const FORMATS: [Format; 2] = [Format::D24S8, Format::D32FS8];

pub fn test(project: &Project) -> Result<()> {
    let committed = Report::committed(project)?;
    let is_routed = fs::read_to_string(project.work.join("frisket.v"))
        .is_ok_and(|text| text == project.design.verilog)
        && Report::read(project).is_ok_and(|report| report == committed);
    ensure!(
        is_routed || build::route(project)? == committed,
        "the sources do not give the committed bitstream: run `make bitstream`"
    );

    let circuit = Circuit::new(&fs::read(project.work.join("routed.json"))?, &project.board)?;
    let mut device = Device::on_cable(Cable::new(circuit, project.board.clock_mhz * 1_000_000, BAUD.into()))?;
    for format in FORMATS {
        let found = self_test(&mut device, format)?;
        ensure!(found.differences.is_empty(), "the netlist is wrong:\n{}", found.differences.join("\n"));
        println!("{format:?}: the routed netlist has all {} cases right", found.cases);
    }
    Ok(())
}
