//! From a block to Verilog.

use rust_hdl::prelude::{Block, generate_verilog};

/// A port of a top module. `bus.wdata` is named `bus_wdata`, and `samples[3]` is `samples_3`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its name in the Verilog.
    pub name: String,
    /// Its width in bits.
    pub width: usize,
    /// Otherwise it is an output.
    pub is_input: bool,
}

/// A block as Verilog.
#[derive(Clone, Debug)]
pub struct Design {
    /// The top module's name, with which every other module's begins.
    pub name: String,
    /// The top module's ports.
    pub ports: Vec<Port>,
    /// All modules.
    pub verilog: String,
}

impl Design {
    /// # Panics
    /// If the block has a signal that nothing drives, or a loop of logic.
    pub fn new(mut block: impl Block, name: &str) -> Self {
        block.connect_all();
        // rust-hdl calls every top module `top`, and joins the parts of a name with `$`.
        let rename = |line: &str| {
            let names_module =
                ["module top", "top$", "endmodule"].iter().any(|start| line.trim_start().starts_with(start));
            line.replacen("top", name, usize::from(names_module)).replace('$', "_") + "\n"
        };
        let verilog: String = generate_verilog(&block).lines().map(rename).collect();
        let top_module = verilog.lines().take_while(|line| !line.starts_with("endmodule"));
        Self { name: name.to_owned(), ports: top_module.filter_map(port).collect(), verilog }
    }
}

/// Reads a declaration such as `input wire [11:0] address;`.
fn port(line: &str) -> Option<Port> {
    let words: Vec<_> = line.trim_end_matches(';').split_whitespace().collect();
    let (direction, width, name) = match words[..] {
        [direction, _, name] => (direction, 1, name),
        [direction, _, range, name] => {
            (direction, range.strip_prefix('[')?.strip_suffix(":0]")?.parse::<usize>().ok()? + 1, name)
        }
        _ => return None,
    };
    let port = Port { name: name.to_owned(), width, is_input: direction == "input" };
    matches!(direction, "input" | "output").then_some(port)
}
