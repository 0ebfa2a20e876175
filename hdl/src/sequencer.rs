//! A packet may stand for hundreds of blocks, and the stage takes one a clock. The sequencer expands each
//! command into steps, one a clock: a step for each block of the area, or for each byte plane of each block.
//! A command without an area is one step, and so is a record that opens a reply.
//!
//! Nothing after the sequencer can stall, so it makes a step only while the outbox has room for all the
//! replies that may result.
//!
//! A malformed packet cannot make it wait for ever. If a packet has too few data beats, it is finished with
//! whatever values are at hand. If it has too many, the rest are dropped. Both set an error.

use crate::command::Command;
use crate::decoder::DataBeat;
use crate::prelude::*;
use crate::slices::Pacer;
use crate::stage::Operation;
use crate::step::{Reply, Step, Tag};
use crate::types::Beat;
use crate::walker::Visit;

/// Picks the byte plane of a block's next step: the lowest that is left. It is combinational.
#[derive(Default, LogicBlock)]
struct PlanePicker {
    pub command: Input<Command>,
    /// The block has had a step, and has these planes left.
    pub is_in_block: Input<Bit>,
    pub left: Input<Bits<5>>,
    /// One bit, or none.
    pub plane: Output<Bits<5>>,
    pub later: Output<Bits<5>>,
    pub several_later: Output<Bit>,
    now: Wire<Bits<5>>,
    still_later: Wire<Bits<5>>,
}

impl Logic for PlanePicker {
    #[hdl_gen]
    fn update(&mut self) {
        self.now.next = self.command.val().planes;
        if self.is_in_block.val() {
            self.now.next = self.left.val();
        }
        // Clears the lowest set bit, without the carry chain that `x & (x - 1)` would need.
        self.later.next = self.now.val()
            & ((self.now.val() << 1) | (self.now.val() << 2) | (self.now.val() << 3) | (self.now.val() << 4));
        self.still_later.next =
            self.later.val() & ((self.later.val() << 1) | (self.later.val() << 2) | (self.later.val() << 3));
        self.plane.next = self.now.val() & !self.later.val();
        self.several_later.next = self.still_later.val().any();
    }
}

#[derive(Default, LogicBlock)]
pub struct Sequencer<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub commands: Sink<Command>,
    pub visits: Sink<Visit>,
    pub data: Sink<DataBeat>,
    pub has_room: Input<Bit>,
    pub step: Output<Step>,
    pub beat: Output<Beat>,
    /// The step has more slices, and stays for the next clock.
    pub repeats: Output<Bit>,
    pub bad_length: Output<Bit>,
    pacer: Pacer<LANES>,
    picker: PlanePicker,
    /// The block has had a step for one of its byte planes.
    is_in_block: DFF<Bit>,
    /// Then, the planes that it still needs, and whether they are several.
    planes_left: DFF<Bits<5>>,
    several_left: DFF<Bit>,
    /// The command's opening is over.
    has_opened: DFF<Bit>,
    /// The clocks for which a quick clear has let the stage run empty.
    drain_clocks: DFF<Bits<3>>,
    /// The command's last data beat has been taken.
    data_has_ended: DFF<Bit>,
    /// The next data beats are left over from the last command.
    drops_data: DFF<Bit>,
    next_step: DFF<Step>,
    next_beat: DFF<Beat>,
    was_bad_length: DFF<Bit>,
    command: Wire<Command>,
    visit: Wire<Visit>,
    planes: Wire<Bits<5>>,
    /// The step that this clock makes.
    new_step: Wire<Step>,
    tag: Wire<Tag>,
    output_tag: Wire<Tag>,
    go: Wire<Bit>,
    is_opening: Wire<Bit>,
    is_block: Wire<Bit>,
    has_more_data: Wire<Bit>,
    needs_data: Wire<Bit>,
    /// This clock makes a step for a visit.
    visit_steps: Wire<Bit>,
    visit_ends: Wire<Bit>,
    takes_last_data: Wire<Bit>,
}

