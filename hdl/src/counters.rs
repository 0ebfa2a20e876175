//! The performance counters, from which every cycle count of Frisket's comes. An event is added to its
//! counter two clocks after it happens, and a read takes two clocks.

use frisket_regs::{Counter as Name, Register};

use crate::prelude::*;
use crate::stage::Tally;

pub type Total = Bits<{ Name::BITS }>;

/// One counter, which answers to its own address.
#[derive(LogicBlock)]
struct Counter {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub add: Input<Bits<6>>,
    pub address: Input<Bits<12>>,
    pub selected: Output<Bit>,
    /// The count if it is selected, and otherwise zero.
    pub value: Output<Total>,
    own_address: Constant<Bits<12>>,
    is_selected: DFF<Bit>,
    pending: DFF<Bits<6>>,
    total: DFF<Total>,
}

impl Counter {
    fn new(name: Name) -> Self {
        Self {
            clock: Input::default(),
            reset: Input::default(),
            add: Input::default(),
            address: Input::default(),
            selected: Output::default(),
            value: Output::default(),
            own_address: constant(Register::Counter(name).address()),
            is_selected: DFF::default(),
            pending: DFF::default(),
            total: DFF::default(),
        }
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_selected, pending, total);
        self.pending.d.next = self.add.val();
        self.total.d.next = self.total.q.val() + bit_cast::<{ Name::BITS }, 6>(self.pending.q.val());
        if self.reset.val() {
            self.total.d.next = 0.into();
        }
        self.is_selected.d.next = self.address.val() == self.own_address.val();
        self.selected.next = self.is_selected.q.val();
        self.value.next = 0.into();
        if self.is_selected.q.val() {
            self.value.next = self.total.q.val();
        }
    }
}

bundle! {
    /// What happens on this clock.
    pub struct Events {
        busy: Bit,
        tests: Bit,
        moves_tile: Bit,
        stalls: Bit,
        writes_register: Bit,
    }
}

/// In the order in which the kernel wires them.
const NAMES: [Name; 11] = [
    Name::Clocks,
    Name::BusyClocks,
    Name::TestClocks,
    Name::TileClocks,
    Name::Stalls,
    Name::RegisterWrites,
    Name::SamplesTested,
    Name::SamplesPassed,
    Name::FailedBounds,
    Name::FailedStencil,
    Name::FailedDepth,
];

/// All eleven counters, behind one read port.
#[derive(SmartDefault, LogicBlock)]
pub struct Counters {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// What is to be counted on this clock.
    pub events: Input<Events>,
    /// How many samples have just passed and failed.
    pub tally: Input<Tally>,
    /// The register to read.
    pub address: Input<Bits<12>>,
    /// A counter has that address.
    pub readable: Output<Bit>,
    /// Its count, or zero.
    pub value: Output<Total>,
    #[default(NAMES.map(Counter::new))]
    counters: [Counter; NAMES.len()],
    merged_value: [Wire<Total>; NAMES.len() + 1],
    found: DFF<Bit>,
    read: DFF<Total>,
}

impl Logic for Counters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, found, read);
        self.counters[0].add.next = 1.into();
        self.counters[1].add.next = bit_cast::<6, 1>(self.events.val().busy.into());
        self.counters[2].add.next = bit_cast::<6, 1>(self.events.val().tests.into());
        self.counters[3].add.next = bit_cast::<6, 1>(self.events.val().moves_tile.into());
        self.counters[4].add.next = bit_cast::<6, 1>(self.events.val().stalls.into());
        self.counters[5].add.next = bit_cast::<6, 1>(self.events.val().writes_register.into());
        self.counters[6].add.next = self.tally.val().tested;
        self.counters[7].add.next = self.tally.val().passed;
        self.counters[8].add.next = self.tally.val().failed_bounds;
        self.counters[9].add.next = self.tally.val().failed_stencil;
        self.counters[10].add.next = self.tally.val().failed_depth;

        self.found.d.next = false;
        self.merged_value[0].next = 0.into();
        for index in 0..NAMES.len() {
            self.counters[index].clock.next = self.clock.val();
            self.counters[index].reset.next = self.reset.val();
            self.counters[index].address.next = self.address.val();
            self.merged_value[index + 1].next =
                self.merged_value[index].val() | self.counters[index].value.val();
            self.read.d.next = self.merged_value[index + 1].val();
            if self.counters[index].selected.val() {
                self.found.d.next = true;
            }
        }
        self.readable.next = self.found.q.val();
        self.value.next = self.read.q.val();
    }
}
