//! A signal that passes from one clock to another can be sampled while it changes. These two blocks make that
//! safe: a synchroniser for single bits and Gray codes, and a FIFO for data. The bitstream flow checks the
//! routed design, and fails if any path crosses in another way.

use crate::prelude::*;

/// A flip-flop that samples a changing signal can hover between its levels, so a second gives it a clock to settle.
/// `early` must come straight from a register, and only one of its bits may change at a time.
#[derive(Default, LogicBlock)]
pub struct Synchroniser<T: Synth> {
    pub clock: Input<Clock>,
    pub early: Input<T>,
    pub late: Output<T>,
    unsettled: DFF<T>,
    settled: DFF<T>,
}

impl<T: Synth> Logic for Synchroniser<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unsettled, settled);
        self.unsettled.d.next = self.early.val();
        self.settled.d.next = self.unsettled.q.val();
        self.late.next = self.settled.q.val();
    }
}

/// As [`Ram`](super::Ram), with a clock for each port.
#[derive(Default, LogicBlock)]
struct TwoClockRam<T: Synth, const ADDRESS: usize> {
    pub write_clock: Input<Clock>,
    pub write: Input<Bit>,
    pub write_address: Input<Bits<ADDRESS>>,
    pub write_data: Input<T>,
    pub read_clock: Input<Clock>,
    pub read: Input<Bit>,
    pub read_address: Input<Bits<ADDRESS>>,
    pub read_data: Output<T>,
}

impl<T: Synth, const ADDRESS: usize> Logic for TwoClockRam<T, ADDRESS> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "(* no_rw_check *) reg [{}:0] crossing_words [0:{}];
always @(posedge read_clock) if (read) read_data <= crossing_words[read_address];
always @(posedge write_clock) if (write) crossing_words[write_address] <= write_data;",
            T::BITS - 1,
            (1 << ADDRESS) - 1
        ))
    }
}

/// A queue that is written on one clock and read on another. Each side sees the other's pointer late, and in Gray code,
/// where a step changes one bit. So it may think that the queue is fuller or emptier than it is, but never the reverse.
///
/// Up to `LATE` more entries can be written after `has_room` has fallen. The two resets must overlap by four clocks.
#[derive(SmartDefault, LogicBlock)]
pub struct CrossingFifo<T: Synth, const ADDRESS: usize, const LATE: usize> {
    /// The writer's clock.
    pub write_clock: Input<Clock>,
    /// Synchronous to `write_clock`.
    pub write_reset: Input<Bit>,
    /// More entries can be written.
    pub has_room: Output<Bit>,
    /// Appends `write_data`.
    pub write: Input<Bit>,
    /// Valid with `write`.
    pub write_data: Input<T>,
    /// The reader's clock.
    pub read_clock: Input<Clock>,
    /// Synchronous to `read_clock`.
    pub read_reset: Input<Bit>,
    /// The oldest entry.
    pub front: Source<T>,
    /// The fill level at which `has_room` falls. It allows for the two clocks by which `room` lags, and for
    /// one slot that stays free so that a full queue does not look empty.
    #[default(constant((1 << ADDRESS) - 3 - LATE))]
    almost_full: Constant<Bits<ADDRESS>>,
    entries: TwoClockRam<T, ADDRESS>,
    tail: DFF<Bits<ADDRESS>>,
    tail_code: DFF<Bits<ADDRESS>>,
    head_for_writer: Synchroniser<Bits<ADDRESS>>,
    /// Each undoes the code for one more bit.
    #[default(several(ADDRESS + 1))]
    decoded: Vec<Wire<Bits<ADDRESS>>>,
    known_head: DFF<Bits<ADDRESS>>,
    held: DFF<Bits<ADDRESS>>,
    room: DFF<Bit>,
    head: DFF<Bits<ADDRESS>>,
    head_code: DFF<Bits<ADDRESS>>,
    tail_for_reader: Synchroniser<Bits<ADDRESS>>,
    after_head: Wire<Bits<ADDRESS>>,
    unread: Wire<Bit>,
    showing: DFF<Bit>,
}

impl<T: Synth, const ADDRESS: usize, const LATE: usize> Logic for CrossingFifo<T, ADDRESS, LATE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, write_clock, tail, tail_code, known_head, held, room);
        dff_setup!(self, read_clock, head, head_code, showing);
        self.head_for_writer.clock.next = self.write_clock.val();
        self.tail_for_reader.clock.next = self.read_clock.val();
        self.head_for_writer.early.next = self.head_code.q.val();
        self.tail_for_reader.early.next = self.tail_code.q.val();

        self.entries.write_clock.next = self.write_clock.val();
        self.entries.write.next = self.write.val();
        self.entries.write_address.next = self.tail.q.val();
        self.entries.write_data.next = self.write_data.val();
        if self.write.val() {
            self.tail.d.next = self.tail.q.val() + 1;
        }
        self.tail_code.d.next = self.tail.q.val() ^ (self.tail.q.val() >> 1);
        self.decoded[0].next = 0.into();
        for bit in 0..ADDRESS {
            self.decoded[bit + 1].next = self.head_for_writer.late.val() ^ (self.decoded[bit].val() >> 1);
            self.known_head.d.next = self.decoded[bit + 1].val();
        }
        self.held.d.next = self.tail.q.val() - self.known_head.q.val();
        self.room.d.next = self.held.q.val() < self.almost_full.val();
        self.has_room.next = self.room.q.val();
        if self.write_reset.val() {
            self.tail.d.next = 0.into();
        }

        self.unread.next = self.head_code.q.val() != self.tail_for_reader.late.val();
        self.entries.read_clock.next = self.read_clock.val();
        self.entries.read.next = self.front.ready.val() || !self.showing.q.val();
        self.entries.read_address.next = self.head.q.val();
        self.after_head.next = self.head.q.val() + 1;
        if self.entries.read.val() {
            self.showing.d.next = self.unread.val();
            if self.unread.val() {
                self.head.d.next = self.after_head.val();
                self.head_code.d.next = self.after_head.val() ^ (self.after_head.val() >> 1);
            }
        }
        self.front.valid.next = self.showing.q.val();
        self.front.data.next = self.entries.read_data.val();
        if self.read_reset.val() {
            self.head.d.next = 0.into();
            self.head_code.d.next = 0.into();
            self.showing.d.next = false;
        }
    }
}
