//! Prints the Verilog of the 16-lane core.

use frisket_hdl::{Core16, Design, on_a_large_stack};

fn main() {
    print!("{}", on_a_large_stack(|| Design::new(Core16::default(), "frisket_core")).verilog);
}
