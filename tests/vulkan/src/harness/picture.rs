//! Pictures that other programs wrote, and how two drivers' pictures may differ.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::{pixels, rect};

/// Eight bits a channel. An indexed picture has its indices as its one channel.
pub struct Picture {
    pub width: u32,
    pub height: u32,
    channels: usize,
    bytes: Vec<u8>,
}

impl Picture {
    pub fn load(path: &Path) -> Self {
        let file = File::open(path).unwrap_or_else(|error| panic!("cannot open {}: {error}", path.display()));
        let mut reader = png::Decoder::new(BufReader::new(file)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Self { width: frame.width, height: frame.height, channels: frame.color_type.samples(), bytes }
    }

    /// Reads the X window dump of a true-colour screen, which gives blue, green, red and perhaps padding.
    pub fn from_xwd(dump: &[u8]) -> Self {
        let field = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]);
        let (width, height, pixel_bytes, row_bytes) =
            (field(4), field(5), field(11) as usize / 8, field(12) as usize);
        let rows = dump[dump.len() - row_bytes * height as usize..].chunks(row_bytes);
        let pixels = rows.flat_map(|row| row.chunks(pixel_bytes).take(width as usize));
        Self {
            width,
            height,
            channels: 3,
            bytes: pixels.flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect(),
        }
    }

    pub fn at(&self, (x, y): (u32, u32)) -> &[u8] {
        &self.bytes[(y * self.width + x) as usize * self.channels..][..self.channels]
    }

    pub fn colors(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.chunks(self.channels)
    }

    /// Checks that a pixel differs from the reference's by more than `tolerance` only on one of the
    /// reference's edges, and that hardly any do.
    #[track_caller]
    pub fn assert_matches(&self, reference: &Self, tolerance: u8, name: &str) {
        const PIXELS_FOR_EACH_DIFFERENCE: u32 = 500;
        assert_eq!(
            (self.width, self.height, self.channels),
            (reference.width, reference.height, reference.channels)
        );
        let differ = |one: &[u8], other: &[u8]| {
            one.iter().zip(other).any(|(one, other)| one.abs_diff(*other) > tolerance)
        };
        let on_edge = |(x, y): (u32, u32)| {
            let around = rect(x.clamp(1, self.width - 2) - 1, y.clamp(1, self.height - 2) - 1, 3, 3);
            pixels(around).any(|neighbour| differ(reference.at(neighbour), reference.at((x, y))))
        };
        let everywhere = pixels(rect(0, 0, self.width, self.height));
        let different: Vec<_> =
            everywhere.filter(|&pixel| differ(self.at(pixel), reference.at(pixel))).collect();
        let inside: Vec<_> = different.iter().filter(|&&pixel| !on_edge(pixel)).collect();
        if let Some(&&pixel) = inside.first() {
            panic!(
                "{name}: {} pixels differ away from edges; {pixel:?} is {:?}, not {:?}",
                inside.len(),
                self.at(pixel),
                reference.at(pixel)
            );
        }
        assert!(
            different.len() as u32 <= self.width * self.height / PIXELS_FOR_EACH_DIFFERENCE,
            "{name}: {} edge pixels differ",
            different.len()
        );
    }
}
