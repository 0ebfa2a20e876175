//! The area and clock of a block alone, on the 85F, with a register on each of its ports.

use anyhow::Result;
use frisket_hdl::stage::FragmentStage;
use frisket_hdl::{AxiShell4, AxiShell16, Core1, Core4, Core16, Core32, Design, on_a_large_stack};

use crate::build;
use crate::project::Project;

/// The clock that nextpnr aims for.
const GOAL_MHZ: u32 = 125;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Block {
    /// The fragment stage, with 4 lanes and a tile of 64x64
    Stage4,
    /// The core, with 1 lane
    Core1,
    /// The core, with 4 lanes
    Core4,
    /// The core, with 16 lanes
    Core16,
    /// The core, with 32 lanes
    Core32,
    /// The core in its AXI shell, with 4 lanes
    Axi4,
    /// The core in its AXI shell, with 16 lanes
    Axi16,
}

pub fn measure(block: Block, seed: u32) -> Result<()> {
    const NAME: &str = "frisket_block";
    let design = on_a_large_stack(|| match block {
        Block::Stage4 => Design::new(FragmentStage::<4, 10>::default(), NAME),
        Block::Core1 => Design::new(Core1::default(), NAME),
        Block::Core4 => Design::new(Core4::default(), NAME),
        Block::Core16 => Design::new(Core16::default(), NAME),
        Block::Core32 => Design::new(Core32::default(), NAME),
        Block::Axi4 => Design::new(AxiShell4::default(), NAME),
        Block::Axi16 => Design::new(AxiShell16::default(), NAME),
    });
    let mut project = Project::open("ulx3s-85f")?;
    project.design.verilog = between_registers(&design);
    project.design.ports.retain(|port| ["oscillator", "rx"].contains(&port.name.as_str()));
    project.work.set_file_name(format!("{block:?}").to_lowercase());
    project.pins.retain(|port, _| ["oscillator", "rx"].contains(&port.as_str()));
    (project.description.board.oscillator_mhz, project.description.board.seed) = (GOAL_MHZ, seed);
    // The default placer packs 32 lanes too tightly to be routed.
    project.placer = matches!(block, Block::Core32).then_some("static");
    let report = build::route(&project)?;
    println!(
        "{block:?}: {} LUTs, {} flip-flops, {} block RAMs, {} multipliers, {} MHz",
        report.luts, report.ffs, report.brams, report.multipliers, report.fmax_mhz
    );
    Ok(())
}

/// A top that shifts the inputs in from one pin, and keeps the outputs in registers. It takes no LUTs.
fn between_registers(design: &Design) -> String {
    let (mut inputs, mut outputs) = (0, 0);
    let mut connections = vec![".clock(oscillator)".to_owned()];
    for port in design.ports.iter().filter(|port| port.name != "clock") {
        let (bus, used) = if port.is_input { ("inputs", &mut inputs) } else { ("outputs", &mut outputs) };
        connections.push(format!(".{}({bus}[{used} +: {}])", port.name, port.width));
        *used += port.width;
    }
    let (name, connections, verilog) = (&design.name, connections.join(", "), &design.verilog);
    format!(
        "module frisket(input wire oscillator, input wire rx);
    reg [{inputs} - 1:0] inputs;
    wire [{outputs} - 1:0] outputs;
    (* keep *) reg [{outputs} - 1:0] kept;
    always @(posedge oscillator) {{kept, inputs}} <= {{outputs, inputs[{inputs} - 2:0], rx}};
    {name} block({connections});
endmodule
{verilog}"
    )
}
