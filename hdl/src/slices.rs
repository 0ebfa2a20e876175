//! Packets always deal in blocks of 16 samples, but a small core has only 4 lanes or 1. There a block goes
//! through the stage in `16 / LANES` *slices*, a clock each. The pacer holds the sequencer's step for that
//! long, the slicer picks each slice's samples, and the joiner puts the answers together again.
//!
//! With 16 or 32 lanes a block is one slice, and the pacer and the slicer reduce to wires.

use frisket_regs::BLOCK_SAMPLES;

use crate::prelude::*;
use crate::stage::{Answer, Job, Sample};
use crate::step::{Step, Tag};

/// The bits that tell the samples of a slice apart.
fn lane_mask(lanes: usize) -> Constant<Bits<4>> {
    constant(lanes.min(BLOCK_SAMPLES) - 1)
}

/// Has the sequencer repeat a step, once for each slice. Its outputs come from registers.
#[derive(SmartDefault, LogicBlock)]
pub struct Pacer<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub has_room: Input<Bit>,
    /// The step that this clock makes has samples for the stage.
    pub has_samples: Input<Bit>,
    /// This clock can make a step.
    pub go: Output<Bit>,
    /// The last step has more slices, and must stay.
    pub repeats: Output<Bit>,
    /// The first sample of its slice.
    pub first: Output<Bits<4>>,
    #[default(lane_mask(LANES))]
    lane_mask: Constant<Bits<4>>,
    going: DFF<Bit>,
    repeating: DFF<Bit>,
    slice_start: DFF<Bits<4>>,
    next_first: Wire<Bits<4>>,
    next_last: Wire<Bits<4>>,
    will_repeat: Wire<Bit>,
}

impl<const LANES: usize> Logic for Pacer<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, going, repeating, slice_start);
        self.go.next = self.going.q.val();
        self.repeats.next = self.repeating.q.val();
        self.first.next = self.slice_start.q.val() & !self.lane_mask.val();

        self.next_first.next = 0.into();
        if self.repeating.q.val() {
            self.next_first.next = (self.slice_start.q.val() | self.lane_mask.val()) + 1;
        }
        self.next_last.next = self.next_first.val() | self.lane_mask.val();
        self.will_repeat.next = (self.repeating.q.val() || self.has_samples.val())
            && self.next_last.val() != 15
            && !self.reset.val();
        self.slice_start.d.next = self.next_first.val();
        self.repeating.d.next = self.will_repeat.val();
        self.going.d.next = self.has_room.val() && !self.will_repeat.val();
    }
}

/// Makes a job of a step's slice, with no delay.
#[derive(SmartDefault, LogicBlock)]
pub struct Slicer<const LANES: usize> {
    pub step: Input<Step>,
    #[default(several(step_samples(LANES)))]
    pub block: Vec<Input<Sample>>,
    pub job: Output<Job>,
    #[default(each())]
    pub samples: [Output<Sample>; LANES],
    #[default(lane_mask(LANES))]
    lane_mask: Constant<Bits<4>>,
    #[default(constant(LANES.ilog2()))]
    lane_bits: Constant<Bits<3>>,
    first: Wire<Bits<4>>,
    position: Wire<Bits<14>>,
    step_tag: Wire<Tag>,
}

impl<const LANES: usize> Logic for Slicer<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.next = self.step.val().first & !self.lane_mask.val();
        for lane in 0..LANES {
            self.samples[lane].next = self.block[lane].val();
            for sample in 0..BLOCK_SAMPLES {
                if self.first.val().index() + lane == sample {
                    self.samples[lane].next = self.block[sample].val();
                }
            }
        }

        self.step_tag.next = self.step.val().tag;
        self.position.next = (bit_cast::<14, 5>(self.step_tag.val().row) << 9)
            | (bit_cast::<14, 5>(self.step_tag.val().column) << 4)
            | bit_cast::<14, 4>(self.first.val());
        self.job.next.operation = self.step.val().operation;
        self.job.next.back = self.step.val().back;
        self.job.next.own_reference = self.step.val().own_stencil;
        self.job.next.fill_depth = self.step.val().fill_depth;
        self.job.next.fill_stencil = self.step.val().fill_stencil;
        self.job.next.plane = self.step.val().plane;
        self.job.next.address = self.position.val() >> self.lane_bits.val();
        self.job.next.tag = self.step_tag.val().into();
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
    /// A slice is done, and this is its tag.
    pub has_slice: Input<Bit>,
    pub slice_tag: Input<Bits<16>>,
    #[default(each())]
    pub answers: [Input<Answer>; LANES],
    pub has_block: Output<Bit>,
    pub block_tag: Output<Tag>,
    /// The block is the right-hand neighbour of the one before it.
    pub is_neighbour: Output<Bit>,
    pub passed: [Output<Bit>; BLOCK_SAMPLES],
    /// The byte plane that was read.
    pub words: [Output<Bits<32>>; 4],
    #[default(lane_mask(LANES))]
    lane_mask: Constant<Bits<4>>,
    next_sample: DFF<Bits<4>>,
    /// The slice's last sample.
    last_sample: Wire<Bits<4>>,
    offered: Wire<Tag>,
    tag: DFF<Tag>,
    complete: DFF<Bit>,
    /// Where the last block's neighbour lies, which may be beyond the tile.
    next_column: DFF<Bits<6>>,
    row: DFF<Bits<5>>,
    follows: DFF<Bit>,
    slots: [Slot; BLOCK_SAMPLES],
}

impl<const LANES: usize> Logic for Joiner<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, next_sample, tag, complete, next_column, row, follows);
        self.has_block.next = self.complete.q.val();
        self.block_tag.next = self.tag.q.val();
        self.offered.next = self.slice_tag.val().into();
        self.last_sample.next = self.next_sample.q.val() | self.lane_mask.val();

        for sample in 0..BLOCK_SAMPLES {
            self.slots[sample].clock.next = self.clock.val();
            self.slots[sample].take.next =
                (sample | self.lane_mask.val().index()) == self.last_sample.val().index();
            self.slots[sample].answer.next = self.answers[0].val();
            for lane in 1..LANES {
                if (sample & self.lane_mask.val().index()) == lane {
                    self.slots[sample].answer.next = self.answers[lane].val();
                }
            }
            // The upper half of 32 lanes has the odd columns.
            for second in 1..blocks(LANES) {
                if (self.offered.val().column & 1).any() {
                    self.slots[sample].answer.next = self.answers[16 * second + sample].val();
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
        self.tag.d.next = self.offered.val();
        self.complete.d.next = self.has_slice.val() && self.offered.val().ends_block;
        self.follows.d.next = bit_cast::<6, 5>(self.offered.val().column) == self.next_column.q.val()
            && self.offered.val().row == self.row.q.val();
        self.is_neighbour.next = self.follows.q.val();
        if self.has_slice.val() {
            self.next_sample.d.next = self.last_sample.val() + 1;
            if self.offered.val().ends_block {
                self.next_sample.d.next = 0.into();
                self.next_column.d.next = bit_cast::<6, 5>(self.offered.val().column) + 1;
                self.row.d.next = self.offered.val().row;
            }
        }
        if self.reset.val() {
            self.next_sample.d.next = 0.into();
        }
    }
}
