//! The compiler's own form of a shader: a list of operations on vectors of four 32-bit lanes.
//!
//! It has no types, composites, pointers or functions. Divergent control flow has become masks, and the only
//! branches left skip or repeat a stretch of code for all lanes at once.

mod builder;
mod double;
mod math;
mod op;

pub(crate) use builder::Builder;
pub(crate) use double::DoubleOp;
pub(crate) use op::Op;

use crate::Descriptor;
use crate::host::HostCall;

/// The position of the push constants in a shader's table of buffers.
pub(crate) const PUSH_CONSTANT_SLOT: u32 = 0;
/// The position of the workgroup's memory in the table.
pub(crate) const WORKGROUP_SLOT: u32 = 1;
/// The position of the first of [`Program::buffers`] in the table.
pub(crate) const FIRST_BUFFER_SLOT: u32 = 2;

/// Four lanes of 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// These bits in every lane.
    Constant(u32),
    /// The result of an instruction.
    Computed(u32),
    /// Two of those that make a 64-bit float, by their number in the [`Builder`]. No instruction holds one.
    Double(u32),
}

impl Value {
    pub const ZERO: Self = Self::Constant(0);
    pub const TRUE: Self = Self::Constant(u32::MAX);

    pub const fn float(value: f32) -> Self {
        Self::Constant(value.to_bits())
    }

    pub fn is_double(self) -> bool {
        matches!(self, Self::Double(_))
    }
}

/// An array of values that each invocation has to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local(pub usize);

/// An array of constants that all invocations share, by its place in [`Program::tables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub start: usize,
    pub len: usize,
}

/// Where a value is loaded from or stored to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    /// The field of [`Registers`](crate::Registers) at this byte offset.
    Register(usize),
    /// An element of a local. The index is clamped.
    Local { local: Local, index: Value },
    /// A word of the buffer in `slot`, which must be in the table. Outside the buffer, a load gives zero and
    /// a store is dropped.
    Buffer { slot: Value, byte_offset: Value },
}

impl Place {
    pub fn element(local: Local, index: usize) -> Self {
        Self::Local { local, index: Value::Constant(index as u32) }
    }

    /// Whether it is known to be the same place for every lane.
    pub fn is_uniform(self) -> bool {
        match self {
            Self::Register(_) => true,
            Self::Local { index, .. } => matches!(index, Value::Constant(_)),
            Self::Buffer { slot, byte_offset } => {
                matches!([slot, byte_offset], [Value::Constant(_), Value::Constant(_)])
            }
        }
    }
}

#[derive(Debug)]
pub(crate) enum Inst {
    Op {
        result: u32,
        op: Op,
        arguments: [Value; 3],
    },
    /// Each lane takes its bits from the lane of `value` that `lanes` names.
    Shuffle {
        result: u32,
        value: Value,
        lanes: [u8; 4],
    },
    Load {
        result: u32,
        place: Place,
    },
    /// Loads an element of a table. The index is clamped.
    LookUp {
        result: u32,
        table: Table,
        index: Value,
    },
    /// Only the lanes in `mask` store.
    Store {
        place: Place,
        value: Value,
        mask: Value,
    },
    /// Has the host do one of [`Program::calls`].
    Call {
        results: [u32; 4],
        call: usize,
        arguments: Vec<Value>,
    },
    /// Skips to the matching `EndIf` if no lane is true.
    If(Value),
    EndIf,
    Loop,
    /// Goes back to the matching `Loop` if any lane is true.
    EndLoop(Value),
    /// Orders the accesses to buffers before it and after it.
    Fence,
    /// Returns, to be resumed once the whole workgroup has come this far, or a vertex has been taken.
    Barrier,
    /// The code from here on runs before every return, that of a barrier too.
    Epilogue,
}

impl Inst {
    /// About how many times the machine code of a plain operation it takes.
    fn size(&self) -> usize {
        match self {
            Self::Load { place, .. } if !place.is_uniform() => 16,
            Self::LookUp { .. } => 16,
            Self::Store { place, .. } if !place.is_uniform() => 24,
            Self::Store { place: Place::Buffer { .. }, .. } => 24,
            Self::Load { place: Place::Buffer { .. }, .. } => 4,
            Self::Call { arguments, .. } => arguments.len(),
            Self::Op { op, .. } if *op >= Op::ShiftLeft => 4,
            _ => 1,
        }
    }

    fn results(&self) -> &[u32] {
        match self {
            Self::Op { result, .. }
            | Self::Shuffle { result, .. }
            | Self::Load { result, .. }
            | Self::LookUp { result, .. } => std::slice::from_ref(result),
            Self::Call { results, .. } => results,
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) struct LocalInfo {
    pub len: usize,
    /// Some access has a computed index. A local of one element that has none starts at zero.
    pub indexed: bool,
    /// It is accessed at all. Otherwise it takes no room.
    pub is_used: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    pub instructions: Vec<Inst>,
    /// How many values the instructions compute.
    pub values: usize,
    /// The sum of the instructions' sizes.
    pub size: usize,
    pub locals: Vec<LocalInfo>,
    pub calls: Vec<HostCall>,
    /// The uniform and storage buffers, in the order of their slots.
    pub buffers: Vec<Descriptor>,
    /// The images and samplers. A value of such a type is an index into this.
    pub handles: Vec<Descriptor>,
    pub workgroup_words: usize,
    /// The words of every [`Table`], one after another.
    pub tables: Vec<u32>,
    /// It reads `FragCoord.z`.
    pub reads_depth: bool,
}
