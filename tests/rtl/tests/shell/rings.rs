//! Commands and replies through the rings, against the reference model.

use fastrand::Rng;
use frisket_regs::shell::{BURST_BEATS, GuardRegister, RING_ORDERS, Ring, ShellRegister};
use frisket_regs::{Beat, DepthRegister, Format, Header, Opcode, Register, WriteHeader, ZeroCount};
use frisket_sim::reference::Unit;

use crate::bench::Bench;
use crate::bus::Manner;

fn packet(opcode: Opcode, blocks: [u8; 2], length: u16) -> Beat {
    let mut header = Header::default();
    header.set_opcode(opcode);
    header.set_right(4 * blocks[0]);
    header.set_bottom(4 * blocks[1]);
    header.set_length(length);
    if opcode != Opcode::Fence {
        header.set_planes(0b11111);
    }
    header.set_fill_depth(opcode == Opcode::Fill);
    header.set_fill_stencil(opcode == Opcode::Fill);
    header.0
}

/// Loads random samples into areas of these sizes, and reads each back: every command beat shows in a reply.
fn echo(rng: &mut Rng, areas: impl IntoIterator<Item = [u8; 2]>) -> Vec<Beat> {
    let mut format = WriteHeader::default();
    format.set_opcode(Opcode::Write);
    format.set_address(Register::Depth(DepthRegister::Format).address());
    format.set_value(Format::D32FS8 as u32);
    let mut commands = vec![format.0];
    for blocks in areas {
        let length = 5 * u16::from(blocks[0]) * u16::from(blocks[1]);
        commands.push(packet(Opcode::Fill, blocks, length));
        commands.extend((0..length).map(|_| match rng.u8(..16) {
            0 => 0,
            1 => 1 << rng.u32(..Beat::BITS),
            _ => rng.u128(..),
        }));
        commands.extend([packet(Opcode::Read, blocks, 0), packet(Opcode::Fence, [0, 0], 0)]);
    }
    commands
}

fn random_echo(rng: &mut Rng) -> Vec<Beat> {
    let areas = [1, 2, 2, 4, 4, 16, 16].map(|most| [rng.u8(1..=most), rng.u8(1..=most)]);
    echo(rng, areas)
}

fn random_bench(seed: u64) -> (Bench, Vec<Beat>) {
    let mut rng = Rng::with_seed(seed);
    let mut bench = Bench::new(Manner::random(&mut rng), seed);
    bench.start([(); 2].map(|()| rng.u32(4..=10)));
    (bench, random_echo(&mut rng))
}

#[track_caller]
fn assert_echoes(bench: &mut Bench, commands: &[Beat]) {
    let status = bench.exchange(commands);
    assert!(bench.replies == Unit::default().run(commands), "{status:?}, {:?}", bench.bus.manner);
    let count = ZeroCount(bench.access(GuardRegister::Zeros.address(), None).unwrap());
    let zeros = commands.iter().filter(|&&beat| beat == 0).count();
    assert_eq!((count.head(), count.zeros()), (commands.len() as u16, zeros as u16));
}

#[test]
fn a_host_that_sleeps_between_interrupts_gets_every_reply_on_any_bus() {
    for seed in 0..60 {
        let (mut bench, commands) = random_bench(seed);
        assert_echoes(&mut bench, &commands);
    }
}

#[test]
fn rings_that_fill_and_wrap_lose_nothing() {
    let mut times_full = [0; 2];
    for seed in 100..130 {
        let (mut bench, commands) = random_bench(seed);
        let (expected, mut rest) = (Unit::default().run(&commands), &commands[..]);
        while bench.replies.len() < expected.len() {
            assert!(bench.bus.clocks < 2_000_000, "seed {seed} is stuck");
            // Odd amounts, so that bursts start and end anywhere.
            let (amount, pause) = (bench.rng.usize(..70), bench.rng.u32(..60));
            if bench.rng.u8(..3) > 0 {
                let wanted = &rest[..amount.min(rest.len())];
                let taken = bench.offer(wanted);
                times_full[0] += usize::from(taken < wanted.len());
                rest = &rest[taken..];
            } else {
                times_full[1] +=
                    usize::from(bench.collect(amount) == bench.bus.ring(Ring::Reply).beats.len());
            }
            bench.run(pause);
        }
        assert!(bench.replies == expected, "seed {seed}");
    }
    assert!(times_full.iter().all(|&times| times > 50), "the rings were seldom full: {times_full:?}");
}

#[test]
fn with_100_clocks_of_latency_a_beat_moves_on_four_clocks_in_five() {
    let mut bench = Bench::new(Manner::steady(100), 0);
    bench.start([13, 13]);
    let (commands, start) = (echo(&mut bench.rng, [[32, 32]]), bench.bus.clocks);
    assert_echoes(&mut bench, &commands);
    // A whole tile in, counted from before the doorbell; and then out, from its first beat.
    let [reads, writes] = &bench.bus.transfers;
    for (name, clocks, start) in [("reads", reads, start), ("writes", writes, writes[0])] {
        let share = clocks.len() as f64 / (clocks[clocks.len() - 1] + 1 - start) as f64;
        println!("{name}: {} beats, on {:.1}% of clocks", clocks.len(), 100.0 * share);
        assert!(share >= 0.8, "{name}: {share}");
    }
    let whole_bursts = commands.len().div_ceil(BURST_BEATS as usize);
    assert_eq!(bench.bus.ring(Ring::Command).bursts, whole_bursts, "commands are read in short bursts");
}

