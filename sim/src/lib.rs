//! The Frisket unit under Verilator.
