//! SPIR-V's types. A value of any of them is held as a flat list of 32-bit scalars.

use std::rc::Rc;

use rspirv::spirv::Dim;

use super::Id;
use crate::error::Result;
use crate::limits;

pub(crate) struct Type {
    pub kind: Kind,
    /// How many scalars a value flattens to. It saturates, as a buffer's type may be of any size.
    pub scalars: usize,
    /// It is, or holds, a 64-bit number.
    pub is_wide: bool,
    depth: usize,
}

pub(crate) enum Kind {
    /// `void`, or the type of a function.
    Void,
    /// A boolean, an integer or a float: the instruction says which.
    Scalar,
    /// Two scalars: the low and the high word of a 64-bit float.
    Double,
    /// A 64-bit integer. It is moved like a double, but has no arithmetic. Shaders that use doubles often bring these.
    Long,
    Sequence {
        shape: Shape,
        element: Rc<Type>,
        count: usize,
    },
    Struct {
        id: Id,
        members: Vec<Member>,
    },
    Pointer(Rc<Type>),
    /// Two scalars: a device address of the pointer type with this id.
    Address(Id),
    /// One scalar: an index into the shader's list of descriptors.
    Image(ImageType),
    /// One scalar, as for an image.
    Sampler,
    /// Two scalars: the image's and the sampler's.
    SampledImage(ImageType),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Vector,
    /// A sequence of columns.
    Matrix,
    Array {
        byte_stride: u32,
    },
}

pub(crate) struct Member {
    pub ty: Rc<Type>,
    pub first_scalar: usize,
    pub byte_offset: u32,
    pub matrix: MatrixLayout,
}

/// How the matrices in a member lie in a buffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct MatrixLayout {
    pub byte_stride: u32,
    pub row_major: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct ImageType {
    pub dim: Dim,
    pub arrayed: bool,
}

impl Type {
    pub fn new(kind: Kind) -> Result<Rc<Self>> {
        let (scalars, inner_depth) = match &kind {
            Kind::Void => (0, 0),
            Kind::Scalar | Kind::Image(_) | Kind::Sampler => (1, 0),
            Kind::Double | Kind::Long | Kind::SampledImage(_) | Kind::Address(_) => (2, 0),
            Kind::Pointer(pointee) => (0, pointee.depth),
            Kind::Sequence { element, count, .. } => (element.scalars.saturating_mul(*count), element.depth),
            Kind::Struct { members, .. } => (
                members.last().map_or(0, |last| last.first_scalar.saturating_add(last.ty.scalars)),
                members.iter().map(|member| member.ty.depth).max().unwrap_or(0),
            ),
        };
        let is_wide = match &kind {
            Kind::Sequence { element, .. } => element.is_wide,
            Kind::Struct { members, .. } => members.iter().any(|member| member.ty.is_wide),
            other => matches!(other, Kind::Double | Kind::Long),
        };
        Ok(Rc::new(Self { kind, scalars, is_wide, depth: limits::TYPE_DEPTH.check(inner_depth + 1)? }))
    }

    /// The kind of the components of a vector or a matrix, and else its own.
    pub fn component(&self) -> &Kind {
        match &self.kind {
            Kind::Sequence { shape: Shape::Vector | Shape::Matrix, element, .. } => element.component(),
            other => other,
        }
    }

    /// The bytes of the widest number in it.
    pub fn component_bytes(&self) -> usize {
        if self.is_wide { size_of::<f64>() } else { size_of::<f32>() }
    }

    /// The type of one element or member, and where its scalars start.
    pub fn part(&self, index: usize) -> Option<(&Rc<Type>, usize)> {
        match &self.kind {
            Kind::Sequence { element, count, .. } if index < *count => {
                Some((element, element.scalars.saturating_mul(index)))
            }
            Kind::Struct { members, .. } => {
                members.get(index).map(|member| (&member.ty, member.first_scalar))
            }
            _ => None,
        }
    }

    /// How many elements or members there are, if this is a composite.
    pub fn parts(&self) -> Option<usize> {
        match &self.kind {
            Kind::Sequence { count, .. } => Some(*count),
            Kind::Struct { members, .. } => Some(members.len()),
            _ => None,
        }
    }
}
