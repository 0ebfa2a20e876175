//! Builds a [`Program`], folding constants as it goes.
//!
//! A value may be used anywhere after it is made. If the code that made it may have been skipped, or was in a
//! loop that lanes leave at different times, or lies before a barrier, the builder carries the value there
//! in a local. So every program is well formed, whatever the SPIR-V was.

use std::cell::RefCell;

use super::{HostCall, Inst, Local, LocalInfo, Op, Place, Program, Table, Value};

/// Code this short is quicker to run with an empty mask than to branch around.
const LONGEST_UNSKIPPED: usize = 12;

/// Its methods take `&self`, so that expressions nest.
pub(crate) struct Builder(RefCell<State>);

struct State {
    program: Program,
    definitions: Vec<Definition>,
    /// The low and the high word of each [`Value::Double`].
    doubles: Vec<[Value; 2]>,
    /// For each `If` or `Loop` so far, and first for the whole program, whether it is still open.
    is_open: Vec<bool>,
    scopes: Vec<Scope>,
    /// Counts the points at which the program may be resumed without the values made before.
    epoch: usize,
    has_barriers: bool,
    /// The lanes that are running.
    mask: Value,
    local_scalars: usize,
}

#[derive(Clone, Copy)]
struct Scope {
    id: usize,
    /// The id of the nearest loop, which may be this scope.
    loop_id: usize,
    start: usize,
}

struct Definition {
    scope: Scope,
    epoch: usize,
    mask: Value,
    carrier: Option<Local>,
    outlives_its_loop: bool,
}

impl Builder {
    pub fn new(has_barriers: bool) -> Self {
        Self(RefCell::new(State {
            program: Program::default(),
            definitions: Vec::new(),
            doubles: Vec::new(),
            is_open: vec![true],
            scopes: vec![Scope { id: 0, loop_id: 0, start: 0 }],
            epoch: 0,
            has_barriers,
            mask: Value::TRUE,
            local_scalars: 0,
        }))
    }

    /// The instructions so far.
    pub fn size(&self) -> usize {
        self.0.borrow().program.instructions.len()
    }

    pub fn local_scalars(&self) -> usize {
        self.0.borrow().local_scalars
    }

    /// The lanes that are running. It is valid only until the next change of scope or barrier.
    pub fn mask(&self) -> Value {
        self.0.borrow().mask
    }

    pub fn set_mask(&self, mask: Value) {
        self.0.borrow_mut().mask = mask;
    }

    pub fn local(&self, len: usize) -> Local {
        self.0.borrow_mut().local(len)
    }

    /// The double of a low and a high word.
    pub fn double(&self, words: [Value; 2]) -> Value {
        let doubles = &mut self.0.borrow_mut().doubles;
        doubles.push(words);
        Value::Double(doubles.len() as u32 - 1)
    }

    /// The low and the high word, if `value` is a double.
    pub fn words_of(&self, value: Value) -> Option<[Value; 2]> {
        let Value::Double(number) = value else { return None };
        Some(self.0.borrow().doubles[number as usize])
    }

    pub fn op(&self, op: Op, arguments: [Value; 3]) -> Value {
        if arguments.iter().any(|argument| argument.is_double()) {
            return self.double_op(op, arguments);
        }
        op.fold(arguments).unwrap_or_else(|| {
            let mut state = self.0.borrow_mut();
            let arguments = arguments.map(|argument| state.reach(argument));
            state.define(|result| Inst::Op { result, op, arguments })
        })
    }

    pub fn shuffle(&self, value: Value, lanes: [u8; 4]) -> Value {
        let mut state = self.0.borrow_mut();
        let value = state.reach(value);
        state.define(|result| Inst::Shuffle { result, value, lanes })
    }

    pub fn load(&self, place: Place) -> Value {
        let mut state = self.0.borrow_mut();
        let place = state.reach_place(place);
        let mask = state.mask;
        state.define(|result| Inst::Load { result, place, mask })
    }

    /// Whether no code so far loads or stores it.
    pub fn is_unused(&self, local: Local) -> bool {
        !self.0.borrow().program.locals[local.0].is_used
    }

    /// `words` must not be empty.
    pub fn table(&self, words: &[u32]) -> Table {
        let tables = &mut self.0.borrow_mut().program.tables;
        tables.extend(words);
        Table { start: tables.len() - words.len(), len: words.len() }
    }

    pub fn look_up(&self, table: Table, index: Value) -> Value {
        let mut state = self.0.borrow_mut();
        match state.reach(index) {
            Value::Constant(index) => {
                Value::Constant(state.program.tables[table.start + (index as usize).min(table.len - 1)])
            }
            index => state.define(|result| Inst::LookUp { result, table, index }),
        }
    }

    pub fn store(&self, place: Place, value: Value, mask: Value) {
        let mut state = self.0.borrow_mut();
        let (place, value, mask) = (state.reach_place(place), state.reach(value), state.reach(mask));
        state.push(Inst::Store { place, value, mask });
    }

    pub fn call(&self, call: HostCall, arguments: &[Value]) -> [Value; 4] {
        let mut state = self.0.borrow_mut();
        let arguments = arguments.iter().map(|&argument| state.reach(argument)).collect();
        let numbers = [(); 4].map(|()| state.next_result());
        let inst = Inst::Call { results: numbers, call, arguments };
        state.push(inst);
        numbers.map(Value::Computed)
    }

    pub fn fence(&self) {
        self.0.borrow_mut().push(Inst::Fence);
    }

    pub fn barrier(&self) {
        let mask = Place::element(self.local(1), 0);
        self.store(mask, self.mask(), Value::TRUE);
        self.0.borrow_mut().push(Inst::Barrier);
        self.0.borrow_mut().epoch += 1;
        self.set_mask(self.load(mask));
    }

