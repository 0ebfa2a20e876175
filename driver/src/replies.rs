//! What a batch asked for, and the check of the unit's answers against it.

use std::ops::Range;

use frisket_regs::{
    BLOCK_SAMPLES, BLOCK_SIZE, Beat, Errors, FenceReply, IDENTITY, RECORDS_PER_BEAT, Record, RecordKind,
};

use crate::planes::BlockValues;
use crate::rect::sample_position;
use crate::{Coverage, Error, Rect, Result, Sample};

/// Names the pass masks of one primitive in the [`Replies`] to its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaskTicket(Option<u32>);

impl MaskTicket {
    pub(crate) const NOTHING: Self = Self(None);

    /// Whether it is known to give no masks: none were asked for, or the primitive missed the tile.
    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }
}

/// Names a count of passed samples in the [`Replies`] to its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CountTicket(usize);

/// Names stored samples in the [`Replies`] to its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoreTicket(Option<usize>);

impl StoreTicket {
    pub(crate) const NOTHING: Self = Self(None);
}

#[derive(Clone, Copy, Debug)]
enum Question {
    Masks { area: Rect },
    Store { area: Rect, planes: u8 },
    Count,
}

/// A batch's questions, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expected {
    questions: Vec<Question>,
    masks: u32,
    stores: usize,
    counts: usize,
}

impl Expected {
    pub fn masks(&mut self, area: Rect) -> MaskTicket {
        self.questions.push(Question::Masks { area });
        self.masks += 1;
        MaskTicket(Some(self.masks - 1))
    }

    pub fn store(&mut self, area: Rect, planes: u8) -> StoreTicket {
        self.questions.push(Question::Store { area, planes });
        self.stores += 1;
        StoreTicket(Some(self.stores - 1))
    }

    pub fn count(&mut self) -> CountTicket {
        self.questions.push(Question::Count);
        self.counts += 1;
        CountTicket(self.counts - 1)
    }

    pub fn next_count(&self) -> CountTicket {
        CountTicket(self.counts)
    }
}

#[derive(Debug)]
struct Store {
    area: Rect,
    planes: u8,
    beats: Vec<Beat>,
}

/// The unit's answers to one batch. A ticket from another batch may panic.
#[derive(Debug, Default)]
pub struct Replies {
    masks: Vec<Coverage>,
    primitives: Vec<Range<usize>>,
    stores: Vec<Store>,
    counts: Vec<u64>,
}

impl Replies {
    /// The primitive's blocks in which a sample passed, each with the samples that did.
    pub fn masks(&self, ticket: MaskTicket) -> &[Coverage] {
        ticket.0.map_or(&[], |index| &self.masks[self.primitives[index as usize].clone()])
    }

    /// The number of samples that passed.
    pub fn passed(&self, ticket: CountTicket) -> u64 {
        self.counts[ticket.0]
    }

    /// Gives each stored sample to `sink`, with its (x, y). An aspect that was not stored reads as zero.
    pub fn stored(&self, ticket: StoreTicket, mut sink: impl FnMut(u32, u32, Sample)) {
        self.stored_blocks(ticket, |Coverage { x, y, mask }, depths, stencils| {
            for index in (0..BLOCK_SAMPLES).filter(|index| mask >> index & 1 == 1) {
                let (x, y) = sample_position(x, y, index);
                sink(x, y, Sample { depth: depths[index], stencil: stencils[index] });
            }
        });
    }

    /// The same a block at a time, which is quicker: the samples that were asked for, and all depths and stencils.
    pub fn stored_blocks(
        &self,
        ticket: StoreTicket,
        mut sink: impl FnMut(Coverage, &[u32; BLOCK_SAMPLES], &[u8; BLOCK_SAMPLES]),
    ) {
        let Some(Store { area, planes, beats }) = ticket.0.map(|index| &self.stores[index]) else { return };
        for ((x, y), beats) in area.blocks().zip(beats.chunks(planes.count_ones() as usize)) {
            let values = BlockValues::decode(*planes, beats);
            sink(Coverage { x, y, mask: area.block_mask(x, y) }, &values.depth, &values.stencil);
        }
    }

    /// Reads the answers to `expected`, and then to the fence that ends every batch.
    pub(crate) fn read(expected: &Expected, tile: Rect, next: impl FnMut() -> Result<Beat>) -> Result<Self> {
        let mut stream = Stream { next, beat: 0, records_left: 0 };
        let mut replies = Self::default();
        for question in expected.questions.iter().chain([&Question::Count]) {
            match *question {
                Question::Masks { area } => {
                    let start = replies.masks.len();
                    stream.masks(area, tile, &mut replies.masks)?;
                    replies.primitives.push(start..replies.masks.len());
                }
                Question::Store { area, planes } => {
                    stream.start_data()?;
                    let count = area.blocks().count() * planes.count_ones() as usize;
                    let mut beats = Vec::with_capacity(count);
                    for _ in 0..count {
                        beats.push((stream.next)()?);
                    }
                    replies.stores.push(Store { area, planes, beats });
                }
                Question::Count => replies.counts.push(stream.fence()?),
            }
        }
        Ok(replies)
    }
}

