//! The limits that bound a compilation's time and memory, whatever the module holds.

use crate::error::{Error, Result};

/// The most that a shader may have of something.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    what: &'static str,
    limit: usize,
}

pub(crate) const MODULE_WORDS: Limit = Limit { what: "words", limit: 1 << 22 };
pub(crate) const INSTRUCTIONS: Limit = Limit { what: "operations once inlined", limit: 200_000 };
pub(crate) const WORK: Limit = Limit { what: "operands and components once inlined", limit: 1 << 22 };
pub(crate) const DECORATION_GROUPS: Limit = Limit { what: "decoration groups on one id", limit: 64 };
pub(crate) const TYPE_DEPTH: Limit = Limit { what: "levels of nested types", limit: 64 };
pub(crate) const CALL_DEPTH: Limit = Limit { what: "nested calls", limit: 64 };
pub(crate) const LOOP_DEPTH: Limit = Limit { what: "nested loops", limit: 64 };
pub(crate) const VALUE_SCALARS: Limit = Limit { what: "components in one value", limit: 1 << 16 };
pub(crate) const LOCAL_SCALARS: Limit = Limit { what: "components in its variables", limit: 1 << 18 };
pub(crate) const DESCRIPTORS: Limit = Limit { what: "descriptors", limit: 1 << 16 };
pub(crate) const WORKGROUP_BYTES: Limit = Limit { what: "bytes of workgroup memory", limit: 1 << 15 };
pub(crate) const WORKGROUP_SIZE: Limit = Limit { what: "invocations in a workgroup", limit: 1024 };
pub(crate) const STACK_BYTES: Limit = Limit { what: "bytes of values alive at once", limit: 1 << 18 };

impl Limit {
    /// Gives `amount` back if it is within the limit.
    pub(crate) fn check(self, amount: usize) -> Result<usize> {
        if amount > self.limit {
            return Err(Error::TooLarge { what: self.what, limit: self.limit });
        }
        Ok(amount)
    }
}
