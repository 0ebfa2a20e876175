//! The pass that goes forwards. It replaces a load by what is known to be stored, computes no expression twice, and
//! moves what is the same for a whole draw into the uniforms. Afterwards every store to a cell is unmasked.

use std::collections::HashMap;

use super::{Cells, loop_partners};
use crate::ir::{FIRST_BUFFER_SLOT, Inst, Local, Op, PUSH_CONSTANT_SLOT, Place, Program, Uniform, Value};

/// A longer local starts with whatever was there.
const LONGEST_CLEARED: usize = 64;

/// What a cell holds.
#[derive(Clone, Copy)]
struct Contents {
    value: Value,
    /// If the last store was masked: its mask, and what it stored.
    last_store: Option<(Value, Value)>,
    epoch: usize,
}

struct Pass<'a> {
    cells: &'a Cells,
    is_uniform_buffer: &'a [bool],
    instructions: Vec<Inst>,
    uniforms: Vec<Uniform>,
    known_uniforms: HashMap<Uniform, Value>,
    expressions: HashMap<(Op, [Value; 3]), Value>,
    contents: Vec<Option<Contents>>,
    /// The scope and the epoch of each new value.
    origins: Vec<(usize, usize)>,
    is_open: Vec<bool>,
    /// Each open scope, with the length that `stored` had at its start.
    scopes: Vec<(usize, usize)>,
    /// The cells that have been stored, in order.
    stored: Vec<usize>,
    /// Counts the barriers, which no value lives across.
    epoch: usize,
}

pub(super) fn forward(program: &mut Program, cells: &Cells) {
    let old = std::mem::take(&mut program.instructions);
    let mut pass = Pass {
        cells,
        is_uniform_buffer: &program.is_uniform_buffer,
        instructions: Vec::with_capacity(old.len()),
        uniforms: Vec::new(),
        known_uniforms: HashMap::new(),
        expressions: HashMap::new(),
        contents: vec![None; cells.count],
        origins: Vec::new(),
        is_open: vec![true],
        scopes: vec![(0, 0)],
        stored: Vec::new(),
        epoch: 0,
    };
    for (number, local) in program.locals.iter().enumerate() {
        if local.is_used && !local.indexed && !local.is_carrier && local.len <= LONGEST_CLEARED {
            (0..local.len)
                .for_each(|index| pass.store(Place::element(Local(number), index), Value::ZERO, Value::TRUE));
        }
    }

    let has_barriers = old.iter().any(|inst| matches!(inst, Inst::Barrier));
    let (partners, stores) =
        (loop_partners(&old), Vec::from_iter(old.iter().map(|inst| cells.stored_by(inst))));
    let mut new_values = vec![Value::ZERO; program.values];
    for (place, mut inst) in old.into_iter().enumerate() {
        let renew = |value: &mut Value| {
            if let Value::Computed(number) = *value {
                *value = new_values[number as usize];
            }
        };
        inst.visit_arguments(renew);
        match inst {
            Inst::Op { result, op, arguments } => new_values[result as usize] = pass.op(op, arguments),
            Inst::Load { result, place, mut mask } => {
                renew(&mut mask);
                new_values[result as usize] = pass.load(place, mask);
            }
            Inst::Store { place, value, mask } => pass.store(place, value, mask),
            Inst::Shuffle { result, value, .. } if is_uniform(value) => new_values[result as usize] = value,
            Inst::Shuffle { result, value, lanes } => {
                new_values[result as usize] = pass.define(|result| Inst::Shuffle { result, value, lanes });
            }
            Inst::LookUp { result, table, index } => {
                new_values[result as usize] = match is_uniform(index) {
                    true => pass.uniform(Uniform::LookUp(table, index)),
                    false => pass.define(|result| Inst::LookUp { result, table, index }),
                };
            }
            Inst::Call { results, call, arguments } => {
                let results = results.map(|old| {
                    let new = pass.next_result();
                    new_values[old as usize] = Value::Computed(new);
                    new
                });
                pass.instructions.push(Inst::Call { results, call, arguments });
            }
            control => {
                if matches!(control, Inst::Loop) {
                    stores[place..partners[place]]
                        .iter()
                        .flatten()
                        .for_each(|&cell| pass.contents[cell] = None);
                }
                pass.control(control, has_barriers);
            }
        }
    }
    let Pass { instructions, uniforms, origins, .. } = pass;
    (program.instructions, program.uniforms, program.values) = (instructions, uniforms, origins.len());
}

