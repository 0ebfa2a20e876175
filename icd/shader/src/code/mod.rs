//! A program in the form that the machine runs: steps whose operands are places in one array of vectors.
//!
//! The array starts with the columns, each of which has a value for every lane of a batch. After them comes one
//! vector for each constant and uniform, which stands for all its lanes.

mod allocate;
mod emit;

use frisket_simd::prelude::{LANES, Vector};

use crate::ir::{HostCall, Op, Table, Uniform, Value, argument};
use crate::{Descriptor, Register};

/// The vectors of a batch. More would spread the cost of a step further, but a shader's columns have to fit the
/// first-level cache.
pub const BATCH_VECTORS: usize = 8;
/// The invocations of a batch.
pub const BATCH_LANES: usize = BATCH_VECTORS * LANES;

/// One value for each invocation of a batch.
pub type Column = [Vector; BATCH_VECTORS];

/// The place of a column's first vector.
pub(crate) type Target = u32;

/// A value that a step reads. Vector `n` of the batch is at `first + n * stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operand {
    pub first: u32,
    /// 1 for a column, and 0 for a constant or a uniform.
    pub stride: u32,
}

/// The columns of a local that is indexed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub first: Target,
    pub len: u32,
}

/// As the [`Inst`](crate::ir::Inst) of the same name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Op {
        op: Op,
        to: Target,
        from: [Operand; 3],
    },
    Shuffle {
        to: Target,
        from: Operand,
        lanes: [u8; 4],
    },
    LookUp {
        to: Target,
        table: Table,
        index: Operand,
    },
    LoadElement {
        to: Target,
        array: Array,
        index: Operand,
    },
    StoreElement {
        array: Array,
        index: Operand,
        value: Operand,
        mask: Operand,
    },
    LoadBuffer {
        to: Target,
        slot: Operand,
        byte_offset: Operand,
    },
    StoreBuffer {
        slot: Operand,
        byte_offset: Operand,
        value: Operand,
        mask: Operand,
    },
    /// One of [`Code::calls`].
    Call(u32),
    /// `after` is the step after the matching `EndIf`.
    If {
        mask: Operand,
        after: u32,
    },
    EndIf,
    /// `start` is the loop's first step.
    EndLoop {
        mask: Operand,
        start: u32,
    },
    Fence,
    Barrier,
}

pub(crate) struct Call {
    pub call: HostCall,
    pub arguments: [Operand; argument::COUNT],
    /// `None` for a result that nothing uses.
    pub results: [Option<Target>; 4],
}

/// The machine relies on every target and operand lying within the first [`Self::vectors`] vectors.
pub(crate) struct Code {
    pub steps: Vec<Step>,
    /// The first of the steps that run before every return.
    pub epilogue: usize,
    pub calls: Vec<Call>,
    pub columns: usize,
    /// What the vectors after the columns hold. The first is zero.
    pub shared: Vec<Value>,
    /// Each register that the shader reads or writes, with its column.
    pub registers: Vec<(Register, usize)>,
    pub uniforms: Vec<Uniform>,
    pub tables: Vec<u32>,
    pub buffers: Vec<Descriptor>,
    pub handles: Vec<Descriptor>,
    pub workgroup_words: usize,
    pub has_barriers: bool,
}

impl Code {
    pub fn vectors(&self) -> usize {
        self.columns * BATCH_VECTORS + self.shared.len()
    }

    /// The constant zero.
    pub fn zero(&self) -> Operand {
        Operand { first: (self.columns * BATCH_VECTORS) as u32, stride: 0 }
    }
}
