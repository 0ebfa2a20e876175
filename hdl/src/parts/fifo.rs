//! A queue of 16 entries, which also parts the timing of two blocks: `ready`, `valid` and the data all
//! come straight from registers. An entry appears two clocks after it is written.

use super::Ram;
use crate::prelude::*;

/// The pointers of a queue of `2^ADDRESS` entries, for an owner that keeps them in RAMs of its own.
///
/// A place is reserved first and written later, so a pipeline in between never has to stall. Up to `LATE` more
/// places can be reserved after `has_room` has fallen.
#[derive(SmartDefault, LogicBlock)]
pub struct FifoControl<const ADDRESS: usize, const LATE: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    /// A place can be reserved.
    pub has_room: Output<Bit>,
    pub reserve: Input<Bit>,
    /// No place is reserved.
    pub is_empty: Output<Bit>,
    pub write: Input<Bit>,
    pub write_address: Output<Bits<ADDRESS>>,
    pub read: Output<Bit>,
    pub read_address: Output<Bits<ADDRESS>>,
    /// The RAMs' outputs hold the oldest entry.
    pub valid: Output<Bit>,
    pub ready: Input<Bit>,
    /// `room` lags by a clock, in which one more place can go.
    #[default(constant((1 << ADDRESS) - 1 - LATE))]
    crowded: Constant<Bits<6>>,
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
        self.room.d.next = self.reserved.q.val() < self.crowded.val();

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
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub back: Sink<T>,
    pub front: Source<T>,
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
        // Whatever is offered goes to the free place, which keeps `valid` off the RAM's many enables.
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
