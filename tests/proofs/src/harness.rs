//! Puts a design and its properties into one top module, in which the design is `dut`.

use std::collections::HashMap;
use std::fmt::Write;

use frisket_hdl::Design;

/// What [`frisket_hdl::parts::Ram`] makes begins with this, and ends with its `always` block.
const RAM: &str = "(* no_rw_check *)";

/// The design's modules, with `ram.svh` in place of each RAM's statements.
pub fn with_watched_rams(verilog: &str) -> String {
    let module = |text: &str| match text.split_once(RAM) {
        Some((ports, _)) => format!("{ports}`include \"ram.svh\"\nendmodule"),
        None => text.to_owned(),
    };
    verilog.split_inclusive("endmodule").map(module).collect()
}

/// The top module. Its first clock is a reset, and every other input is free. `started` is set after that clock.
pub fn top(design: &Design, properties: &str) -> String {
    let inputs: Vec<_> = design.ports.iter().filter(|port| port.is_input && port.name != "clock").collect();
    let ports: String =
        inputs.iter().map(|port| format!(", input [{}:0] in_{}", port.width - 1, port.name)).collect();
    let connections: String = inputs.iter().map(|port| format!(", .{0}(in_{0})", port.name)).collect();
    let mut inner_signals = String::new();
    declare(&modules(&design.verilog), &design.name, "dut", &mut inner_signals);
    let name = &design.name;
    format!(
        "module proof(input clock{ports});
{name} dut(.clock(clock){connections});
{inner_signals}
reg started = 0;
always @(posedge clock) started <= 1;
always @* if (!started) assume (dut.reset);
`include \"{properties}\"
endmodule
"
    )
}

#[derive(Default)]
struct Module<'a> {
    /// Each with its range, such as `[7:0]`, or none.
    signals: Vec<(&'a str, &'a str)>,
    /// Each with its module.
    instances: Vec<(&'a str, &'a str)>,
}

impl<'a> Module<'a> {
    fn parse(text: &'a str) -> Self {
        let mut module = Self::default();
        for line in text.lines() {
            let words: Vec<_> = line.trim_end_matches(';').split_whitespace().collect();
            let declared =
                words.strip_prefix(&["input"]).or(words.strip_prefix(&["output"])).unwrap_or(&words);
            match *declared {
                ["wire" | "reg", name] => module.signals.push((name, "")),
                ["wire" | "reg", range, name] => module.signals.push((name, range)),
                [kind, instance] if instance.ends_with('(') => {
                    module.instances.push((instance.trim_end_matches('('), kind));
                }
                _ => (),
            }
        }
        if text.contains(RAM) {
            let range_of =
                |wanted| module.signals.iter().find(|(name, _)| *name == wanted).map_or("", |found| found.1);
            let watched = [("watched", range_of("read_address")), ("word", range_of("read_data"))];
            module.signals.extend(watched);
        }
        module
    }
}

fn modules(verilog: &str) -> HashMap<&str, Module<'_>> {
    let named = verilog.split("endmodule").filter_map(|text| text.split_once("module ")?.1.split_once('('));
    named.map(|(name, text)| (name, Module::parse(text))).collect()
}

/// Yosys has no hierarchical names, but joins a wire with this attribute to the inner one whose path is its name.
fn declare(modules: &HashMap<&str, Module>, module: &str, path: &str, text: &mut String) {
    for (name, range) in &modules[module].signals {
        writeln!(text, "(* hierconn *) wire {range} \\{path}.{name} ;").expect("a string takes any text");
    }
    for (instance, kind) in &modules[module].instances {
        declare(modules, kind, &format!("{path}.{instance}"), text);
    }
}
