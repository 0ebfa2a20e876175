//! Clearing, loading and storing the tile. No test or mask applies, only the state's format.

use frisket_regs::{Aspects, Header, Opcode};

use super::Batch;
use crate::planes::BlockValues;
use crate::{Rect, Sample, StoreTicket};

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
        let area = area.intersect(self.tile);
        let Some(mut header) = self.fill_header(area, aspects) else { return };
        header.set_planes(self.state.format.planes(aspects));
        self.packet(header, [], |beats| {
            for (x, y) in area.blocks() {
                let mut values = BlockValues::default();
                area.visit_block(x, y, |index, x, y| {
                    Sample { depth: values.depth[index], stencil: values.stencil[index] } = source(x, y);
                });
                values.encode(header.planes(), beats);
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
