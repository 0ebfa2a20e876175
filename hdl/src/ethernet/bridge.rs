//! Connects the core to the link's two streams of beats. The host's stream mixes commands with register
//! accesses, and an access waits here until the core has finished everything before it.
//!
//! The stream to the host must carry both replies and the answers to accesses, and a beat has no spare bit to
//! tell them apart. So the outbox holds only one kind at a time, and each datagram's header says which. The
//! kind changes only when the host has acknowledged everything.

use super::inbox::HostBeat;
use crate::Core;
use crate::prelude::*;
use crate::types::{Beat, RemoteAccess};

choice! {
    enum Stage {
        Commands,
        AwaitIdle,
        Request,
        AwaitAnswer,
        Answer,
    }
}

#[derive(Default, LogicBlock)]
pub struct Bridge<const LANES: usize, const ADDRESS: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub host_beats: Sink<HostBeat>,
    /// From the outbox.
    pub has_room: Input<Bit>,
    pub is_all_acknowledged: Input<Bit>,
    pub has_reply: Output<Bit>,
    pub reply: Output<Beat>,
    pub is_urgent: Output<Bit>,
    pub holds_answers: Output<Bit>,
    pub busy: Output<Bit>,
    pub failed: Output<Bit>,
    core: Core<LANES, ADDRESS>,
    stage: DFF<Stage>,
    host_bits: Wire<Beat>,
    access: DFF<RemoteAccess>,
    access_bits: Wire<Bits<{ RemoteAccess::BITS }>>,
    took_access: DFF<Bit>,
    /// A one for each of the last clocks on which the core had work. It takes a few to say so.
    worked: DFF<Bits<8>>,
    is_answering: DFF<Bit>,
    takes_replies: DFF<Bit>,
    writes: DFF<Bit>,
    written: DFF<Beat>,
    written_is_urgent: DFF<Bit>,
    has_failed: DFF<Bit>,
}

impl<const LANES: usize, const ADDRESS: usize> Logic for Bridge<LANES, ADDRESS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core);
        dff_setup!(self, clock, stage, access, took_access, worked, is_answering, takes_replies, writes);
        dff_setup!(self, clock, written, written_is_urgent, has_failed);
        self.core.reset.next = self.reset.val();
        self.has_failed.d.next = self.core.failed.val();
        self.failed.next = self.has_failed.q.val();

        // An access stays at the head of the queue until it is done, so nothing overtakes it.
        self.host_bits.next = self.host_beats.data.val().beat;
        self.core.commands.data.next = self.host_bits.val();
        self.core.commands.valid.next = self.host_beats.valid.val() && !self.host_beats.data.val().is_access;
        self.host_beats.ready.next = self.took_access.q.val()
            || (self.core.commands.ready.val() && !self.host_beats.data.val().is_access);
        self.worked.d.next = self.worked.q.val() << 1;
        if self.core.commands.valid.val() || self.core.busy.val() {
            self.worked.d.next = (self.worked.q.val() << 1) | 1;
        }
        self.busy.next = self.worked.q.val().get_bit(0);

        self.core.replies.ready.next = self.takes_replies.q.val();
        self.takes_replies.d.next = self.has_room.val() && !self.is_answering.q.val();
        self.writes.d.next = self.core.replies.valid.val() && self.takes_replies.q.val();
        self.written.d.next = self.core.replies.data.val();
        self.written_is_urgent.d.next = self.core.replies_last.val() || self.is_answering.q.val();
        self.access_bits.next = self.access.q.val().into();
        if self.is_answering.q.val() {
            self.written.d.next = bit_cast::<128, 46>(self.access_bits.val());
            if self.core.replies.valid.val() && self.is_all_acknowledged.val() {
                self.is_answering.d.next = false;
            }
        }
        self.has_reply.next = self.writes.q.val();
        self.reply.next = self.written.q.val();
        self.is_urgent.next = self.written_is_urgent.q.val();
        self.holds_answers.next = self.is_answering.q.val();

        // With no access under way the core takes one at once.
        self.core.s_axil.awaddr.next = self.access.q.val().address;
        self.core.s_axil.araddr.next = self.access.q.val().address;
        self.core.s_axil.wdata.next = self.access.q.val().value;
        self.core.s_axil.wstrb.next = 0b1111.into();
        self.core.s_axil.awvalid.next = self.stage.q.val() == Stage::Request && self.access.q.val().write;
        self.core.s_axil.wvalid.next = self.stage.q.val() == Stage::Request && self.access.q.val().write;
        self.core.s_axil.arvalid.next = self.stage.q.val() == Stage::Request && !self.access.q.val().write;
        self.core.s_axil.bready.next = true;
        self.core.s_axil.rready.next = true;
        self.took_access.d.next = false;
        match self.stage.q.val() {
            Stage::Commands => {
                self.access.d.next = self.host_bits.val().get_bits::<46>(0).into();
                if self.host_beats.valid.val()
                    && self.host_beats.data.val().is_access
                    && !self.took_access.q.val()
                {
                    self.stage.d.next = Stage::AwaitIdle;
                }
            }
            Stage::AwaitIdle => {
                if !self.worked.q.val().any() {
                    self.stage.d.next = Stage::Request;
                }
            }
            Stage::Request => self.stage.d.next = Stage::AwaitAnswer,
            Stage::AwaitAnswer => {
                if self.core.s_axil.rvalid.val() {
                    self.access.d.next.value = self.core.s_axil.rdata.val();
                    self.access.d.next.refused = self.core.s_axil.rresp.val() != 0;
                    self.stage.d.next = Stage::Answer;
                } else if self.core.s_axil.bvalid.val() {
                    self.access.d.next.refused = self.core.s_axil.bresp.val() != 0;
                    self.stage.d.next = Stage::Answer;
                }
            }
            _ => {
                if self.access.q.val().write && !self.access.q.val().refused {
                    self.took_access.d.next = true;
                    self.stage.d.next = Stage::Commands;
                } else if self.is_answering.q.val() && self.has_room.val() {
                    self.writes.d.next = true;
                    self.took_access.d.next = true;
                    self.stage.d.next = Stage::Commands;
                } else if self.is_all_acknowledged.val() {
                    self.is_answering.d.next = true;
                }
            }
        }

        if self.reset.val() {
            self.stage.d.next = Stage::Commands;
            self.is_answering.d.next = false;
        }
    }
}
