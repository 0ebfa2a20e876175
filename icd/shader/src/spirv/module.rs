//! Sorts a module's instructions into decorations, global declarations, functions and blocks.

use std::collections::HashMap;

use rspirv::spirv::{Decoration, ExecutionModel, Op};

use super::{Id, Instruction};
use crate::error::{Error, Result, malformed};
use crate::{Stage, limits};

/// What a decoration applies to: an id, or one member of a structure type.
pub(crate) type Target = (Id, Option<u32>);

#[derive(Default)]
pub(crate) struct Module<'a> {
    /// Types, constants and global variables, in order.
    pub globals: Vec<Instruction<'a>>,
    pub execution_modes: Vec<Instruction<'a>>,
    /// The name of each imported instruction set.
    pub instruction_sets: HashMap<Id, String>,
    /// It may stop and be resumed: at a barrier, or to emit a vertex.
    pub has_barriers: bool,
    entry_points: Vec<Instruction<'a>>,
    functions: HashMap<Id, Function<'a>>,
    /// The first operand of each decoration, or 0 if it has none.
    decorations: HashMap<Target, HashMap<u32, u32>>,
    /// The decoration groups that apply to each target.
    groups: HashMap<Target, Vec<Id>>,
}

#[derive(Default)]
pub(crate) struct Function<'a> {
    pub parameters: Vec<Id>,
    /// The first is the entry block.
    pub blocks: Vec<Block<'a>>,
}

pub(crate) struct Block<'a> {
    pub label: Id,
    pub phis: Vec<Instruction<'a>>,
    pub body: Vec<Instruction<'a>>,
    /// `OpLoopMerge` or `OpSelectionMerge`, if the block heads a construct.
    pub merge: Option<Instruction<'a>>,
    pub terminator: Instruction<'a>,
}

impl<'a> Module<'a> {
    pub fn parse(words: &'a [u32]) -> Result<Self> {
        limits::MODULE_WORDS.check(words.len())?;
        let mut module = Self::default();
        let mut instructions = Instruction::split_module(words)?;
        instructions.retain(|instruction| !matches!(instruction.op, Op::Nop | Op::Line | Op::NoLine));
        module.has_barriers = instructions.iter().any(|instruction| stops(instruction.op));

        let mut instructions = instructions.into_iter();
        while let Some(instruction) = instructions.next() {
            if instruction.op == Op::Function {
                module.functions.insert(instruction.result, Function::parse(&mut instructions)?);
            } else {
                module.declare(instruction)?;
            }
        }
        Ok(module)
    }

    fn declare(&mut self, instruction: Instruction<'a>) -> Result<()> {
        match instruction.op {
            // A capability alone changes nothing: what cannot be compiled is refused where it is used.
            Op::Capability | Op::Extension | Op::MemoryModel | Op::DecorationGroup => {}
            Op::Source | Op::SourceContinued | Op::SourceExtension | Op::ModuleProcessed => {}
            Op::Name | Op::MemberName | Op::String => {}
            Op::DecorateId | Op::DecorateString | Op::MemberDecorateString => {}
            Op::ExtInstImport => {
                let name = String::from_utf8_lossy(&instruction.string(0)).into_owned();
                self.instruction_sets.insert(instruction.result, name);
            }
            Op::EntryPoint => self.entry_points.push(instruction),
            Op::ExecutionMode | Op::ExecutionModeId => self.execution_modes.push(instruction),
            Op::Decorate => self.decorate((instruction.word(0)?, None), instruction.skip(1))?,
            Op::MemberDecorate => {
                self.decorate((instruction.word(0)?, Some(instruction.word(1)?)), instruction.skip(2))?;
            }
            Op::GroupDecorate => {
                for &id in instruction.skip(1).operands {
                    self.join_group((id, None), instruction.word(0)?)?;
                }
            }
            Op::GroupMemberDecorate => {
                for &[id, member] in instruction.skip(1).operands.as_chunks().0 {
                    self.join_group((id, Some(member)), instruction.word(0)?)?;
                }
            }
            _ => self.globals.push(instruction),
        }
        Ok(())
    }

