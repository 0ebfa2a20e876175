//! Evaluates a depth plane at the 16 samples of a block. The depths appear six clocks later.
//! It keeps no state between blocks, so each can have another plane.

use frisket_regs::{BLOCK_SAMPLES, DEPTH_FRACTION_BITS};

use crate::parts::Delay;
use crate::prelude::*;
use crate::types::DepthPlane;

/// A UNORM depth with its fraction. Sums wrap.
type Fixed = Bits<40>;
const _: () = assert!(DEPTH_FRACTION_BITS == 16, "the kernel below drops 16 bits");

/// `slope` times a block's position, in two clocks, from products that fit a DSP block.
#[derive(Default, LogicBlock)]
struct Ramp {
    pub clock: Input<Clock>,
    pub slope: Input<Fixed>,
    pub blocks: Input<Bits<5>>,
    pub rise: Output<Fixed>,
    factor: Wire<Bits<16>>,
    low: DFF<Bits<32>>,
    middle: DFF<Bits<32>>,
    high: DFF<Bits<32>>,
    sum: DFF<Fixed>,
}

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, middle, high, sum);
        self.factor.next = bit_cast::<16, 5>(self.blocks.val());
        self.low.d.next = self.slope.val().get_bits::<16>(0) * self.factor.val();
        self.middle.d.next = self.slope.val().get_bits::<16>(16) * self.factor.val();
        self.high.d.next = bit_cast::<16, 8>(self.slope.val().get_bits::<8>(32)) * self.factor.val();
        // A block is four samples wide. The low and the high product do not overlap.
        self.sum.d.next = (((bit_cast::<40, 32>(self.high.q.val()) << 32)
            | bit_cast::<40, 32>(self.low.q.val()))
            + (bit_cast::<40, 32>(self.middle.q.val()) << 16))
            << 2;
        self.rise.next = self.sum.q.val();
    }
}

/// A slope and three times that slope, `STAGES + 1` clocks late.
#[derive(Default, LogicBlock)]
struct Slope<const STAGES: usize> {
    pub clock: Input<Clock>,
    pub early: Input<Fixed>,
    pub once: Output<Fixed>,
    pub thrice: Output<Fixed>,
    delay: Delay<Fixed, STAGES>,
    single: DFF<Fixed>,
    triple: DFF<Fixed>,
}

impl<const STAGES: usize> Logic for Slope<STAGES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, delay);
        dff_setup!(self, clock, single, triple);
        self.delay.early.next = self.early.val();
        self.single.d.next = self.delay.late.val();
        self.triple.d.next = self.delay.late.val() + (self.delay.late.val() << 1);
        self.once.next = self.single.q.val();
        self.thrice.next = self.triple.q.val();
    }
}

/// Four values, one slope apart, in one clock.
#[derive(Default, LogicBlock)]
struct Spread {
    pub clock: Input<Clock>,
    pub first: Input<Fixed>,
    pub once: Input<Fixed>,
    pub thrice: Input<Fixed>,
    pub value0: Output<Fixed>,
    pub value1: Output<Fixed>,
    pub value2: Output<Fixed>,
    pub value3: Output<Fixed>,
    sums: [DFF<Fixed>; 4],
}

impl Logic for Spread {
    #[hdl_gen]
    fn update(&mut self) {
        for index in 0..4 {
            self.sums[index].clock.next = self.clock.val();
        }
        self.value0.next = self.sums[0].q.val();
        self.value1.next = self.sums[1].q.val();
        self.value2.next = self.sums[2].q.val();
        self.value3.next = self.sums[3].q.val();
        self.sums[0].d.next = self.first.val();
        self.sums[1].d.next = self.first.val() + self.once.val();
        self.sums[2].d.next = self.first.val() + (self.once.val() << 1);
        self.sums[3].d.next = self.first.val() + self.thrice.val();
    }
}

/// The depths of one block a clock.
#[derive(Default, LogicBlock)]
pub struct Interpolator {
    pub clock: Input<Clock>,
    pub plane: Input<DepthPlane>,
    /// Counted in blocks.
    pub column: Input<Bits<5>>,
    pub row: Input<Bits<5>>,
    /// Bits 0 to 23 of each depth.
    pub depths: [Output<Bits<24>>; BLOCK_SAMPLES],
    /// Bits 24 to 31 of them all.
    pub high_byte: Output<Bits<8>>,
    across: Ramp,
    down: Ramp,
    offset: DFF<Fixed>,
    origin: Delay<Fixed, 3>,
    corner: DFF<Fixed>,
    slope_y: Slope<3>,
    first_column: Spread,
    slope_x: Slope<4>,
    rows: [Spread; 4],
    high_bytes: Delay<Bits<8>, 6>,
    values: [Wire<Fixed>; BLOCK_SAMPLES],
}

impl Logic for Interpolator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, across, down, origin, slope_y, first_column, slope_x, high_bytes);
        dff_setup!(self, clock, offset, corner);

        // Clocks 1 to 4: the block's first sample.
        self.across.slope.next = self.plane.val().slope_x;
        self.across.blocks.next = self.column.val();
        self.down.slope.next = self.plane.val().slope_y;
        self.down.blocks.next = self.row.val();
        self.origin.early.next = self.plane.val().origin;
        self.offset.d.next = self.across.rise.val() + self.down.rise.val();
        self.corner.d.next = self.offset.q.val() + self.origin.late.val();

        // Clock 5: its first column.
        self.slope_y.early.next = self.plane.val().slope_y;
        self.first_column.first.next = self.corner.q.val();
        self.first_column.once.next = self.slope_y.once.val();
        self.first_column.thrice.next = self.slope_y.thrice.val();

        // Clock 6: its rows.
        self.slope_x.early.next = self.plane.val().slope_x;
        self.rows[0].first.next = self.first_column.value0.val();
        self.rows[1].first.next = self.first_column.value1.val();
        self.rows[2].first.next = self.first_column.value2.val();
        self.rows[3].first.next = self.first_column.value3.val();
        for y in 0..4 {
            self.rows[y].clock.next = self.clock.val();
            self.rows[y].once.next = self.slope_x.once.val();
            self.rows[y].thrice.next = self.slope_x.thrice.val();
            self.values[4 * y].next = self.rows[y].value0.val();
            self.values[4 * y + 1].next = self.rows[y].value1.val();
            self.values[4 * y + 2].next = self.rows[y].value2.val();
            self.values[4 * y + 3].next = self.rows[y].value3.val();
        }

        self.high_bytes.early.next = self.plane.val().high_byte;
        self.high_byte.next = self.high_bytes.late.val();
        for sample in 0..BLOCK_SAMPLES {
            self.depths[sample].next = self.values[sample].val().get_bits::<24>(16);
        }
    }
}