#[test]
fn the_indices_wrap_around_in_small_rings_and_in_the_largest() {
    for order in [8, *RING_ORDERS.end()] {
        let mut bench = Bench::new(Manner::steady(1), 0);
        bench.start([order; 2]);
        let commands = echo(&mut bench.rng, [[32, 32]; 13]);
        assert_echoes(&mut bench, &commands);
        assert!(bench.sent.min(bench.replies.len()) > u16::MAX.into());
    }
}

#[test]
fn a_bus_error_interrupts_and_lets_nothing_wrong_through() {
    for (seed, ring) in (200..224).zip(Ring::ALL.into_iter().cycle()) {
        let (mut bench, commands) = random_bench(seed);
        let bad_beat = bench.rng.usize(..commands.len() / 2);
        bench.bus.ring(ring).bad_beat = Some(bad_beat);
        let status = bench.exchange(&commands);
        assert_eq!([status.read_error(), status.write_error()], Ring::ALL.map(|other| other == ring));

        // Whatever the host does now, no new burst comes.
        bench.run(3000);
        let addressed = bench.bus.rings.each_ref().map(|ring| ring.addressed);
        bench.offer(&commands[bench.sent..]);
        bench.collect(usize::MAX);
        bench.run(1000);
        assert_eq!(bench.bus.rings.each_ref().map(|ring| ring.addressed), addressed, "seed {seed}");
        assert!(Unit::default().run(&commands).starts_with(&bench.replies), "seed {seed}");
        let moved = [bench.get(ShellRegister::Head(Ring::Command)) as usize, bench.replies.len()];
        assert!(moved[ring as usize] <= bad_beat, "seed {seed}");

        bench.start([6, 6]);
        assert_echoes(&mut bench, &commands);
    }
}

#[test]
fn a_stop_at_any_moment_finishes_its_bursts_and_leaves_nothing_behind() {
    for seed in 300..320 {
        let (mut bench, commands) = random_bench(seed);
        for _ in 0..8 {
            bench.offer(&commands);
            let clocks = bench.rng.u32(..600);
            bench.run(clocks);
            bench.start([9, 8]);
        }
        assert_echoes(&mut bench, &commands);
    }
}

#[test]
fn the_reset_pin_ends_all_traffic_at_once() {
    for seed in 400..410 {
        let (mut bench, commands) = random_bench(seed);
        bench.offer(&commands);
        bench.run(60 * (seed as u32 % 10));
        bench.pulse_reset();
        // The new bus has no rings, so it panics at any burst.
        bench.run(100);
        assert!(!bench.status().active() && !bench.interrupts());
        bench.start([7, 7]);
        assert_echoes(&mut bench, &commands);
    }
}

#[test]
fn an_impossible_index_starts_no_burst() {
    let (doorbell, reply_head) = (ShellRegister::DOORBELL, ShellRegister::Head(Ring::Reply));
    for (register, index) in [(doorbell, 17), (doorbell, 0xFFFF), (reply_head, 1), (reply_head, 0x8000)] {
        let mut bench = Bench::new(Manner::steady(1), 0);
        bench.start([4, 4]);
        bench.set(ShellRegister::Acknowledge, 1);
        bench.set(register, index);
        bench.run(100);
        assert!(bench.status().bad_index() && bench.interrupts(), "{register} = {index}");
        assert!(bench.bus.rings.iter().all(|ring| ring.addressed == 0));
    }
}

#[test]
fn the_interrupt_rises_as_either_ring_reaches_its_half() {
    let mut slow_command = Header(packet(Opcode::Test, [8, 8], 0));
    slow_command.set_planes(0);
    let (slow_commands, many_replies) = ([slow_command.0; 128], [packet(Opcode::Read, [16, 16], 0)]);
    for (commands, index, expected) in [
        (&slow_commands[..], ShellRegister::Head(Ring::Command), 64..66),
        (&many_replies, ShellRegister::Tail(Ring::Reply), 512..576),
    ] {
        let mut bench = Bench::new(Manner::steady(1), 0);
        bench.start([7, 10]);
        bench.run(100);
        bench.set(ShellRegister::Acknowledge, 1);
        bench.offer(commands);
        assert!((0..10_000).any(|_| bench.tick().irq));
        let reached = bench.get(index);
        assert!(expected.contains(&reached), "{index} is {reached}");
    }
}

#[test]
fn a_stalled_core_has_510_commands_read_ahead_and_no_more() {
    let mut bench = Bench::new(Manner::steady(1), 0);
    bench.start([10, 4]);
    // Nobody takes the replies.
    let reads = [packet(Opcode::Read, [32, 32], 0); 510];
    bench.offer(&reads);
    bench.run(5000);
    let taken = bench.get(ShellRegister::Head(Ring::Command)) as usize;
    for more in [taken, 1] {
        bench.offer(&reads[..more]);
        bench.run(500);
        assert_eq!(bench.bus.ring(Ring::Command).addressed, taken + 510);
    }
}
