//! The array of vectors that steps read and write.

use std::ops::Range;

use frisket_simd::prelude::*;

use crate::code::{BATCH_VECTORS, Code, Operand, Target};

/// A step does this many vectors with no branch between them, even if a batch has fewer.
pub(crate) const GROUP: usize = 4;

/// Whole groups of vectors within a batch, and at least one group.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: usize,
    end: usize,
}

impl Default for Span {
    fn default() -> Self {
        Self::new(0, 1)
    }
}

impl Span {
    /// The least span that has these vectors.
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        assert!(start < end && end <= BATCH_VECTORS);
        Self { start: start / GROUP * GROUP, end: end.next_multiple_of(GROUP) }
    }

    #[inline(always)]
    pub fn vectors(self) -> Range<usize> {
        self.start..self.end
    }
}

/// It takes only the targets and operands of the code that it is made for.
pub(crate) struct File<'a, S> {
    pub simd: S,
    vectors: &'a mut [Vector],
}

impl<'a, S: Simd> File<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, vectors: &'a mut [Vector], code: &Code) -> Self {
        Self { simd, vectors: &mut vectors[..code.vectors()] }
    }

    #[inline(always)]
    pub fn vectors(&self) -> &[Vector] {
        self.vectors
    }

    #[inline(always)]
    pub fn vectors_mut(&mut self) -> &mut [Vector] {
        self.vectors
    }

    #[inline(always)]
    pub fn get(&self, operand: Operand, vector: usize) -> Words<S> {
        self.vectors[operand.at(vector)].words(self.simd)
    }

    #[inline(always)]
    pub fn set(&mut self, target: Target, vector: usize, value: impl Into<Vector>) {
        self.vectors[target as usize + vector] = value.into();
    }

    /// Sets each vector of `to` from the same vector of each operand. `UNROLLED` is 1 or [`GROUP`].
    #[inline(always)]
    pub fn map<const UNROLLED: usize>(
        &mut self,
        span: Span,
        to: Target,
        from: &[Operand; 3],
        compute: impl Fn([&Vector; 3]) -> Vector,
    ) {
        debug_assert!(from.iter().all(|it| it.at(span.end - 1) < self.vectors.len()));
        debug_assert!(to as usize + span.end <= self.vectors.len());
        let base = self.vectors.as_mut_ptr();
        let mut sources = each!(it in 3 => base.wrapping_add(from[it].at(span.start)).cast_const());
        let (mut target, end) =
            (base.wrapping_add(to as usize + span.start), base.wrapping_add(to as usize + span.end));
        loop {
            for _ in 0..UNROLLED {
                // SAFETY: every column and shared vector of the code lies in `vectors`, and a span lies within a
                // column. The references end before the result is stored.
                unsafe { *target = compute(each!(it in 3 => &*sources[it])) };
                sources = each!(it in 3 => sources[it].wrapping_add(from[it].stride as usize));
                target = target.wrapping_add(1);
            }
            if target == end {
                return;
            }
        }
    }
}

impl Operand {
    #[inline(always)]
    pub fn at(self, vector: usize) -> usize {
        self.first as usize + vector * self.stride as usize
    }
}
