//! Bad input sets the error that names it, and never wedges the core.

use fastrand::Rng;
use frisket_regs::{
    Beat, DepthRegister, Errors, Faces, FenceReply, Format, Opcode, Register, Status, StencilRegister,
    IDENTITY,
};
use frisket_sim::Lanes;

use crate::bench::{header, square, write_packet, Bench};
use crate::streams::Pair;

fn only(set: fn(&mut Errors, bool)) -> Errors {
    let mut errors = Errors::default();
    set(&mut errors, true);
    errors
}

#[test]
fn each_bad_packet_sets_its_own_sticky_error() {
    let mut short = square(Opcode::Fill, [0, 0], 128);
    short.set_planes(1);
    short.set_length(1);
    let mut long = square(Opcode::Test, [0, 0], 4);
    long.set_length(2);
    let mut planeless = square(Opcode::Test, [0, 0], 4);
    planeless.set_sloped(true);
    let format = Register::Depth(DepthRegister::Format).address();
    let cases: [(Vec<Beat>, Errors); 10] = [
        (vec![header(Opcode::Reserved6).0], only(Errors::set_unknown_packet)),
        (vec![header(Opcode::Reserved7).0], only(Errors::set_unknown_packet)),
        (vec![square(Opcode::Test, [8, 8], 0).0], only(Errors::set_bad_rectangle)),
        (vec![square(Opcode::Test, [126, 0], 4).0], only(Errors::set_bad_rectangle)),
        (vec![square(Opcode::Fill, [0, 126], 4).0], only(Errors::set_bad_rectangle)),
        (vec![short.0, 0], only(Errors::set_bad_length)),
        (vec![long.0, 0, 0], only(Errors::set_bad_length)),
        (vec![planeless.0], only(Errors::set_bad_length)),
        (vec![write_packet(Register::Reset.address(), 1)], only(Errors::set_bad_address)),
        (vec![write_packet(format, 37)], only(Errors::set_bad_format)),
    ];
    let mut bench = Bench::new(Lanes::Sixteen, 1);
    for (beats, errors) in cases {
        bench.reset();
        assert!(!Status(bench.register(Register::Status)).failed());
        bench.send(&beats);
        bench.send(&[header(Opcode::Fence).0]);
        bench.wait_until_idle();
        let reply = FenceReply(*bench.replies.last().unwrap());
        assert_eq!((reply.identity(), Errors(reply.errors())), (IDENTITY, errors), "{beats:x?}");
        assert_eq!(Errors(bench.register(Register::Errors)), errors);
        assert!(Status(bench.register(Register::Status)).failed());
    }
}

#[test]
fn the_bus_refuses_what_the_map_does_not_allow() {
    let mut bench = Bench::new(Lanes::Four, 2);
    for address in 0..0x1000 {
        let readable =
            Register::at(address).is_some_and(|register| register.access() != frisket_regs::Access::Write);
        assert_eq!(bench.read(address).is_some(), readable, "{address:#x}");
    }
    assert_eq!(bench.register(Register::Errors), 0);

    let reference = Register::Stencil(Faces::Front, StencilRegister::Reference);
    for (address, strobes) in [(Register::Identity.address(), 0xF), (0x800, 0xF), (reference.address(), 0x1)]
    {
        bench.reset();
        assert!(!bench.write_bytes(address, 5, strobes));
        assert_eq!(Errors(bench.register(Register::Errors)), only(Errors::set_bad_address));
        assert_eq!(bench.register(reference), 0);
    }
}

#[test]
fn a_write_behind_an_unfinished_packet_gives_up_and_frees_the_bus() {
    let mut bench = Bench::new(Lanes::One, 3);
    let mut unfinished = square(Opcode::Test, [0, 0], 4);
    unfinished.set_edges(1);
    bench.send(&[unfinished.0]);
    assert!(!bench.write(Register::Depth(DepthRegister::Control).address(), 1));
    assert_eq!(Errors(bench.register(Register::Errors)), only(Errors::set_access_timeout));
    bench.reset();
    Pair::new(&mut bench, 3).round(Format::D24S8, 8, 50);
}

#[test]
fn random_words_never_wedge_the_core_and_a_reset_at_any_clock_restores_it() {
    let mut rng = Rng::with_seed(4);
    for lanes in Lanes::ALL {
        let mut bench = Bench::new(lanes, 4);
        for round in 0..40 {
            // Short lengths let more of the words be headers.
            let word = |_| {
                let mut word = frisket_regs::Header(rng.u128(..));
                word.set_length(word.length() % 8);
                word.0
            };
            let words: Vec<_> = (0..1 + round).map(word).collect();
            if round % 2 == 0 {
                bench.send(&words);
                bench.send(&[header(Opcode::Nop).0; 12]);
                bench.wait_until_idle();
            } else {
                bench.stalls[1] = 4;
                bench.try_send(&words, rng.u32(1..200));
            }
            bench.reset();
            Pair::new(&mut bench, round).round(Format::D32FS8, 8, 30);
        }
    }
}

#[test]
fn a_reset_is_all_that_random_flip_flops_and_ram_need() {
    for lanes in Lanes::ALL {
        let mut starts = std::collections::HashSet::new();
        for seed in 0..300 {
            let mut bench = Bench::new(lanes, seed);
            starts.insert(bench.tick().replies_data);
            assert_eq!(bench.register(Register::Errors), 0);
            Pair::new(&mut bench, seed).round(Format::D32FS8, 8, 10);
        }
        assert!(starts.len() > 290, "the starts are not random");
    }
}
