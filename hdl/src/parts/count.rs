//! Counts the flags that are set. The count appears one clock later.

use crate::prelude::*;

/// A population count of up to 63 flags.
#[derive(SmartDefault, LogicBlock)]
pub struct Count<const FLAGS: usize> {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// What to count.
    #[default(each())]
    pub flags: [Input<Bit>; FLAGS],
    /// How many flags were set on the last clock.
    pub count: Output<Bits<6>>,
    /// The count of the flags before each. Synthesis makes a tree of this chain.
    #[default(several(FLAGS + 1))]
    partial_sums: Vec<Wire<Bits<6>>>,
    total: DFF<Bits<6>>,
}

impl<const FLAGS: usize> Logic for Count<FLAGS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.partial_sums[0].next = 0.into();
        for flag in 0..FLAGS {
            self.partial_sums[flag + 1].next = self.partial_sums[flag].val() + self.flags[flag].val();
            self.total.d.next = self.partial_sums[flag + 1].val();
        }
        self.count.next = self.total.q.val();
    }
}
