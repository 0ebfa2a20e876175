//! One aspect of one lane's samples, with forwarding.
//!
//! A job reads the RAM five clocks before it writes it, so the five jobs behind it read too early. Each
//! of them takes the value from the *write* step instead, at whichever step it has reached by then.

use crate::parts::Ram;
use crate::prelude::*;

bundle! {
    /// Which jobs share an address, by the number of clocks between them.
    pub struct Hazards {
        /// Those in *decide* and *compare*.
        one: Bit,
        /// Those in *decide* and *merge*.
        two: Bit,
        /// Those in *decide* and *fetch*.
        three: Bit,
        /// The one in *decide*, and the one that is offered.
        four: Bit,
        /// The one in *write*, and the one that is offered.
        five: Bit,
    }
}

#[derive(Default, LogicBlock)]
pub struct TileMemory<T: Synth, const ADDRESS: usize> {
    pub clock: Input<Clock>,
    /// Of the job that is offered.
    pub read_address: Input<Bits<ADDRESS>>,
    /// Of the job in *write*.
    pub write_address: Input<Bits<ADDRESS>>,
    pub hazards: Input<Hazards>,
    /// The job in *decide* stores `new_value`.
    pub store: Input<Bit>,
    pub new_value: Input<T>,
    /// For the job in *compare*: the value after all earlier jobs but the one in *decide*.
    pub at_compare: Output<T>,
    /// For the job in *decide*: the value after all earlier jobs.
    pub at_decide: Output<T>,
    /// That is not what `at_compare` was, but what the job just ahead stored.
    pub overtaken: Output<Bit>,
    ram: Ram<T, ADDRESS>,
    written: DFF<T>,
    writes: DFF<Bit>,
    /// Which steps take `written`.
    takes: DFF<Hazards>,
    /// Values that were forwarded before the RAM's arrived.
    early_at_fetch: DFF<T>,
    early_at_merge: DFF<T>,
    has_early: DFF<Bit>,
    /// Block RAM is too slow to feed any logic.
    from_ram: DFF<T>,
    comparing: DFF<T>,
    deciding: DFF<T>,
}

impl<T: Synth, const ADDRESS: usize> Logic for TileMemory<T, ADDRESS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram);
        dff_setup!(self, clock, written, writes, takes, early_at_fetch, early_at_merge, has_early);
        dff_setup!(self, clock, from_ram, comparing, deciding);

        self.written.d.next = self.new_value.val();
        self.writes.d.next = self.store.val();
        self.takes.d.next.one = self.store.val() && self.hazards.val().one;
        self.takes.d.next.two = self.store.val() && self.hazards.val().two;
        self.takes.d.next.three = self.store.val() && self.hazards.val().three;
        self.takes.d.next.four = self.store.val() && self.hazards.val().four;
        self.takes.d.next.five = self.writes.q.val() && self.hazards.val().five;

        self.ram.read.next = true;
        self.ram.read_address.next = self.read_address.val();
        self.ram.write.next = self.writes.q.val();
        self.ram.write_address.next = self.write_address.val();
        self.ram.write_data.next = self.written.q.val();
        self.early_at_fetch.d.next = self.written.q.val();

        // Fetch.
        self.from_ram.d.next = self.ram.read_data.val();
        self.has_early.d.next = self.takes.q.val().four || self.takes.q.val().five;
        self.early_at_merge.d.next = self.early_at_fetch.q.val();
        if self.takes.q.val().four {
            self.early_at_merge.d.next = self.written.q.val();
        }

        // Merge.
        if self.takes.q.val().three {
            self.comparing.d.next = self.written.q.val();
        } else if self.has_early.q.val() {
            self.comparing.d.next = self.early_at_merge.q.val();
        } else {
            self.comparing.d.next = self.from_ram.q.val();
        }

        // Compare.
        self.at_compare.next = self.comparing.q.val();
        if self.takes.q.val().two {
            self.at_compare.next = self.written.q.val();
        }
        self.deciding.d.next = self.at_compare.val();

        // Decide.
        self.overtaken.next = self.takes.q.val().one;
        self.at_decide.next = self.deciding.q.val();
        if self.takes.q.val().one {
            self.at_decide.next = self.written.q.val();
        }
    }
}
