//! Standard buses, and their adapters.

mod axi;
mod axi_lite;

pub use axi::AxiMaster;
pub use axi_lite::{Access, AxiLiteAdapter, AxiLiteSlave};
