//! Reads a SPIR-V module: its instructions, its structure and its types.

mod instruction;
mod module;
mod order;
mod types;
mod writes;

pub(crate) use instruction::Instruction;
pub(crate) use module::{Block, Module, Target};
pub(crate) use order::structured_order;
pub(crate) use types::{ImageType, Kind, MatrixLayout, Member, Shape, Type};

/// The number by which SPIR-V names a type, a value, a block or a function.
pub(crate) type Id = u32;
