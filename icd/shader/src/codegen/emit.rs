//! Emits a program's control flow and its calls on the host.

use cranelift_codegen::ir::types::{F32X4, I8X16, I32, I32X4};
use cranelift_codegen::ir::{
    self as clif, AbiParam, Block, Endianness, Function, InstBuilder, MemFlagsData, Signature, Type,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};

use super::memory::{Home, ScratchLayout, lanes_offset};
use crate::host;
use crate::ir::{Inst, Program, Value};

pub(super) struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub pointer_type: Type,
    pub registers: clif::Value,
    /// Starts with the [`host::Exchange`].
    pub scratch: clif::Value,
    pub buffers: clif::Value,
    pub homes: Vec<Home>,
    pub tables: &'a [u32],
    host: clif::Value,
    values: Vec<clif::Value>,
    /// For each open `If` the block after it, and for each open `Loop` its first block.
    open_scopes: Vec<Block>,
    /// The block after each barrier.
    resumptions: Vec<Block>,
    /// Takes the number to return.
    epilogue: Block,
}

/// Fills in `function`, which gets the signature of [`super::Entry`]. It points into `tables`, a copy of the program's.
pub(super) fn function(
    program: &Program,
    tables: &[u32],
    function: &mut Function,
    target: TargetFrontendConfig,
) -> ScratchLayout {
    let pointer_type = target.pointer_type();
    function.signature.params = [pointer_type; 4].into_iter().chain([I32]).map(AbiParam::new).collect();
    function.signature.returns = vec![AbiParam::new(I32)];
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);

    let (entry, dispatch, start) = (builder.create_block(), builder.create_block(), builder.create_block());
    builder.append_block_params_for_function_params(entry);
    let [registers, scratch, buffers, host, resume] = std::array::from_fn(|n| builder.block_params(entry)[n]);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let (homes, layout) = Home::assign(program, &mut builder);
    builder.ins().jump(dispatch, &[]);
    builder.switch_to_block(start);

    let epilogue = builder.create_block();
    let stopped_at = builder.append_block_param(epilogue, I32);
    let mut emitter = Emitter {
        builder,
        pointer_type,
        registers,
        scratch,
        buffers,
        homes,
        tables,
        host,
        values: vec![resume; program.values],
        open_scopes: Vec::new(),
        resumptions: Vec::new(),
        epilogue,
    };
    program.instructions.iter().for_each(|inst| emitter.instruction(inst));
    emitter.builder.ins().return_(&[stopped_at]);

    let Emitter { mut builder, resumptions, .. } = emitter;
    let mut switch = Switch::new();
    (1..).zip(resumptions).for_each(|(barrier, block)| switch.set_entry(barrier, block));
    builder.switch_to_block(dispatch);
    switch.emit(&mut builder, resume, start);
    builder.seal_all_blocks();
    builder.finalize(target);
    layout
}

