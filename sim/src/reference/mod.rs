//! A plain model to check the RTL against. It never draws anything.
//!
//! [`Banks::test`] is written from the Vulkan specification's chapter on fragment operations, and [`Unit`]
//! from `docs/packets.md`. Neither knows of clocks, lanes or keys.

mod sample;
mod unit;

pub use sample::{Banks, Face, Fragment, Outcome, Stored};
pub use unit::{Unit, depth_at, visits};