    fn decorate(&mut self, target: Target, decoration: Instruction) -> Result<()> {
        let operand = decoration.word(1).unwrap_or(0);
        self.decorations.entry(target).or_default().insert(decoration.word(0)?, operand);
        Ok(())
    }

    fn join_group(&mut self, target: Target, group: Id) -> Result<()> {
        let groups = self.groups.entry(target).or_default();
        groups.push(group);
        limits::DECORATION_GROUPS.check(groups.len()).map(drop)
    }

    /// The operand of `decoration` (0 if it takes none), if `target` has it.
    pub fn decoration(&self, target: Target, decoration: Decoration) -> Option<u32> {
        let groups = self.groups.get(&target).into_iter().flatten().map(|&group| (group, None));
        let mut targets = std::iter::once(target).chain(groups);
        targets.find_map(|target| self.decorations.get(&target)?.get(&(decoration as u32)).copied())
    }

    /// The function of an entry point.
    /// The function, and the variables of its interface.
    pub fn entry_point(&self, stage: Stage, name: &str) -> Result<(Id, &'a [Id])> {
        let model = match stage {
            Stage::Vertex => ExecutionModel::Vertex,
            Stage::Geometry => ExecutionModel::Geometry,
            Stage::Fragment => ExecutionModel::Fragment,
            Stage::Compute => ExecutionModel::GLCompute,
        };
        let matches = |entry: &&Instruction| {
            entry.operands.first() == Some(&(model as u32)) && entry.string(2) == name.as_bytes()
        };
        let entry = self.entry_points.iter().find(matches).ok_or_else(|| Error::NoEntryPoint(name.into()))?;
        let name_words = name.len() / size_of::<u32>() + 1;
        Ok((entry.word(1)?, entry.skip(2 + name_words).operands))
    }

    pub fn functions(&self) -> impl Iterator<Item = &Function<'a>> {
        self.functions.values()
    }

    pub fn function(&self, id: Id) -> Result<&Function<'a>> {
        self.functions.get(&id).ok_or_else(|| malformed(format!("%{id} is not a function")))
    }
}

fn stops(op: Op) -> bool {
    use Op::{ControlBarrier, EmitStreamVertex, EmitVertex, EndPrimitive, EndStreamPrimitive};
    matches!(op, ControlBarrier | EmitVertex | EmitStreamVertex | EndPrimitive | EndStreamPrimitive)
}

impl<'a> Function<'a> {
    fn parse(instructions: &mut impl Iterator<Item = Instruction<'a>>) -> Result<Self> {
        let mut function = Self::default();
        while let Some(instruction) = instructions.next() {
            match instruction.op {
                Op::FunctionParameter => function.parameters.push(instruction.result),
                Op::Label => function.blocks.push(Block::parse(instruction.result, instructions)?),
                Op::FunctionEnd if !function.blocks.is_empty() => return Ok(function),
                // Only debug information may stand between blocks.
                Op::ExtInst => {}
                _ => return Err(instruction.malformed("stands where a block should start")),
            }
        }
        Err(malformed("the last function has no `OpFunctionEnd`"))
    }
}

impl<'a> Block<'a> {
    fn parse(label: Id, instructions: &mut impl Iterator<Item = Instruction<'a>>) -> Result<Self> {
        let (mut phis, mut body, mut merge) = (Vec::new(), Vec::new(), None);
        for instruction in instructions {
            match instruction.op {
                Op::Phi => phis.push(instruction),
                Op::LoopMerge | Op::SelectionMerge => merge = Some(instruction),
                Op::Label | Op::Function | Op::FunctionEnd => break,
                op if rspirv::grammar::reflect::is_block_terminator(op) => {
                    return Ok(Self { label, phis, body, merge, terminator: instruction });
                }
                _ => body.push(instruction),
            }
        }
        Err(malformed(format!("block %{label} does not end in a branch or a return")))
    }

    /// The merge block, if this is the header of a loop.
    pub fn loop_exit(&self) -> Option<Id> {
        self.merge.filter(|merge| merge.op == Op::LoopMerge)?.operands.first().copied()
    }
}
