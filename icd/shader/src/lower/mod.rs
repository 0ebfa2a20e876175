//! Turns one entry point of a SPIR-V module into a [`Program`].
//!
//! Every value becomes a list of scalars, every pointer is resolved here, and every call is inlined.

mod address;
mod arithmetic;
mod composite;
mod control;
mod declare;
mod dot;
mod glsl;
mod image;
mod interface;
mod interpolation;
mod matrix;
mod memory;

use std::collections::HashMap;
use std::mem::offset_of;
use std::rc::Rc;

use rspirv::spirv::{ExecutionMode, Op};

use self::interface::Interface;
use self::memory::{Pointer, Root};
use crate::error::{Result, malformed};
use crate::ir::{Builder, Place, Program, Value};
use crate::spirv::{Id, Instruction, Kind, Module, Type};
use crate::{Descriptor, Reflection, Registers, Source, Stage, limits};

/// The lanes that are not helpers and have not been discarded.
const LIVE: Place = Place::Register(offset_of!(Registers, live));

/// The flattened components of a value.
type Scalars = Vec<Value>;

/// What an id stands for.
#[derive(Clone)]
enum Item {
    Value { ty: Rc<Type>, scalars: Rc<[Value]> },
    Pointer(Pointer),
}

struct Lowering<'a> {
    source: &'a Source<'a>,
    module: &'a Module<'a>,
    code: &'a Builder,
    types: HashMap<Id, Rc<Type>>,
    items: HashMap<Id, Item>,
    /// The type that each type of device address points to, which may be declared after it.
    pointees: HashMap<Id, Id>,
    /// The type of each result that is a device address.
    address_types: HashMap<Id, Id>,
    interface: Interface,
    /// The `SampleMask` input is to be the coverage that the early tests leave.
    post_depth_coverage: bool,
    reflection: Reflection,
    buffers: Vec<Descriptor>,
    handles: Vec<Descriptor>,
    workgroup_words: usize,
    /// The lanes that started. What other lanes hold in their variables does not matter.
    entry_mask: Value,
    call_depth: usize,
    loop_depth: usize,
    work: usize,
}

pub(crate) fn lower(source: &Source) -> Result<(Program, Reflection)> {
    let module = Module::parse(source.words)?;
    let entry_point = module.entry_point(source.stage, source.entry_point)?;
    let code = Builder::new(module.has_barriers && source.stage == Stage::Compute);
    let entry_mask = code.load(Place::Register(offset_of!(Registers, running)));
    code.set_mask(entry_mask);

    let mut lowering = Lowering {
        source,
        module: &module,
        code: &code,
        types: HashMap::new(),
        items: HashMap::new(),
        pointees: HashMap::new(),
        address_types: HashMap::new(),
        interface: Interface::default(),
        post_depth_coverage: false,
        reflection: Reflection::default(),
        buffers: Vec::new(),
        handles: Vec::new(),
        workgroup_words: 0,
        entry_mask,
        call_depth: 0,
        loop_depth: 0,
        work: 0,
    };
    for instruction in &module.globals {
        lowering.declaration(instruction)?;
    }
    lowering.execution_modes(entry_point)?;
    lowering.inline(entry_point, &[], 0)?;
    lowering.connect_interface()?;
    lowering.spend(0)?;

    let Lowering { buffers, handles, workgroup_words, reflection, .. } = lowering;
    Ok((Program { buffers, handles, workgroup_words, ..code.finish() }, reflection))
}

