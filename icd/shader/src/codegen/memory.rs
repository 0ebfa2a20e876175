//! Emits loads and stores, none of which can leave the memory that it is meant for.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I32X4};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::emit::Emitter;
use crate::host::argument;
use crate::ir::{Inst, Place, Program, Table, Value};
use crate::{BufferRange, Lanes};

/// After the exchange, the scratch memory has a vector that is never written, for loads that must give zero.
const ZEROS: usize = argument::COUNT;
/// Then one that is never read, for stores that must have no effect.
const SINK: usize = ZEROS + 1;
const FIRST_LOCAL: usize = SINK + 1;

/// A longer local stays in memory even if its indices are all constant.
const LONGEST_IN_VARIABLES: usize = 64;
/// Building SSA form takes time and memory in proportion to variables times branches. Past this product, all
/// locals stay in memory.
const SSA_BUDGET: usize = 1 << 18;

const LANES: u8 = 4;
const WORD_BYTES: i64 = 4;
/// A buffer's words need not be aligned.
const WORD_ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

pub(super) struct ScratchLayout {
    /// In vectors.
    pub len: usize,
    /// Locals that have to start at zero are in the scratch memory.
    pub needs_clearing: bool,
}

/// Where a local is kept.
pub(super) enum Home {
    Variables(Vec<Variable>),
    Scratch { start: usize, len: usize },
}

/// A place, as far as it is known when compiling.
enum Access {
    Variable(Variable),
    /// A whole vector, at an offset from a pointer.
    Vector(clif::Value, i32),
    Words(Words),
}

/// A word for each lane, each at an address of its own.
#[derive(Clone, Copy)]
enum Words {
    Local { start: usize, len: usize, index: Value },
    Buffer { slot: Value, byte_offset: Value },
}

pub(super) fn lanes_offset(index: usize) -> i32 {
    (index * size_of::<Lanes>()) as i32
}

impl Home {
    pub fn assign(program: &Program, builder: &mut FunctionBuilder) -> (Vec<Self>, ScratchLayout) {
        let count = |wanted: fn(&&Inst) -> bool| program.instructions.iter().filter(wanted).count();
        let branches = count(|inst| matches!(inst, Inst::If(_) | Inst::Loop));
        let scalars: usize = program
            .locals
            .iter()
            .filter(|local| local.is_used)
            .map(|it| it.len.min(LONGEST_IN_VARIABLES))
            .sum();
        let all_in_scratch =
            branches * scalars > SSA_BUDGET || count(|inst| matches!(inst, Inst::Barrier)) > 0;

        let mut end = FIRST_LOCAL;
        let homes = program.locals.iter().map(|local| {
            if !local.is_used {
                Self::Variables(Vec::new())
            } else if all_in_scratch || local.indexed || local.len > LONGEST_IN_VARIABLES {
                end += local.len;
                Self::Scratch { start: end - local.len, len: local.len }
            } else {
                Self::Variables((0..local.len).map(|_| builder.declare_var(I32X4)).collect())
            }
        });
        (homes.collect(), ScratchLayout { len: end, needs_clearing: all_in_scratch })
    }
}

