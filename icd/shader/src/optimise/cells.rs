//! Numbers the places whose every access is known when compiling.

use crate::Register;
use crate::ir::{Inst, Place, Program, Value};

/// A cell is a register, or an element of a local that is never indexed. The registers come first.
pub(crate) struct Cells {
    /// For each local that has cells, the first and how many.
    of_local: Vec<Option<(usize, usize)>>,
    pub count: usize,
}

impl Cells {
    pub fn new(program: &Program) -> Self {
        let mut count = Register::COUNT;
        let of_local = program.locals.iter().map(|local| {
            (local.is_used && !local.indexed).then(|| {
                count += local.len;
                (count - local.len, local.len)
            })
        });
        Self { of_local: of_local.collect(), count }
    }

    pub fn find(&self, place: Place) -> Option<usize> {
        match place {
            Place::Register(offset) => Some(Register(offset).number()),
            Place::Local { local, index: Value::Constant(index) } => {
                self.of_local[local.0].map(|(first, len)| first + (index as usize).min(len - 1))
            }
            _ => None,
        }
    }

    pub fn loaded_by(&self, inst: &Inst) -> Option<usize> {
        if let Inst::Load { place, .. } = *inst { self.find(place) } else { None }
    }

    pub fn stored_by(&self, inst: &Inst) -> Option<usize> {
        if let Inst::Store { place, .. } = *inst { self.find(place) } else { None }
    }
}
