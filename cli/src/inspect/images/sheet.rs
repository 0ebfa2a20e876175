//! Lays out a PNG file: the picture in the top left corner, so that it keeps the framebuffer's coordinates, and its
//! legend to the right.

use std::convert::Infallible;
use std::path::Path;

use anyhow::Result;
use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::{FONT_9X15, FONT_9X15_BOLD};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

use super::canvas::Plane;
use super::palette::{Color, Palette};

/// A smaller picture is enlarged up to this.
const LEAST_SIDE: u32 = 512;
const MARGIN: u32 = 16;
const LINE: u32 = 22;
const SWATCH: u32 = 16;
/// The lines above the legend's entries, and the most entries in a column.
const HEADING_LINES: u32 = 4;
const ROWS: u32 = 32;
const PAPER: Color = [0xff; 3];
const INK: Color = [0x20; 3];

/// Stripes, which no value has.
fn unknown(x: u32, y: u32) -> Color {
    if (x + y) % 8 < 4 { [0x6b, 0x4a, 0x5e] } else { [0x4a, 0x33, 0x42] }
}

pub fn save(path: &Path, subject: &str, plane: &Plane, palette: &Palette) -> Result<()> {
    let scale = (LEAST_SIDE / plane.width.max(plane.height).max(1)).max(1);
    let (width, height) = (plane.width * scale, plane.height * scale);
    let enlarged = if scale > 1 { format!(", enlarged {scale} times") } else { String::new() };
    let heading = [palette.title, subject, &format!("{}x{}{enlarged}", plane.width, plane.height)];
    let mut entries: Vec<_> = palette.legend.iter().map(|(color, label)| (Some(*color), &**label)).collect();
    if plane.values().count() < (plane.width * plane.height) as usize {
        entries.push((None, "not in the trace"));
    }

    let text_width = |text: &&str| text.len() as u32 * FONT_9X15.character_size.width + MARGIN;
    let column = SWATCH * 3 / 2 + entries.iter().map(|(_, label)| text_width(label)).max().unwrap_or(0);
    let columns = column * (entries.len() as u32).div_ceil(ROWS);
    let legend_width = heading.iter().map(text_width).fold(columns, u32::max);
    let legend_height = 2 * MARGIN + LINE * (HEADING_LINES + ROWS.min(entries.len() as u32));
    let mut sheet = Sheet::new(width + MARGIN + legend_width, height.max(legend_height));

    sheet.paint([0, 0], [width, height], |x, y| {
        plane.get(x / scale, y / scale).map_or(unknown(x, y), &palette.color)
    });
    let left = width + MARGIN;
    for (line, text) in (0..).zip(heading) {
        sheet.write([left, MARGIN + line * LINE], text, line == 0);
    }
    for (index, (color, label)) in (0..).zip(entries) {
        let [x, y] = [left + index / ROWS * column, MARGIN + (HEADING_LINES + index % ROWS) * LINE];
        sheet.paint([x - 1, y - 1], [SWATCH + 2; 2], |_, _| INK);
        sheet.paint([x, y], [SWATCH; 2], |x, y| color.unwrap_or(unknown(x, y)));
        sheet.write([x + SWATCH * 3 / 2, y], label, false);
    }
    let size = [sheet.size.width, sheet.size.height];
    crate::png_file::save(path, size, sheet.pixels.as_flattened(), |encoder| {
        encoder.set_color(png::ColorType::Rgb)
    })
}

struct Sheet {
    size: Size,
    pixels: Vec<Color>,
}

impl Sheet {
    fn new(width: u32, height: u32) -> Self {
        Self { size: Size::new(width, height), pixels: vec![PAPER; width as usize * height as usize] }
    }

    fn paint(&mut self, [left, top]: [u32; 2], [width, height]: [u32; 2], color: impl Fn(u32, u32) -> Color) {
        for (x, y) in (top..top + height).flat_map(|y| (left..left + width).map(move |x| (x, y))) {
            self.pixels[(y * self.size.width + x) as usize] = color(x, y);
        }
    }

    fn write(&mut self, [x, y]: [u32; 2], text: &str, is_bold: bool) {
        let [red, green, blue] = INK;
        let style = MonoTextStyle::new(
            if is_bold { &FONT_9X15_BOLD } else { &FONT_9X15 },
            Rgb888::new(red, green, blue),
        );
        let Ok(_) =
            Text::with_baseline(text, Point::new(x as i32, y as i32 + 1), style, Baseline::Top).draw(self);
    }
}

impl OriginDimensions for Sheet {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Sheet {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            self.paint([point.x as u32, point.y as u32], [1, 1], |_, _| [color.r(), color.g(), color.b()]);
        }
        Ok(())
    }
}
