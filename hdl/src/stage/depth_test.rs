//! The depth bounds test and the depth test of one sample. Both results appear one clock later.

use super::compare::Compare;
use super::depth_key::DepthKey;
use crate::prelude::*;
use crate::types::CompareOp;

bundle! {
    /// The depth bounds, as keys.
    pub struct Bounds {
        /// The order of the least depth that passes.
        min: Bits<32>,
        /// The order of the greatest.
        max: Bits<32>,
        /// A bound is NaN, so nothing passes.
        unordered: Bit,
    }
}

/// Both tests, against one stored depth.
#[derive(Default, LogicBlock)]
pub struct DepthTest {
    pub clock: Input<Clock>,
    pub fragment: Input<DepthKey>,
    pub stored: Input<DepthKey>,
    pub op: Input<CompareOp>,
    pub bounds_test: Input<Bit>,
    pub bounds: Input<Bounds>,
    pub in_bounds: Output<Bit>,
    pub passes: Output<Bit>,
    compare: Compare,
    inside_bounds: DFF<Bit>,
    passed: DFF<Bit>,
}

impl Logic for DepthTest {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inside_bounds, passed);
        self.inside_bounds.d.next = !self.bounds_test.val()
            || (!self.bounds.val().unordered
                && self.stored.val().order >= self.bounds.val().min
                && self.stored.val().order <= self.bounds.val().max);

        self.compare.op.next = self.op.val();
        self.compare.less.next = self.fragment.val().order < self.stored.val().order;
        self.compare.equal.next = self.fragment.val().order == self.stored.val().order;
        self.compare.unordered.next = self.fragment.val().nan || self.stored.val().nan;
        self.passed.d.next = self.compare.passes.val();

        self.in_bounds.next = self.inside_bounds.q.val();
        self.passes.next = self.passed.q.val();
    }
}
