//! One sample's way through the tests, in Vulkan's order: depth bounds, stencil, depth. The answer appears
//! five clocks after the sample.

use super::control::{CompareSettings, DecideSettings};
use super::depth_key::{DepthKey, DepthKeyEncoder, DepthWidth, PlaneSelect};
use super::depth_test::{Bounds, DepthTest};
use super::stencil::StencilTest;
use super::tile_memory::{Hazards, TileMemory};
use super::{Answer, Sample};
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
pub struct Lane<const ADDRESS: usize> {
    pub clock: Input<Clock>,
    pub sample: Input<Sample>,
    pub read_address: Input<Bits<ADDRESS>>,
    pub write_address: Input<Bits<ADDRESS>>,
    pub hazards: Input<Hazards>,
    pub width: Input<DepthWidth>,
    pub bounds: Input<Bounds>,
    pub compare: Input<CompareSettings>,
    pub decide: Input<DecideSettings>,
    pub answer: Output<Answer>,
    /// For the counters, with the answer.
    pub tested: Output<Bit>,
    pub passed: Output<Bit>,
    pub failed_bounds: Output<Bit>,
    pub failed_stencil: Output<Bit>,
    pub failed_depth: Output<Bit>,
    depths: TileMemory<DepthKey, ADDRESS>,
    stencils: TileMemory<Bits<8>, ADDRESS>,
    fetched_depth: DFF<Bits<32>>,
    encoder: DepthKeyEncoder,
    deciding_depth: DFF<DepthKey>,
    own_reference: Delay<Bits<8>, 3>,
    reference: DFF<Bits<8>>,
    covered: Delay<Bit, 4>,
    // Whether the job just ahead stores its depth is not known until it is too late to compare. So both
    // depths are tested, and *decide* picks.
    against_stored: DepthTest,
    against_previous: DepthTest,
    stencil: StencilTest,
    select: PlaneSelect,
    in_bounds: Wire<Bit>,
    depth_passes: Wire<Bit>,
    /// The sample reaches the stencil test.
    alive: Wire<Bit>,
    passes: Wire<Bit>,
    answered: DFF<Answer>,
    counted: DFF<Outcome>,
}

impl<const ADDRESS: usize> Logic for Lane<ADDRESS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            depths,
            stencils,
            encoder,
            own_reference,
            covered,
            against_stored,
            against_previous
        );
        dff_setup!(self, clock, fetched_depth, deciding_depth, reference, answered, counted);
        self.depths.read_address.next = self.read_address.val();
        self.depths.write_address.next = self.write_address.val();
        self.depths.hazards.next = self.hazards.val();
        self.stencils.read_address.next = self.read_address.val();
        self.stencils.write_address.next = self.write_address.val();
        self.stencils.hazards.next = self.hazards.val();

        // Fetch and merge: the sample waits for the stored values, and its depth becomes a key.
        self.fetched_depth.d.next = self.sample.val().depth;
        self.encoder.depth.next = self.fetched_depth.q.val();
        self.encoder.width.next = self.width.val();
        self.own_reference.advance.next = true;
        self.own_reference.early.next = self.sample.val().stencil;
        self.covered.advance.next = true;
        self.covered.early.next = self.sample.val().covered;

        // Compare.
        self.against_stored.fragment.next = self.encoder.key.val();
        self.against_stored.stored.next = self.depths.at_compare.val();
        self.against_stored.op.next = self.compare.val().depth_compare;
        self.against_stored.bounds_test.next = self.compare.val().bounds_test;
        self.against_stored.bounds.next = self.bounds.val();
        self.against_previous.fragment.next = self.encoder.key.val();
        self.against_previous.stored.next = self.deciding_depth.q.val();
        self.against_previous.op.next = self.compare.val().depth_compare;
        self.against_previous.bounds_test.next = self.compare.val().bounds_test;
        self.against_previous.bounds.next = self.bounds.val();
        self.deciding_depth.d.next = self.encoder.key.val();
        self.reference.d.next = self.compare.val().reference;
        if self.compare.val().own_reference {
            self.reference.d.next = self.own_reference.late.val();
        }

        // Decide.
        if self.depths.overtaken.val() {
            self.in_bounds.next = self.against_previous.in_bounds.val();
            self.depth_passes.next = self.against_previous.passes.val();
        } else {
            self.in_bounds.next = self.against_stored.in_bounds.val();
            self.depth_passes.next = self.against_stored.passes.val();
        }
        self.alive.next = self.covered.late.val() && self.in_bounds.val();
        self.stencil.stored.next = self.stencils.at_decide.val();
        self.stencil.reference.next = self.reference.q.val();
        self.stencil.compare_mask.next = self.decide.val().compare_mask;
        self.stencil.write_mask.next = self.decide.val().write_mask;
        self.stencil.ops.next = self.decide.val().ops;
        self.stencil.depth_passes.next = self.depth_passes.val();
        self.passes.next = self.alive.val() && self.stencil.passes.val() && self.depth_passes.val();

        self.stencils.store.next = self.alive.val();
        self.stencils.new_value.next = self.stencil.result.val();
        self.depths.store.next = self.passes.val() && self.decide.val().depth_write;
        self.depths.new_value.next = self.deciding_depth.q.val();

        self.select.depth.next = self.depths.at_decide.val();
        self.select.stencil.next = self.stencils.at_decide.val();
        self.select.plane.next = self.decide.val().plane;
        self.answered.d.next.value = self.select.value.val();
        self.answered.d.next.passed = self.decide.val().is_test && self.passes.val();
        self.answer.next = self.answered.q.val();

        // Only a test can fail: any other job has every comparison set to pass.
        self.counted.d.next.tested = self.decide.val().is_test && self.covered.late.val();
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
