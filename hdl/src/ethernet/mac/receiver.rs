//! Turns the bytes from the PHY into words. After each burst from the PHY it adds a mark, which says whether
//! the burst was an intact frame. The frame's CRC is passed on in the last words, and any bytes that do not
//! fill a word are dropped.

use super::crc::Crc;
use crate::ethernet::layout::Word;
use crate::prelude::*;

bundle! {
    pub struct ReceivedWord {
        word: Word,
        /// This is not a word, but the mark that follows a frame.
        ends: Bit,
        is_intact: Bit,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Receiver {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub pins: Input<Bits<10>>,
    pub has_room: Input<Bit>,
    pub has_word: Output<Bit>,
    pub word: Output<ReceivedWord>,
    /// The CRC of any frame that ends in its own.
    #[default(constant(0x2144_DF1C_u32))]
    residue: Constant<Bits<32>>,
    crc: Crc,
    /// The DDR cells can be far from the logic.
    levels: DFF<Bits<10>>,
    data: DFF<Bits<8>>,
    valid: DFF<Bit>,
    was_valid: DFF<Bit>,
    /// The preamble is over.
    started: DFF<Bit>,
    gathered: DFF<Word>,
    bytes: DFF<Bits<2>>,
    /// The PHY saw an error, or a word found no room.
    is_damaged: DFF<Bit>,
    has_residue: DFF<Bit>,
    ended: DFF<Bit>,
    mark_due: DFF<Bit>,
    is_intact: DFF<Bit>,
    gives_word: DFF<Bit>,
    gives_mark: DFF<Bit>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, crc);
        dff_setup!(self, clock, levels, data, valid, was_valid, started, gathered, bytes, is_damaged);
        dff_setup!(self, clock, has_residue, ended, mark_due, is_intact, gives_word, gives_mark);
        self.levels.d.next = self.pins.val();
        self.data.d.next = bit_cast::<8, 4>(self.levels.q.val().get_bits::<4>(0))
            | (bit_cast::<8, 4>(self.levels.q.val().get_bits::<4>(5)) << 4);
        self.valid.d.next = self.levels.q.val().get_bit(4);
        self.was_valid.d.next = self.valid.q.val();
        self.started.d.next = self.valid.q.val() && (self.started.q.val() || self.data.q.val() == 0xD5);

        self.crc.clear.next = !self.started.q.val();
        self.crc.strobe.next = true;
        self.crc.data.next = self.data.q.val();
        self.has_residue.d.next = self.crc.check.val() == self.residue.val();

        self.gathered.d.next = (self.gathered.q.val() >> 8) | (bit_cast::<32, 8>(self.data.q.val()) << 24);
        self.bytes.d.next = self.bytes.q.val() + 1;
        if !self.started.q.val() {
            self.bytes.d.next = 2.into();
        }

        self.ended.d.next = self.was_valid.q.val() && !self.valid.q.val();
        self.gives_mark.d.next = self.mark_due.q.val() && self.has_room.val();
        if self.has_room.val() {
            self.mark_due.d.next = false;
        }
        if self.ended.q.val() {
            self.mark_due.d.next = true;
            self.is_intact.d.next =
                self.has_residue.q.val() && !self.is_damaged.q.val() && !self.mark_due.q.val();
            self.is_damaged.d.next = false;
        }
        self.gives_word.d.next = false;
        if self.started.q.val() && self.valid.q.val() && self.bytes.q.val() == 3 {
            if self.has_room.val() && !self.mark_due.q.val() {
                self.gives_word.d.next = true;
            } else {
                self.is_damaged.d.next = true;
            }
        }
        // The control pin falls with the clock to signal an error.
        if self.levels.q.val().get_bit(4) && !self.levels.q.val().get_bit(9) {
            self.is_damaged.d.next = true;
        }

        self.has_word.next = self.gives_word.q.val() || self.gives_mark.q.val();
        self.word.next.word = self.gathered.q.val();
        self.word.next.ends = self.gives_mark.q.val();
        self.word.next.is_intact = self.is_intact.q.val();

        if self.reset.val() {
            self.mark_due.d.next = false;
            self.is_damaged.d.next = false;
        }
    }
}
