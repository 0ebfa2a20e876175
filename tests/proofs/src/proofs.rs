//! The list of proofs. `properties/` says what each one states.

use frisket_hdl::inner::{
    CrossingFifo, Cursor, Decoder, EdgeStepper, Inbox, Outbox, Reader, Scanner, Transport, Writer,
};
use frisket_hdl::parts::Fifo;
use frisket_hdl::stage::{Banks, FragmentStage, Pipeline};
use frisket_hdl::{AxiShell16, Core1, Core4, Core16, Core32, Design, HeldInterrupt};
use rust_hdl::prelude::{Bits, Block};

pub struct Proof {
    pub name: &'static str,
    pub design: fn() -> Design,
    /// A file in `properties/`.
    pub properties: &'static str,
    /// Verilog macros for that file.
    pub defines: &'static [&'static str],
    /// Modules whose outputs may be anything. That proves more, and sooner.
    pub free_modules: &'static [&'static str],
    /// The clocks that the induction looks back on.
    pub depth: u32,
    /// A clock, counted from the reset, on which each cover can be reached and the fault can show.
    pub reach: u32,
    /// A piece of the Verilog, and a wrong one that the properties must reject.
    pub fault: (&'static str, &'static str),
    /// CI runs it.
    pub is_quick: bool,
}

fn design<B: Block + Default>() -> Design {
    Design::new(B::default(), "frisket")
}

const LANE: Proof = Proof {
    name: "lane",
    design: design::<Pipeline<1, 14>>,
    properties: "lane.svh",
    defines: &["LANE=dut.lanes_0", "SAMPLE=dut.samples_0", "ANSWER=dut.answers_0"],
    free_modules: &[],
    depth: 6,
    reach: 13,
    fault: ("forwards_late_to_merge_d = writes_q &&", "forwards_late_to_merge_d = wrote_q &&"),
    is_quick: true,
};

const IGNORES_A_WAITING_RESPONSE: (&str, &str) = (" && ~has_write_response_q) begin", ") begin");

const DATA_PATHS: &[&str] =
    &["*_lanes_0", "*_interpolator", "*_normalisers_0", "*_blank_depths", "frisket_areas", "*_counters"];

const CORE: Proof = Proof {
    name: "core16",
    design: design::<Core16>,
    properties: "core.svh",
    defines: &["LANES=16"],
    free_modules: DATA_PATHS,
    depth: 21,
    reach: 90,
    fault: ("full_d = next_word_q == 32'h3", "full_d = next_word_q == 32'h2"),
    is_quick: false,
};

/// The proof of one block, whose properties are in the file of its name.
macro_rules! of_block {
    ($name:literal, $block:ty, depth: $depth:literal, reach: $reach:literal, $fault:expr) => {
        Proof {
            name: $name,
            design: design::<$block>,
            properties: concat!($name, ".svh"),
            defines: &[],
            free_modules: &[],
            depth: $depth,
            reach: $reach,
            fault: $fault,
            is_quick: false,
        }
    };
}

pub const PROOFS: &[Proof] = &[
    LANE,
    Proof {
        name: "last-of-16-lanes",
        design: design::<Pipeline<16, 10>>,
        defines: &["LANE=dut.lanes_15", "SAMPLE=dut.samples_15", "ANSWER=dut.answers_15"],
        is_quick: false,
        ..LANE
    },
    Proof {
        name: "blank-lane",
        design: design::<Pipeline<1, 14, 1>>,
        defines: &["LANE=dut.lanes_0", "SAMPLE=dut.samples_0", "ANSWER=dut.answers_0", "BLANKS"],
        depth: 12,
        reach: 16,
        fault: ("if (addresses_4_q == address)", "if (1'b0)"),
        is_quick: false,
        ..LANE
    },
    Proof {
        name: "banks",
        design: design::<Banks>,
        properties: "banks.svh",
        defines: &[],
        free_modules: &[],
        depth: 4,
        reach: 8,
        fault: ("back_bank_write = pending_q[(64'h26)", "back_bank_write = pending_q[(64'h25)"),
        is_quick: true,
    },
    Proof {
        name: "fifo",
        design: design::<Fifo<Bits<32>>>,
        properties: "fifo.svh",
        defines: &[],
        free_modules: &[],
        depth: 3,
        reach: 20,
        fault: ("unread_d = after_head != tail_q", "unread_d = 1'b0"),
        is_quick: true,
    },
    Proof {
        name: "stage",
        design: design::<FragmentStage<4, 10>>,
        properties: "stage.svh",
        defines: &[],
        free_modules: &["*_lanes_0"],
        depth: 7,
        reach: 24,
        fault: ("reserved_q < almost_full", "reserved_q <= almost_full"),
        is_quick: true,
    },
    Proof {
        name: "registers",
        design: design::<Core1>,
        properties: "registers.svh",
        defines: &[],
        free_modules: &["frisket_stage", "frisket_decoder", "frisket_counters"],
        depth: 3,
        reach: 64,
        fault: IGNORES_A_WAITING_RESPONSE,
        is_quick: true,
    },
    Proof {
        name: "shell-registers",
        design: design::<AxiShell16>,
        properties: "axi_lite.svh",
        defines: &[],
        free_modules: &["frisket_core", "frisket_reader", "frisket_writer"],
        depth: 3,
        reach: 16,
        fault: IGNORES_A_WAITING_RESPONSE,
        is_quick: false,
    },
    CORE,
    Proof { name: "core32", design: design::<Core32>, defines: &["LANES=32"], ..CORE },
    Proof { name: "core4", design: design::<Core4>, defines: &["LANES=4"], depth: 25, ..CORE },
    Proof { name: "core1", design: design::<Core1>, defines: &["LANES=1"], depth: 37, ..CORE },
    Proof {
        is_quick: true,
        ..of_block!("decoder", Decoder, depth: 2, reach: 6, ("if (edges_left_q == 32'h1)", "if (edges_left_q != 32'h3)"))
    },
    of_block!("edge", EdgeStepper, depth: 1, reach: 4, (" + carries", "")),
    of_block!("scanner", Scanner, depth: 7, reach: 14, ("|| last_column > ", "|| last_column < ")),
    of_block!("cursor", Cursor<16>, depth: 2, reach: 5, ("from_left & ~from_right", "from_left")),
    of_block!("reader", Reader, depth: 4, reach: 18, ("beats_valid && ~is_error", "beats_valid")),
    of_block!("writer", Writer, depth: 4, reach: 18, ("responses_valid && unanswered_front_valid", "unanswered_front_valid")),
    of_block!("interrupt", HeldInterrupt, depth: 21, reach: 24, ("~acknowledged_q || ", "")),
    Proof {
        is_quick: true,
        ..of_block!("crossing", CrossingFifo<Bits<8>, 4, 2>, depth: 9, reach: 25, ("held_q < almost_full", "held_q <= almost_full"))
    },
    Proof {
        free_modules: &["frisket_deframer", "frisket_framer"],
        ..of_block!("transport", Transport, depth: 4, reach: 150, ("if (is_in_order_q)", "if (1'b1)"))
    },
    of_block!("inbox", Inbox, depth: 7, reach: 26, ("if (is_in_order_q)", "if (fits_q)")),
    of_block!("outbox", Outbox, depth: 7, reach: 16, ("accept && is_progress_q", "accept")),
];
