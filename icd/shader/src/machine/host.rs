//! Serves a shader's calls: images, atomics and 64-bit floats.

use std::sync::atomic::{AtomicU32, Ordering};

use frisket_simd::prelude::*;

use super::file::{File, Span};
use super::request::{BatchResources, Request};
use crate::code::{BATCH_VECTORS, Call, Code, Column};
use crate::ir::{Atomic, HostCall, argument};
use crate::{BufferRange, Descriptor};

/// A shader's code, and its ties to its resources.
pub(crate) struct Host<'a> {
    pub code: &'a Code,
    pub resources: &'a dyn BatchResources,
    /// Indexed by slot.
    pub buffers: &'a [BufferRange<'a>],
}

impl Host<'_> {
    #[inline(always)]
    pub(super) fn call<S: Simd>(
        &self,
        file: &mut File<S>,
        span: Span,
        call: &Call,
        results: &mut [Column; 4],
    ) {
        let (simd, arguments) = (file.simd, &call.arguments);
        let mut waiting = [0; BATCH_VECTORS];
        for vector in span.vectors() {
            waiting[vector] = match call.call {
                HostCall::Double(_) => u16::MAX,
                _ => file.get(arguments[argument::MASK], vector).simd_ne(0).to_bitmask() as u16,
            };
        }
        // An image is the same throughout a draw or a workgroup, but a batch can hold several workgroups. So each
        // round serves the lanes that name the same image and sampler as the first that still waits.
        let handles = [arguments[argument::RESOURCE], arguments[argument::SAMPLER]];
        let are_shared = handles[0].stride + handles[1].stride == 0 || !call.call.names_an_image();
        while let Some(first) = waiting.iter().position(|&lanes| lanes != 0) {
            let chosen = each!(it in 2 => file.get(handles[it], first)[waiting[first].trailing_zeros() as usize % LANES]);
            let mut lanes = waiting;
            for vector in span.vectors() {
                if !are_shared {
                    let [image, sampler] =
                        each!(it in 2 => file.get(handles[it], vector).simd_eq(chosen[it]));
                    lanes[vector] &= (image & sampler).to_bitmask() as u16;
                }
                waiting[vector] &= !lanes[vector];
            }

            let request = Request { file: file.vectors(), arguments, zero: self.code.zero(), lanes };
            if self.serve(call.call, chosen, &request, results).is_none() {
                *results = Default::default();
            }
            for (target, result) in call.results.into_iter().zip(&*results) {
                let Some(target) = target else { continue };
                for vector in span.vectors() {
                    let place = &mut file.vectors_mut()[target as usize + vector];
                    *place = match are_shared {
                        true => result[vector],
                        false => {
                            let mask = Mask::from_bitmask(simd, lanes[vector].into());
                            mask.select(result[vector].words(simd), place.words(simd)).into()
                        }
                    };
                }
            }
        }
    }

    /// `None` if a handle is out of range, or names no image.
    #[inline(never)]
    fn serve(
        &self,
        call: HostCall,
        handles: [u32; 2],
        request: &Request,
        results: &mut [Column; 4],
    ) -> Option<()> {
        let [image, sampler]: [Option<Descriptor>; 2] =
            handles.map(|it| self.code.handles.get(it as usize).copied());
        let resources = self.resources;
        let buffer = |invocation| self.buffers.get(request.word(argument::RESOURCE, invocation) as usize);
        let byte_offset = |invocation| request.word(argument::COORDINATES, invocation) as usize;
        let mut by_lane = |words: &dyn Fn(usize) -> [u32; 4]| {
            for invocation in request.invocations() {
                for (column, word) in results.iter_mut().zip(words(invocation)) {
                    column[invocation / LANES].0[invocation % LANES] = word;
                }
            }
        };
        match call {
            HostCall::Sample(kind) => resources.sample(image?, sampler?, kind, request, results)?,
            HostCall::LevelOfDetail => resources.level_of_detail(image?, sampler?, request, results)?,
            HostCall::Fetch => resources.fetch(image?, request, results)?,
            HostCall::Write => resources.write(image?, request),
            HostCall::ImageSize => {
                let (image, last) = (image?, std::cell::Cell::new(None));
                by_lane(&|invocation| {
                    let level = request.word(argument::LOD, invocation);
                    let known = last.get().filter(|&(known, _)| known == level);
                    let (_, size) = known.unwrap_or_else(|| (level, resources.size(image, level)));
                    last.set(Some((level, size)));
                    [size.extent[0], size.extent[1], size.extent[2], size.layers]
                });
            }
            HostCall::ImageCounts => {
                let size = resources.size(image?, 0);
                by_lane(&|_| [size.levels, size.samples, 0, 0]);
            }
            HostCall::ImageAtomic(atomic) => {
                let image = image?;
                by_lane(&|it| {
                    let texel = resources.texel_memory(image, &request.texel_address(it / QUAD), it % QUAD);
                    [atomic.update(request, it, texel.0.atomic(0)); 4]
                });
            }
            HostCall::BufferAtomic(atomic) => {
                by_lane(&|it| {
                    [atomic.update(request, it, buffer(it).and_then(|range| range.0.atomic(byte_offset(it))));
                        4]
                });
            }
            HostCall::AddressAtomic(atomic) => by_lane(&|it| {
                let mut previous = 0;
                resources.with_addressed(request.word(argument::RESOURCE, it), &mut |range| {
                    previous = atomic.update(request, it, range.0.atomic(byte_offset(it)));
                });
                [previous; 4]
            }),
            HostCall::BufferSize => {
                by_lane(&|it| {
                    [buffer(it).map_or(0, |range| range.0.size().try_into().unwrap_or(u32::MAX)); 4]
                });
            }
            HostCall::Double(op) => by_lane(&|it| {
                let [x, y] =
                    [0, 2].map(|low| bytemuck::cast([request.word(low, it), request.word(low + 1, it)]));
                bytemuck::cast([op.evaluate(x, y); 2])
            }),
        }
        Some(())
    }
}

impl Atomic {
    /// Gives what the word held before, or zero if there is none.
    fn update(self, request: &Request, invocation: usize, word: Option<&AtomicU32>) -> u32 {
        let [value, comparator] = [0, 1].map(|index| request.word(argument::DATA + index, invocation));
        let change = |old| match self {
            Self::Combine(op) => op.evaluate([old, value, 0]),
            Self::CompareExchange if old != comparator => old,
            Self::Exchange | Self::CompareExchange => value,
        };
        word.map_or(0, |word| word.update(Ordering::SeqCst, Ordering::SeqCst, change))
    }
}
