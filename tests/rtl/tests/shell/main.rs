//! The AXI shell at its pins, on a bus that stalls at random and checks the rules of AXI.

mod bench;
mod bus;
mod registers;
mod rings;