fn is_uniform(value: Value) -> bool {
    matches!(value, Value::Constant(_) | Value::Uniform(_))
}

impl Pass<'_> {
    fn next_result(&mut self) -> u32 {
        self.origins.push((self.scopes[self.scopes.len() - 1].0, self.epoch));
        self.origins.len() as u32 - 1
    }

    fn define(&mut self, inst: impl FnOnce(u32) -> Inst) -> Value {
        let result = self.next_result();
        self.instructions.push(inst(result));
        Value::Computed(result)
    }

    fn is_in_reach(&self, value: Value) -> bool {
        let Value::Computed(number) = value else { return true };
        let (scope, epoch) = self.origins[number as usize];
        self.is_open[scope] && epoch == self.epoch
    }

    fn uniform(&mut self, uniform: Uniform) -> Value {
        *self.known_uniforms.entry(uniform).or_insert_with(|| {
            self.uniforms.push(uniform);
            Value::Uniform(self.uniforms.len() as u32 - 1)
        })
    }

    fn op(&mut self, op: Op, arguments: [Value; 3]) -> Value {
        if let Some(folded) = op.fold(arguments) {
            return folded;
        }
        if arguments.into_iter().all(is_uniform) {
            return self.uniform(Uniform::Op(op, arguments));
        }
        self.expressions
            .get(&(op, arguments))
            .copied()
            .filter(|&known| self.is_in_reach(known))
            .unwrap_or_else(|| {
                let value = self.define(|result| Inst::Op { result, op, arguments });
                self.expressions.insert((op, arguments), value);
                value
            })
    }

    /// Only the lanes of `mask` need the result.
    fn load(&mut self, place: Place, mask: Value) -> Value {
        let load = |result| Inst::Load { result, place, mask: Value::TRUE };
        let Some(cell) = self.cells.find(place) else {
            return match place {
                Place::Buffer { slot, byte_offset }
                    if self.is_unchanging(slot) && is_uniform(byte_offset) =>
                {
                    self.uniform(Uniform::Load { slot, byte_offset })
                }
                _ => self.define(load),
            };
        };
        match self.contents[cell].filter(|known| known.epoch == self.epoch && self.is_in_reach(known.value)) {
            Some(Contents { last_store: Some((stored_lanes, stored)), .. }) if stored_lanes == mask => stored,
            Some(known) => known.value,
            None => {
                let value = self.define(load);
                self.contents[cell] = Some(Contents { value, last_store: None, epoch: self.epoch });
                value
            }
        }
    }

    fn is_unchanging(&self, slot: Value) -> bool {
        let Value::Constant(slot) = slot else { return false };
        let buffer =
            slot.checked_sub(FIRST_BUFFER_SLOT).and_then(|index| self.is_uniform_buffer.get(index as usize));
        slot == PUSH_CONSTANT_SLOT || buffer == Some(&true)
    }

    fn store(&mut self, place: Place, stored: Value, mask: Value) {
        let Some(cell) = self.cells.find(place) else {
            return self.instructions.push(Inst::Store { place, value: stored, mask });
        };
        let (mut value, mut last_store) = (stored, None);
        if mask != Value::TRUE {
            let old = self.load(place, Value::TRUE);
            (value, last_store) = (self.op(Op::Select, [mask, stored, old]), Some((mask, stored)));
        }
        last_store.take_if(|_| value == stored || matches!(mask, Value::Constant(_)));
        self.instructions.push(Inst::Store { place, value, mask: Value::TRUE });
        self.contents[cell] = Some(Contents { value, last_store, epoch: self.epoch });
        self.stored.push(cell);
    }

    fn control(&mut self, inst: Inst, has_barriers: bool) {
        // A barrier may come before any round of a loop, and any barrier leads to the epilogue.
        self.epoch +=
            usize::from(has_barriers && matches!(inst, Inst::Barrier | Inst::Loop | Inst::Epilogue));
        match inst {
            Inst::If(_) | Inst::Loop => {
                self.scopes.push((self.is_open.len(), self.stored.len()));
                self.is_open.push(true);
            }
            Inst::EndIf | Inst::EndLoop(_) => {
                let (scope, first_store) =
                    self.scopes.pop().expect("the builder pairs each end with a start");
                self.is_open[scope] = false;
                self.stored[first_store..].iter().for_each(|&cell| self.contents[cell] = None);
            }
            _ => (),
        }
        self.instructions.push(inst);
    }
}
