//! The `frisket` command.

fn main() {}
