//! Lowers control flow to masks.
//!
//! The blocks of a function run one after another, each for the lanes that are waiting at it. A branch only
//! adds its lanes to those waiting at its target, and a loop repeats while any wait at its header.

use std::collections::{HashMap, HashSet};
use std::mem::offset_of;

use rspirv::spirv::{Op, Scope};

use super::{Item, LIVE, Lowering, Scalars};
use crate::error::{Result, malformed};
use crate::ir::{self, Local, Place, Value};
use crate::spirv::{Block, Id, Instruction, structured_order};
use crate::{Emit, Registers, Stage, limits};

/// One inlined call.
struct Frame<'a> {
    targets: HashMap<Id, BranchTarget<'a>>,
    /// The blocks that have been lowered.
    passed: HashSet<Id>,
    /// The header and the merge block of each loop that is open.
    loops: Vec<(Id, Id)>,
    /// The blocks that a branch leads to, and that have not been lowered.
    awaited: HashSet<Id>,
    /// The lanes that called, and how many instructions that end an invocation had been lowered by then.
    callers: Value,
    earlier_kills: usize,
    has_returned: bool,
    returned_lanes: Place,
    return_value: Local,
}

struct BranchTarget<'a> {
    waiting_lanes: Place,
    /// Each `OpPhi` of the block, and the local in which the branches leave its value.
    phis: Vec<(&'a Instruction<'a>, Local)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, instruction: &Instruction) -> Result<()> {
        let arguments = instruction.skip(1).operands.iter().map(|&id| self.item(id).cloned());
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let result = self.inline(instruction.word(0)?, &arguments, self.result_len(instruction)?)?;
        self.define(instruction, result)
    }

    /// Runs a function for the current lanes. Afterwards those that returned are the current ones.
    pub(super) fn inline(&mut self, id: Id, arguments: &[Item], result_len: usize) -> Result<Scalars> {
        let function = self.module.function(id)?;
        if arguments.len() != function.parameters.len() {
            return Err(malformed(format!("function %{id} is called with the wrong number of arguments")));
        }
        self.items.extend(function.parameters.iter().copied().zip(arguments.iter().cloned()));
        self.call_depth = limits::CALL_DEPTH.check(self.call_depth + 1)?;

        let mut frame = self.frame(&function.blocks, result_len)?;
        let order = structured_order(&function.blocks)?;
        if order[0].loop_exit().is_some() {
            return Err(malformed(format!("function %{id} starts with the header of a loop")));
        }
        frame.passed.insert(order[0].label);
        self.block(order[0], &mut frame)?;
        for block in &order[1..] {
            self.later_block(block, &mut frame)?;
        }
        if let Some((header, _)) = frame.loops.last() {
            return Err(malformed(format!("the loop at %{header} does not lead to its merge block")));
        }

        self.call_depth -= 1;
        self.rejoin(&mut frame, |frame| frame.returned_lanes);
        Ok(self.load_local(frame.return_value, result_len))
    }

    fn frame(&mut self, blocks: &'a [Block<'a>], result_len: usize) -> Result<Frame<'a>> {
        let code = self.code;
        let mut targets = HashMap::new();
        for block in blocks {
            self.spend(1 + block.phis.len() + block.terminator.operands.len())?;
            let phis = block.phis.iter().map(|phi| Ok((phi, code.local(self.result_len(phi)?))));
            let waiting_lanes = Place::element(code.local(1), 0);
            targets.insert(block.label, BranchTarget { waiting_lanes, phis: phis.collect::<Result<_>>()? });
        }
        Ok(Frame {
            targets,
            passed: HashSet::new(),
            loops: Vec::new(),
            awaited: HashSet::new(),
            callers: code.mask(),
            earlier_kills: self.kills,
            has_returned: false,
            returned_lanes: Place::element(code.local(1), 0),
            return_value: code.local(result_len),
        })
    }

    /// Lowers a block other than a function's first, with the loops that end before it or start at it.
    fn later_block(&mut self, block: &Block, frame: &mut Frame) -> Result<()> {
        while let Some((header, _)) = frame.loops.pop_if(|(_, exit)| *exit == block.label) {
            self.code.end_loop(self.code.load(frame.targets[&header].waiting_lanes));
            self.loop_depth -= 1;
        }
        if let Some(exit) = block.loop_exit() {
            self.loop_depth = limits::LOOP_DEPTH.check(self.loop_depth + 1)?;
            frame.loops.push((block.label, exit));
            self.code.begin_loop();
        }
        frame.passed.insert(block.label);

        // Most of a shader runs for all its lanes, where it needs no test and no masked stores.
        let is_for_all = frame.awaited.remove(&block.label)
            && frame.awaited.is_empty()
            && frame.loops.is_empty()
            && !frame.has_returned;
        if is_for_all {
            self.rejoin(frame, |frame| frame.targets[&block.label].waiting_lanes);
        } else {
            self.code.begin_masked(self.take_lanes(frame.targets[&block.label].waiting_lanes));
        }
        for &(phi, local) in &frame.targets[&block.label].phis {
            self.define(phi, self.load_local(local, self.result_len(phi)?))?;
        }
        self.block(block, frame)?;
        if !is_for_all {
            self.code.end_masked();
        }
        Ok(())
    }

    /// Makes the lanes in a set the current ones. They must be all the callers that have not been killed.
    fn rejoin(&mut self, frame: &mut Frame, set: impl FnOnce(&Frame) -> Place) {
        let lanes = self.take_lanes(set(frame));
        if self.kills > frame.earlier_kills {
            if frame.callers == self.entry_mask {
                self.entry_mask = lanes;
            }
            (frame.callers, frame.earlier_kills) = (lanes, self.kills);
        }
        self.code.set_mask(frame.callers);
    }

    fn block(&mut self, block: &Block, frame: &mut Frame) -> Result<()> {
        for instruction in &block.body {
            self.instruction(instruction)?;
        }
        let (code, terminator) = (self.code, &block.terminator);
        let lanes = code.mask();
        frame.has_returned |= matches!(terminator.op, Op::Return | Op::ReturnValue);
        match terminator.op {
            Op::Branch => self.branch(frame, block, terminator.word(0)?, lanes)?,
            Op::BranchConditional => {
                let condition = self.scalar(terminator, 0)?;
                self.branch(frame, block, terminator.word(1)?, code.and(lanes, condition))?;
                self.branch(frame, block, terminator.word(2)?, code.and(lanes, code.not(condition)))?;
            }
            Op::Switch => {
                let selector = self.scalar(terminator, 0)?;
                let mut unmatched = lanes;
                for &[literal, target] in terminator.skip(2).operands.as_chunks().0 {
                    let matches = code.with_constant(ir::Op::IEqual, selector, literal);
                    self.branch(frame, block, target, code.and(unmatched, matches))?;
                    unmatched = code.and(unmatched, code.not(matches));
                }
                self.branch(frame, block, terminator.word(1)?, unmatched)?;
            }
            Op::Return => self.add_lanes(frame.returned_lanes, lanes),
            Op::ReturnValue => {
                self.store_local(frame.return_value, &self.operand(terminator, 0)?, lanes);
                self.add_lanes(frame.returned_lanes, lanes);
            }
            Op::Kill | Op::TerminateInvocation => {
                self.kills += 1;
                self.discard();
            }
            Op::Unreachable => {}
            _ => return Err(terminator.unsupported()),
        }
        self.spend(0)
    }

    fn branch(&mut self, frame: &mut Frame, from: &Block, to: Id, lanes: Value) -> Result<()> {
        if frame.passed.contains(&to) && frame.loops.iter().all(|&(header, _)| header != to) {
            return Err(malformed(format!("a branch leads back to %{to}, which heads no loop around it")));
        }
        if !frame.passed.contains(&to) {
            frame.awaited.insert(to);
        }
        let target = &frame.targets[&to];
        for &(phi, local) in &target.phis {
            self.spend(phi.operands.len())?;
            let pair = phi.operands.as_chunks().0.iter().position(|&[_, parent]| parent == from.label);
            let pair = pair.ok_or_else(|| phi.malformed("lacks a value for one of the branches to it"))?;
            self.store_local(local, &self.operand(phi, 2 * pair)?, lanes);
        }
        self.add_lanes(target.waiting_lanes, lanes);
        self.spend(0)
    }

    fn add_lanes(&self, set: Place, lanes: Value) {
        self.code.store(set, self.code.or(self.code.load(set), lanes), Value::TRUE);
    }

    /// Empties `set`, ready for the next round of any loop around it.
    fn take_lanes(&self, set: Place) -> Value {
        let lanes = self.code.load(set);
        self.code.store(set, Value::ZERO, Value::TRUE);
        lanes
    }

    fn load_local(&self, local: Local, len: usize) -> Scalars {
        (0..len).map(|index| self.code.load(Place::element(local, index))).collect()
    }

    fn store_local(&self, local: Local, scalars: &[Value], lanes: Value) {
        for (index, &scalar) in scalars.iter().enumerate() {
            self.code.store(Place::element(local, index), scalar, lanes);
        }
    }

    pub(super) fn discard(&mut self) {
        self.reflection.discards = true;
        self.code.store(LIVE, Value::ZERO, self.code.mask());
    }

    pub(super) fn barrier(&mut self, instruction: &Instruction) -> Result<()> {
        let is_control = instruction.op == Op::ControlBarrier && self.module.has_barriers;
        let scope = self.constant(instruction.word(0)?)?;
        self.code.fence();
        // The lanes of a subgroup are always in step, so a narrower scope has nothing to wait for.
        if is_control && self.source.stage == Stage::Compute && scope == Scope::Workgroup as u32 {
            self.code.barrier();
        }
        Ok(())
    }

    /// Stops a geometry shader, so that its caller can take a vertex or end a strip.
    pub(super) fn emit(&mut self, instruction: &Instruction, emit: Emit) -> Result<()> {
        if self.source.stage != Stage::Geometry {
            return Err(instruction.malformed("stands outside a geometry shader"));
        }
        if !instruction.operands.is_empty() && self.constant(instruction.word(0)?)? != 0 {
            return Err(instruction.unsupported_with("a stream other than 0"));
        }
        let fields =
            [(Emit::Vertex, offset_of!(Registers, emitting)), (Emit::End, offset_of!(Registers, ending))];
        for (kind, field) in fields {
            let lanes = if kind == emit { self.code.mask() } else { Value::ZERO };
            self.code.store(Place::Register(field), lanes, Value::TRUE);
        }
        self.code.barrier();
        Ok(())
    }
}
