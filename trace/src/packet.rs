//! Finds the packets in a batch, and checks that they can be sent again.

use frisket_regs::{Access, Beat, Header, Opcode, Register, WriteHeader};

use crate::{Batch, Cause};

/// One packet of a [`Batch`].
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    /// Its first beat.
    pub header: Header,
    /// All its beats.
    pub beats: &'a [Beat],
    /// Why it was sent, if the batch says.
    pub cause: Option<Cause>,
}

impl Packet<'_> {
    /// The register and the value, if it is a Write.
    pub fn write(&self) -> Option<(Register, u32)> {
        let write = Some(WriteHeader(self.header.0)).filter(|write| write.opcode() == Opcode::Write)?;
        Some((Register::at(write.address())?, write.value()))
    }

    /// The pass's draw that it was sent for.
    pub fn draw(&self) -> Option<usize> {
        match self.cause? {
            Cause::Draw(draw) => Some(draw as usize),
            _ => None,
        }
    }

    fn is_valid(&self, tile_size: u32) -> bool {
        let header = self.header;
        let has_area = header.left() < header.right()
            && header.top() < header.bottom()
            && u32::from(header.right().max(header.bottom())) <= tile_size;
        let is_alone = self.beats.len() == 1;
        match header.opcode() {
            Opcode::Nop | Opcode::Fence => is_alone,
            Opcode::Write => {
                let is_in_a_bank =
                    |register: Register| register != Register::Reset && register.access() != Access::Read;
                is_alone && self.write().is_some_and(|(register, _)| is_in_a_bank(register))
            }
            Opcode::Test | Opcode::Fill => has_area,
            Opcode::Read => has_area && is_alone && header.planes() != 0,
            Opcode::Reserved6 | Opcode::Reserved7 => false,
        }
    }
}

impl Batch {
    /// Its whole packets, in order.
    pub fn packets(&self) -> impl Iterator<Item = Packet<'_>> {
        let (mut start, mut marks, mut cause) = (0, self.marks.iter().peekable(), None);
        std::iter::from_fn(move || {
            let header = Header(*self.commands.get(start)?);
            let length = 1 + usize::from(header.edges()) + usize::from(header.length());
            let beats = self.commands.get(start..start + length)?;
            while let Some(mark) = marks.next_if(|mark| mark.beat as usize <= start) {
                cause = Some(mark.cause);
            }
            start += length;
            Some(Packet { header, beats, cause })
        })
    }

    pub(crate) fn has_valid_packets(&self, tile_size: u32) -> bool {
        let (mut beats, mut last) = (0, Opcode::Nop);
        let are_valid = self.packets().all(|packet| {
            (beats, last) = (beats + packet.beats.len(), packet.header.opcode());
            packet.is_valid(tile_size)
        });
        are_valid && beats == self.commands.len() && last == Opcode::Fence
    }
}