impl Emitter<'_> {
    fn access(&self, place: Place) -> Access {
        match place {
            Place::Register(offset) => Access::Vector(self.registers, offset as i32),
            Place::Buffer { slot, byte_offset } => Access::Words(Words::Buffer { slot, byte_offset }),
            Place::Local { local, index } => match (&self.homes[local.0], index) {
                (Home::Variables(variables), Value::Constant(index)) => {
                    Access::Variable(variables[(index as usize).min(variables.len() - 1)])
                }
                (Home::Variables(_), _) => unreachable!("an indexed local is in memory"),
                (&Home::Scratch { start, len }, Value::Constant(index)) => {
                    Access::Vector(self.scratch, lanes_offset(start + (index as usize).min(len - 1)))
                }
                (&Home::Scratch { start, len }, _) => Access::Words(Words::Local { start, len, index }),
            },
        }
    }

    pub fn load(&mut self, place: Place) -> clif::Value {
        match self.access(place) {
            Access::Variable(variable) => self.builder.use_var(variable),
            Access::Vector(base, offset) => {
                self.builder.ins().load(I32X4, MemFlagsData::trusted(), base, offset)
            }
            Access::Words(words) => {
                let zero = self.scratch_address(ZEROS);
                let load_word = |emitter: &mut Self, lane| {
                    let address = emitter.word_address(words, lane, zero);
                    emitter.builder.ins().load(I32, WORD_ACCESS, address, 0)
                };
                let first = load_word(self, 0);
                let uniform = self.builder.ins().splat(I32X4, first);
                if place.is_uniform() {
                    return uniform;
                }
                (1..LANES).fold(uniform, |vector, lane| {
                    let word = load_word(self, lane);
                    self.builder.ins().insertlane(vector, word, lane)
                })
            }
        }
    }

    pub fn look_up(&mut self, table: Table, index: Value) -> clif::Value {
        let words = &self.tables[table.start..][..table.len];
        let start = self.builder.ins().iconst(self.pointer_type, words.as_ptr() as i64);
        let last = self.builder.ins().iconst(self.pointer_type, words.len() as i64 - 1);
        let zeros = self.integers(Value::ZERO);
        (0..LANES).fold(zeros, |vector, lane| {
            let index = self.wide_lane(index, lane);
            let index = self.builder.ins().umin(index, last);
            let address = self.element(start, index, size_of::<u32>());
            let word = self.builder.ins().load(I32, MemFlagsData::trusted().with_readonly(), address, 0);
            self.builder.ins().insertlane(vector, word, lane)
        })
    }

    pub fn store(&mut self, place: Place, value: Value, mask: Value) {
        match self.access(place) {
            Access::Variable(variable) => {
                let merged = self.merge(place, value, mask);
                self.builder.def_var(variable, merged);
            }
            Access::Vector(base, offset) => {
                let merged = self.merge(place, value, mask);
                self.builder.ins().store(MemFlagsData::trusted(), merged, base, offset);
            }
            Access::Words(words) => {
                let sink = self.scratch_address(SINK);
                for lane in 0..LANES {
                    let address = self.word_address(words, lane, sink);
                    let (enabled, word) = (self.lane(mask, lane), self.lane(value, lane));
                    let address = self.builder.ins().select(enabled, address, sink);
                    self.builder.ins().store(WORD_ACCESS, word, address, 0);
                }
            }
        }
    }

    /// `value` in the lanes of `mask`, and what `place` holds in the others.
    fn merge(&mut self, place: Place, value: Value, mask: Value) -> clif::Value {
        let new = self.integers(value);
        if mask == Value::TRUE {
            return new;
        }
        let (mask, old) = (self.integers(mask), self.load(place));
        self.builder.ins().bitselect(mask, new, old)
    }

    /// The address of one lane's word, or `fallback` if that is outside its buffer.
    fn word_address(&mut self, words: Words, lane: u8, fallback: clif::Value) -> clif::Value {
        match words {
            Words::Local { start, len, index } => {
                let index = self.wide_lane(index, lane);
                let last = self.builder.ins().iconst(self.pointer_type, len as i64 - 1);
                let index = self.builder.ins().umin(index, last);
                let element = self.element(self.scratch, index, size_of::<Lanes>());
                self.builder
                    .ins()
                    .iadd_imm_s(element, i64::from(lanes_offset(start)) + i64::from(lane) * WORD_BYTES)
            }
            Words::Buffer { slot, byte_offset } => {
                let (table, entry) = match slot {
                    Value::Constant(slot) => (self.buffers, slot as usize * size_of::<BufferRange>()),
                    _ => {
                        let slot = self.wide_lane(slot, lane);
                        (self.element(self.buffers, slot, size_of::<BufferRange>()), 0)
                    }
                };
                let fixed = MemFlagsData::trusted().with_readonly().with_can_move();
                let [start, len] =
                    [offset_of!(BufferRange, start), offset_of!(BufferRange, len)].map(|field| {
                        self.builder.ins().load(self.pointer_type, fixed, table, (entry + field) as i32)
                    });

                let offset = self.wide_lane(byte_offset, lane);
                let end = self.builder.ins().iadd_imm_s(offset, WORD_BYTES);
                let in_bounds = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, len);
                let address = self.builder.ins().iadd(start, offset);
                self.builder.ins().select(in_bounds, address, fallback)
            }
        }
    }

    fn element(&mut self, array: clif::Value, index: clif::Value, element_bytes: usize) -> clif::Value {
        let offset = self.builder.ins().imul_imm_s(index, element_bytes as i64);
        self.builder.ins().iadd(array, offset)
    }

    fn scratch_address(&mut self, index: usize) -> clif::Value {
        self.builder.ins().iadd_imm_s(self.scratch, i64::from(lanes_offset(index)))
    }

    pub fn lane(&mut self, value: Value, lane: u8) -> clif::Value {
        if let Value::Constant(bits) = value {
            return self.builder.ins().iconst(I32, i64::from(bits));
        }
        let vector = self.integers(value);
        self.builder.ins().extractlane(vector, lane)
    }

    /// One lane, extended to the width of a pointer.
    fn wide_lane(&mut self, value: Value, lane: u8) -> clif::Value {
        if let Value::Constant(bits) = value {
            return self.builder.ins().iconst(self.pointer_type, i64::from(bits));
        }
        let word = self.lane(value, lane);
        self.builder.ins().uextend(self.pointer_type, word)
    }
}
