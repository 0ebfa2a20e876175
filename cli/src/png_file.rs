//! What the demo's pictures and a replay's share.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result};

/// The low three bits choose a hue, so neighbouring counts differ. The others darken it.
pub fn stencil_color(value: u8) -> [u8; 3] {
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

/// `describe` says what the bytes of `pixels` are.
pub fn save(
    path: &Path,
    [width, height]: [u32; 2],
    pixels: &[u8],
    describe: impl FnOnce(&mut png::Encoder<BufWriter<File>>),
) -> Result<()> {
    let write = || -> Result<()> {
        let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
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
}
