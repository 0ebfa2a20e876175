//! Standard buses, and their adapters.

mod axi_lite;

pub use axi_lite::{Access, AxiLiteAdapter, AxiLiteSlave};
