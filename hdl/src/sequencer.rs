//! Turns packets into steps: one for the header, then one for each block that the walker visits, or for
//! each byte plane of each block. Nothing behind it can stall, so it makes a step only while the outbox has
//! room for all that may come of it.
//!
//! No packet can make it wait for ever. One that is short of data is finished with whatever is at hand, and
//! one with too much has the rest dropped. Either sets an error.

use frisket_regs::TILE_SIZE;

use crate::decoder::Queued;
use crate::prelude::*;
use crate::slices::Pacer;
use crate::stage::Operation;
use crate::step::{Reply, Step, Tag};
use crate::types::{Beat, DepthPlane, Header, Opcode};
use crate::walker::Visit;

choice! {
    enum Phase {
        Header,
        DepthPlane,
        Blocks,
        Fence,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Sequencer<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub queue: Sink<Queued>,
    pub visits: Sink<Visit>,
    pub has_room: Input<Bit>,
    pub step: Output<Step>,
    pub depth_plane: Output<DepthPlane>,
    pub beat: Output<Beat>,
    pub unknown_packet: Output<Bit>,
    pub bad_rectangle: Output<Bit>,
    pub bad_length: Output<Bit>,
    pacer: Pacer<LANES>,
    phase: DFF<Phase>,
    header: DFF<Header>,
    /// The queue has more beats of the packet.
    has_more: DFF<Bit>,
    /// The byte planes that this block still needs.
    planes_left: DFF<Bits<5>>,
    /// The blocks bring byte planes.
    brings_planes: DFF<Bit>,
    next_step: DFF<Step>,
    next_plane: DFF<DepthPlane>,
    next_beat: DFF<Beat>,
    was_unknown: DFF<Bit>,
    was_bad_rectangle: DFF<Bit>,
    was_bad_length: DFF<Bit>,
    #[default(constant(TILE_SIZE))]
    tile_size: Constant<Bits<8>>,
    offered: Wire<Header>,
    /// The step that this clock makes.
    made: Wire<Step>,
    tag: Wire<Tag>,
    shown_tag: Wire<Tag>,
    go: Wire<Bit>,
    after_header: Wire<Phase>,
    planes: Wire<Bits<5>>,
    later_planes: Wire<Bits<5>>,
    needs_data: Wire<Bit>,
    /// The data is there, or will never come.
    has_data: Wire<Bit>,
    block_steps: Wire<Bit>,
    block_ends: Wire<Bit>,
}

impl<const LANES: usize> Logic for Sequencer<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pacer);
        dff_setup!(self, clock, phase, header, has_more, planes_left, brings_planes);
        dff_setup!(
            self,
            clock,
            next_step,
            next_plane,
            next_beat,
            was_unknown,
            was_bad_rectangle,
            was_bad_length
        );
        self.step.next = self.next_step.q.val();
        self.shown_tag.next = self.next_step.q.val().tag;
        self.shown_tag.next.ends_block = !self.pacer.repeats.val();
        self.step.next.tag = self.shown_tag.val();
        self.step.next.first = self.pacer.first.val();
        self.pacer.reset.next = self.reset.val();
        self.pacer.has_room.next = self.has_room.val();
        self.go.next = self.pacer.go.val();
        self.depth_plane.next = self.next_plane.q.val();
        self.beat.next = self.next_beat.q.val();
        self.unknown_packet.next = self.was_unknown.q.val();
        self.bad_rectangle.next = self.was_bad_rectangle.q.val();
        self.bad_length.next = self.was_bad_length.q.val();

        self.offered.next = self.queue.data.val().beat.into();
        self.planes.next = self.header.q.val().planes;
        // All but the lowest bit, without a carry chain.
        self.later_planes.next = self.planes_left.q.val()
            & ((self.planes_left.q.val() << 1)
                | (self.planes_left.q.val() << 2)
                | (self.planes_left.q.val() << 3)
                | (self.planes_left.q.val() << 4));
        self.needs_data.next = self.brings_planes.q.val() && !self.visits.data.val().empty;
        self.has_data.next = self.queue.valid.val() || !self.has_more.q.val();
        self.block_steps.next = self.go.val()
            && self.phase.q.val() == Phase::Blocks
            && self.visits.valid.val()
            && (self.has_data.val() || !self.needs_data.val());
        self.block_ends.next = self.visits.data.val().empty || self.later_planes.val() == 0;

        self.visits.ready.next = self.block_steps.val() && self.block_ends.val();
        self.queue.ready.next = self.go.val()
            && (self.phase.q.val() == Phase::Header
                || (self.has_more.q.val() && self.phase.q.val() == Phase::DepthPlane)
                || (self.has_more.q.val()
                    && self.phase.q.val() == Phase::Blocks
                    && self.visits.valid.val()
                    && self.needs_data.val()));
        if self.queue.ready.val() && self.queue.valid.val() {
            self.has_more.d.next = !self.queue.data.val().last;
        }

        self.was_unknown.d.next = false;
        self.was_bad_length.d.next = false;
        self.was_bad_rectangle.d.next = self.phase.q.val() == Phase::Blocks
            && (self.header.q.val().left >= self.header.q.val().right
                || self.header.q.val().top >= self.header.q.val().bottom
                || self.header.q.val().right > self.tile_size.val()
                || self.header.q.val().bottom > self.tile_size.val());

        // The step. Only `valid` heeds `go`: a byte plane that comes early is brought again.
        self.tag.next.reply = Reply::Nothing;
        self.tag.next.column = self.visits.data.val().column;
        self.tag.next.row = self.visits.data.val().row;
        self.tag.next.ends_packet = false;
        self.tag.next.direct = false;
        // The pacer has the last word on this, and on `first`.
        self.tag.next.ends_block = false;
        self.after_header.next = Phase::Header;
        self.made.next.valid = false;
        self.made.next.operation = Operation::Pass;
        self.made.next.plane = 0.into();
        self.made.next.first = 0.into();
        self.made.next.coverage = self.visits.data.val().coverage & !self.header.q.val().discard;
        self.made.next.beside = self.visits.data.val().beside & !self.header.q.val().discard;
        self.made.next.back = self.header.q.val().back;
        self.made.next.fill_depth = self.header.q.val().fill_depth;
        self.made.next.fill_stencil = self.header.q.val().fill_stencil;
        self.made.next.own_depth = self.planes.val().get_bits::<4>(0).any();
        self.made.next.own_stencil = self.planes.val().get_bit(4);
        self.made.next.stencil = self.header.q.val().stencil;

        match self.phase.q.val() {
            Phase::Header => {
                self.header.d.next = self.offered.val();
                self.planes_left.d.next = self.offered.val().planes;
                self.brings_planes.d.next =
                    self.offered.val().planes != 0 && self.offered.val().opcode != Opcode::Read;
                self.made.next.valid = self.go.val() && self.queue.valid.val() && !self.has_more.q.val();
                self.was_bad_length.d.next = self.queue.valid.val() && self.has_more.q.val();
                self.tag.next.direct = self.queue.data.val().direct;
                if self.offered.val().opcode == Opcode::Write {
                    self.made.next.operation = Operation::Write;
                } else if self.offered.val().opcode == Opcode::Fence {
                    self.after_header.next = Phase::Fence;
                } else if self.offered.val().opcode == Opcode::Reserved6
                    || self.offered.val().opcode == Opcode::Reserved7
                {
                    self.was_unknown.d.next = self.made.val().valid;
                } else if self.offered.val().opcode != Opcode::Nop {
                    self.after_header.next = Phase::Blocks;
                    if self.offered.val().sloped {
                        self.after_header.next = Phase::DepthPlane;
                    }
                }
                if self.offered.val().opcode == Opcode::Read || self.offered.val().opcode == Opcode::Fence {
                    self.tag.next.reply = Reply::Data;
                } else if self.offered.val().opcode == Opcode::Test && self.offered.val().reply {
                    self.tag.next.reply = Reply::Begin;
                }
                self.tag.next.ends_packet = self.after_header.val() == Phase::Header;
                if self.made.val().valid {
                    self.phase.d.next = self.after_header.val();
                }
            }
            Phase::DepthPlane => {
                self.was_bad_length.d.next = !self.has_more.q.val();
                if self.go.val() && self.has_data.val() {
                    self.phase.d.next = Phase::Blocks;
                }
            }
            Phase::Blocks => {
                self.made.next.plane = self.planes_left.q.val() & !self.later_planes.val();
                self.tag.next.ends_packet = self.block_ends.val() && self.visits.data.val().last;
                if self.block_steps.val() {
                    self.was_bad_length.d.next = self.needs_data.val() && !self.has_more.q.val();
                    self.made.next.valid = self.block_ends.val() || !self.brings_planes.q.val();
                    self.planes_left.d.next = self.later_planes.val();
                    if self.block_ends.val() {
                        self.planes_left.d.next = self.planes.val();
                    }
                    if self.tag.val().ends_packet {
                        self.phase.d.next = Phase::Header;
                    }
                }
                if !self.visits.data.val().empty {
                    if self.header.q.val().opcode == Opcode::Test {
                        self.made.next.operation = Operation::Test;
                        if self.header.q.val().reply {
                            self.tag.next.reply = Reply::Mask;
                        }
                    } else if self.header.q.val().opcode == Opcode::Fill {
                        self.made.next.operation = Operation::Fill;
                    } else if self.planes.val() != 0 {
                        self.made.next.operation = Operation::Read;
                        self.tag.next.reply = Reply::Bytes;
                    }
                }
            }
            Phase::Fence => {
                self.made.next.valid = self.go.val();
                self.tag.next.reply = Reply::Fence;
                self.tag.next.ends_packet = true;
                if self.go.val() {
                    self.phase.d.next = Phase::Header;
                }
            }
        }
        self.made.next.tag = self.tag.val();

        self.pacer.has_samples.next =
            self.made.val().valid && self.phase.q.val() == Phase::Blocks && !self.visits.data.val().empty;
        if !self.pacer.repeats.val() {
            self.next_step.d.next = self.made.val();
            self.next_beat.d.next = self.queue.data.val().beat;
            if self.phase.q.val() == Phase::DepthPlane {
                self.next_plane.d.next = self.queue.data.val().beat.into();
            } else if self.phase.q.val() == Phase::Header {
                // A flat depth is a plane with no slope.
                self.next_plane.d.next.origin = bit_cast::<40, 32>(self.offered.val().depth) << 16;
                self.next_plane.d.next.high_byte = bit_cast::<8, 32>(self.offered.val().depth >> 24);
                self.next_plane.d.next.slope_x = 0.into();
                self.next_plane.d.next.slope_y = 0.into();
            }
        }

        if self.reset.val() {
            self.phase.d.next = Phase::Header;
            self.has_more.d.next = false;
        }
    }
}