impl<const LANES: usize> Logic for Sequencer<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pacer);
        dff_setup!(self, clock, is_in_block, planes_left, several_left);
        dff_setup!(
            self,
            clock,
            has_opened,
            drain_clocks,
            data_has_ended,
            drops_data,
            next_step,
            next_beat,
            was_bad_length
        );
        self.step.next = self.next_step.q.val();
        self.output_tag.next = self.next_step.q.val().tag;
        self.output_tag.next.ends_block = !self.pacer.repeats.val();
        self.step.next.tag = self.output_tag.val();
        self.step.next.first = self.pacer.first.val();
        self.beat.next = self.next_beat.q.val();
        self.repeats.next = self.pacer.repeats.val();
        self.bad_length.next = self.was_bad_length.q.val();
        self.pacer.reset.next = self.reset.val();
        self.pacer.has_room.next = self.has_room.val();

        // What moves on this clock.
        self.command.next = self.commands.data.val();
        self.visit.next = self.visits.data.val();
        self.go.next = self.pacer.go.val() && self.commands.valid.val() && !self.drops_data.q.val();
        self.is_opening.next = self.command.val().opens && !self.has_opened.q.val();
        self.is_block.next = self.command.val().has_area && !self.is_opening.val() && !self.visit.val().empty;
        self.has_more_data.next = self.command.val().has_data && !self.data_has_ended.q.val();
        self.needs_data.next = self.command.val().brings_planes && !self.visit.val().empty;
        self.visit_steps.next = self.go.val()
            && !self.is_opening.val()
            && self.command.val().has_area
            && self.visits.valid.val()
            && (self.data.valid.val() || !self.has_more_data.val() || !self.needs_data.val());
        self.planes.next = self.command.val().planes;
        self.visit_ends.next = self.visit.val().empty || !self.command.val().has_several_planes;
        if self.is_in_block.q.val() {
            self.visit_ends.next = !self.several_left.q.val();
        }

        self.visits.ready.next = self.visit_steps.val() && self.visit_ends.val();
        self.commands.ready.next = (self.visit_steps.val() && self.visit_ends.val() && self.visit.val().last)
            || (self.go.val() && !self.is_opening.val() && !self.command.val().has_area);
        self.data.ready.next = self.drops_data.q.val()
            || (self.go.val()
                && !self.is_opening.val()
                && self.visits.valid.val()
                && self.needs_data.val()
                && self.has_more_data.val());

        // The command's progress.
        self.picker.command.next = self.commands.data.val();
        self.picker.is_in_block.next = self.is_in_block.q.val();
        self.picker.left.next = self.planes_left.q.val();
        if self.visit_steps.val() {
            self.is_in_block.d.next = !self.visit_ends.val();
            self.planes_left.d.next = self.picker.later.val();
            self.several_left.d.next = self.picker.several_later.val();
        }
        self.takes_last_data.next =
            self.data.ready.val() && self.data.valid.val() && self.data.data.val().last;
        if self.takes_last_data.val() {
            self.data_has_ended.d.next = !self.drops_data.q.val();
            self.drops_data.d.next = false;
        }
        if self.go.val() {
            self.has_opened.d.next = !self.command.val().clears || self.drain_clocks.q.val() == 6;
            if self.command.val().clears {
                self.drain_clocks.d.next = self.drain_clocks.q.val() + 1;
            }
        }
        if self.commands.ready.val() {
            self.has_opened.d.next = false;
            self.data_has_ended.d.next = false;
            self.drops_data.d.next = self.has_more_data.val() && !self.takes_last_data.val();
        }
        self.was_bad_length.d.next = self.drops_data.q.val()
            || (self.visit_steps.val() && self.needs_data.val() && !self.has_more_data.val());

        // The step. Only its `valid` depends on `go`, which keeps `go` off the wide paths. A byte plane that
        // is loaded too early does no harm, since it is loaded again.
        self.tag.next.reply = self.command.val().reply;
        // A write's value goes through the interpolator. An undefined column or row would make it undefined
        // in a four-state simulator.
        self.tag.next.column = 0.into();
        self.tag.next.row = 0.into();
        if self.command.val().has_area {
            self.tag.next.column = self.visit.val().column;
            self.tag.next.row = self.visit.val().row;
        }
        self.tag.next.ends_packet = true;
        self.tag.next.direct = self.command.val().direct;
        self.new_step.next.valid = self.go.val();
        self.new_step.next.operation = self.command.val().operation;
        if self.is_opening.val() {
            self.new_step.next.operation = Operation::Pass;
            self.tag.next.reply = self.command.val().opening;
            self.tag.next.ends_packet = false;
        } else if self.command.val().has_area {
            self.new_step.next.valid =
                self.visit_steps.val() && (self.visit_ends.val() || !self.command.val().brings_planes);
            self.tag.next.ends_packet = self.visit_ends.val() && self.visit.val().last;
            if self.visit.val().empty {
                self.new_step.next.operation = Operation::Pass;
                self.tag.next.reply = Reply::Nothing;
                if self.command.val().reply == Reply::Run {
                    self.tag.next.reply = Reply::End;
                }
            }
        }
        // The pacer sets these two at the output.
        self.tag.next.ends_block = false;
        self.new_step.next.first = 0.into();
        self.new_step.next.tag = self.tag.val();
        self.new_step.next.plane = self.picker.plane.val();
        self.new_step.next.coverage = self.visit.val().coverage & !self.command.val().discard;
        self.new_step.next.beside = self.visit.val().beside & !self.command.val().discard;
        self.new_step.next.back = self.command.val().back;
        self.new_step.next.fill_depth = self.command.val().fill_depth;
        self.new_step.next.fill_stencil = self.command.val().fill_stencil;
        self.new_step.next.own_depth = self.planes.val().get_bits::<4>(0).any();
        self.new_step.next.own_stencil = self.planes.val().get_bit(4);
        self.new_step.next.stencil = self.command.val().stencil;
        self.new_step.next.float = self.command.val().float;
        self.new_step.next.address = self.command.val().address;
        // A quick clear takes effect only after four clocks, since jobs in the stage may still need the
        // previous clear's values.
        self.new_step.next.clears = self.drain_clocks.q.val().get_bit(2);

        self.pacer.has_samples.next = self.new_step.val().valid && self.is_block.val();
        if !self.pacer.repeats.val() {
            self.next_step.d.next = self.new_step.val();
            self.next_beat.d.next = self.data.data.val().beat;
        }

        if self.reset.val() {
            self.has_opened.d.next = false;
            self.is_in_block.d.next = false;
            self.drain_clocks.d.next = 0.into();
            self.data_has_ended.d.next = false;
            self.drops_data.d.next = false;
        }
    }
}
