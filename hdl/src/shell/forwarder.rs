//! Plays one access on the core's AXI4-Lite port. The address and data come straight from the access, and
//! responses are always taken.

use crate::bus::Access;
use crate::prelude::*;

#[derive(Default, LogicBlock)]
pub struct Forwarder {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    /// `ready` comes with the core's response, and with `refused`.
    pub accesses: Sink<Access>,
    pub refused: Output<Bit>,
    pub awvalid: Output<Bit>,
    pub awready: Input<Bit>,
    pub wstrb: Output<Bits<4>>,
    pub wvalid: Output<Bit>,
    pub wready: Input<Bit>,
    pub bresp: Input<Bits<2>>,
    pub bvalid: Input<Bit>,
    pub arvalid: Output<Bit>,
    pub arready: Input<Bit>,
    pub rresp: Input<Bits<2>>,
    pub rvalid: Input<Bit>,
    started: DFF<Bit>,
    write_address_due: DFF<Bit>,
    write_data_due: DFF<Bit>,
    read_address_due: DFF<Bit>,
    answered: Wire<Bit>,
}

impl Logic for Forwarder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, started, write_address_due, write_data_due, read_address_due);
        self.awvalid.next = self.write_address_due.q.val();
        self.wvalid.next = self.write_data_due.q.val();
        self.arvalid.next = self.read_address_due.q.val();
        self.wstrb.next = 0.into();
        if self.accesses.data.val().whole {
            self.wstrb.next = 15.into();
        }
        self.answered.next = self.bvalid.val() || self.rvalid.val();
        self.accesses.ready.next = self.answered.val();
        self.refused.next =
            (self.bvalid.val() && self.bresp.val().any()) || (self.rvalid.val() && self.rresp.val().any());

        self.started.d.next = self.accesses.valid.val() && !self.answered.val();
        self.write_address_due.d.next = self.write_address_due.q.val() && !self.awready.val();
        self.write_data_due.d.next = self.write_data_due.q.val() && !self.wready.val();
        self.read_address_due.d.next = self.read_address_due.q.val() && !self.arready.val();
        if self.accesses.valid.val() && !self.started.q.val() {
            self.write_address_due.d.next = self.accesses.data.val().write;
            self.write_data_due.d.next = self.accesses.data.val().write;
            self.read_address_due.d.next = !self.accesses.data.val().write;
        }

        if self.reset.val() {
            self.started.d.next = false;
            self.write_address_due.d.next = false;
            self.write_data_due.d.next = false;
            self.read_address_due.d.next = false;
        }
    }
}
