//! A queue of 16 entries. It also cuts the timing paths between two blocks, because `ready`, `valid` and the
//! data all come straight from registers. An entry appears two clocks after it is written.

use super::Ram;
use crate::prelude::*;

/// The pointers of a queue of `2^ADDRESS` entries, for an owner that keeps them in RAMs of its own.
///
/// A slot is reserved first and written later, so a pipeline in between never has to stall. Up to `LATE` more
/// slots can be reserved after `has_room` has fallen.
#[derive(SmartDefault, LogicBlock)]
pub struct FifoControl<const ADDRESS: usize, const LATE: usize> {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// A slot can be reserved.
    pub has_room: Output<Bit>,
    /// Reserves a slot.
    pub reserve: Input<Bit>,
    /// No slot is reserved.
    pub is_empty: Output<Bit>,
    /// The oldest reserved slot is being written.
    pub write: Input<Bit>,
    /// Where the RAMs are to be written.
    pub write_address: Output<Bits<ADDRESS>>,
    /// The RAMs are to be read.
    pub read: Output<Bit>,
    /// Where they are to be read.
    pub read_address: Output<Bits<ADDRESS>>,
    /// The RAMs' outputs hold the oldest entry.
    pub valid: Output<Bit>,
    /// The oldest entry is taken.
    pub ready: Input<Bit>,
    /// The fill level at which `has_room` falls. It allows for the clock by which `room` lags.
    #[default(constant((1 << ADDRESS) - 1 - LATE))]
    almost_full: Constant<Bits<6>>,
    reserved: DFF<Bits<6>>,
    room: DFF<Bit>,
    head: DFF<Bits<ADDRESS>>,
    tail: DFF<Bits<ADDRESS>>,
    /// The RAMs hold an entry that has not been read.
    unread: DFF<Bit>,
    showing: DFF<Bit>,
    /// An entry left on the last clock. Counting it late keeps `ready` away from the adder.
    released: DFF<Bit>,
    after_head: Wire<Bits<ADDRESS>>,
}

impl<const ADDRESS: usize, const LATE: usize> Logic for FifoControl<ADDRESS, LATE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, reserved, room, head, tail, unread, showing, released);
        self.has_room.next = self.room.q.val();
        self.is_empty.next = self.reserved.q.val() == 0;
        self.write_address.next = self.tail.q.val();
        self.read_address.next = self.head.q.val();
        self.valid.next = self.showing.q.val();

        self.released.d.next = self.showing.q.val() && self.ready.val();
        if self.reserve.val() && !self.released.q.val() {
            self.reserved.d.next = self.reserved.q.val() + 1;
        } else if !self.reserve.val() && self.released.q.val() {
            self.reserved.d.next = self.reserved.q.val() - 1;
        }
        self.room.d.next = self.reserved.q.val() < self.almost_full.val();

        self.read.next = self.unread.q.val() && (self.ready.val() || !self.showing.q.val());
        self.showing.d.next = self.unread.q.val() || (self.showing.q.val() && !self.ready.val());
        self.after_head.next = self.head.q.val() + 1;
        if self.read.val() {
            self.head.d.next = self.after_head.val();
            self.unread.d.next = self.after_head.val() != self.tail.q.val();
        }
        if self.write.val() {
            self.tail.d.next = self.tail.q.val() + 1;
            self.unread.d.next = true;
        }

        if self.reset.val() {
            self.reserved.d.next = 0.into();
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.unread.d.next = false;
            self.showing.d.next = false;
            self.released.d.next = false;
        }
    }
}

/// A queue of `T`.
#[derive(Default, LogicBlock)]
pub struct Fifo<T: Synth> {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// Where entries go in.
    pub back: Sink<T>,
    /// Where they come out.
    pub front: Source<T>,
    /// It holds no entry.
    pub is_empty: Output<Bit>,
    control: FifoControl<4, 0>,
    entries: Ram<T, 4>,
    push: Wire<Bit>,
}

impl<T: Synth> Logic for Fifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, control, entries);
        self.control.reset.next = self.reset.val();
        self.is_empty.next = self.control.is_empty.val();

        self.back.ready.next = self.control.has_room.val();
        self.push.next = self.back.valid.val() && self.control.has_room.val();
        self.control.reserve.next = self.push.val();
        self.control.write.next = self.push.val();
        // Whatever is offered is written to the free slot, valid or not. That keeps `valid` out of the RAM's
        // many write enables.
        self.entries.write.next = self.control.has_room.val();
        self.entries.write_address.next = self.control.write_address.val();
        self.entries.write_data.next = self.back.data.val();

        self.control.ready.next = self.front.ready.val();
        self.entries.read.next = self.control.read.val();
        self.entries.read_address.next = self.control.read_address.val();
        self.front.valid.next = self.control.valid.val();
        self.front.data.next = self.entries.read_data.val();
    }
}
