//! Seeded random streams against the reference model, and the clocks that work takes.

use frisket_regs::{Beat, Counter, DepthRegister, FenceReply, Format, Opcode, Register, TILE_SIZE};
use frisket_rtl_tests::bench::{Bench, header, square, write_packet};
use frisket_rtl_tests::pair::{COUNTERS, Pair};
use frisket_sim::Lanes;

fn random_streams_agree(lanes: Lanes) {
    let mut bench = Bench::new(lanes, 1);
    let mut pair = Pair::new(&mut bench, lanes as u64);
    for format in Format::ALL {
        // A square of 4 is one block, so every packet hits the same address.
        for (size, packets) in [(4, 3000), (8, 3000), (24, 1000), (128, 40)] {
            pair.round(format, size, packets);
        }
    }
    assert!(COUNTERS.iter().all(|&counter| pair.counter(counter) > 10_000), "a weak stream");
}

#[test]
fn random_streams_agree_on_1_lane() {
    random_streams_agree(Lanes::One);
}

#[test]
fn random_streams_agree_on_4_lanes() {
    random_streams_agree(Lanes::Four);
}

#[test]
fn random_streams_agree_on_16_lanes() {
    random_streams_agree(Lanes::Sixteen);
}

#[test]
fn random_streams_agree_on_32_lanes() {
    random_streams_agree(Lanes::ThirtyTwo);
}

/// The clocks that `beats` take, by the core's own counter.
fn busy_clocks(lanes: Lanes, beats: &[Beat]) -> u64 {
    let mut bench = Bench::new(lanes, 0);
    bench.stalls = [0, 0];
    bench.send(beats);
    bench.wait_until_idle();
    bench.counter(Counter::BusyClocks)
}

#[test]
fn a_tile_takes_a_clock_for_each_slice_and_a_write_takes_one() {
    let tile = square(Opcode::Test, [0, 0], TILE_SIZE as u8).0;
    let write = write_packet(Register::Depth(DepthRegister::Control).address(), 1);
    for lanes in Lanes::ALL {
        let slices = u64::from(TILE_SIZE * TILE_SIZE) / lanes as u64;
        let one = busy_clocks(lanes, &[tile]);
        assert_eq!(busy_clocks(lanes, &[tile, tile]), one + slices, "{lanes:?}");
        assert_eq!(busy_clocks(lanes, &[tile, write, tile]), one + 1 + slices, "{lanes:?}");
    }
}

fn quick_stencil_clear(stencil: u8) -> Beat {
    let mut clear = header(Opcode::Fill);
    clear.set_fill_stencil(true);
    clear.set_stencil(stencil);
    clear.change_options(|options| options.set_quick(true));
    clear.0
}

#[test]
fn a_quick_clear_takes_eight_clocks() {
    let (tile, clear) = (square(Opcode::Test, [0, 0], TILE_SIZE as u8).0, quick_stencil_clear(0));
    let clocks =
        [0, 1, 2].map(|clears| busy_clocks(Lanes::Sixteen, &[vec![tile], vec![clear; clears]].concat()));
    assert_eq!(clocks, [0, 8, 16].map(|more| clocks[0] + more));
}

/// A Write travels with the coverage of whichever block comes next, and with the address of the tile's corner.
#[test]
fn a_write_does_not_spoil_the_blank_blocks_that_have_just_been_visited() {
    let (mut fill, mut read) = (square(Opcode::Fill, [0, 0], 8), square(Opcode::Read, [0, 0], 8));
    fill.set_fill_stencil(true);
    read.set_planes(0b1_0000);
    let write = |register, value| write_packet(Register::Depth(register).address(), value);
    let beats = [
        &[write(DepthRegister::Format, Format::S8 as u32), fill.0][..],
        // These let the walker run ahead.
        &[quick_stencil_clear(7); 8],
        &[square(Opcode::Test, [3, 0], 2).0, write(DepthRegister::Control, 0)],
        &[square(Opcode::Test, [16, 16], 8).0, read.0],
    ]
    .concat();
    for lanes in Lanes::ALL {
        let mut bench = Bench::new(lanes, 0);
        bench.stalls = [0, 0];
        bench.send(&beats);
        bench.wait_until_idle();
        assert_eq!(bench.replies[1..], [Beat::from_le_bytes([7; 16]); 4], "{lanes:?}");
    }
}

#[test]
fn the_clock_counters_count_clocks() {
    let mut bench = Bench::new(Lanes::Sixteen, 0);
    bench.stalls = [0, 0];
    let (start, start_clock) = (bench.counter(Counter::Clocks), bench.clocks);
    let mut read = square(Opcode::Read, [0, 0], 32);
    read.set_planes(0b11);
    bench.send(&[square(Opcode::Test, [0, 0], 16).0, square(Opcode::Fill, [0, 0], 8).0]);
    bench.wait_until_idle();
    assert_eq!(bench.counter(Counter::Stalls), 0);
    bench.stalls = [0, 3];
    bench.send(&[read.0]);
    bench.wait_until_idle();

    assert_eq!(bench.counter(Counter::Clocks) - start, bench.clocks - start_clock);
    assert_eq!(bench.counter(Counter::TestClocks), 16);
    assert_eq!(bench.counter(Counter::TileClocks), 4 + 2 * 64);
    assert!(bench.counter(Counter::Stalls) > 100);
}

#[test]
#[ignore = "it takes 34 million clocks; `make mutants` runs it"]
fn the_fences_and_the_counters_count_a_billion_samples() {
    const TILES: usize = (1 << 15) + 1;
    let samples = TILES as u64 * u64::from(TILE_SIZE * TILE_SIZE);
    let mut bench = Bench::new(Lanes::ThirtyTwo, 0);
    bench.stalls = [0, 0];
    for half in 0..2 {
        bench.send(&vec![square(Opcode::Test, [0, 0], TILE_SIZE as u8).0; TILES]);
        bench.send(&[header(Opcode::Fence).0]);
        bench.wait_until_idle();
        assert_eq!(FenceReply(bench.last_replies[half]).samples_passed(), samples);
        assert_eq!(bench.counter(Counter::SamplesPassed), (half as u64 + 1) * samples);
    }
}
