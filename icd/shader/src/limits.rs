//! The limits that bound a compilation's time and memory, whatever the module holds.

use crate::error::{Error, Result};

/// How many invocations a workgroup may have.
pub const MAX_WORKGROUP_SIZE: u32 = 1024;
/// How much memory they may share.
pub const MAX_WORKGROUP_BYTES: u32 = 1 << 15;
/// How many times a geometry shader may run for one primitive.
pub const MAX_GEOMETRY_INVOCATIONS: u32 = 32;
/// How many vertices one such run may emit.
pub const MAX_GEOMETRY_VERTICES: u32 = 256;

/// The most that a shader may have of something.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    what: &'static str,
    limit: usize,
}

pub(crate) const MODULE_WORDS: Limit = Limit { what: "words", limit: 1 << 22 };
pub(crate) const INSTRUCTIONS: Limit = Limit { what: "operations once inlined", limit: 200_000 };
pub(crate) const WORK: Limit = Limit { what: "operands and components once inlined", limit: 1 << 22 };
pub(crate) const DECORATION_GROUPS: Limit = Limit { what: "decoration groups on one id", limit: 16 };
pub(crate) const TYPE_DEPTH: Limit = Limit { what: "levels of nested types", limit: 64 };
pub(crate) const CALL_DEPTH: Limit = Limit { what: "nested calls", limit: 64 };
pub(crate) const LOOP_DEPTH: Limit = Limit { what: "nested loops", limit: 64 };
pub(crate) const VALUE_SCALARS: Limit = Limit { what: "components in one value", limit: 1 << 16 };
pub(crate) const LOCAL_SCALARS: Limit = Limit { what: "components in its variables", limit: 1 << 18 };
pub(crate) const DESCRIPTORS: Limit = Limit { what: "descriptors", limit: 1 << 16 };
pub(crate) const WORKGROUP_BYTES: Limit =
    Limit { what: "bytes of workgroup memory", limit: MAX_WORKGROUP_BYTES as usize };
pub(crate) const WORKGROUP_SIZE: Limit =
    Limit { what: "invocations in a workgroup", limit: MAX_WORKGROUP_SIZE as usize };
pub(crate) const GEOMETRY_INVOCATIONS: Limit =
    Limit { what: "invocations for a primitive", limit: MAX_GEOMETRY_INVOCATIONS as usize };
pub(crate) const GEOMETRY_VERTICES: Limit =
    Limit { what: "output vertices", limit: MAX_GEOMETRY_VERTICES as usize };
pub(crate) const LIVE_VALUES: Limit = Limit { what: "values alive at once", limit: 1 << 16 };

impl Limit {
    /// Gives `amount` back if it is within the limit.
    pub(crate) fn check(self, amount: usize) -> Result<usize> {
        if amount > self.limit {
            return Err(Error::TooLarge { what: self.what, limit: self.limit });
        }
        Ok(amount)
    }
}
