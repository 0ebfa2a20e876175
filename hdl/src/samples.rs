//! A step says which samples of which block to test, but the stage also needs each sample's depth and stencil
//! value. This block supplies them. They come either from the packet's depth plane, through the interpolator
//! and the normalisers, or from byte planes that earlier steps have brought. It also looks up whether the
//! block is still blank after a quick clear.
//!
//! The step and its values come out together, [`SAMPLES_LATENCY`] clocks later.

use crate::blank_blocks::{BLANK_LATENCY, BlankBlocks, MarkAccess};
use crate::normaliser::{NORMALISER_LATENCY, Normaliser};
use crate::parts::{Delay, RamDelay};
use crate::prelude::*;
use crate::stage::{Blank, Operation, Sample};
use crate::step::{Step, Tag};
use crate::types::{BankWrite, Beat, DepthPlane};
use crate::walker::Interpolator;

const INTERPOLATOR_LATENCY: usize = 6;
pub const SAMPLES_LATENCY: usize = INTERPOLATOR_LATENCY + NORMALISER_LATENCY;

/// Keeps one sample's share of the byte planes, and chooses between that and what all samples share.
#[derive(Default, LogicBlock)]
struct SampleValues {
    pub clock: Input<Clock>,
    /// One bit, for the plane that `value` belongs to; or none.
    pub plane: Input<Bits<5>>,
    pub value: Input<Bits<8>>,
    pub step: Input<Step>,
    pub covered: Input<Bit>,
    pub interpolated: Input<Bits<32>>,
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
            self.chosen.next.depth = self.interpolated.val();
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
    /// The step's byte plane.
    pub beat: Input<Beat>,
    pub step: Output<Step>,
    #[default(several(step_samples(LANES)))]
    pub samples: Vec<Output<Sample>>,
    pub write: Output<BankWrite>,
    pub blank: Output<Blank>,
    interpolator: Interpolator<LANES>,
    #[default(several(step_samples(LANES)))]
    normalisers: Vec<Normaliser>,
    /// A bit for each of the normalisers' steps.
    floats: DFF<Bits<NORMALISER_LATENCY>>,
    high_bytes: Delay<Bits<8>, { NORMALISER_LATENCY - 1 }>,
    /// The step as it leaves the interpolator, as its byte plane is kept, and as it leaves here.
    interpolated: Delay<Step, { INTERPOLATOR_LATENCY - 1 }>,
    steps: Delay<Step, NORMALISER_LATENCY>,
    current: DFF<Step>,
    beats: RamDelay<Beat, { SAMPLES_LATENCY - 1 }>,
    #[default(several(step_samples(LANES)))]
    values: Vec<SampleValues>,
    access: DFF<MarkAccess>,
    clears_depth: DFF<Bit>,
    clears_stencil: DFF<Bit>,
    blank_depths: BlankBlocks,
    blank_stencils: BlankBlocks,
    depth_is_blank: Delay<Bit, { SAMPLES_LATENCY - 1 - BLANK_LATENCY }>,
    stencil_is_blank: Delay<Bit, { SAMPLES_LATENCY - 1 - BLANK_LATENCY }>,
    cleared_depth: DFF<Bits<32>>,
    cleared_stencil: DFF<Bits<8>>,
    #[default(constant(blocks(LANES) - 1))]
    pair_bit: Constant<Bits<5>>,
    current_tag: Wire<Tag>,
    tag: Wire<Tag>,
    has_samples: Wire<Bit>,
    coverage: Wire<Bits<32>>,
}

