//! The exported cocotb benches, in which cocotbext-axi drives the buses. `make test-cocotb` runs these.

use std::fs;

use crate::Folder;

fn bench() -> String {
    format!("{} \"$TOP\"_cocotb.py", Folder::python("cocotb"))
}

#[test]
#[ignore = "it needs cocotb: run `make test-cocotb`"]
fn each_top_passes() {
    for (top, lanes) in [("stage", 1), ("stage", 32), ("core", 1), ("core", 16), ("axi", 4)] {
        assert!(Folder::of(top, lanes).run(&bench()).contains("\nPASSED\n"));
    }
}

#[test]
#[ignore = "it needs cocotb: run `make test-cocotb`"]
fn each_top_fails_on_a_broken_unit() {
    let wrong_op = ("localparam StencilOp_Invert = 5", "localparam StencilOp_Invert = 6");
    for (top, (right, wrong), complaint) in [
        ("stage", wrong_op, "assert {"),
        ("core", wrong_op, "== scene.replies"),
        ("axi", wrong_op, "== scene.replies"),
        ("axi", ("may_be_gap = gap_q", "may_be_gap = 0"), "a neighbour of SHELL_IDENTITY was refused"),
        ("axi", ("zeros_d = zeros_q + ", "zeros_d = zeros_q * "), "LostCommands"),
    ] {
        let folder = Folder::of(top, 1);
        folder.change_verilog(right, wrong);
        let (succeeded, output) = folder.attempt(&bench());
        assert!(!succeeded && output.contains(complaint), "{top} with `{wrong}`: {output}");
    }
}

#[test]
#[ignore = "it needs cocotb: run `make test-cocotb`"]
fn the_bare_interrupt_line_would_not_do_for_the_late_bridge() {
    let folder = Folder::of("axi", 1);
    let path = folder.path("frisket_axi_bridged.v");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("request = requesting_q", "request = irq"))
        .unwrap();
    let (succeeded, output) = folder.attempt(&bench());
    assert!(!succeeded && output.contains("the request fell before it was acknowledged"), "{output}");
}

#[test]
#[ignore = "it needs cocotb: run `make test-cocotb`"]
fn each_counter_goes_past_32_bits() {
    let folder = Folder::of("axi", 4);
    fs::write(folder.path("counters.py"), include_str!("counters.py")).unwrap();
    folder.run(&format!("{} counters.py", Folder::python("cocotb")));
}
