//! The manual's diagrams and latencies are those of the Verilog. `make docs` writes them anew.

use std::fs;

use frisket_regs::shell::ShellRegister;

use crate::waves::Row::{Beats, Bit, Value};
use crate::waves::Waves;
use crate::{MANUAL, latency};

fn stage() -> String {
    let waves = Waves::of("stage", 4);
    let rows = [
        Bit("s_job_valid"),
        Bit("s_job_ready"),
        Value("s_job_operation", "s_job_valid"),
        Value("s_job_tag", "s_job_valid"),
        Bit("bank_written"),
        Value("tally_tested", "tally_tested"),
        Bit("m_answer_valid"),
        Bit("m_answer_ready"),
        Value("m_answer_tag", "m_answer_valid"),
        Value("m_answer_passed", "m_answer_valid"),
    ];
    let start = waves.first("s_job_valid", 1);
    let first_answer = waves.first("m_answer_valid", 1);
    let pause = waves.when("m_answer_valid", 0).find(|&clock| clock > first_answer).unwrap();
    waves.draw(&rows, start, start..=pause - 1)
}

fn registers(waves: &Waves) -> String {
    let rows = [
        Bit("s_axil_awvalid"),
        Bit("s_axil_awready"),
        Bit("s_axil_wvalid"),
        Bit("s_axil_wready"),
        Value("s_axil_wdata", "s_axil_wvalid"),
        Bit("s_axil_bvalid"),
        Bit("s_axil_arvalid"),
        Bit("s_axil_arready"),
        Bit("s_axil_rvalid"),
        Value("s_axil_rdata", "s_axil_rvalid"),
    ];
    let write = waves.last("s_axil_awvalid");
    waves.draw(&rows, write, write..=waves.next("s_axil_rvalid", write) + 1)
}

fn streams(waves: &Waves) -> String {
    let commands = [
        Bit("s_axis_tvalid"),
        Bit("s_axis_tready"),
        Beats("s_axis_tdata", "s_axis_tvalid", "s_axis_tready"),
        Bit("busy"),
    ];
    let replies = [
        Bit("m_axis_tvalid"),
        Bit("m_axis_tready"),
        Beats("m_axis_tdata", "m_axis_tvalid", "m_axis_tready"),
        Value("m_axis_tlast", "m_axis_tvalid"),
        Bit("busy"),
    ];
    let start = waves.first("s_axis_tvalid", 1);
    let sending = waves.draw(&commands, start, start..=waves.last("s_axis_tvalid") + 1);
    let answering = waves.draw(&replies, start, waves.first("m_axis_tvalid", 1)..=waves.last("busy") + 1);
    format!("{sending}\n{answering}")
}

fn rings() -> String {
    let waves = Waves::of("axi", 16);
    let doorbell = waves.first("s_axil_awaddr", ShellRegister::DOORBELL.address().into());
    let commands = [
        Bit("s_axil_awvalid"),
        Bit("m_axi_arvalid"),
        Value("m_axi_arlen", "m_axi_arvalid"),
        Beats("m_axi_rdata", "m_axi_rvalid", "m_axi_rready"),
        Bit("irq"),
        Bit("busy"),
    ];
    let replies = [
        Bit("m_axi_awvalid"),
        Value("m_axi_awlen", "m_axi_awvalid"),
        Beats("m_axi_wdata", "m_axi_wvalid", "m_axi_wready"),
        Bit("m_axi_bvalid"),
        Bit("irq"),
        Bit("busy"),
    ];
    let (first_write, idle) = (waves.first("m_axi_awvalid", 1), waves.next("irq", waves.last("busy")));
    let reading = waves.draw(&commands, doorbell, doorbell..=waves.next("irq", doorbell));
    format!("{reading}\n{}", waves.draw(&replies, doorbell, first_write..=idle))
}

#[test]
fn the_manual_is_current() {
    let core = Waves::of("core", 16);
    let diagram = |picture: String| format!("```\n{picture}```\n");
    let parts = [
        ("stage", diagram(stage())),
        ("registers", diagram(registers(&core))),
        ("streams", diagram(streams(&core))),
        ("rings", diagram(rings())),
        ("latencies", latency::table()),
    ];

    let committed = fs::read_to_string(MANUAL).unwrap();
    let mut manual = committed.clone();
    for (name, text) in parts {
        let marker = format!("<!-- make docs: {name} -->\n");
        let (before, rest) =
            manual.split_once(&marker).unwrap_or_else(|| panic!("the manual lacks {marker}"));
        let (_, after) = rest.split_once("<!-- end -->").unwrap();
        manual = format!("{before}{marker}{text}<!-- end -->{after}");
    }
    if std::env::var_os("FRISKET_WRITE_DOCS").is_some() {
        return fs::write(MANUAL, manual).unwrap();
    }
    assert!(manual == committed, "docs/integration.md is stale: run `make docs`");
}
