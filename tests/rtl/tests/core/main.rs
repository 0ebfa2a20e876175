//! The whole core's Verilog, at its pins and at each lane count.

mod bus;
mod errors;
mod resets;
mod streams;
