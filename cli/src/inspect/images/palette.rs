//! The colours of a picture, and the legend that explains them.

use std::collections::BTreeMap;

use frisket_driver::Format;

use super::canvas::Plane;
use crate::inspect::words;
use crate::png_file::stencil_color;

pub type Color = [u8; 3];

pub struct Palette {
    pub title: &'static str,
    pub legend: Vec<(Color, String)>,
    pub color: Box<dyn Fn(u32) -> Color>,
}

impl Palette {
    /// Each value has a colour of its own, as in the demo's pictures.
    pub fn stencil(plane: &Plane) -> Self {
        let color = |value| stencil_color(value as u8);
        let entry =
            |(value, pixels)| (color(value), format!("{value:#04x}: {}", words::counted(pixels, "pixel")));
        Self {
            title: "Stencil",
            legend: census(plane.values()).into_iter().map(entry).collect(),
            color: Box::new(color),
        }
    }

    /// Near is light. Perspective crowds depths together, so the greys go by rank among the depths that occur.
    pub fn depth(plane: &Plane, format: Format) -> Self {
        const SWATCHES: usize = 9;
        const GREYS: std::ops::Range<usize> = 56..250;
        let order = move |one: &u32, other: &u32| match format.is_float() {
            true => f32::from_bits(*one).total_cmp(&f32::from_bits(*other)),
            false => one.cmp(other),
        };
        let mut depths: Vec<_> = plane.values().collect();
        depths.dedup();
        depths.sort_unstable_by(order);
        depths.dedup();
        let last = depths.len().saturating_sub(1);
        // The farthest is most often the background, so it stands apart.
        let grey = move |rank: usize| {
            [if rank < last { (GREYS.end - GREYS.len() * rank / last) as u8 } else { 0 }; 3]
        };
        let swatches = SWATCHES.min(depths.len());
        let ranks = (0..swatches).map(|swatch| swatch * last / (swatches - 1).max(1));
        let legend = ranks.map(|rank| (grey(rank), words::depth(format, depths[rank]))).collect();
        let color = move |depth| grey(depths.partition_point(|other| order(other, &depth).is_lt()));
        Self { title: "Depth", legend, color: Box::new(color) }
    }

    pub fn overdraw(plane: &Plane) -> Self {
        /// The least count of each step, and its colour.
        const STEPS: [(u32, u32); 9] = [
            (0, 0x14_1724),
            (1, 0x2c_3e8c),
            (2, 0x2f_7fb8),
            (3, 0x35_b595),
            (4, 0x9c_c84b),
            (5, 0xf2_d634),
            (9, 0xf2_8e2b),
            (17, 0xe0_3c31),
            (33, 0xff_e0f0),
        ];
        let step_of = |count| STEPS.partition_point(|&(least, _)| least <= count) - 1;
        let color_of = |step: usize| {
            let [_, channels @ ..] = STEPS[step].1.to_be_bytes();
            channels
        };
        let entry = |(step, pixels): (usize, u64)| {
            let counts = match (STEPS[step].0, STEPS.get(step + 1)) {
                (least, Some(&(next, _))) if next == least + 1 => least.to_string(),
                (least, Some(&(next, _))) => format!("{least} to {}", next - 1),
                (least, None) => format!("{least} or more"),
            };
            (color_of(step), format!("{counts}: {}", words::counted(pixels, "pixel")))
        };
        let legend = census(plane.values().map(step_of)).into_iter().map(entry).collect();
        Self { title: "Fragments tested", legend, color: Box::new(move |count| color_of(step_of(count))) }
    }
}

/// How often each value occurs.
fn census<T: Ord>(values: impl Iterator<Item = T>) -> BTreeMap<T, u64> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}
