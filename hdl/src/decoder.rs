//! Where commands enter: it finds the packets' bounds, hands areas to the walker, and queues the rest for
//! the sequencer. A direct register write joins the queue between two packets, which gives everything one
//! order. It takes a beat a clock, but a header waits until the walker has scanned the last area.

use crate::prelude::*;
use crate::types::{BankWrite, Beat, Header, Opcode, WriteHeader};

bundle! {
    /// A header or a data beat.
    pub struct Queued {
        beat: Beat,
        /// The packet has no more.
        last: Bit,
        /// This write came over the register port.
        direct: Bit,
    }
}

choice! {
    enum Expecting {
        Header,
        Edges,
        Data,
        EndOfReset,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Decoder {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub commands: Sink<Beat>,
    pub writes: Sink<BankWrite>,
    pub queue: Source<Queued>,
    /// A packet joins the queue.
    pub begins_packet: Output<Bit>,
    pub walker_idle: Input<Bit>,
    pub load_header: Output<Bit>,
    pub load_edge: Output<Bits<2>>,
    pub start: Output<Bit>,
    expecting: DFF<Expecting>,
    edges_left: DFF<Bits<2>>,
    data_left: DFF<Bits<13>>,
    has_data: DFF<Bit>,
    has_area: DFF<Bit>,
    header: Wire<Header>,
    header_has_area: Wire<Bit>,
    write: Wire<WriteHeader>,
    #[default(Constant::new(WriteHeader { opcode: Opcode::Write, ..WriteHeader::default() }))]
    blank_write: Constant<WriteHeader>,
    can_begin: Wire<Bit>,
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, expecting, edges_left, data_left, has_data, has_area);
        self.header.next = self.commands.data.val().into();
        self.header_has_area.next = self.header.val().opcode == Opcode::Test
            || self.header.val().opcode == Opcode::Fill
            || self.header.val().opcode == Opcode::Read;
        self.write.next = self.blank_write.val();
        self.write.next.address = self.writes.data.val().address;
        self.write.next.value = self.writes.data.val().value;

        self.can_begin.next = self.expecting.q.val() == Expecting::Header
            && self.queue.ready.val()
            && self.walker_idle.val()
            && !self.writes.valid.val();
        self.commands.ready.next = self.can_begin.val()
            || self.expecting.q.val() == Expecting::Edges
            || (self.expecting.q.val() == Expecting::Data && self.queue.ready.val());
        self.writes.ready.next = self.expecting.q.val() == Expecting::Header && self.queue.ready.val();

        // The walker loads on every clock of the wait, which keeps `valid` off its many enables.
        self.load_header.next = self.expecting.q.val() == Expecting::Header && self.walker_idle.val();
        self.load_edge.next = self.edges_left.q.val();
        self.start.next = false;

        self.queue.valid.next = false;
        self.queue.data.next.beat = self.commands.data.val();
        self.queue.data.next.last = self.data_left.q.val() == 1;
        self.queue.data.next.direct = false;
        self.begins_packet.next = false;

        match self.expecting.q.val() {
            Expecting::Edges => {
                if self.commands.valid.val() {
                    self.edges_left.d.next = self.edges_left.q.val() - 1;
                    if self.edges_left.q.val() == 1 {
                        self.start.next = self.has_area.q.val();
                        self.expecting.d.next = Expecting::Header;
                        if self.has_data.q.val() {
                            self.expecting.d.next = Expecting::Data;
                        }
                    }
                }
            }
            Expecting::Data => {
                self.queue.valid.next = self.commands.valid.val();
                if self.commands.valid.val() && self.queue.ready.val() {
                    self.data_left.d.next = self.data_left.q.val() - 1;
                    if self.data_left.q.val() == 1 {
                        self.expecting.d.next = Expecting::Header;
                    }
                }
            }
            Expecting::EndOfReset => self.expecting.d.next = Expecting::Header,
            Expecting::Header => {
                self.data_left.d.next = self.header.val().length;
                self.has_data.d.next = self.header.val().length != 0;
                self.has_area.d.next = self.header_has_area.val();
                self.queue.data.next.last = self.writes.valid.val() || self.header.val().length == 0;
                self.queue.data.next.direct = self.writes.valid.val();
                if self.writes.valid.val() {
                    self.queue.data.next.beat = self.write.val().into();
                    self.queue.valid.next = true;
                    self.begins_packet.next = self.queue.ready.val();
                } else if self.commands.valid.val() && self.can_begin.val() {
                    self.queue.valid.next = true;
                    self.begins_packet.next = true;
                    self.edges_left.d.next = self.header.val().edges;
                    self.start.next = self.header_has_area.val() && self.header.val().edges == 0;
                    if self.header.val().edges != 0 {
                        self.expecting.d.next = Expecting::Edges;
                    } else if self.header.val().length != 0 {
                        self.expecting.d.next = Expecting::Data;
                    }
                }
            }
        }

        if self.reset.val() {
            self.expecting.d.next = Expecting::EndOfReset;
            self.edges_left.d.next = 0.into();
        }
    }
}
