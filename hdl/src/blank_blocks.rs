//! Writing a clear's value to all 1,024 blocks of the tile would take 1,024 clocks. So a quick clear writes
//! nothing, and only marks every block as *blank*. The first job at a blank block then tells the stage to use
//! the clear's value in place of the RAM's.
//!
//! This block keeps the marks of one aspect, depth or stencil. Each row of blocks has one word in a small
//! RAM, with a bit for each block that has been visited since the clear. A RAM cannot be zeroed at once, so
//! each row also has a flip-flop which says that its word counts as zero, and a clear just sets those 32
//! flip-flops.
//!
//! The answer appears three clocks after its job.

use crate::parts::Ram;
use crate::prelude::*;

/// Clocks from a job to its answer.
pub const BLANK_LATENCY: usize = 3;

bundle! {
    /// What happens to the marks on one clock.
    pub struct MarkAccess {
        column: Bits<5>,
        row: Bits<5>,
        /// A job has samples in this block.
        visits: Bit,
        /// It is the block's last slice, after which the block is not blank.
        marks: Bit,
        /// Every block becomes blank. No job may come on the two clocks after the first such clock.
        clears: Bit,
    }
}

#[derive(Default, LogicBlock)]
pub struct BlankBlocks {
    pub clock: Input<Clock>,
    pub access: Input<MarkAccess>,
    pub is_blank: Output<Bit>,
    marks: Ram<Bits<32>, 5>,
    blank_rows: DFF<Bits<32>>,
    merging: DFF<MarkAccess>,
    writing: DFF<MarkAccess>,
    /// A write takes two clocks to show in the RAM. These say that the job in *merging* must take its word
    /// from `written` or from `written_before` instead.
    is_written: DFF<Bit>,
    is_written_before: DFF<Bit>,
    row_is_blank: DFF<Bit>,
    found: DFF<Bits<32>>,
    written: DFF<Bits<32>>,
    written_before: DFF<Bits<32>>,
    was_blank: DFF<Bit>,
    one: Wire<Bits<32>>,
    word: Wire<Bits<32>>,
    /// These are shifted so that the wanted bit is bit 0.
    rows_from_here: Wire<Bits<32>>,
    blocks_from_here: Wire<Bits<32>>,
    written_row: Wire<Bits<32>>,
}

impl Logic for BlankBlocks {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks);
        dff_setup!(self, clock, blank_rows, merging, writing, is_written, is_written_before, row_is_blank);
        dff_setup!(self, clock, found, written, written_before, was_blank);
        self.one.next = 1.into();

        // Fetch.
        self.merging.d.next = self.access.val();
        self.marks.read.next = true;
        self.marks.read_address.next = self.access.val().row;
        self.rows_from_here.next = self.blank_rows.q.val() >> self.access.val().row;
        self.row_is_blank.d.next = self.rows_from_here.val().get_bit(0);
        self.is_written.d.next =
            self.merging.q.val().marks && self.merging.q.val().row == self.access.val().row;
        self.is_written_before.d.next =
            self.writing.q.val().marks && self.writing.q.val().row == self.access.val().row;

        // Merge.
        if self.is_written.q.val() {
            self.word.next = self.written.q.val();
        } else if self.is_written_before.q.val() {
            self.word.next = self.written_before.q.val();
        } else if self.row_is_blank.q.val() {
            self.word.next = 0.into();
        } else {
            self.word.next = self.marks.read_data.val();
        }
        self.found.d.next = self.word.val();
        self.written.d.next = self.word.val() | (self.one.val() << self.merging.q.val().column);
        self.writing.d.next = self.merging.q.val();

        // Write.
        self.marks.write.next = self.writing.q.val().marks;
        self.marks.write_address.next = self.writing.q.val().row;
        self.marks.write_data.next = self.written.q.val();
        self.written_before.d.next = self.written.q.val();
        self.written_row.next = self.one.val() << self.writing.q.val().row;
        if self.writing.q.val().clears {
            self.blank_rows.d.next = 0xFFFF_FFFF_u64.into();
        } else if self.writing.q.val().marks {
            self.blank_rows.d.next = self.blank_rows.q.val() & !self.written_row.val();
        }
        self.blocks_from_here.next = self.found.q.val() >> self.writing.q.val().column;
        self.was_blank.d.next = self.writing.q.val().visits && !self.blocks_from_here.val().get_bit(0);
        self.is_blank.next = self.was_blank.q.val();
    }
}
