//! Prints the Verilog of the 16-lane core.

fn main() {
    print!("{}", frisket_hdl::Design::new(frisket_hdl::Core16::default(), "frisket_core").verilog);
}
