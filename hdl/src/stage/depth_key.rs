//! Depth in a form that one unsigned comparator orders, whatever the format.
//!
//! A float's magnitude already orders as an integer, and a UNORM value looks like a tiny positive float. So
//! only negative floats change: their bits are inverted. The tile stores keys, and a read undoes them.

use crate::prelude::*;

choice! {
    /// How much of a depth word counts.
    pub enum DepthWidth {
        /// The low 16 bits.
        Unorm16,
        /// The low 24 bits.
        Unorm24,
        /// All of it, as IEEE binary32.
        Float,
    }
}

bundle! {
    /// A depth that is ready to compare.
    pub struct DepthKey {
        /// Greater for greater depths, and the same for -0 and +0.
        order: Bits<32>,
        /// It equals nothing, and `order` lies beyond the infinities.
        nan: Bit,
        /// The sign bit, which `order` loses for -0.
        sign: Bit,
    }
}

/// Makes a key in two clocks.
#[derive(Default, LogicBlock)]
pub struct DepthKeyEncoder {
    pub clock: Input<Clock>,
    pub depth: Input<Bits<32>>,
    /// Comes one clock after `depth`.
    pub width: Input<DepthWidth>,
    pub key: Output<DepthKey>,
    magnitude: DFF<Bits<31>>,
    sign: DFF<Bit>,
    below_zero: DFF<Bit>,
    nan: DFF<Bit>,
    result: DFF<DepthKey>,
    inverted: Wire<Bits<31>>,
}

impl Logic for DepthKeyEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, magnitude, sign, below_zero, nan, result);
        self.magnitude.d.next = self.depth.val().get_bits::<31>(0);
        self.sign.d.next = self.depth.val().get_bit(31);
        self.below_zero.d.next = self.depth.val().get_bit(31) && self.depth.val().get_bits::<31>(0).any();
        self.nan.d.next =
            self.depth.val().get_bits::<8>(23).all() && self.depth.val().get_bits::<23>(0).any();

        self.inverted.next = !self.magnitude.q.val();
        self.result.d.next.nan = self.width.val() == DepthWidth::Float && self.nan.q.val();
        self.result.d.next.sign = self.width.val() == DepthWidth::Float && self.sign.q.val();
        if self.width.val() == DepthWidth::Unorm16 {
            self.result.d.next.order = bit_cast::<32, 31>(self.magnitude.q.val() & 0xFFFF) | 0x8000_0000_u64;
        } else if self.width.val() == DepthWidth::Unorm24 {
            self.result.d.next.order =
                bit_cast::<32, 31>(self.magnitude.q.val() & 0xFF_FFFF) | 0x8000_0000_u64;
        } else if self.below_zero.q.val() {
            self.result.d.next.order = bit_cast::<32, 31>(self.inverted.val());
        } else {
            self.result.d.next.order = bit_cast::<32, 31>(self.magnitude.q.val()) | 0x8000_0000_u64;
        }
        self.key.next = self.result.q.val();
    }
}

/// Gives one byte of a stored depth, a clock later.
#[derive(Default, LogicBlock)]
pub struct DepthByte {
    pub clock: Input<Clock>,
    pub depth: Input<DepthKey>,
    pub index: Input<Bits<2>>,
    pub value: Output<Bits<8>>,
    order: Wire<Bits<32>>,
    /// The top byte has the sign in place of the key's first bit.
    word: Wire<Bits<32>>,
    picked: Wire<Bits<8>>,
    restored: DFF<Bits<8>>,
}

impl Logic for DepthByte {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, restored);
        self.order.next = self.depth.val().order;
        self.word.next =
            self.order.val().replace_bit(31, self.depth.val().sign == self.order.val().get_bit(31));
        self.picked.next = self.word.val().get_bits::<8>(0);
        for byte in 1..4 {
            if self.index.val().index() == byte {
                self.picked.next = self.word.val().get_bits::<8>(8 * byte);
            }
        }
        self.restored.d.next = self.picked.val();
        if !self.order.val().get_bit(31) {
            self.restored.d.next = !self.picked.val();
        }
        self.value.next = self.restored.q.val();
    }
}
