//! Prints the register reference; `make docs` saves it.

fn main() {
    print!("{}", frisket_regs::reference());
}
