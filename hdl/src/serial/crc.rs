//! Ethernet's CRC-32, a bit a clock: a byte keeps it busy for the eight clocks after its strobe.

use crate::prelude::*;

#[derive(SmartDefault, LogicBlock)]
pub struct Crc {
    pub clock: Input<Clock>,
    pub clear: Input<Bit>,
    pub strobe: Input<Bit>,
    pub data: Input<Bits<8>>,
    pub busy: Output<Bit>,
    /// What to send after the bytes so far.
    pub check: Output<Bits<32>>,
    /// The bytes so far end in their own check.
    pub is_right: Output<Bit>,
    #[default(constant(0xEDB8_8320_u32))]
    polynomial: Constant<Bits<32>>,
    #[default(constant(0xDEBB_20E3_u32))]
    residue: Constant<Bits<32>>,
    remainder: DFF<Bits<32>>,
    /// A one for each bit that is still to do.
    due: DFF<Bits<8>>,
    has_residue: DFF<Bit>,
}

impl Logic for Crc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder, due, has_residue);
        self.busy.next = self.due.q.val().get_bit(0);
        self.check.next = !self.remainder.q.val();
        self.has_residue.d.next = self.remainder.q.val() == self.residue.val();
        self.is_right.next = self.has_residue.q.val();

        self.due.d.next = self.due.q.val() >> 1;
        if self.clear.val() {
            self.remainder.d.next = 0xFFFF_FFFF_u64.into();
            self.due.d.next = 0.into();
        } else if self.strobe.val() {
            self.remainder.d.next = self.remainder.q.val() ^ bit_cast::<32, 8>(self.data.val());
            self.due.d.next = 0xFF.into();
        } else if self.due.q.val().get_bit(0) {
            self.remainder.d.next = self.remainder.q.val() >> 1;
            if self.remainder.q.val().get_bit(0) {
                self.remainder.d.next = (self.remainder.q.val() >> 1) ^ self.polynomial.val();
            }
        }
    }
}
