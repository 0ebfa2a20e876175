//! What the records so far say of a pass.

use std::collections::BTreeMap;

use frisket_regs::{Faces, Format, Register};

use crate::{Clear, Draw, Pass, Setting, Step, Text};

/// A pass that has begun, with its steps so far. Passes and draws have numbers, which count from 1 through the
/// whole file.
#[derive(Debug)]
pub struct OpenPass {
    /// Its number.
    pub number: u64,
    /// How it began.
    pub pass: Pass,
    /// Each draw, with its number. A [`Cause::Draw`](crate::Cause::Draw) is an index into this.
    pub draws: Vec<(u64, Draw)>,
    /// Each clear, with how many of `draws` come before it.
    pub clears: Vec<(usize, Clear)>,
    /// By address and bits, each call that set them, with how many of `draws` come before it.
    settings: BTreeMap<(u16, u32), Vec<(usize, Text)>>,
}

impl OpenPass {
    pub(crate) fn new(number: u64, pass: Pass) -> Self {
        Self { number, pass, draws: Vec::new(), clears: Vec::new(), settings: BTreeMap::new() }
    }

    /// `draws` counts those of the file.
    pub(crate) fn add(&mut self, step: Step, draws: &mut u64) {
        match step {
            Step::Set(Setting { address, bits, call }) => {
                self.settings.entry((address, bits)).or_default().push((self.draws.len(), call));
            }
            Step::Draw(draw) => {
                *draws += 1;
                self.draws.push((*draws, draw));
            }
            Step::Clear(clear) => self.clears.push((self.draws.len(), clear)),
        }
    }

    /// The format of its attachments.
    pub fn format(&self) -> Format {
        Format::from_raw(self.pass.format).unwrap_or_default()
    }

    /// The commands from which `bits` of `register` have their value at a draw. There are none for state that the
    /// program never set.
    pub fn calls(&self, draw: usize, register: Register, bits: u32) -> Vec<&str> {
        let banks = match register {
            Register::Stencil(Faces::Both, index) => {
                [Faces::Front, Faces::Back].map(|face| Register::Stencil(face, index))
            }
            _ => [register; 2],
        };
        let mut calls = Vec::new();
        for address in banks.map(Register::address) {
            let parts = self.settings.range((address, 0)..=(address, u32::MAX));
            for (_, history) in parts.filter(|((_, its_bits), _)| its_bits & bits != 0) {
                let earlier = &history[..history.partition_point(|(before, _)| *before <= draw)];
                calls.extend(earlier.last().map(|(_, call)| &**call).filter(|call| !calls.contains(call)));
            }
        }
        calls
    }
}
