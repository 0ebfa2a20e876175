//! Turns an optimised program's instructions into steps.

use std::collections::HashMap;

use super::allocate::{Allocation, allocate};
use super::{Array, BATCH_VECTORS, Call, Code, Operand, Step, Target};
use crate::Register;
use crate::error::Result;
use crate::ir::{Inst, Op, Place, Program, Value};
use crate::optimise::Cells;

struct Emitter {
    code: Code,
    cells: Cells,
    allocation: Allocation,
    /// By the number of each local.
    arrays: Vec<Array>,
    shared_places: HashMap<Value, u32>,
    /// The step of each open `If`, and the first of each open loop.
    open: Vec<usize>,
}

fn target(column: usize) -> Target {
    (column * BATCH_VECTORS) as u32
}

fn column(first: Target) -> Operand {
    Operand { first, stride: 1 }
}

impl Code {
    pub fn new(mut program: Program) -> Result<Self> {
        let cells = Cells::new(&program);
        let allocation = allocate(&mut program, &cells)?;
        let mut columns = allocation.columns;
        let arrays = Vec::from_iter(program.locals.iter().map(|local| {
            let len = if local.indexed { local.len } else { 0 };
            columns += len;
            Array { first: target(columns - len), len: len as u32 }
        }));
        let mut registers = allocation.of_cell[..Register::COUNT].to_vec();
        program.twins.iter().for_each(|[twin, holder]| {
            registers[twin.number()] = registers[twin.number()].or(registers[holder.number()])
        });
        let Program { instructions, uniforms, tables, buffers, handles, workgroup_words, .. } = program;
        let code = Self {
            steps: Vec::new(),
            epilogue: 0,
            calls: Vec::new(),
            columns,
            shared: Vec::new(),
            registers: registers
                .into_iter()
                .enumerate()
                .filter_map(|(number, column)| Some((Register(0).at(number), column?)))
                .collect(),
            uniforms,
            tables,
            buffers,
            handles,
            workgroup_words,
            has_barriers: instructions.iter().any(|inst| matches!(inst, Inst::Barrier)),
        };
        let mut emitter =
            Emitter { code, cells, allocation, arrays, shared_places: HashMap::new(), open: Vec::new() };
        emitter.operand(Value::ZERO);
        instructions.into_iter().for_each(|inst| emitter.instruction(inst));
        Ok(emitter.code)
    }
}

impl Emitter {
    fn result(&self, value: u32) -> Target {
        target(self.allocation.of_value[value as usize].expect("the optimiser drops what nothing uses"))
    }

    fn operand(&mut self, value: Value) -> Operand {
        if let Value::Computed(number) = value {
            return column(self.result(number));
        }
        let code = &mut self.code;
        let first = *self.shared_places.entry(value).or_insert_with(|| {
            code.shared.push(value);
            code.vectors() as u32 - 1
        });
        Operand { first, stride: 0 }
    }

    /// The column of a place that is the same for all lanes.
    fn fixed(&self, place: Place) -> Option<Target> {
        match (self.cells.find(place), place) {
            (Some(cell), _) => self.allocation.of_cell[cell].map(target),
            (None, Place::Local { local, index: Value::Constant(index) }) => {
                let Array { first, len } = self.arrays[local.0];
                Some(first + target(index.min(len - 1) as usize))
            }
            _ => None,
        }
    }

    fn copy(&self, to: Target, from: Operand) -> Option<Step> {
        (from != column(to)).then(|| Step::Op {
            op: Op::Or,
            to,
            from: [from, self.code.zero(), self.code.zero()],
        })
    }

    fn load(&mut self, to: Target, place: Place) -> Option<Step> {
        if let Some(from) = self.fixed(place) {
            return self.copy(to, column(from));
        }
        Some(match place {
            Place::Local { local, index } => {
                Step::LoadElement { to, array: self.arrays[local.0], index: self.operand(index) }
            }
            Place::Buffer { slot, byte_offset } => {
                Step::LoadBuffer { to, slot: self.operand(slot), byte_offset: self.operand(byte_offset) }
            }
            Place::Register(_) => unreachable!("a register has a column"),
        })
    }

    fn store(&mut self, place: Place, value: Value, mask: Value) -> Option<Step> {
        let (is_masked, value, mask) = (mask != Value::TRUE, self.operand(value), self.operand(mask));
        Some(match (self.fixed(place), place) {
            (Some(to), _) if is_masked => Step::Op { op: Op::Select, to, from: [mask, value, column(to)] },
            (Some(to), _) => return self.copy(to, value),
            (_, Place::Local { local, index }) => {
                Step::StoreElement { array: self.arrays[local.0], index: self.operand(index), value, mask }
            }
            (_, Place::Buffer { slot, byte_offset }) => Step::StoreBuffer {
                slot: self.operand(slot),
                byte_offset: self.operand(byte_offset),
                value,
                mask,
            },
            (_, Place::Register(_)) => unreachable!("a register has a column"),
        })
    }

    fn close(&mut self) -> usize {
        self.open.pop().expect("the builder pairs each end with a start")
    }

    fn instruction(&mut self, inst: Inst) {
        let here = self.code.steps.len();
        let step = match inst {
            Inst::Op { result, op, arguments } => {
                Some(Step::Op { op, to: self.result(result), from: arguments.map(|it| self.operand(it)) })
            }
            Inst::Shuffle { result, value, lanes } => {
                Some(Step::Shuffle { to: self.result(result), from: self.operand(value), lanes })
            }
            Inst::LookUp { result, table, index } => {
                Some(Step::LookUp { to: self.result(result), table, index: self.operand(index) })
            }
            Inst::Load { result, place, .. } => self.load(self.result(result), place),
            Inst::Store { place, value, mask } => self.store(place, value, mask),
            Inst::Call { results, call, arguments } => {
                let arguments =
                    std::array::from_fn(|it| self.operand(arguments.get(it).copied().unwrap_or(Value::ZERO)));
                let results = results.map(|result| self.allocation.of_value[result as usize].map(target));
                self.code.calls.push(Call { call, arguments, results });
                Some(Step::Call(self.code.calls.len() as u32 - 1))
            }
            Inst::If(mask) => {
                self.open.push(here);
                Some(Step::If { mask: self.operand(mask), after: 0 })
            }
            Inst::EndIf => {
                let start = self.close();
                if let Step::If { after, .. } = &mut self.code.steps[start] {
                    *after = here as u32 + 1;
                }
                Some(Step::EndIf)
            }
            Inst::Loop => {
                self.open.push(here);
                None
            }
            Inst::EndLoop(mask) => {
                Some(Step::EndLoop { mask: self.operand(mask), start: self.close() as u32 })
            }
            Inst::Fence => Some(Step::Fence),
            Inst::Barrier => Some(Step::Barrier),
            Inst::Epilogue => {
                self.code.epilogue = here;
                None
            }
        };
        self.code.steps.extend(step);
    }
}
