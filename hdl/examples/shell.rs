//! Prints the Verilog of the 16-lane core in its AXI shell.

fn main() {
    print!("{}", frisket_hdl::Design::new(frisket_hdl::AxiShell::default(), "frisket_axi").verilog);
}
