//! The benchmark's loads, and the means to run them on the unit and on lavapipe.

mod drivers;
pub mod figures;
mod loads;

pub use drivers::{Drivers, Timing, frisket_manifest};
pub use loads::{Kind, Load, Prepared};

/// The simulated units, by their lanes.
pub const UNITS: [(u32, &str); 4] = [(1, "sim:1"), (4, "sim:4"), (16, "sim"), (32, "sim:32")];