impl Emitter<'_> {
    fn instruction(&mut self, inst: &Inst) {
        match *inst {
            Inst::Op { result, op, arguments } => {
                self.values[result as usize] = self.vector_op(op, arguments).unwrap_or_else(|| {
                    self.call_host(host::evaluate as *const (), op as u32, None, &arguments);
                    self.host_result(0)
                });
            }
            Inst::Shuffle { result, value, lanes } => {
                self.values[result as usize] = self.shuffle(value, lanes)
            }
            Inst::Load { result, place } => self.values[result as usize] = self.load(place),
            Inst::LookUp { result, table, index } => {
                self.values[result as usize] = self.look_up(table, index)
            }
            Inst::Store { place, value, mask } => self.store(place, value, mask),
            Inst::Call { results, call, ref arguments } => {
                self.call_host(host::serve as *const (), call as u32, Some(self.host), arguments);
                for (index, result) in results.into_iter().enumerate() {
                    self.values[result as usize] = self.host_result(index);
                }
            }
            Inst::If(lanes) => {
                let (body, after) = (self.builder.create_block(), self.builder.create_block());
                self.branch_if_any(lanes, body, after);
                self.enter_sealed(body);
                self.open_scopes.push(after);
            }
            Inst::EndIf => {
                let after = self.close_scope();
                self.builder.ins().jump(after, &[]);
                self.enter_sealed(after);
            }
            Inst::Loop => {
                let first = self.builder.create_block();
                self.builder.ins().jump(first, &[]);
                self.builder.switch_to_block(first);
                self.open_scopes.push(first);
            }
            Inst::EndLoop(lanes) => {
                let (first, after) = (self.close_scope(), self.builder.create_block());
                self.branch_if_any(lanes, first, after);
                self.builder.seal_block(first);
                self.enter_sealed(after);
            }
            Inst::Fence => drop(self.builder.ins().fence()),
            Inst::Barrier => {
                let after = self.builder.create_block();
                self.resumptions.push(after);
                self.stop_at(self.resumptions.len());
                self.builder.switch_to_block(after);
            }
            Inst::Epilogue => {
                self.stop_at(0);
                self.enter_sealed(self.epilogue);
            }
        }
    }

    fn close_scope(&mut self) -> Block {
        self.open_scopes.pop().expect("the builder pairs each end with a start")
    }

    fn enter_sealed(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    fn branch_if_any(&mut self, lanes: Value, if_any: Block, if_none: Block) {
        let lanes = self.integers(lanes);
        let any = self.builder.ins().vhigh_bits(I32, lanes);
        self.builder.ins().brif(any, if_any, &[], if_none, &[]);
    }

    fn stop_at(&mut self, barrier: usize) {
        let barrier = self.builder.ins().iconst(I32, barrier as i64);
        self.builder.ins().jump(self.epilogue, &[barrier.into()]);
    }

    /// Calls `function` with the exchange, which holds `arguments`, then `selector`, then any `context`.
    fn call_host(
        &mut self,
        function: *const (),
        selector: u32,
        context: Option<clif::Value>,
        arguments: &[Value],
    ) {
        for (index, &argument) in arguments.iter().enumerate() {
            let argument = self.value(argument);
            self.builder.ins().store(MemFlagsData::trusted(), argument, self.scratch, lanes_offset(index));
        }
        let selector = self.builder.ins().iconst(I32, i64::from(selector));
        let parameters: Vec<_> = [self.scratch, selector].into_iter().chain(context).collect();
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = parameters.iter().map(|&value| AbiParam::new(self.type_of(value))).collect();
        let signature = self.builder.import_signature(signature);
        let address = self.builder.ins().iconst(self.pointer_type, function as i64);
        self.builder.ins().call_indirect(signature, address, &parameters);
    }

    fn host_result(&mut self, index: usize) -> clif::Value {
        self.builder.ins().load(I32X4, MemFlagsData::trusted(), self.scratch, lanes_offset(index))
    }

    fn shuffle(&mut self, value: Value, lanes: [u8; 4]) -> clif::Value {
        let bytes = lanes.map(|lane| [0, 1, 2, 3].map(|byte| lane * size_of::<u32>() as u8 + byte));
        let pattern = self.builder.func.dfg.immediates.push(bytes.as_flattened().into());
        let value = self.value(value);
        let value = self.cast(value, I8X16);
        self.builder.ins().shuffle(value, value, pattern)
    }

    fn type_of(&self, value: clif::Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    fn cast(&mut self, value: clif::Value, to: Type) -> clif::Value {
        if self.type_of(value) == to {
            return value;
        }
        self.builder.ins().bitcast(to, MemFlagsData::new().with_endianness(Endianness::Little), value)
    }

    fn constant(&mut self, bits: u32, ty: Type) -> clif::Value {
        let bytes = self.builder.func.dfg.constants.insert([bits.to_le_bytes(); 4].as_flattened().into());
        self.builder.ins().vconst(ty, bytes)
    }

    /// The value as a vector of whichever type it was made in.
    pub fn value(&mut self, value: Value) -> clif::Value {
        match value {
            Value::Constant(bits) => self.constant(bits, I32X4),
            Value::Computed(number) => self.values[number as usize],
            Value::Double(_) => unreachable!("the builder keeps doubles out of instructions"),
        }
    }

    pub fn integers(&mut self, value: Value) -> clif::Value {
        let value = self.value(value);
        self.cast(value, I32X4)
    }

    pub fn floats(&mut self, value: Value) -> clif::Value {
        if let Value::Constant(bits) = value {
            return self.constant(bits, F32X4);
        }
        let value = self.value(value);
        self.cast(value, F32X4)
    }
}
