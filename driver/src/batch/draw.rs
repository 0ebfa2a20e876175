//! Triangles and explicit blocks, as Test packets.

use frisket_regs::{Aspects, BLOCK_SAMPLES, BLOCK_SIZE, Header, Opcode};

use super::Batch;
use crate::planes::BlockValues;
use crate::raster::Depth;
use crate::{Coverage, MaskTicket, Rect, Triangle};

/// The stencil bank that tests a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// The front bank.
    Front,
    /// The back bank.
    Back,
}

/// What the unit sends back for a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// Nothing: its ticket gives no masks.
    Nothing,
    /// The samples that passed.
    Masks,
}

/// Fragments whose coverage and depth the host has found.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// The samples to test.
    pub coverage: Coverage,
    /// Their depths, as the format stores them.
    pub depths: [u32; BLOCK_SAMPLES],
    /// A stencil reference for each, in place of the bank's.
    pub references: Option<[u8; BLOCK_SAMPLES]>,
}

impl Batch {
    /// Tests the samples of `triangle` within `scissor`. Set it up in the format of the batch's state.
    pub fn triangle(&mut self, triangle: &Triangle, scissor: Rect, face: Face, reply: Reply) -> MaskTicket {
        let tile = self.tile;
        let Some(area) = triangle.trim(scissor.intersect(tile)) else { return MaskTicket::NOTHING };
        let (mut header, ticket) = self.test_header(area, face, reply);
        let edges = triangle.edge_beats(area, tile);
        match triangle.depth() {
            _ if !self.state.tests_depth() => self.packet(header, edges, |_| ()),
            Depth::Flat(depth) => {
                header.set_depth(*depth);
                self.packet(header, edges, |_| ());
            }
            Depth::Fixed(plane) => {
                header.set_sloped(true);
                self.packet(header, edges, |beats| beats.push(plane.beat(tile).0));
            }
            Depth::Float(_) => {
                header.set_planes(self.state.format.planes(Aspects::DEPTH));
                self.packet(header, edges, |beats| {
                    triangle.walk(area, |Coverage { x, y, .. }| {
                        let values = BlockValues { depth: triangle.depths(x, y), ..BlockValues::default() };
                        values.encode(header.planes(), beats);
                    });
                });
            }
        }
        ticket
    }

    /// Tests the samples of `block`.
    ///
    /// # Panics
    /// If the block's position is not a multiple of 4.
    pub fn block(&mut self, block: &Block, face: Face, reply: Reply) -> MaskTicket {
        let Coverage { x, y, mask } = block.coverage;
        assert!(x % BLOCK_SIZE == 0 && y % BLOCK_SIZE == 0, "({x}, {y}) is not the corner of a block");
        if mask == 0 || !self.tile.contains(x, y) {
            return MaskTicket::NOTHING;
        }
        // The walker spends a clock on each row, so leave out the empty ones.
        let first = mask.trailing_zeros();
        let (top, bottom) = (y + first / BLOCK_SIZE, y + mask.ilog2() / BLOCK_SIZE + 1);
        let area = Rect { left: x, top, right: x + BLOCK_SIZE, bottom };
        let (mut header, ticket) = self.test_header(area, face, reply);

        let depth = block.depths[first as usize];
        let differs = |sample: usize| mask >> sample & 1 == 1 && block.depths[sample] != depth;
        let explicit = Aspects {
            depth: self.state.tests_depth() && (0..BLOCK_SAMPLES).any(differs),
            stencil: block.references.is_some(),
        };
        header.set_discard(!mask);
        header.set_depth(depth);
        header.set_planes(self.state.format.planes(explicit));
        let values = BlockValues { depth: block.depths, stencil: block.references.unwrap_or_default() };
        self.packet(header, [], |beats| values.encode(header.planes(), beats));
        ticket
    }

    fn test_header(&mut self, area: Rect, face: Face, reply: Reply) -> (Header, MaskTicket) {
        let mut header = self.header(Opcode::Test, area);
        header.set_back(face == Face::Back);
        header.set_reply(reply == Reply::Masks);
        (header, if header.reply() { self.expected.masks(area) } else { MaskTicket::NOTHING })
    }
}
