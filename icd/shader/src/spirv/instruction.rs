//! Splits a module's words into instructions.
//!
//! rspirv gives the grammar. Its parser is not used, since it panics on some broken modules and cannot read
//! an `OpSpecConstantOp` with a list of operands.

use rspirv::grammar::{INSTRUCTION_TABLE, OperandKind};
use rspirv::spirv::{MAGIC_NUMBER, Op};

use super::Id;
use crate::error::{Error, Result, malformed, unsupported};

const HEADER_WORDS: usize = 5;

#[derive(Clone, Copy)]
pub(crate) struct Instruction<'a> {
    pub op: Op,
    /// 0, which no id may be, if the instruction has no type.
    pub result_type: Id,
    /// 0 if the instruction has no result.
    pub result: Id,
    /// The words after the type and the result.
    pub operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    pub fn split_module(words: &'a [u32]) -> Result<Vec<Self>> {
        let Some(([MAGIC_NUMBER, ..], mut rest)) = words.split_first_chunk::<HEADER_WORDS>() else {
            return Err(malformed("it does not start with a SPIR-V header"));
        };
        let mut instructions = Vec::new();
        while let Some(&first) = rest.first() {
            let (length, opcode) = (first as usize >> u16::BITS, first as u16);
            let Some(words) = rest.get(1..length) else {
                let position = words.len() - rest.len();
                return Err(malformed(format!("the instruction at word {position} has a wrong length")));
            };
            instructions.push(Self::new(opcode, words)?);
            rest = &rest[length..];
        }
        Ok(instructions)
    }

    fn new(opcode: u16, words: &'a [u32]) -> Result<Self> {
        let grammar = INSTRUCTION_TABLE
            .lookup_opcode(opcode.into())
            .ok_or_else(|| unsupported(format!("the unknown opcode {opcode}")))?;
        let mut instruction = Self { op: grammar.opcode, result_type: 0, result: 0, operands: words };
        for operand in grammar.operands {
            match operand.kind {
                OperandKind::IdResultType => instruction.result_type = instruction.word(0)?,
                OperandKind::IdResult => match instruction.word(0)? {
                    0 => return Err(instruction.malformed("has the result id 0")),
                    id => instruction.result = id,
                },
                _ => break,
            }
            instruction = instruction.skip(1);
        }
        Ok(instruction)
    }

    pub fn word(&self, index: usize) -> Result<u32> {
        self.operands.get(index).copied().ok_or_else(|| self.malformed("has too few operands"))
    }

    /// The same instruction without its first `count` operands.
    pub fn skip(&self, count: usize) -> Self {
        Self { operands: self.operands.get(count..).unwrap_or_default(), ..*self }
    }

    /// The operand at `index`, as one of the grammar's enumerations.
    pub fn enumerant<T>(&self, index: usize, from_u32: fn(u32) -> Option<T>) -> Result<T> {
        let word = self.word(index)?;
        from_u32(word).ok_or_else(|| self.unsupported_with(format_args!("the unknown operand {word}")))
    }

    /// The bytes of the string that starts at operand `index`.
    pub fn string(&self, index: usize) -> Vec<u8> {
        let bytes = self.skip(index).operands.iter().flat_map(|word| word.to_le_bytes());
        bytes.take_while(|&byte| byte != 0).collect()
    }

    pub fn malformed(&self, why: &str) -> Error {
        malformed(format!("`Op{:?}` {why}", self.op))
    }

    /// The error for operands that do not fit each other, or the result.
    pub fn mismatch(&self) -> Error {
        self.malformed("has operands of the wrong type")
    }

    pub fn unsupported(&self) -> Error {
        unsupported(format!("`Op{:?}`", self.op))
    }

    pub fn unsupported_with(&self, detail: impl std::fmt::Display) -> Error {
        unsupported(format!("`Op{:?}` with {detail}", self.op))
    }
}
