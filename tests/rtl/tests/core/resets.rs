//! A reset brings the core back from any state, a random one too.

use std::collections::HashSet;

use frisket_regs::{Access, Beat, Counter, DepthRegister, Format, Opcode, Register};
use frisket_rtl_tests::bench::{Bench, header, square, write_packet};
use frisket_rtl_tests::pair::Pair;
use frisket_sim::Lanes;
use frisket_sim::reference::Unit;

/// The core must do random work as a fresh model does, with no error, and no reply or count left over.
fn check_fresh(bench: &mut Bench, seed: u64) {
    Pair::new(bench, seed).round(Format::D32FS8, 8, 6);
}

/// Every kind of packet, with edges, planes and errors. Its replies fill the outbox.
fn busy_work() -> Vec<Beat> {
    let (mut fill, mut test, mut read) =
        (square(Opcode::Fill, [0, 0], 4), square(Opcode::Test, [2, 2], 5), square(Opcode::Read, [0, 0], 8));
    fill.set_planes(0b1_0011);
    fill.set_length(3);
    test.set_edges(3);
    test.set_length(1);
    test.set_sloped(true);
    test.set_reply(true);
    read.set_planes(0b1_1111);
    let format = write_packet(Register::Depth(DepthRegister::Format).address(), Format::D16S8 as u32);
    let (fence, unknown) = (header(Opcode::Fence).0, header(Opcode::Reserved6).0);
    let (triangle, silent) = ([test.0, 0, 0, 0, 9], square(Opcode::Test, [0, 0], 8).0);
    [
        &[format, fill.0, 1, 2, 3][..],
        &triangle,
        &[fence, unknown, silent, read.0],
        &triangle,
        &[format, fence],
    ]
    .concat()
}

/// Has `reset` cut the work short after each number of clocks in turn.
fn at_every_clock(reset: impl Fn(&mut Bench, u64)) {
    for lanes in Lanes::ALL {
        let mut bench = Bench::new(lanes, 5);
        bench.reset();
        bench.stalls = [0, 0];
        let start = bench.clocks;
        bench.send(&busy_work());
        bench.wait_until_idle();
        for clock in 0..bench.clocks - start {
            bench.reset();
            bench.stalls = [0, 0];
            bench.commands.extend(busy_work());
            reset(&mut bench, clock);
            check_fresh(&mut bench, clock);
        }
    }
}

fn soft_reset(bench: &mut Bench, clock: u64) {
    bench.run(clock);
    // The commands go on until the reset has begun.
    bench.gives_up_at = bench.clocks + 20;
    bench.reset();
}

#[test]
fn a_soft_reset_at_any_clock_brings_the_core_back() {
    at_every_clock(soft_reset);
}

#[test]
fn a_soft_reset_at_any_clock_brings_it_back_when_no_reply_is_taken() {
    at_every_clock(|bench, clock| {
        bench.stalls[1] = 4;
        soft_reset(bench, clock);
    });
}

#[test]
fn the_reset_pin_at_any_clock_brings_it_back_and_ends_the_accesses() {
    at_every_clock(|bench, clock| {
        let pins = &mut bench.pins.inputs;
        let address = Register::Depth(DepthRegister::Control).address();
        (pins.s_axil_awaddr, pins.s_axil_araddr, pins.s_axil_wstrb) = (address, address, 0b1111);
        (pins.s_axil_awvalid, pins.s_axil_wvalid, pins.s_axil_arvalid) = (true, true, true);
        (pins.s_axil_bready, pins.s_axil_rready) = (clock % 3 == 0, clock % 2 == 0);
        bench.run(clock);
        bench.pulse_reset();
    });
}

#[test]
fn a_soft_reset_clears_the_registers_and_leaves_the_tile() {
    let mut bench = Bench::new(Lanes::Four, 6);
    let mut read = square(Opcode::Read, [0, 0], 16);
    read.set_planes(0b1_1111);
    let format = write_packet(Register::Depth(DepthRegister::Format).address(), Format::D32FS8 as u32);
    let tile = |bench: &mut Bench| {
        bench.send(&[format, read.0]);
        bench.wait_until_idle();
        std::mem::take(&mut bench.replies)
    };
    Pair::new(&mut bench, 6).round(Format::D32FS8, 24, 500);
    let before = tile(&mut bench);
    bench.send(&[header(Opcode::Reserved6).0]);
    bench.reset();

    let fixed =
        [Register::Identity, Register::Version, Register::Lanes, Register::TileSize, Register::Features];
    for register in
        Register::all().filter(|register| register.access() != Access::Write && !fixed.contains(register))
    {
        let most = if register == Register::Counter(Counter::Clocks) { 500 } else { 0 };
        assert!(bench.register(register) <= most, "{register}");
    }
    assert_eq!(tile(&mut bench), before);
}

#[test]
fn a_reset_is_all_that_random_flip_flops_and_ram_need() {
    let mut read = square(Opcode::Read, [124, 124], 4);
    read.set_planes(0b1_0000);
    for lanes in Lanes::ALL {
        let (mut flip_flops, mut ram) = (HashSet::new(), HashSet::new());
        for seed in 0..300 {
            let mut bench = Bench::new(lanes, seed);
            flip_flops.insert(bench.tick().replies_data);
            assert_eq!(bench.register(Register::Errors), 0);
            check_fresh(&mut bench, seed);
            bench.send(&[read.0]);
            bench.wait_until_idle();
            ram.insert(bench.replies[1]);
        }
        // Most blocks start blank, and then have one value in all their samples.
        assert!(flip_flops.len() > 290 && ram.len() > 150, "the starts are not random");
    }
}

#[test]
fn the_first_packet_after_power_up_need_not_be_a_write() {
    let (fence, mut test) = (header(Opcode::Fence).0, square(Opcode::Test, [1, 1], 2));
    test.set_reply(true);
    let mut with_runs = test;
    with_runs.change_options(|options| options.set_runs(true));
    for lanes in Lanes::ALL {
        for first in [fence, test.0, with_runs.0].repeat(8) {
            let mut bench = Bench::new(lanes, 0);
            bench.send(&[first, fence]);
            bench.wait_until_idle();
            assert_eq!(bench.replies, Unit::default().run(&[first, fence]), "{lanes:?}");
        }
    }
}
