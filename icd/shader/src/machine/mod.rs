//! The interpreter. Each step runs over the vectors of a batch before the next one starts.

mod arithmetic;
#[expect(unsafe_code, reason = "checking each index would double the cost of a step")]
mod file;
mod host;
mod memory;
mod request;

use std::sync::atomic::{Ordering, fence};

use frisket_simd::prelude::*;

use self::file::{File, Span};
pub(crate) use self::host::Host;
pub use self::request::{BatchResources, Request};
use crate::code::{Code, Column, Operand, Step};

/// The memory that a batch of invocations works in. One serves any number of runs and shaders.
#[derive(Default)]
pub struct Machine {
    vectors: Vec<Vector>,
    /// For each open `If`, the vectors that ran before it.
    outer_spans: Vec<Span>,
    /// Where a call leaves its results.
    results: Box<[Column; 4]>,
    /// The step after the barrier that the run has stopped at, and the vectors that ran there.
    stopped: Option<(usize, Span)>,
    /// The vectors of the whole batch.
    whole: Span,
}

impl Machine {
    /// Makes room for `code`, and sets its constants and uniforms.
    pub(crate) fn prepare(&mut self, code: &Code, shared: &[u32]) {
        if self.vectors.len() < code.vectors() {
            self.vectors.resize(code.vectors(), Vector::ZERO);
        }
        let places = &mut self.vectors[code.zero().first as usize..];
        vectorised!(|simd| places.iter_mut().zip(shared).for_each(
            #[inline(always)]
            |(place, &word)| *place = Words::splat(simd, word).into()
        ));
    }

    #[inline]
    pub(crate) fn columns(&self) -> &[Column] {
        self.vectors.as_chunks().0
    }

    #[inline]
    pub(crate) fn columns_mut(&mut self) -> &mut [Column] {
        self.vectors.as_chunks_mut().0
    }

    /// Runs the first `vectors` from the start. Gives `true` if they have stopped at a barrier.
    pub(crate) fn start(&mut self, host: &Host, vectors: usize) -> bool {
        self.outer_spans.clear();
        self.whole = Span::new(0, vectors);
        self.stopped = Some((0, self.whole));
        self.resume(host)
    }

    /// Carries on from a barrier. Gives `true` if it has stopped at another.
    pub(crate) fn resume(&mut self, host: &Host) -> bool {
        let Some((step, span)) = self.stopped.take() else { return false };
        vectorised!(|simd| self.interpret(simd, host, step, span));
        self.stopped.is_some()
    }

    #[inline(always)]
    fn interpret<S: Simd>(&mut self, simd: S, host: &Host, mut next: usize, mut span: Span) {
        let code = host.code;
        let mut file = File::new(simd, &mut self.vectors, code);
        while let Some(step) = code.steps.get(next) {
            next += 1;
            match *step {
                Step::Op { op, to, ref from } => arithmetic::run(&mut file, op, span, to, from),
                Step::Shuffle { to, from, lanes } => arithmetic::shuffle(&mut file, span, to, from, lanes),
                Step::LookUp { to, table, index } => {
                    memory::look_up(&mut file, span, to, &code.tables[table.start..][..table.len], index);
                }
                Step::LoadElement { to, array, index } => {
                    memory::load_element(&mut file, span, to, array, index)
                }
                Step::StoreElement { array, index, value, mask } => {
                    memory::store_element(&mut file, span, array, [index, value, mask]);
                }
                Step::LoadBuffer { to, slot, byte_offset } => {
                    memory::load_buffer(&mut file, span, to, host.buffers, [slot, byte_offset]);
                }
                Step::StoreBuffer { slot, byte_offset, value, mask } => {
                    memory::store_buffer(&file, span, host.buffers, [slot, byte_offset, value, mask]);
                }
                Step::Call(call) => host.call(&mut file, span, &code.calls[call as usize], &mut self.results),
                Step::If { mask, after } => match with_true_lanes(&file, span, mask) {
                    Some(inner) => self.outer_spans.push(std::mem::replace(&mut span, inner)),
                    None => next = after as usize,
                },
                Step::EndIf => span = self.outer_spans.pop().unwrap_or(span),
                Step::EndLoop { mask, start } => {
                    if with_true_lanes(&file, span, mask).is_some() {
                        next = start as usize;
                    }
                }
                Step::Fence => fence(Ordering::SeqCst),
                Step::Barrier => {
                    self.stopped = Some((next, span));
                    (next, span) = (code.epilogue, self.whole);
                }
            }
        }
    }
}

/// The part of `span` from the first to the last vector in which a lane of `mask` is true.
#[inline(always)]
fn with_true_lanes<S: Simd>(file: &File<S>, span: Span, mask: Operand) -> Option<Span> {
    let mut found = 0u32;
    for vector in span.vectors() {
        found |= u32::from(file.get(mask, vector).simd_ne(0).any_true()) << vector;
    }
    (found != 0).then(|| Span::new(found.trailing_zeros() as usize, found.ilog2() as usize + 1))
}
