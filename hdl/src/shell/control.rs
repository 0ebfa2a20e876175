//! Starts and stops the DMA, sums up the status, and raises the interrupt.
//!
//! A burst cannot be withdrawn, so a stop first waits for the bus to answer all that it was asked. Only then
//! does `active` fall, which resets the reader and the writer.

use super::ring::{Index, RingState};
use crate::prelude::*;
use crate::types::ShellStatus;

#[derive(Default, LogicBlock)]
pub struct Control {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub run: Input<Bit>,
    pub acknowledge: Input<Bit>,
    pub commands: Input<RingState>,
    pub replies: Input<RingState>,
    pub core_busy: Input<Bit>,
    /// New bursts may start.
    pub enable: Output<Bit>,
    pub status: Output<ShellStatus>,
    pub irq: Output<Bit>,
    active: DFF<Bit>,
    /// Cleared by a stop or an error, and set again only by the next start.
    enabled: DFF<Bit>,
    stopping: DFF<Bit>,
    /// Clocks without work, up to 16. Work passes from block to block unseen for fewer.
    quiet: DFF<Bits<5>>,
    was_idle: DFF<Bit>,
    command_halves: DFF<Index>,
    reply_halves: DFF<Index>,
    pending: DFF<Bit>,
    idle: Wire<Bit>,
    failed: Wire<Bit>,
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, enabled, stopping, quiet);
        dff_setup!(self, clock, was_idle, command_halves, reply_halves, pending);
        self.idle.next = self.quiet.q.val().get_bit(4);
        self.enable.next = self.enabled.q.val();
        self.irq.next = self.pending.q.val();
        self.status.next.active = self.active.q.val();
        self.status.next.idle = self.idle.val();
        self.status.next.read_error = self.commands.val().bus_error;
        self.status.next.write_error = self.replies.val().bus_error;
        self.status.next.bad_index = self.commands.val().bad_index || self.replies.val().bad_index;
        self.failed.next =
            self.status.val().read_error || self.status.val().write_error || self.status.val().bad_index;

        if !self.active.q.val() {
            self.active.d.next = self.run.val();
            self.enabled.d.next = self.run.val();
            self.stopping.d.next = false;
        } else if self.stopping.q.val() {
            self.active.d.next = self.commands.val().outstanding || self.replies.val().outstanding;
        } else if !self.run.val() || self.failed.val() {
            self.enabled.d.next = false;
            self.stopping.d.next = !self.run.val();
        }

        if !self.commands.val().drained || self.core_busy.val() || !self.replies.val().drained {
            self.quiet.d.next = 0.into();
        } else if !self.idle.val() {
            self.quiet.d.next = self.quiet.q.val() + 1;
        }

        self.was_idle.d.next = self.idle.val();
        self.command_halves.d.next = self.commands.val().halves;
        self.reply_halves.d.next = self.replies.val().halves;
        if (self.idle.val() && !self.was_idle.q.val())
            || self.commands.val().halves != self.command_halves.q.val()
            || self.replies.val().halves != self.reply_halves.q.val()
            || (self.failed.val() && self.enabled.q.val())
        {
            self.pending.d.next = true;
        }
        // This wins over an event on the same clock, as a bridge needs the line to fall before it sends another
        // message. The host looks at the registers next, and finds that event there.
        if self.acknowledge.val() || !self.run.val() {
            self.pending.d.next = false;
        }

        if self.reset.val() {
            self.active.d.next = false;
            self.enabled.d.next = false;
            self.quiet.d.next = 0.into();
            self.pending.d.next = false;
        }
    }
}
