//! The whole core's Verilog, at its pins and at each lane count.

mod bench;
mod errors;
mod streams;