impl Lowering<'_> {
    fn execution_modes(&mut self, entry_point: Id) -> Result<()> {
        // A constant with the `WorkgroupSize` decoration, if there was one, takes precedence.
        let mut size = self.reflection.workgroup_size;
        let size_is_set = size != [0; 3];
        for instruction in &self.module.execution_modes {
            if instruction.word(0)? != entry_point {
                continue;
            }
            match instruction.enumerant(1, ExecutionMode::from_u32)? {
                ExecutionMode::EarlyFragmentTests => self.reflection.early_fragment_tests = true,
                ExecutionMode::PostDepthCoverage => self.post_depth_coverage = true,
                ExecutionMode::LocalSize | ExecutionMode::LocalSizeId if size_is_set => {}
                ExecutionMode::LocalSize | ExecutionMode::LocalSizeId => {
                    for (axis, extent) in size.iter_mut().enumerate() {
                        let word = instruction.word(2 + axis)?;
                        let is_id = instruction.op == Op::ExecutionModeId;
                        *extent = if is_id { self.constant(word)? } else { word };
                    }
                }
                ExecutionMode::OriginUpperLeft
                | ExecutionMode::StencilRefReplacingEXT
                | ExecutionMode::Xfb
                | ExecutionMode::DepthReplacing
                | ExecutionMode::DepthGreater
                | ExecutionMode::DepthLess
                | ExecutionMode::DepthUnchanged => {}
                mode => return Err(instruction.unsupported_with(format_args!("{mode:?}"))),
            }
        }
        let invocations = size.iter().fold(1, |product: usize, &size| product.saturating_mul(size as usize));
        if self.source.stage == Stage::Compute && limits::WORKGROUP_SIZE.check(invocations)? == 0 {
            return Err(malformed("the compute shader has no workgroup size"));
        }
        self.reflection.workgroup_size = size;
        Ok(())
    }

    /// Lowers any instruction that may stand in the body of a block.
    fn instruction(&mut self, instruction: &Instruction) -> Result<()> {
        self.lower_by_op(instruction).map_err(|error| error.at(instruction.op))
    }

    fn lower_by_op(&mut self, instruction: &Instruction) -> Result<()> {
        self.spend(1 + instruction.operands.len())?;
        match instruction.op {
            Op::FunctionCall => self.call(instruction),
            Op::ExtInst => self.extended(instruction),
            Op::Variable => self.variable(instruction),
            Op::AccessChain | Op::InBoundsAccessChain | Op::PtrAccessChain => self.access_chain(instruction),
            Op::ImageTexelPointer => self.texel_pointer(instruction),
            Op::GroupNonUniformElect => self.define(instruction, vec![self.first_running_lane()]),
            Op::CopyObject => {
                self.note_address_type(instruction);
                self.items.insert(instruction.result, self.item(instruction.word(0)?)?.clone());
                Ok(())
            }
            Op::DemoteToHelperInvocation => {
                self.discard();
                Ok(())
            }
            Op::ControlBarrier | Op::MemoryBarrier => self.barrier(instruction),
            _ => {
                let families = [
                    Self::memory,
                    Self::composite,
                    Self::arithmetic,
                    Self::matrix,
                    Self::integer_dot,
                    Self::atomic,
                    Self::image,
                ];
                for family in families {
                    if let Some(scalars) = family(self, instruction)? {
                        return self.define(instruction, scalars);
                    }
                }
                Err(instruction.unsupported())
            }
        }
    }

    /// Counts work done, and stops the compilation once it has grown too large.
    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = limits::WORK.check(self.work.saturating_add(work))?;
        limits::INSTRUCTIONS.check(self.code.size())?;
        limits::LOCAL_SCALARS.check(self.code.local_scalars()).map(drop)
    }

    /// Gives the instruction's result, if it has one, its value.
    fn define(&mut self, instruction: &Instruction, scalars: Scalars) -> Result<()> {
        if instruction.result == 0 {
            return Ok(());
        }
        let ty = self.ty(instruction.result_type)?;
        if scalars.len() != ty.scalars {
            return Err(instruction.mismatch());
        }
        self.spend(limits::VALUE_SCALARS.check(scalars.len())?)?;
        self.note_address_type(instruction);
        self.items.insert(instruction.result, Item::Value { ty, scalars: scalars.into() });
        Ok(())
    }

    fn ty(&self, id: Id) -> Result<Rc<Type>> {
        self.types.get(&id).cloned().ok_or_else(|| malformed(format!("%{id} is not a type")))
    }

    /// How many scalars the instruction's result has.
    fn result_len(&self, instruction: &Instruction) -> Result<usize> {
        limits::VALUE_SCALARS.check(self.ty(instruction.result_type)?.scalars)
    }

    fn item(&self, id: Id) -> Result<&Item> {
        self.items.get(&id).ok_or_else(|| malformed(format!("%{id} is used but not defined")))
    }

    fn constant(&self, id: Id) -> Result<u32> {
        match self.item(id)? {
            Item::Value { scalars, .. } if let [Value::Constant(bits)] = **scalars => Ok(bits),
            _ => Err(malformed(format!("%{id} is not a scalar constant"))),
        }
    }

    /// The type and the value of the id in operand `index`.
    fn typed(&self, instruction: &Instruction, index: usize) -> Result<(Rc<Type>, Rc<[Value]>)> {
        match self.item(instruction.word(index)?)? {
            Item::Value { ty, scalars } => Ok((ty.clone(), scalars.clone())),
            &Item::Pointer(Pointer { root: Root::Address { buffer }, offset, .. }) => {
                Ok((Type::new(Kind::Address(instruction.result_type))?, [offset, buffer].into()))
            }
            Item::Pointer(_) => Err(instruction.unsupported_with("a pointer as a value")),
        }
    }

    fn operand(&self, instruction: &Instruction, index: usize) -> Result<Rc<[Value]>> {
        Ok(self.typed(instruction, index)?.1)
    }

    /// An operand that has to have exactly `N` scalars.
    fn fixed<const N: usize>(&self, instruction: &Instruction, index: usize) -> Result<[Value; N]> {
        self.operand(instruction, index)?.as_ref().try_into().map_err(|_| instruction.mismatch())
    }

    fn scalar(&self, instruction: &Instruction, index: usize) -> Result<Value> {
        self.fixed(instruction, index).map(|[scalar]| scalar)
    }

    /// An operand that has to be a scalar or a vector.
    fn vector(&self, instruction: &Instruction, index: usize) -> Result<Scalars> {
        let scalars = self.operand(instruction, index)?;
        if (1..=4).contains(&scalars.len()) { Ok(scalars.to_vec()) } else { Err(instruction.mismatch()) }
    }

    /// The first `N` operands, component by component. A scalar operand goes with every component.
    fn zip<const N: usize>(&self, instruction: &Instruction) -> Result<Vec<[Value; N]>> {
        let operands = (0..N).map(|index| self.operand(instruction, index)).collect::<Result<Vec<_>>>()?;
        let len = operands.iter().map(|operand| operand.len()).max().unwrap_or(0);
        if operands.iter().any(|operand| operand.len() != len && operand.len() != 1) {
            return Err(instruction.mismatch());
        }
        let component = |at: usize| std::array::from_fn(|index| operands[index][at % operands[index].len()]);
        Ok((0..len).map(component).collect())
    }

    /// Applies `build` to the first `N` operands, component by component.
    fn map<const N: usize>(
        &self,
        instruction: &Instruction,
        build: impl FnMut([Value; N]) -> Value,
    ) -> Result<Scalars> {
        Ok(self.zip(instruction)?.into_iter().map(build).collect())
    }

    /// As [`Self::map`], for a result that is a structure of two like members.
    fn map_to_pair<const N: usize>(
        &self,
        instruction: &Instruction,
        build: impl FnMut([Value; N]) -> (Value, Value),
    ) -> Result<Scalars> {
        let (first, second): (Scalars, Scalars) = self.zip(instruction)?.into_iter().map(build).unzip();
        Ok([first, second].concat())
    }

    /// True in the lowest of the lanes that are running.
    fn first_running_lane(&self) -> Value {
        let (code, running) = (self.code, self.code.mask());
        let lane = code.load(Place::Register(offset_of!(Registers, subgroup_local_invocation_id)));
        (0..3).fold(running, |first, earlier: u8| {
            let is_after = code.binary(crate::ir::Op::ULess, Value::Constant(earlier.into()), lane);
            code.and(first, code.not(code.and(is_after, code.shuffle(running, [earlier; 4]))))
        })
    }

    /// The running lanes whose writes to buffers and images take effect.
    fn writing_lanes(&mut self) -> Value {
        self.reflection.has_side_effects = true;
        self.code.and(self.code.mask(), self.code.load(LIVE))
    }
}
