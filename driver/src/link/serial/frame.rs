//! Frames on the wire: a header, a payload and a CRC, escaped, and then a flag.

use frisket_regs::FrameHeader;
use frisket_regs::serial::{CRC_BYTES, ESCAPE, ESCAPE_FLIP, FLAG, HEADER_BYTES, MAX_PAYLOAD};

const MAX_FRAME: usize = HEADER_BYTES + MAX_PAYLOAD + CRC_BYTES;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub header: FrameHeader,
    pub payload: Vec<u8>,
}

impl Frame {
    pub fn encode(&self, wire: &mut Vec<u8>) {
        let mut plain = [&self.header.0.to_le_bytes()[..HEADER_BYTES], &self.payload].concat();
        plain.extend(crc32fast::hash(&plain).to_le_bytes());
        for byte in plain {
            match byte {
                FLAG | ESCAPE => wire.extend([ESCAPE, byte ^ ESCAPE_FLIP]),
                _ => wire.push(byte),
            }
        }
        wire.push(FLAG);
    }

    fn decode(plain: &[u8]) -> Option<Self> {
        let (checked, crc) = plain.split_last_chunk::<CRC_BYTES>()?;
        let (header, payload) = checked.split_at_checked(HEADER_BYTES)?;
        let header = FrameHeader(header.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        let is_whole = plain.len() <= MAX_FRAME && crc32fast::hash(checked) == u32::from_le_bytes(*crc);
        is_whole.then(|| Self { header, payload: payload.to_vec() })
    }
}

/// Finds the whole frames among bytes, and drops the rest.
#[derive(Default)]
pub(super) struct Deframer {
    plain: Vec<u8>,
    escaped: bool,
}

impl Deframer {
    pub fn push(&mut self, byte: u8) -> Option<Frame> {
        let flip = if std::mem::replace(&mut self.escaped, byte == ESCAPE) { ESCAPE_FLIP } else { 0 };
        match byte {
            FLAG => return Frame::decode(&std::mem::take(&mut self.plain)),
            ESCAPE => (),
            _ if self.plain.len() > MAX_FRAME => (),
            _ => self.plain.push(byte ^ flip),
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_frame(rng: &mut Rng) -> (Frame, Vec<u8>) {
        let length = rng.usize(..=MAX_PAYLOAD);
        let payload =
            (0..length).map(|_| if rng.bool() { rng.u8(..) } else { rng.u8(ESCAPE..=FLAG) }).collect();
        let (frame, mut wire) = (Frame { header: FrameHeader(rng.u64(..) >> 8), payload }, Vec::new());
        frame.encode(&mut wire);
        (frame, wire)
    }

    #[test]
    fn a_frame_comes_back_whole_and_a_damaged_one_not_at_all() {
        let (mut rng, mut deframer) = (Rng::with_seed(1), Deframer::default());
        let mut frames =
            |wire: &[u8]| wire.iter().filter_map(|&byte| deframer.push(byte)).collect::<Vec<_>>();
        for _ in 0..20_000 {
            let (frame, mut wire) = random_frame(&mut rng);
            assert_eq!(frames(&wire), std::slice::from_ref(&frame));
            let place = rng.usize(..wire.len() - 1);
            match rng.u8(..3) {
                0 => wire[place] ^= rng.u8(1..),
                1 => drop(wire.remove(place)),
                _ => wire.insert(place, wire[place]),
            }
            // A doubled escape changes nothing.
            assert!(frames(&wire).iter().all(|found| *found == frame && wire[place] == ESCAPE));
        }
    }

    #[test]
    fn a_line_with_no_flag_takes_no_more_memory_than_a_frame() {
        let mut deframer = Deframer::default();
        assert!((0..100_000).all(|_| deframer.push(0).is_none()));
        assert_eq!(deframer.plain.len(), MAX_FRAME + 1);
    }
}