impl<const LANES: usize> Logic for SampleSource<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interpolator, high_bytes, interpolated, steps, beats);
        clock!(self, clock, blank_depths, blank_stencils, depth_is_blank, stencil_is_blank);
        dff_setup!(
            self,
            clock,
            floats,
            current,
            access,
            clears_depth,
            clears_stencil,
            cleared_depth,
            cleared_stencil
        );
        self.tag.next = self.early_step.val().tag;
        self.has_samples.next = self.early_step.val().valid
            && self.early_step.val().operation != Operation::Pass
            && self.early_step.val().operation != Operation::Write;
        // A lane writes back the stencil value of every covered sample, whatever the operation. In a blank
        // block that would be garbage, so a step without samples must cover none.
        self.interpolated.early.next = self.early_step.val();
        if !self.has_samples.val() {
            self.interpolated.early.next.coverage = 0.into();
            self.interpolated.early.next.beside = 0.into();
        }
        self.steps.early.next = self.interpolated.late.val();
        self.current.d.next = self.steps.late.val();
        self.step.next = self.current.q.val();
        self.beats.early.next = self.beat.val();

        // The depth plane.
        self.interpolator.plane.next = self.depth_plane.val();
        self.interpolator.column.next = self.tag.val().column & !self.pair_bit.val();
        self.interpolator.row.next = self.tag.val().row;
        self.floats.d.next =
            (self.floats.q.val() << 1) | bit_cast::<3, 1>(self.interpolated.late.val().float.into());
        self.high_bytes.early.next = self.interpolator.high_byte.val();

        // The samples.
        self.current_tag.next = self.current.q.val().tag;
        self.coverage.next = bit_cast::<32, 16>(self.current.q.val().coverage)
            | (bit_cast::<32, 16>(self.current.q.val().beside) << 16);
        if (self.current_tag.val().column & self.pair_bit.val()).any() {
            self.coverage.next = self.coverage.val() << 16;
        }
        for sample in 0..step_samples(LANES) {
            self.normalisers[sample].clock.next = self.clock.val();
            self.normalisers[sample].value.next = self.interpolator.values[sample].val();
            self.normalisers[sample].is_float.next = self.floats.q.val();
            self.normalisers[sample].high_byte.next = self.high_bytes.late.val();
            self.values[sample].clock.next = self.clock.val();
            self.values[sample].plane.next = self.steps.late.val().plane;
            self.values[sample].value.next = self.beats.late.val().get_bits::<8>(8 * (sample & 15));
            self.values[sample].step.next = self.current.q.val();
            self.values[sample].covered.next = self.coverage.val().get_bit(sample);
            self.values[sample].interpolated.next = self.normalisers[sample].depth.val();
            self.samples[sample].next = self.values[sample].chosen.val();
        }
        self.write.next.address = self.current.q.val().address;
        self.write.next.value = self.normalisers[0].depth.val();

        // Quick clears.
        self.access.d.next.column = self.tag.val().column & !self.pair_bit.val();
        self.access.d.next.row = self.tag.val().row;
        self.access.d.next.visits = self.has_samples.val();
        self.access.d.next.marks = self.has_samples.val() && self.tag.val().ends_block;
        self.access.d.next.clears = false;
        self.clears_depth.d.next = self.early_step.val().clears && self.early_step.val().fill_depth;
        self.clears_stencil.d.next = self.early_step.val().clears && self.early_step.val().fill_stencil;
        self.blank_depths.access.next = self.access.q.val();
        self.blank_depths.access.next.clears = self.clears_depth.q.val();
        self.blank_stencils.access.next = self.access.q.val();
        self.blank_stencils.access.next.clears = self.clears_stencil.q.val();
        self.depth_is_blank.early.next = self.blank_depths.is_blank.val();
        self.stencil_is_blank.early.next = self.blank_stencils.is_blank.val();
        if self.current.q.val().clears && self.current.q.val().fill_depth {
            self.cleared_depth.d.next = self.normalisers[0].depth.val();
        }
        if self.current.q.val().clears && self.current.q.val().fill_stencil {
            self.cleared_stencil.d.next = self.current.q.val().stencil;
        }
        self.blank.next.has_no_depth = self.depth_is_blank.late.val();
        self.blank.next.has_no_stencil = self.stencil_is_blank.late.val();
        self.blank.next.depth = self.cleared_depth.q.val();
        self.blank.next.stencil = self.cleared_stencil.q.val();
    }
}