/// The reply stream, read as records or as beats.
struct Stream<Next> {
    next: Next,
    /// The records that are left of the last beat, the next in the lowest bits.
    beat: Beat,
    records_left: usize,
}

impl<Next: FnMut() -> Result<Beat>> Stream<Next> {
    /// Takes the next record if it is of this kind.
    fn take(&mut self, kind: RecordKind) -> Result<Option<Record>> {
        if self.records_left == 0 {
            (self.beat, self.records_left) = ((self.next)()?, RECORDS_PER_BEAT);
        }
        let record = Record(self.beat as u32);
        if record.kind() != kind {
            return Ok(None);
        }
        (self.beat, self.records_left) = (self.beat >> u32::BITS, self.records_left - 1);
        Ok(Some(record))
    }

    fn masks(&mut self, area: Rect, tile: Rect, masks: &mut Vec<Coverage>) -> Result<()> {
        self.take(RecordKind::Begin)?.ok_or(Error::BadReply("a primitive's masks are missing"))?;
        let mut previous = None;
        while let Some(record) = self.take(RecordKind::Mask)? {
            let x = tile.left + u32::from(record.column()) * BLOCK_SIZE;
            let y = tile.top + u32::from(record.row()) * BLOCK_SIZE;
            // Callers index their images by these samples, and the order bounds how many can come.
            let is_inside = record.mask() != 0 && record.mask() & !area.block_mask(x, y) == 0;
            if !is_inside || previous.replace((y, x)) >= Some((y, x)) {
                return Err(Error::BadReply("a mask is empty, outside its primitive, or out of order"));
            }
            masks.push(Coverage { x, y, mask: record.mask() });
        }
        Ok(())
    }

    fn start_data(&mut self) -> Result<()> {
        self.take(RecordKind::Data)?.ok_or(Error::BadReply("tile data or a fence's reply is missing"))?;
        self.records_left = 0;
        Ok(())
    }

    fn fence(&mut self) -> Result<u64> {
        self.start_data()?;
        let reply = FenceReply((self.next)()?);
        match reply.errors() {
            _ if reply.identity() != IDENTITY => Err(Error::BadReply("a fence's reply is garbled")),
            0 => Ok(reply.samples_passed()),
            errors => Err(Error::Unit(Errors(errors))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TILE: Rect = Rect::new(128, 0, 128, 128);

    fn record(kind: RecordKind, column: u8, mask: u16) -> Beat {
        let mut record = Record::default();
        record.set_kind(kind);
        record.set_column(column);
        record.set_mask(mask);
        record.0.into()
    }

    /// Reads the reply to one primitive over the tile's first six columns.
    fn read(masks: [(u8, u16); 2], errors: u32) -> Result<Vec<Coverage>> {
        let mut expected = Expected::default();
        let ticket = expected.masks(Rect::new(128, 0, 6, 4));
        let [first, second] = masks.map(|(column, mask)| record(RecordKind::Mask, column, mask));
        let records = record(RecordKind::Begin, 0, 0)
            | first << 32
            | second << 64
            | record(RecordKind::Data, 0, 0) << 96;
        let mut fence = FenceReply::default();
        fence.set_identity(IDENTITY);
        fence.set_errors(errors);
        let mut beats = [records, fence.0].into_iter();
        Ok(Replies::read(&expected, TILE, || beats.next().ok_or(Error::Silent))?.masks(ticket).to_vec())
    }

    #[test]
    fn masks_come_back_in_framebuffer_coordinates() {
        let expected = [Coverage { x: 128, y: 0, mask: 0xFFFF }, Coverage { x: 132, y: 0, mask: 0x3333 }];
        assert_eq!(read([(0, 0xFFFF), (1, 0x3333)], 0).unwrap(), expected);
    }

    #[test]
    fn masks_that_stray_or_repeat_are_refused() {
        for masks in [[(0, 1), (1, 0b100)], [(0, 1), (9, 1)], [(1, 1), (1, 1)]] {
            assert!(matches!(read(masks, 0), Err(Error::BadReply(_))), "{masks:?}");
        }
    }

    #[test]
    fn an_empty_mask_cannot_name_a_block_outside_the_tile() {
        assert!(matches!(read([(0, 1), (127, 0)], 0), Err(Error::BadReply(_))));
    }

    #[test]
    fn the_units_errors_are_named() {
        let message = read([(0, 1), (1, 1)], 0b101).unwrap_err().to_string();
        assert!(message.contains("(unknown_packet, bad_length)"), "{message}");
    }
}