    /// Starts code that runs for the lanes in `mask`, and may be skipped if there are none.
    pub fn begin_masked(&self, mask: Value) {
        let mut state = self.0.borrow_mut();
        state.mask = state.reach(mask);
        let start = Inst::If(state.mask);
        state.open(start);
    }

    pub fn end_masked(&self) {
        let mut state = self.0.borrow_mut();
        let start = state.close();
        let instructions = &mut state.program.instructions;
        let body = &instructions[start + 1..];
        let is_cheap = |inst: &Inst| matches!(inst, Inst::Op { .. } | Inst::Load { .. } | Inst::Store { .. });
        if body.len() <= LONGEST_UNSKIPPED && body.iter().all(is_cheap) {
            instructions.remove(start);
        } else {
            instructions.push(Inst::EndIf);
        }
    }

    pub fn begin_loop(&self) {
        let mut state = self.0.borrow_mut();
        // A barrier further down the loop would come between the values made so far and their uses.
        state.epoch += usize::from(state.has_barriers);
        state.open(Inst::Loop);
    }

    /// Ends the loop, which repeats while any lane is true in `again`.
    pub fn end_loop(&self, again: Value) {
        let mut state = self.0.borrow_mut();
        let again = state.reach(again);
        state.close();
        state.push(Inst::EndLoop(again));
    }

    /// Starts the code that runs before every return. It may use no value that it does not make.
    pub fn begin_epilogue(&self) {
        self.0.borrow_mut().push(Inst::Epilogue);
    }

    /// Puts what `build` emits before all other code. It may use no value that it does not make.
    pub fn prepend(&self, build: impl FnOnce()) {
        let body = std::mem::take(&mut self.0.borrow_mut().program.instructions);
        build();
        self.0.borrow_mut().program.instructions.extend(body);
    }

    /// Gives the program, in which each carried value is now stored right after it is made.
    pub fn finish(&self) -> Program {
        let mut state = self.0.borrow_mut();
        let mut program = std::mem::take(&mut state.program);
        for inst in std::mem::take(&mut program.instructions) {
            let carry = |&result: &u32| {
                let definition = &state.definitions[result as usize];
                let mask = if definition.outlives_its_loop { definition.mask } else { Value::TRUE };
                let place = Place::element(definition.carrier?, 0);
                Some(Inst::Store { place, value: Value::Computed(result), mask })
            };
            let stores: Vec<Inst> = inst.results().iter().filter_map(carry).collect();
            program.instructions.push(inst);
            program.instructions.extend(stores);
        }
        program.values = state.definitions.len();
        program
    }
}

impl State {
    fn push(&mut self, inst: Inst) {
        self.program.instructions.push(inst);
    }

    fn local(&mut self, len: usize) -> Local {
        self.program.locals.push(LocalInfo {
            len: len.max(1),
            indexed: false,
            is_used: false,
            is_carrier: false,
        });
        Local(self.program.locals.len() - 1)
    }

    fn scope(&self) -> Scope {
        self.scopes[self.scopes.len() - 1]
    }

    fn open(&mut self, inst: Inst) {
        let id = self.is_open.len();
        let loop_id = if matches!(inst, Inst::Loop) { id } else { self.scope().loop_id };
        self.is_open.push(true);
        self.scopes.push(Scope { id, loop_id, start: self.program.instructions.len() });
        self.push(inst);
    }

    /// Closes the innermost scope, and tells where it started.
    fn close(&mut self) -> usize {
        let scope = self.scope();
        self.scopes.pop();
        self.is_open[scope.id] = false;
        scope.start
    }

    fn next_result(&mut self) -> u32 {
        let (scope, epoch, mask) = (self.scope(), self.epoch, self.mask);
        self.definitions.push(Definition { scope, epoch, mask, carrier: None, outlives_its_loop: false });
        self.definitions.len() as u32 - 1
    }

    fn define(&mut self, inst: impl FnOnce(u32) -> Inst) -> Value {
        let result = self.next_result();
        self.push(inst(result));
        Value::Computed(result)
    }

    /// `value` itself if it can be used here, or else a load of it from its carrier.
    fn reach(&mut self, value: Value) -> Value {
        let number = match value {
            Value::Constant(_) | Value::Uniform(_) => return value,
            Value::Computed(number) => number,
            // Only a malformed module has a double where a word belongs.
            Value::Double(number) => return self.reach(self.doubles[number as usize][0]),
        };
        let Definition { scope, epoch, carrier, .. } = self.definitions[number as usize];
        if self.is_open[scope.id] && epoch == self.epoch {
            return value;
        }
        let carrier = carrier.unwrap_or_else(|| self.local(1));
        self.program.locals[carrier.0].is_carrier = true;
        let definition = &mut self.definitions[number as usize];
        definition.carrier = Some(carrier);
        definition.outlives_its_loop |= !self.is_open[scope.loop_id];
        let place = self.reach_place(Place::element(carrier, 0));
        self.define(|result| Inst::Load { result, place, mask: Value::TRUE })
    }

    fn reach_place(&mut self, place: Place) -> Place {
        match place {
            Place::Register(_) => place,
            Place::Local { local, index } => {
                let index = self.reach(index);
                let info = &mut self.program.locals[local.0];
                info.indexed |= matches!(index, Value::Computed(_));
                if !std::mem::replace(&mut info.is_used, true) {
                    self.local_scalars = self.local_scalars.saturating_add(info.len);
                }
                Place::Local { local, index }
            }
            Place::Buffer { slot, byte_offset } => {
                Place::Buffer { slot: self.reach(slot), byte_offset: self.reach(byte_offset) }
            }
        }
    }
}
