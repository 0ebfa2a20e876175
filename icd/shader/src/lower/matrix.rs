//! Lowers linear algebra. A matrix's scalars go column by column.

use rspirv::spirv::Op;

use super::{Lowering, Scalars};
use crate::error::Result;
use crate::ir::{Builder, Value};
use crate::spirv::{Instruction, Kind, Shape};

/// A list of columns, none empty and all of one length.
pub(super) struct Matrix(Vec<Scalars>);

impl Lowering<'_> {
    pub(super) fn matrix(&mut self, instruction: &Instruction) -> Result<Option<Scalars>> {
        let operand = |index| self.matrix_operand(instruction, index);
        let (left, right) = match instruction.op {
            Op::Transpose => return Ok(Some(operand(0)?.transposed().0.concat())),
            Op::MatrixTimesVector | Op::MatrixTimesMatrix => (operand(0)?, operand(1)?),
            Op::VectorTimesMatrix | Op::Dot => (operand(0)?.transposed(), operand(1)?),
            Op::OuterProduct => (operand(0)?, operand(1)?.transposed()),
            _ => return Ok(None),
        };
        if left.0.len() != right.0[0].len() {
            return Err(instruction.mismatch());
        }
        let (code, rows) = (self.code, left.transposed().0);
        let product = right.0.iter().flat_map(|column| {
            rows.iter().map(move |row| code.dot(row.iter().copied(), column.iter().copied()))
        });
        Ok(Some(product.collect()))
    }

    /// A matrix, or a vector as one column.
    fn matrix_operand(&self, instruction: &Instruction, index: usize) -> Result<Matrix> {
        match self.typed(instruction, index)?.0.kind {
            Kind::Sequence { shape: Shape::Matrix, count, .. } => {
                let components = self.components(instruction, index)?;
                Ok(Matrix(components.chunks(components.len() / count).map(<[Value]>::to_vec).collect()))
            }
            _ => Ok(Matrix(vec![self.vector(instruction, index)?])),
        }
    }

    pub(super) fn square_matrix(&self, instruction: &Instruction) -> Result<Matrix> {
        let matrix = self.matrix_operand(instruction, 0)?;
        if matrix.0.len() == matrix.0[0].len() { Ok(matrix) } else { Err(instruction.mismatch()) }
    }
}

impl Matrix {
    fn transposed(&self) -> Self {
        Self((0..self.0[0].len()).map(|row| self.0.iter().map(|column| column[row]).collect()).collect())
    }

    pub fn determinant(&self, code: &Builder) -> Value {
        if let [only] = self.0.as_slice() {
            return only[0];
        }
        let cofactors = (0..self.0.len()).map(|row| self.cofactor(code, 0, row));
        code.dot(self.0[0].iter().copied(), cofactors)
    }

    pub fn inverse(&self, code: &Builder) -> Scalars {
        let scale = code.div(Value::float(1.0), self.determinant(code));
        let size = self.0.len();
        let places = (0..size).flat_map(|column| (0..size).map(move |row| (column, row)));
        places.map(|(column, row)| code.mul(self.cofactor(code, row, column), scale)).collect()
    }

    fn cofactor(&self, code: &Builder, column: usize, row: usize) -> Value {
        let mut minor = self.0.clone();
        minor.remove(column);
        for column in &mut minor {
            column.remove(row);
        }
        let determinant = if minor.is_empty() { Value::float(1.0) } else { Self(minor).determinant(code) };
        if (column + row).is_multiple_of(2) { determinant } else { code.negate(determinant) }
    }
}
