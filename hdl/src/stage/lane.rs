//! A lane takes one sample a clock through the tests, in Vulkan's order: depth bounds, stencil, depth. It
//! owns its share of the tile's memory. The answer appears five clocks after the sample.

use super::blank::Fills;
use super::control::{Actions, CompareSettings, DecideSettings};
use super::depth_key::{DepthByte, DepthKey, DepthKeyEncoder, DepthWidth};
use super::depth_test::{Bounds, DepthTest};
use super::job::{Answer, Sample};
use super::stencil::StencilUnit;
use super::tile_memory::{Hazards, TileMemory};
use crate::parts::Delay;
use crate::prelude::*;

bundle! {
    struct Outcome {
        tested: Bit,
        failed_bounds: Bit,
        failed_stencil: Bit,
        failed_depth: Bit,
    }
}

#[derive(Default, LogicBlock)]
pub struct Lane<const ADDRESS: usize, const BLANKS: usize> {
    pub clock: Input<Clock>,
    pub sample: Input<Sample>,
    pub read_address: Input<Bits<ADDRESS>>,
    pub write_address: Input<Bits<ADDRESS>>,
    pub hazards: Input<Hazards>,
    pub fills: Input<Fills>,
    pub width: Input<DepthWidth>,
    pub bounds: Input<Bounds>,
    pub compare: Input<CompareSettings>,
    pub decide: Input<DecideSettings>,
    pub actions: Input<Actions>,
    pub answer: Output<Answer>,
    /// For the counters, with the answer.
    pub tested: Output<Bit>,
    pub passed: Output<Bit>,
    pub failed_bounds: Output<Bit>,
    pub failed_stencil: Output<Bit>,
    pub failed_depth: Output<Bit>,
    depths: TileMemory<{ DepthKey::BITS }, ADDRESS, BLANKS>,
    stencils: TileMemory<8, ADDRESS, BLANKS>,
    fetched_depth: DFF<Bits<32>>,
    encoder: DepthKeyEncoder,
    deciding_depth: DFF<DepthKey>,
    own_reference: Delay<Bits<8>, 3>,
    reference: DFF<Bits<8>>,
    settings: DFF<DecideSettings>,
    ops: DFF<Actions>,
    covered: Delay<Bit, 4>,
    // The job just ahead may be storing a new depth for this sample, but that is known too late to choose
    // what to compare with. So the sample is tested against both the stored depth and that job's, and
    // *decide* picks the right result.
    against_stored: DepthTest,
    against_previous: DepthTest,
    stored_byte: DepthByte,
    previous_byte: DepthByte,
    stencil: StencilUnit,
    in_bounds: Wire<Bit>,
    depth_passes: Wire<Bit>,
    /// The sample reaches the stencil test.
    alive: Wire<Bit>,
    passes: Wire<Bit>,
    answered: DFF<Answer>,
    counted: DFF<Outcome>,
}

