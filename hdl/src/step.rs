//! A step is one clock of the sequencer's output. This block adds the samples' values to it: from the depth
//! plane, or from the byte planes that earlier steps brought. They appear six clocks later.

use crate::parts::Delay;
use crate::prelude::*;
use crate::stage::{Operation, Sample};
use crate::types::{BankWrite, Beat, DepthPlane, WriteHeader};
use crate::walker::Interpolator;

choice! {
    /// What the packer makes of a job's answer.
    pub enum Reply {
        Nothing,
        /// A Begin record.
        Begin,
        /// A Mask record, if any sample passed.
        Mask,
        /// A Data record, which ends its beat.
        Data,
        /// A beat of the bytes that were read.
        Bytes,
        /// A fence's beat.
        Fence,
    }
}

bundle! {
    /// What rides through the fragment stage with a job.
    pub struct Tag {
        reply: Reply,
        column: Bits<5>,
        row: Bits<5>,
        ends_packet: Bit,
        /// It is a write that came over the register port.
        direct: Bit,
        /// It is the block's last slice.
        ends_block: Bit,
    }
}

bundle! {
    pub struct Step {
        coverage: Bits<16>,
        /// With 32 lanes: the coverage of the pair's second block.
        beside: Bits<16>,
        tag: Tag,
        /// The stage has a job to do. Otherwise the step at most brings a byte plane.
        valid: Bit,
        operation: Operation,
        back: Bit,
        fill_depth: Bit,
        fill_stencil: Bit,
        /// The depths come from byte planes.
        own_depth: Bit,
        /// The stencil values come from a byte plane.
        own_stencil: Bit,
        stencil: Bits<8>,
        /// The first sample of the slice that the stage is to take.
        first: Bits<4>,
        /// One bit, for the byte plane that the step brings or reads; or none.
        plane: Bits<5>,
    }
}

/// Keeps one sample's share of the byte planes, and chooses between that and what all samples share.
#[derive(Default, LogicBlock)]
struct SampleValues {
    pub clock: Input<Clock>,
    /// One bit, for the plane that `value` belongs to; or none.
    pub plane: Input<Bits<5>>,
    pub value: Input<Bits<8>>,
    pub step: Input<Step>,
    pub covered: Input<Bit>,
    pub interpolated: Input<Bits<24>>,
    pub high_byte: Input<Bits<8>>,
    pub chosen: Output<Sample>,
    planes: [DFF<Bits<8>>; 5],
}

impl Logic for SampleValues {
    #[hdl_gen]
    fn update(&mut self) {
        for index in 0..5 {
            self.planes[index].clock.next = self.clock.val();
            self.planes[index].d.next = self.planes[index].q.val();
            if self.plane.val().get_bit(index) {
                self.planes[index].d.next = self.value.val();
            }
        }
        self.chosen.next.covered = self.covered.val();
        if self.step.val().own_depth {
            self.chosen.next.depth = bit_cast::<32, 8>(self.planes[0].q.val())
                | (bit_cast::<32, 8>(self.planes[1].q.val()) << 8)
                | (bit_cast::<32, 8>(self.planes[2].q.val()) << 16)
                | (bit_cast::<32, 8>(self.planes[3].q.val()) << 24);
        } else {
            self.chosen.next.depth =
                bit_cast::<32, 24>(self.interpolated.val()) | (bit_cast::<32, 8>(self.high_byte.val()) << 24);
        }
        if self.step.val().own_stencil {
            self.chosen.next.stencil = self.planes[4].q.val();
        } else {
            self.chosen.next.stencil = self.step.val().stencil;
        }
    }
}

/// With 32 lanes, the first 16 samples are always those of an even column.
#[derive(SmartDefault, LogicBlock)]
pub struct SampleSource<const LANES: usize> {
    pub clock: Input<Clock>,
    pub early_step: Input<Step>,
    pub depth_plane: Input<DepthPlane>,
    /// The step's byte plane, or the header of its Write packet.
    pub beat: Input<Beat>,
    pub step: Output<Step>,
    #[default(several(step_samples(LANES)))]
    pub samples: Vec<Output<Sample>>,
    pub write: Output<BankWrite>,
    interpolator: Interpolator<LANES>,
    steps: Delay<Step, 5>,
    beats: Delay<Beat, 5>,
    current: DFF<Step>,
    current_write: DFF<BankWrite>,
    #[default(several(step_samples(LANES)))]
    values: Vec<SampleValues>,
    #[default(constant(blocks(LANES) - 1))]
    pair_bit: Constant<Bits<5>>,
    current_tag: Wire<Tag>,
    tag: Wire<Tag>,
    header: Wire<WriteHeader>,
    coverage: Wire<Bits<32>>,
}

impl<const LANES: usize> Logic for SampleSource<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interpolator, steps, beats);
        dff_setup!(self, clock, current, current_write);
        self.tag.next = self.early_step.val().tag;
        self.interpolator.plane.next = self.depth_plane.val();
        self.interpolator.column.next = self.tag.val().column & !self.pair_bit.val();
        self.interpolator.row.next = self.tag.val().row;
        self.steps.early.next = self.early_step.val();
        self.beats.early.next = self.beat.val();

        self.header.next = self.beats.late.val().into();
        self.current.d.next = self.steps.late.val();
        self.current_write.d.next.address = self.header.val().address;
        self.current_write.d.next.value = self.header.val().value;

        self.step.next = self.current.q.val();
        self.write.next = self.current_write.q.val();
        self.current_tag.next = self.current.q.val().tag;
        self.coverage.next = bit_cast::<32, 16>(self.current.q.val().coverage)
            | (bit_cast::<32, 16>(self.current.q.val().beside) << 16);
        if (self.current_tag.val().column & self.pair_bit.val()).any() {
            self.coverage.next = self.coverage.val() << 16;
        }
        for sample in 0..step_samples(LANES) {
            self.values[sample].clock.next = self.clock.val();
            self.values[sample].plane.next = self.steps.late.val().plane;
            self.values[sample].value.next = self.beats.late.val().get_bits::<8>(8 * (sample & 15));
            self.values[sample].step.next = self.current.q.val();
            self.values[sample].covered.next = self.coverage.val().get_bit(sample);
            self.values[sample].interpolated.next = self.interpolator.depths[sample].val();
            self.values[sample].high_byte.next = self.interpolator.high_byte.val();
            self.samples[sample].next = self.values[sample].chosen.val();
        }
    }
}
