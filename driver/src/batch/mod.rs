//! The work for one tile, encoded as packets.

mod draw;
mod traced;
mod transfer;

use frisket_regs::{Beat, Header, Opcode, Register, TILE_SIZE, WriteHeader};

use crate::replies::{CountTicket, Expected};
use crate::{Error, Rect, Replies, Result, State};
pub use draw::{Block, Face, Reply};
use traced::Labels;
pub use traced::Ticket;

/// Commands for one tile, which the unit carries out in order.
///
/// All coordinates are the framebuffer's, and whatever lies outside the tile is left out. The tile starts
/// with whatever the device's last batch left in it.
#[derive(Clone, Debug)]
pub struct Batch {
    tile: Rect,
    state: State,
    beats: Vec<Beat>,
    /// Where the Write packets are in `beats`.
    writes: Vec<usize>,
    expected: Expected,
    labels: Option<Labels>,
}

impl Batch {
    /// Starts a batch for the tile that holds the sample (`x`, `y`). It sets all three banks to `state`.
    pub fn new(x: u32, y: u32, state: &State) -> Self {
        const USUAL_BEATS: usize = 512;
        let mut batch = Self::empty(x, y, *state);
        batch.beats.reserve(USUAL_BEATS);
        state.writes(None, |register, value| batch.write(register, value));
        batch
    }

    fn empty(x: u32, y: u32, state: State) -> Self {
        let tile = Rect::new(x - x % TILE_SIZE, y - y % TILE_SIZE, TILE_SIZE, TILE_SIZE);
        Self {
            tile,
            state,
            beats: Vec::new(),
            writes: Vec::new(),
            expected: Expected::default(),
            labels: None,
        }
    }

    /// The tile's samples.
    pub fn tile(&self) -> Rect {
        self.tile
    }

    /// The bytes of commands so far. To bound memory, run a large batch and carry on in a new one.
    pub fn size(&self) -> usize {
        size_of_val(self.beats.as_slice())
    }

    /// Changes the state for what follows, with one write for each register that differs.
    pub fn set_state(&mut self, state: &State) {
        let old = std::mem::replace(&mut self.state, *state);
        state.writes(Some(&old), |register, value| self.write(register, value));
    }

    /// Asks how many samples passed since the last such call, or since the batch began.
    pub fn count_passed(&mut self) -> CountTicket {
        self.beats.push(fence());
        self.expected.count()
    }

    pub(crate) fn expected(&self) -> &Expected {
        &self.expected
    }

    /// The commands, for a link of your own. Send a Fence packet after them.
    pub fn beats(&self) -> &[Beat] {
        &self.beats
    }

    /// Checks and reads what a unit answered to [`Self::beats`] and that fence.
    pub fn read_replies(&self, beats: impl IntoIterator<Item = Beat>) -> Result<Replies> {
        let mut beats = beats.into_iter();
        Replies::read(&self.expected, self.tile, || beats.next().ok_or(Error::Silent))
    }

    /// The runs of other packets between the Write packets, each with the write that ends it.
    pub(crate) fn split_at_writes(&self) -> impl Iterator<Item = (&[Beat], Option<WriteHeader>)> {
        let starts = std::iter::once(0).chain(self.writes.iter().map(|write| write + 1));
        let ends = self.writes.iter().copied().chain([self.beats.len()]);
        starts
            .zip(ends)
            .map(|(start, end)| (&self.beats[start..end], self.beats.get(end).copied().map(WriteHeader)))
    }

    fn write(&mut self, register: Register, value: u32) {
        let mut header = WriteHeader::default();
        header.set_opcode(Opcode::Write);
        header.set_address(register.address());
        header.set_value(value);
        self.writes.push(self.beats.len());
        self.beats.push(header.0);
    }

    /// The header of a packet over `area`, which lies within the tile.
    fn header(&self, opcode: Opcode, area: Rect) -> Header {
        let mut header = Header::default();
        header.set_opcode(opcode);
        header.set_left((area.left - self.tile.left) as u8);
        header.set_top((area.top - self.tile.top) as u8);
        header.set_right((area.right - self.tile.left) as u8);
        header.set_bottom((area.bottom - self.tile.top) as u8);
        header
    }

    /// Appends a packet whose data beats `data` appends.
    fn packet(
        &mut self,
        mut header: Header,
        edges: impl IntoIterator<Item = frisket_regs::Edge>,
        data: impl FnOnce(&mut Vec<Beat>),
    ) {
        let start = self.beats.len();
        self.beats.push(0);
        edges.into_iter().for_each(|edge| self.beats.push(edge.0));
        let data_start = self.beats.len();
        data(&mut self.beats);
        header.set_edges((data_start - start - 1) as u8);
        header.set_length((self.beats.len() - data_start) as u16);
        self.beats[start] = header.0;
    }
}

/// A Fence packet.
pub(crate) fn fence() -> Beat {
    let mut header = Header::default();
    header.set_opcode(Opcode::Fence);
    header.0
}
