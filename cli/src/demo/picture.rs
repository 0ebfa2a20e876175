//! Writes what was drawn as PNG files, at half the size.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result};

use super::studio::EXTENT;

/// Each pixel of a file stands for a square of this many samples each way, which smooths edges.
const SCALE: usize = 2;
const WIDTH: usize = EXTENT.width as usize / SCALE;
const HEIGHT: usize = EXTENT.height as usize / SCALE;

/// Decodes one sRGB channel.
pub fn to_linear(channel: u8) -> f32 {
    let value = f32::from(channel) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn to_srgb(light: f32) -> u8 {
    let value = if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (value * 255.0).round() as u8
}

/// For each pixel of a file, the index of its top left sample.
fn first_samples() -> impl Iterator<Item = usize> {
    (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (y * WIDTH * SCALE + x) * SCALE))
}

/// Writes sRGB samples of four channels, averaged in linear light.
pub fn save_color(path: &Path, samples: &[[u8; 4]]) -> Result<()> {
    let linear: Vec<f32> = (0..=u8::MAX).map(to_linear).collect();
    let average = |first: usize, channel: usize| {
        let square = (0..SCALE).flat_map(|row| &samples[first + row * WIDTH * SCALE..][..SCALE]);
        let light: f32 = square.map(|sample| linear[usize::from(sample[channel])]).sum();
        to_srgb(light / (SCALE * SCALE) as f32)
    };
    let pixels: Vec<u8> =
        first_samples().flat_map(|first| [0, 1, 2].map(|channel| average(first, channel))).collect();
    save(path, &pixels, |encoder| encoder.set_color(png::ColorType::Rgb))
}

/// Writes an indexed picture whose indices are the stencil values themselves.
pub fn save_stencil(path: &Path, samples: &[u8]) -> Result<()> {
    let pixels: Vec<u8> = first_samples().map(|first| samples[first]).collect();
    save(path, &pixels, |encoder| {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..=u8::MAX).flat_map(stencil_color).collect::<Vec<_>>());
    })
}

/// The low three bits choose a hue, so neighbouring counts differ. The others darken it.
fn stencil_color(value: u8) -> [u8; 3] {
    const HUES: [u32; 8] = [0xe8e4da, 0x3a86c8, 0xf2b134, 0xe8553e, 0x35b595, 0x9a66c4, 0xf08fb0, 0x9cc84b];
    const ZERO: [u8; 3] = [0x14, 0x17, 0x24];
    /// The value at which the hues would have faded to black.
    const FADED: usize = 400;
    if value == 0 {
        return ZERO;
    }
    let hue = usize::from(value) % HUES.len();
    let brightness = FADED - (usize::from(value) - hue);
    let [_, channels @ ..] = HUES[hue].to_be_bytes();
    channels.map(|channel| (usize::from(channel) * brightness / FADED) as u8)
}

fn save(path: &Path, pixels: &[u8], describe: impl FnOnce(&mut png::Encoder<BufWriter<File>>)) -> Result<()> {
    let write = || -> Result<()> {
        let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), WIDTH as u32, HEIGHT as u32);
        describe(&mut encoder);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(pixels)?;
        Ok(writer.finish()?)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_stencil_value_has_its_own_color() {
        assert_eq!((0..=u8::MAX).map(stencil_color).collect::<HashSet<_>>().len(), 256);
    }

    #[test]
    fn srgb_survives_a_round_trip() {
        assert!((0..=u8::MAX).all(|channel| to_srgb(to_linear(channel)) == channel));
    }
}
