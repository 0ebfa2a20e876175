//! Watches a core, as an oscilloscope would, and hands each change to a file.

use std::path::Path;

use anyhow::Result;
use frisket_sim::Watcher;
use frisket_sim::core::Pins;
use frisket_trace::Place;

use super::file::WaveFile;

/// In nanoseconds, as at the board's 100 MHz.
const PERIOD: u64 = 10;
/// The file's first signals, which are not the core's.
const OWN_SIGNALS: [(&str, usize); 7] = [
    ("frisket_core.clock", 1),
    ("trace.pass", 32),
    ("trace.draw", 32),
    ("trace.tile_x", 16),
    ("trace.tile_y", 16),
    ("trace.layer", 16),
    ("trace.sample", 4),
];

/// Where the packet that the host offers comes from.
#[derive(Clone, Copy, PartialEq)]
pub struct Origin {
    pub pass: u64,
    /// 0 for a load, a clear or a store.
    pub draw: u64,
    pub place: Place,
}

pub struct Scope {
    /// Without it, clocks pass unseen.
    pub origin: Option<Origin>,
    /// The fences that the core has answered.
    pub fences: u64,
    pub clocks: u64,
    /// A clock has been left out for the limit.
    pub is_full: bool,
    limit: u64,
    /// The file, or the first error with it.
    file: Result<WaveFile>,
    /// Where each of the core's signals lies in its values: the first bit, and the width.
    fields: Vec<(usize, usize)>,
    values: Vec<u8>,
    previous: Vec<u8>,
    shown_origin: Option<Origin>,
}

impl Scope {
    pub fn create(path: &Path, pins: &Pins, limit: u64) -> Result<Self> {
        let own = OWN_SIGNALS.map(|(name, width)| (name.to_owned(), width));
        let probed = pins.signals().map(|signal| (format!("frisket_core.{}", signal.path), signal.width));
        Ok(Self {
            origin: None,
            fences: 0,
            clocks: 0,
            is_full: false,
            limit,
            file: Ok(WaveFile::create(path, &own.into_iter().chain(probed).collect::<Vec<_>>())?),
            fields: pins.signals().map(|signal| (signal.first_bit, signal.width)).collect(),
            values: Vec::new(),
            previous: Vec::new(),
            shown_origin: None,
        })
    }

    /// Fails if writing has.
    pub fn check(&self) -> Result<()> {
        self.file.as_ref().map(drop).map_err(|cause| anyhow::anyhow!("{cause:#}"))
    }

    pub fn finish(self) -> Result<()> {
        self.file?.finish((self.clocks + 1) * PERIOD)
    }

    /// Writes one clock, from just after a rising edge up to the next.
    fn write(&mut self, origin: Origin) -> Result<()> {
        let Ok(file) = &mut self.file else { return Ok(()) };
        let time = (self.clocks + 1) * PERIOD;
        file.advance(time)?;
        file.set(0, [true].into_iter())?;
        if self.shown_origin.replace(origin) != Some(origin) {
            let Origin { pass, draw, place: Place { x, y, layer, sample } } = origin;
            let numbers = [pass, draw, x.into(), y.into(), layer.into(), sample.into()];
            for (signal, number) in (1..).zip(numbers) {
                file.set(signal, (0..OWN_SIGNALS[signal].1).map(|bit| number >> bit & 1 == 1))?;
            }
        }
        for (signal, &(first, width)) in (OWN_SIGNALS.len()..).zip(&self.fields) {
            let bytes = first / 8..(first + width).div_ceil(8);
            let is_new = self.previous.is_empty()
                || self.values[bytes.clone()] != self.previous[bytes]
                    && !bits(&self.values, first, width).eq(bits(&self.previous, first, width));
            if is_new {
                file.set(signal, bits(&self.values, first, width))?;
            }
        }
        file.advance(time + PERIOD / 2)?;
        file.set(0, [false].into_iter())
    }
}

fn bits(values: &[u8], first: usize, width: usize) -> impl DoubleEndedIterator<Item = bool> {
    (first..first + width).map(|bit| values[bit / 8] >> (bit % 8) & 1 == 1)
}

impl Watcher for Scope {
    fn before_clock(&mut self, pins: &mut Pins) {
        self.fences += u64::from(pins.outputs().replies_valid && pins.outputs().replies_last);
        let Some(origin) = self.origin else { return };
        if self.clocks == self.limit {
            self.is_full = true;
            return;
        }
        std::mem::swap(&mut self.values, &mut self.previous);
        pins.sample(&mut self.values);
        if let Err(cause) = self.write(origin) {
            self.file = Err(cause);
        }
        self.clocks += 1;
    }
}
