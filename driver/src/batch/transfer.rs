//! Clearing, loading and storing the tile. No test or mask applies, only the state's format.

use frisket_regs::{Aspects, BLOCK_SAMPLES, Header, Opcode};

use super::Batch;
use crate::planes::BlockValues;
use crate::rect::sample_position;
use crate::{Coverage, Rect, Sample, StoreTicket};

impl Batch {
    /// Sets `aspects` of each sample in `area` to `value`.
    pub fn clear(&mut self, area: Rect, aspects: Aspects, value: Sample) {
        let Some(mut header) = self.fill_header(area.intersect(self.tile), aspects) else { return };
        header.set_depth(value.depth);
        header.set_stencil(value.stencil);
        self.packet(header, [], |_| ());
    }

    /// Sets `aspects` of each sample in `area` to what `source` gives for its (x, y).
    pub fn load(&mut self, area: Rect, aspects: Aspects, mut source: impl FnMut(u32, u32) -> Sample) {
        self.load_blocks(area, aspects, |Coverage { x, y, mask }| {
            let BlockValues { mut depth, mut stencil } = BlockValues::default();
            for index in (0..BLOCK_SAMPLES).filter(|index| mask >> index & 1 == 1) {
                let (x, y) = sample_position(x, y, index);
                Sample { depth: depth[index], stencil: stencil[index] } = source(x, y);
            }
            (depth, stencil)
        });
    }

    /// The same a block at a time, which is quicker. `source` gives depths and stencils for the samples that it is
    /// asked for, and anything for the others.
    pub fn load_blocks(
        &mut self,
        area: Rect,
        aspects: Aspects,
        mut source: impl FnMut(Coverage) -> ([u32; BLOCK_SAMPLES], [u8; BLOCK_SAMPLES]),
    ) {
        let area = area.intersect(self.tile);
        let Some(mut header) = self.fill_header(area, aspects) else { return };
        header.set_planes(self.state.format.planes(aspects));
        self.packet(header, [], |beats| {
            beats.reserve(area.blocks().count() * header.planes().count_ones() as usize);
            for (x, y) in area.blocks() {
                let (depth, stencil) = source(Coverage { x, y, mask: area.block_mask(x, y) });
                BlockValues { depth, stencil }.encode(header.planes(), beats);
            }
        });
    }

    /// Asks for `aspects` of each sample in `area`, as they are at this point in the batch.
    pub fn store(&mut self, area: Rect, aspects: Aspects) -> StoreTicket {
        let (area, planes) = (area.intersect(self.tile), self.state.format.planes(aspects));
        if area.is_empty() || planes == 0 {
            return StoreTicket::NOTHING;
        }
        let mut header = self.header(Opcode::Read, area);
        header.set_planes(planes);
        self.packet(header, [], |_| ());
        self.expected.store(area, planes)
    }

    /// `None` if there is nothing to fill.
    fn fill_header(&self, area: Rect, aspects: Aspects) -> Option<Header> {
        if area.is_empty() || self.state.format.planes(aspects) == 0 {
            return None;
        }
        let mut header = self.header(Opcode::Fill, area);
        header.set_fill_depth(aspects.depth);
        header.set_fill_stencil(aspects.stencil);
        Some(header)
    }
}