impl<const ADDRESS: usize, const BLANKS: usize> Logic for Lane<ADDRESS, BLANKS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, depths, stencils, encoder, own_reference, covered);
        clock!(self, clock, against_stored, against_previous, stored_byte, previous_byte);
        dff_setup!(self, clock, fetched_depth, deciding_depth, reference, settings, ops, answered, counted);
        self.depths.read_address.next = self.read_address.val();
        self.depths.write_address.next = self.write_address.val();
        self.depths.hazards.next = self.hazards.val();
        self.depths.filling.next = self.fills.val().depth_filling;
        self.depths.cleared.next = self.fills.val().depth.into();
        self.stencils.filling.next = self.fills.val().stencil_filling;
        self.stencils.cleared.next = self.fills.val().stencil;
        self.stencils.read_address.next = self.read_address.val();
        self.stencils.write_address.next = self.write_address.val();
        self.stencils.hazards.next = self.hazards.val();

        // Fetch and merge: the sample waits for the stored values, and its depth becomes a key.
        self.fetched_depth.d.next = self.sample.val().depth;
        self.encoder.depth.next = self.fetched_depth.q.val();
        self.encoder.width.next = self.width.val();
        self.own_reference.early.next = self.sample.val().stencil;
        self.covered.early.next = self.sample.val().covered;

        // Compare.
        self.against_stored.fragment.next = self.encoder.key.val();
        self.against_stored.stored.next = self.depths.at_compare.val().into();
        self.against_stored.accepts.next = self.compare.val().depth_compare;
        self.against_stored.bounds_test.next = self.compare.val().bounds_test;
        self.against_stored.bounds.next = self.bounds.val();
        self.against_previous.fragment.next = self.encoder.key.val();
        self.against_previous.stored.next = self.deciding_depth.q.val();
        self.against_previous.accepts.next = self.compare.val().depth_compare;
        self.against_previous.bounds_test.next = self.compare.val().bounds_test;
        self.against_previous.bounds.next = self.bounds.val();
        self.stored_byte.depth.next = self.depths.at_compare.val().into();
        self.stored_byte.plane.next = self.compare.val().depth_plane;
        self.previous_byte.depth.next = self.deciding_depth.q.val();
        self.previous_byte.plane.next = self.compare.val().depth_plane;
        self.deciding_depth.d.next = self.encoder.key.val();
        self.settings.d.next = self.decide.val();
        self.ops.d.next = self.actions.val();
        self.reference.d.next = self.compare.val().reference;
        if self.compare.val().own_reference {
            self.reference.d.next = self.own_reference.late.val();
        }

        // Decide.
        if self.depths.uses_previous.val() {
            self.in_bounds.next = self.against_previous.in_bounds.val();
            self.depth_passes.next = self.against_previous.passes.val();
            self.answered.d.next.value = self.previous_byte.value.val();
        } else {
            self.in_bounds.next = self.against_stored.in_bounds.val();
            self.depth_passes.next = self.against_stored.passes.val();
            self.answered.d.next.value = self.stored_byte.value.val();
        }
        self.alive.next = self.covered.late.val() && self.in_bounds.val();
        self.stencil.alive.next = self.alive.val();
        self.stencil.stored.next = self.stencils.at_decide.val();
        self.stencil.reference.next = self.reference.q.val();
        self.stencil.compare_mask.next = self.settings.q.val().compare_mask;
        self.stencil.write_mask.next = self.settings.q.val().write_mask;
        self.stencil.accepts.next = self.settings.q.val().stencil_compare;
        self.stencil.on_fail.next = self.ops.q.val().on_fail;
        self.stencil.on_pass.next = self.ops.q.val().on_depth_fail;
        if self.depth_passes.val() {
            self.stencil.on_pass.next = self.ops.q.val().on_pass;
        }
        self.passes.next = self.alive.val() && self.stencil.passes.val() && self.depth_passes.val();

        self.stencils.store.next = self.stencil.stores.val();
        self.stencils.new_value.next = self.stencil.result.val();
        self.depths.store.next = self.passes.val() && self.settings.q.val().depth_write;
        self.depths.new_value.next = self.deciding_depth.q.val().into();

        if self.settings.q.val().reads_stencil {
            self.answered.d.next.value = self.stencils.at_decide.val();
        }
        self.answered.d.next.passed = self.settings.q.val().is_test && self.passes.val();
        self.answer.next = self.answered.q.val();

        // Only a test can fail: any other job has every comparison set to pass.
        self.counted.d.next.tested = self.settings.q.val().is_test && self.covered.late.val();
        self.counted.d.next.failed_bounds = self.covered.late.val() && !self.in_bounds.val();
        self.counted.d.next.failed_stencil = self.alive.val() && !self.stencil.passes.val();
        self.counted.d.next.failed_depth =
            self.alive.val() && self.stencil.passes.val() && !self.depth_passes.val();
        self.passed.next = self.answered.q.val().passed;
        self.tested.next = self.counted.q.val().tested;
        self.failed_bounds.next = self.counted.q.val().failed_bounds;
        self.failed_stencil.next = self.counted.q.val().failed_stencil;
        self.failed_depth.next = self.counted.q.val().failed_depth;
    }
}
