//! The depth bounds test and the depth test of one sample. Both results appear one clock later.

use super::compare::{Compare, Order};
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
    to_min: Order<32, 33>,
    from_max: Order<32, 33>,
    order: Order<32, 33>,
    compare: Compare,
    inside_bounds: DFF<Bit>,
    passed: DFF<Bit>,
}

impl Logic for DepthTest {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inside_bounds, passed);
        self.to_min.left.next = self.stored.val().order;
        self.to_min.right.next = self.bounds.val().min;
        self.from_max.left.next = self.bounds.val().max;
        self.from_max.right.next = self.stored.val().order;
        self.inside_bounds.d.next = !self.bounds_test.val()
            || (!self.bounds.val().unordered && !self.to_min.less.val() && !self.from_max.less.val());

        self.order.left.next = self.fragment.val().order;
        self.order.right.next = self.stored.val().order;
        self.compare.op.next = self.op.val();
        self.compare.less.next = self.order.less.val();
        self.compare.equal.next = self.order.equal.val();
        self.compare.unordered.next = self.fragment.val().nan || self.stored.val().nan;
        self.passed.d.next = self.compare.passes.val();

        self.in_bounds.next = self.inside_bounds.q.val();
        self.passes.next = self.passed.q.val();
    }
}
