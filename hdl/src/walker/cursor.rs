//! Runs along a band, one block a clock, with no gap between bands. The first block appears one clock
//! after its band.

use super::Visit;
use super::scanner::{Band, Span};
use crate::prelude::*;

/// Which of a block's four columns are in a span. It has no delay.
#[derive(Default, LogicBlock)]
struct RowMask {
    pub span: Input<Span>,
    pub column: Input<Bits<5>>,
    pub mask: Output<Bits<4>>,
    left: Wire<Bits<8>>,
    right: Wire<Bits<8>>,
    here: Wire<Bits<6>>,
    all: Wire<Bits<4>>,
    from_left: Wire<Bits<4>>,
    from_right: Wire<Bits<4>>,
}

impl Logic for RowMask {
    #[hdl_gen]
    fn update(&mut self) {
        self.left.next = self.span.val().left;
        self.right.next = self.span.val().right;
        self.here.next = bit_cast::<6, 5>(self.column.val());
        self.all.next = 0b1111.into();

        self.from_left.next = 0.into();
        if self.here.val() > self.left.val().get_bits::<6>(2) {
            self.from_left.next = self.all.val();
        } else if self.here.val() == self.left.val().get_bits::<6>(2) {
            self.from_left.next = self.all.val() << self.left.val().get_bits::<2>(0);
        }
        self.from_right.next = 0.into();
        if self.here.val() > self.right.val().get_bits::<6>(2) {
            self.from_right.next = self.all.val();
        } else if self.here.val() == self.right.val().get_bits::<6>(2) {
            self.from_right.next = self.all.val() << self.right.val().get_bits::<2>(0);
        }
        self.mask.next = self.from_left.val() & !self.from_right.val();
    }
}

#[derive(Default, LogicBlock)]
pub struct Cursor {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub bands: Sink<Band>,
    pub visits: Source<Visit>,
    band: DFF<Band>,
    column: DFF<Bits<5>>,
    active: DFF<Bit>,
    /// The band has blocks after this one.
    continues: DFF<Bit>,
    rows: [RowMask; 4],
    next_column: Wire<Bits<5>>,
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, band, column, active, continues);
        self.rows[0].span.next = self.band.q.val().span0;
        self.rows[1].span.next = self.band.q.val().span1;
        self.rows[2].span.next = self.band.q.val().span2;
        self.rows[3].span.next = self.band.q.val().span3;
        for row in 0..4 {
            self.rows[row].column.next = self.column.q.val();
        }
        self.visits.valid.next = self.active.q.val();
        self.visits.data.next.coverage = bit_cast::<16, 4>(self.rows[0].mask.val())
            | (bit_cast::<16, 4>(self.rows[1].mask.val()) << 4)
            | (bit_cast::<16, 4>(self.rows[2].mask.val()) << 8)
            | (bit_cast::<16, 4>(self.rows[3].mask.val()) << 12);
        self.visits.data.next.column = self.column.q.val();
        self.visits.data.next.row = self.band.q.val().row;
        self.visits.data.next.last = self.band.q.val().last && !self.continues.q.val();
        self.visits.data.next.empty = self.band.q.val().empty;

        self.next_column.next = self.column.q.val() + 1;
        self.bands.ready.next = self.visits.ready.val() && !self.continues.q.val();
        if self.visits.ready.val() {
            if self.continues.q.val() {
                self.column.d.next = self.next_column.val();
                self.continues.d.next = self.next_column.val() != self.band.q.val().last_column;
            } else {
                self.band.d.next = self.bands.data.val();
                self.column.d.next = self.bands.data.val().first_column;
                self.active.d.next = self.bands.valid.val();
                self.continues.d.next = self.bands.valid.val()
                    && !self.bands.data.val().empty
                    && self.bands.data.val().first_column != self.bands.data.val().last_column;
            }
        }
        if self.reset.val() {
            self.active.d.next = false;
            self.continues.d.next = false;
        }
    }
}
