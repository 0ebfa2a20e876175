//! Fits 16-sample blocks to a stage with fewer lanes: a block goes in as `16 / LANES` slices, and the
//! answers are put together again. With 16 lanes the slicer is only wires.

use frisket_regs::BLOCK_SAMPLES;

use crate::prelude::*;
use crate::stage::{Answer, Job, Operation, Sample};
use crate::step::{Step, Tag};

/// Offers a step to the stage, slice by slice, with no delay.
#[derive(SmartDefault, LogicBlock)]
pub struct Slicer<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub step: Input<Step>,
    pub block: [Input<Sample>; BLOCK_SAMPLES],
    /// The step is done with.
    pub advance: Output<Bit>,
    pub jobs: Source<Job>,
    #[default(each())]
    pub samples: [Output<Sample>; LANES],
    #[default(constant(LANES - 1))]
    lane_mask: Constant<Bits<4>>,
    #[default(constant(LANES.ilog2()))]
    lane_bits: Constant<Bits<3>>,
    sent: DFF<Bits<4>>,
    /// The slice's first sample.
    first: Wire<Bits<4>>,
    last_sample: Wire<Bits<4>>,
    position: Wire<Bits<14>>,
    step_tag: Wire<Tag>,
    tag: Wire<Tag>,
    is_last: Wire<Bit>,
}

impl<const LANES: usize> Logic for Slicer<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sent);
        self.first.next = self.sent.q.val() & !self.lane_mask.val();
        self.last_sample.next = self.sent.q.val() | self.lane_mask.val();
        self.is_last.next = self.last_sample.val() == 15
            || !self.step.val().valid
            || self.step.val().operation == Operation::Pass
            || self.step.val().operation == Operation::Write;
        self.advance.next = self.jobs.ready.val() && self.is_last.val();
        if self.reset.val() || self.advance.val() {
            self.sent.d.next = 0.into();
        } else if self.jobs.ready.val() {
            self.sent.d.next = self.last_sample.val() + 1;
        }

        for lane in 0..LANES {
            self.samples[lane].next = self.block[lane].val();
            for sample in 0..BLOCK_SAMPLES {
                if self.first.val().index() + lane == sample {
                    self.samples[lane].next = self.block[sample].val();
                }
            }
        }

        self.step_tag.next = self.step.val().tag;
        self.tag.next = self.step_tag.val();
        self.tag.next.ends_block = self.is_last.val();
        self.position.next = (bit_cast::<14, 5>(self.step_tag.val().row) << 9)
            | (bit_cast::<14, 5>(self.step_tag.val().column) << 4)
            | bit_cast::<14, 4>(self.first.val());
        self.jobs.valid.next = self.step.val().valid;
        self.jobs.data.next.operation = self.step.val().operation;
        self.jobs.data.next.back = self.step.val().back;
        self.jobs.data.next.own_reference = self.step.val().own_stencil;
        self.jobs.data.next.fill_depth = self.step.val().fill_depth;
        self.jobs.data.next.fill_stencil = self.step.val().fill_stencil;
        self.jobs.data.next.plane = self.step.val().plane;
        self.jobs.data.next.address = self.position.val() >> self.lane_bits.val();
        self.jobs.data.next.tag = self.tag.val().into();
    }
}

/// Holds one sample's answer.
#[derive(Default, LogicBlock)]
struct Slot {
    pub clock: Input<Clock>,
    pub take: Input<Bit>,
    pub answer: Input<Answer>,
    pub passed: Output<Bit>,
    /// Widened, to be shifted into a word.
    pub value: Output<Bits<32>>,
    held: DFF<Answer>,
}

impl Logic for Slot {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        if self.take.val() {
            self.held.d.next = self.answer.val();
        }
        self.passed.next = self.held.q.val().passed;
        self.value.next = bit_cast::<32, 8>(self.held.q.val().value);
    }
}

/// Gives a block's answers one clock after its last slice.
#[derive(SmartDefault, LogicBlock)]
pub struct Joiner<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub slices: Sink<Bits<16>>,
    #[default(each())]
    pub answers: [Input<Answer>; LANES],
    pub blocks: Source<Tag>,
    pub passed: [Output<Bit>; BLOCK_SAMPLES],
    /// The byte plane that was read.
    pub words: [Output<Bits<32>>; 4],
    #[default(constant(LANES - 1))]
    lane_mask: Constant<Bits<4>>,
    received: DFF<Bits<4>>,
    /// The slice's last sample.
    last_sample: Wire<Bits<4>>,
    offered: Wire<Tag>,
    tag: DFF<Tag>,
    complete: DFF<Bit>,
    slots: [Slot; BLOCK_SAMPLES],
}

impl<const LANES: usize> Logic for Joiner<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, received, tag, complete);
        self.slices.ready.next = self.blocks.ready.val();
        self.blocks.valid.next = self.complete.q.val();
        self.blocks.data.next = self.tag.q.val();
        self.offered.next = self.slices.data.val().into();
        self.last_sample.next = self.received.q.val() | self.lane_mask.val();

        for sample in 0..BLOCK_SAMPLES {
            self.slots[sample].clock.next = self.clock.val();
            self.slots[sample].take.next = self.blocks.ready.val()
                && (sample | self.lane_mask.val().index()) == self.last_sample.val().index();
            self.slots[sample].answer.next = self.answers[0].val();
            for lane in 1..LANES {
                if (sample & self.lane_mask.val().index()) == lane {
                    self.slots[sample].answer.next = self.answers[lane].val();
                }
            }
            self.passed[sample].next = self.slots[sample].passed.val();
        }
        for word in 0..4 {
            self.words[word].next = self.slots[4 * word].value.val()
                | (self.slots[4 * word + 1].value.val() << 8)
                | (self.slots[4 * word + 2].value.val() << 16)
                | (self.slots[4 * word + 3].value.val() << 24);
        }
        if self.blocks.ready.val() {
            self.tag.d.next = self.offered.val();
            self.complete.d.next = self.slices.valid.val() && self.offered.val().ends_block;
            if self.slices.valid.val() {
                self.received.d.next = self.last_sample.val() + 1;
                if self.offered.val().ends_block {
                    self.received.d.next = 0.into();
                }
            }
        }
        if self.reset.val() {
            self.received.d.next = 0.into();
        }
    }
}
