//! The stencil test and the stencil ops of one sample. It has no delay: the result feeds the next job at
//! the same address, which makes this the tightest loop in the unit.

use super::compare::Compare;
use crate::prelude::*;
use crate::types::{StencilOp, StencilOps};

/// What one `VkStencilOp` makes of the stored value.
#[derive(Default, LogicBlock)]
struct Apply {
    pub op: Input<StencilOp>,
    pub stored: Input<Bits<8>>,
    pub reference: Input<Bits<8>>,
    pub incremented: Input<Bits<8>>,
    pub decremented: Input<Bits<8>>,
    pub result: Output<Bits<8>>,
}

impl Logic for Apply {
    #[hdl_gen]
    fn update(&mut self) {
        self.result.next = self.stored.val();
        match self.op.val() {
            StencilOp::Keep => self.result.next = self.stored.val(),
            StencilOp::Zero => self.result.next = 0.into(),
            StencilOp::Replace => self.result.next = self.reference.val(),
            StencilOp::IncrementAndClamp => {
                if self.stored.val() != 0xFF {
                    self.result.next = self.incremented.val();
                }
            }
            StencilOp::DecrementAndClamp => {
                if self.stored.val() != 0 {
                    self.result.next = self.decremented.val();
                }
            }
            StencilOp::Invert => self.result.next = !self.stored.val(),
            StencilOp::IncrementAndWrap => self.result.next = self.incremented.val(),
            StencilOp::DecrementAndWrap => self.result.next = self.decremented.val(),
        }
    }
}

/// The test, and the value to store after it.
#[derive(Default, LogicBlock)]
pub struct StencilTest {
    pub stored: Input<Bits<8>>,
    pub reference: Input<Bits<8>>,
    pub compare_mask: Input<Bits<8>>,
    pub write_mask: Input<Bits<8>>,
    pub ops: Input<StencilOps>,
    pub depth_passes: Input<Bit>,
    pub passes: Output<Bit>,
    pub result: Output<Bits<8>>,
    compare: Compare,
    // Both ops run beside the comparison, which then only chooses.
    on_fail: Apply,
    on_pass: Apply,
    masked_reference: Wire<Bits<8>>,
    masked_stored: Wire<Bits<8>>,
    chosen: Wire<Bits<8>>,
}

impl Logic for StencilTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.masked_reference.next = self.reference.val() & self.compare_mask.val();
        self.masked_stored.next = self.stored.val() & self.compare_mask.val();
        self.compare.op.next = self.ops.val().compare;
        self.compare.less.next = self.masked_reference.val() < self.masked_stored.val();
        self.compare.equal.next = self.masked_reference.val() == self.masked_stored.val();
        self.compare.unordered.next = false;
        self.passes.next = self.compare.passes.val();

        self.on_fail.op.next = self.ops.val().fail;
        self.on_fail.stored.next = self.stored.val();
        self.on_fail.reference.next = self.reference.val();
        self.on_fail.incremented.next = self.stored.val() + 1;
        self.on_fail.decremented.next = self.stored.val() - 1;

        self.on_pass.op.next = self.ops.val().depth_fail;
        if self.depth_passes.val() {
            self.on_pass.op.next = self.ops.val().pass;
        }
        self.on_pass.stored.next = self.stored.val();
        self.on_pass.reference.next = self.reference.val();
        self.on_pass.incremented.next = self.stored.val() + 1;
        self.on_pass.decremented.next = self.stored.val() - 1;

        self.chosen.next = self.on_fail.result.val();
        if self.compare.passes.val() {
            self.chosen.next = self.on_pass.result.val();
        }
        self.result.next =
            (self.chosen.val() & self.write_mask.val()) | (self.stored.val() & !self.write_mask.val());
    }
}
