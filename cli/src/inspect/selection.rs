//! The options that choose part of a trace.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, ensure};
use frisket_driver::{Rect, TILE_SIZE};
use frisket_trace::{OpenPass, Place};

use super::file::TraceFile;
use super::words::counted;

/// Passes or draws by their numbers: `7`, `3-9` or `3-`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    first: u64,
    last: u64,
}

impl FromStr for Span {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let last = if last.is_empty() { Ok(u64::MAX) } else { last.parse() };
        match (first.parse(), last) {
            (Ok(first @ 1..), Ok(last)) if first <= last => Ok(Self { first, last }),
            _ => Err("give numbers from 1, as in 7, 3-9 or 3-"),
        }
    }
}

/// A column and a row of the framebuffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pixel {
    pub x: u32,
    pub y: u32,
}

impl Pixel {
    pub fn is_in_tile(self, place: Place) -> bool {
        Rect::new(place.x, place.y, TILE_SIZE, TILE_SIZE).contains(self.x, self.y)
    }
}

impl FromStr for Pixel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once(',').map(|(x, y)| (x.trim().parse(), y.trim().parse())) {
            Some((Ok(x), Ok(y))) => Ok(Self { x, y }),
            _ => Err("give a column and a row, counted from the top left, as in 250,120"),
        }
    }
}

impl fmt::Display for Pixel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({}, {})", self.x, self.y)
    }
}

/// With no span, everything is chosen.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    pub passes: Option<Span>,
    pub draws: Option<Span>,
}

fn holds(span: Option<Span>, number: u64) -> bool {
    span.is_none_or(|span| (span.first..=span.last).contains(&number))
}

impl Selection {
    /// Whether the pass is chosen. A batch from a program that is not Vulkan's has none.
    pub fn has_pass(self, pass: Option<&OpenPass>) -> bool {
        holds(self.passes, pass.map_or(0, |pass| pass.number))
    }

    /// `draw` is an index into the pass's draws.
    pub fn has_draw(self, pass: Option<&OpenPass>, draw: Option<usize>) -> bool {
        holds(self.draws, pass.zip(draw).map_or(0, |(pass, draw)| pass.draws[draw].0))
    }

    /// Refuses a choice that lies beyond a trace which has been read.
    pub fn require_within(self, trace: &TraceFile) -> Result<()> {
        let (passes, draws) = (trace.reader.passes(), trace.reader.draws());
        for (span, count, what) in [(self.passes, passes, "pass"), (self.draws, draws, "draw")] {
            let first = span.map_or(0, |span| span.first);
            ensure!(first <= count, "there is no {what} {first}: the trace has {}", counted(count, what));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_include_both_ends() {
        let chosen =
            |text: &str| (0..6).filter(|&number| holds(text.parse().ok(), number)).collect::<Vec<_>>();
        assert_eq!([chosen("2"), chosen("2-4"), chosen("4-")], [vec![2], vec![2, 3, 4], vec![4, 5]]);
        for text in ["", "0", "-3", "4-2", "1..3", "-"] {
            assert!(text.parse::<Span>().is_err(), "{text}");
        }
    }
}
