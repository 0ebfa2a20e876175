//! A queue in block RAM, deep enough to hide a bus's latency. It moves a beat a clock. Block RAM is slow to
//! show its data, so `front` should feed a [`Fifo`](crate::parts::Fifo) and nothing else.

use crate::parts::Ram;
use crate::prelude::*;
use crate::types::Beat;

const ADDRESS: usize = 9;
/// The beats that it takes without a stall. `back.ready` lags by a clock, in which one more can come.
pub const CAPACITY: usize = (1 << ADDRESS) - 2;

#[derive(SmartDefault, LogicBlock)]
pub struct Backlog {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub back: Sink<Beat>,
    pub front: Source<Beat>,
    beats: Ram<Beat, ADDRESS>,
    #[default(constant(CAPACITY))]
    capacity: Constant<Bits<ADDRESS>>,
    head: DFF<Bits<ADDRESS>>,
    tail: DFF<Bits<ADDRESS>>,
    room: DFF<Bit>,
    showing: DFF<Bit>,
    held: Wire<Bits<ADDRESS>>,
    unread: Wire<Bit>,
    push: Wire<Bit>,
    pop: Wire<Bit>,
}

impl Logic for Backlog {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, beats);
        dff_setup!(self, clock, head, tail, room, showing);
        self.back.ready.next = self.room.q.val();
        self.held.next = self.tail.q.val() - self.head.q.val();
        self.room.d.next = self.held.val() < self.capacity.val();

        self.push.next = self.back.valid.val() && self.room.q.val();
        self.beats.write.next = self.push.val();
        self.beats.write_address.next = self.tail.q.val();
        self.beats.write_data.next = self.back.data.val();
        if self.push.val() {
            self.tail.d.next = self.tail.q.val() + 1;
        }

        self.unread.next = self.head.q.val() != self.tail.q.val();
        self.pop.next = self.unread.val() && (self.front.ready.val() || !self.showing.q.val());
        self.showing.d.next = self.unread.val() || (self.showing.q.val() && !self.front.ready.val());
        self.beats.read.next = self.pop.val();
        self.beats.read_address.next = self.head.q.val();
        self.front.valid.next = self.showing.q.val();
        self.front.data.next = self.beats.read_data.val();
        if self.pop.val() {
            self.head.d.next = self.head.q.val() + 1;
        }

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.showing.d.next = false;
        }
    }
}
