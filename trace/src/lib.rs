//! Trace files: all that crossed the link to a unit, marked with the Vulkan commands that caused it.
//!
//! [`start`] makes a file, each device appends to it through a [`Recorder`], and [`finish`] ends it. A
//! [`Reader`] gives the [`Record`]s back one at a time. `docs/tracing.md` specifies the format.

#![forbid(unsafe_code)]

mod frame;
mod packet;
mod pass;
mod reader;
mod record;
mod writer;

pub use frame::{FORMAT_VERSION, assemble};
pub use packet::Packet;
pub use pass::OpenPass;
pub use reader::{Ending, ReadError, Reader};
pub use record::{
    Access, Batch, Cause, Clear, Draw, Event, Exit, Load, Mark, Pass, Place, Record, Route, Setting, Step,
    Text, Unit,
};
pub use writer::{Recorder, finish, start};
