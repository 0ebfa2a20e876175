//! The link on a network that loses, repeats, reorders and damages frames, and among other traffic.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use fastrand::Rng;
use frisket_driver::{Counter, Error, EthernetFault, Format, Register, Writes, self_test};
use frisket_sim::ethernet::{Endpoint, Fate, Way, with_crc};

use crate::bench::{Bench, CLOCKS_MHZ, ROUND_TRIP, STATION, check_round_trips, empty_batch};
use crate::packets::{ping, solicitation};

/// Each kind of mishap befalls one frame in `odds`, and is counted.
fn mishaps(seed: u64, odds: u32, count: Arc<AtomicUsize>) -> Fate {
    let mut rng = Rng::with_seed(seed);
    Box::new(move |way, mut frame| {
        let (mishap, late) = (rng.u32(..odds), Duration::from_micros(1 << rng.u32(..13)));
        count.fetch_add(usize::from(mishap < 5), Relaxed);
        match mishap {
            0 => return Vec::new(),
            1 => return vec![(Duration::ZERO, frame.clone()), (late, frame)],
            2 => return vec![(late, frame)],
            3 | 4 => *rng.choice(&mut frame).unwrap() ^= rng.u8(1..),
            _ => (),
        }
        // A faulty switch gives a damaged frame a new CRC, and then only UDP's checksum shows the damage.
        if mishap == 4 && way == Way::ToBoard {
            frame = with_crc(frame[..frame.len() - 4].to_vec());
        }
        vec![(Duration::ZERO, frame)]
    })
}

#[test]
fn the_self_test_passes_with_either_way_of_writing() {
    let bench = Bench::near();
    let mut device = bench.open(1).unwrap();
    for (writes, format) in [(Writes::Batched, Format::D24S8), (Writes::Direct, Format::D32FS8)] {
        device.set_writes(writes);
        assert_eq!(self_test(&mut device, format).unwrap().differences, [""; 0]);
    }
    assert!(device.take_report().unwrap().samples_tested > 0);
}

#[test]
fn results_stay_exact_when_frames_are_lost_repeated_reordered_and_damaged() {
    for (seed, odds, round_trip, batches) in
        [(1, 100, ROUND_TRIP, 40), (2, 25, ROUND_TRIP / 10, 40), (3, 12, ROUND_TRIP / 10, 8)]
    {
        let (bench, count) = (Bench::new(CLOCKS_MHZ[seed % 2], round_trip), Arc::default());
        bench.network().fate = mishaps(seed as u64, odds, Arc::clone(&count));
        let (mut device, mut rng) = (bench.open(1).unwrap(), Rng::with_seed(seed as u64));
        for writes in [Writes::Batched, Writes::Direct] {
            device.set_writes(writes);
            check_round_trips(&mut device, &mut rng, batches / 2, 96);
            // A write that was carried out twice would leave the same samples, but would be counted.
            let before = device.counter(Counter::RegisterWrites).unwrap();
            device.run(&empty_batch()).unwrap();
            let each = device.counter(Counter::RegisterWrites).unwrap() - before;
            assert_eq!(before, each * batches as u64 / 2);
            device.reset().unwrap();
        }
        assert!(count.load(Relaxed) > 20, "{count:?}");
    }
}

#[test]
fn opening_survives_any_mishap() {
    let bench = Bench::near();
    bench.network().fate = mishaps(4, 10, Arc::default());
    let mut device = bench.open(1).unwrap();
    // The epoch and the stamp both wrap.
    for _ in 0..300 {
        device.run(&empty_batch()).unwrap();
        device.reset().unwrap();
        assert_eq!(device.counter(Counter::RegisterWrites).unwrap(), 0);
    }
}

#[test]
fn results_stay_exact_among_broadcasts_at_the_line_rate() {
    let (bench, mut rng) = (Bench::near(), Rng::with_seed(5));
    let mut device = bench.open(1).unwrap();
    // Each frame of ours, either way, is followed by more than the time of two full ones in others.
    bench.network().fate = Box::new(move |way, frame| {
        let mut frames = vec![(Duration::ZERO, frame)];
        let mut left = if way == Way::ToBoard { 3000 } else { 0 };
        while left > 0 {
            let length = if rng.bool() { 46 } else { rng.usize(46..=1500) };
            let to = [[0xFF; 6], [0x33, 0x33, 0, 0, 0, 1], [0x33, 0x33, 0, 0, 0, 0xFB]][rng.usize(..3)];
            let kind = [[0x08, 0x06], [0x08, 0x00], [0x86, 0xDD]][rng.usize(..3)];
            let body = Vec::from_iter((0..length).map(|_| rng.u8(..)));
            frames.push((Duration::ZERO, with_crc([&to[..], &[2; 6], &kind, &body].concat())));
            left -= length as i32;
        }
        frames
    });
    check_round_trips(&mut device, &mut Rng::with_seed(6), 8, 96);
    assert_eq!(device.read(Register::Errors).unwrap(), 0);
}

#[test]
fn random_frames_never_wedge_it() {
    let (bench, mut rng, host) = (Bench::near(), Rng::with_seed(7), Endpoint::on_host(2));
    for round in 0..6 {
        for _ in 0..300 {
            let (length, beats) = (rng.usize(..200), rng.usize(..4));
            let mut noise = Vec::from_iter((0..9000).map(|_| rng.u8(..)));
            let mut frame = match rng.u8(..5) {
                0 => ping(host, STATION.address(), &noise[..length]),
                1 => solicitation(host, STATION.address(), true),
                2 => noise[..if length < 4 { 9000 } else { length }].to_vec(),
                // These open the link by chance, and then send the core nonsense in order.
                _ => {
                    noise[..16].fill(0);
                    noise[..3].copy_from_slice(&[1, rng.u8(..16), rng.u8(..8)]);
                    (noise[8], noise[12]) = (rng.u8(..4), rng.u8(..4));
                    host.frame(STATION, &noise[..16 * (1 + beats)])
                }
            };
            match rng.u8(..6) {
                0 => frame.truncate(rng.usize(..frame.len())),
                1 => *rng.choice(&mut frame).unwrap() = rng.u8(..),
                _ => (),
            }
            let has_crc = rng.u8(..8) > 0;
            bench.network().phy.to_board.push_back(if has_crc { with_crc(frame) } else { frame });
        }
        bench.drain();
        bench.network().phy.tick(16);
        check_round_trips(&mut bench.open(1).unwrap(), &mut Rng::with_seed(round), 2, 32);
    }
}

#[test]
fn a_pulled_cable_is_silence_and_the_link_works_again_when_it_is_back() {
    let bench = Bench::near();
    let mut device = bench.open(1).unwrap();
    let mut batch = empty_batch();
    batch.store(batch.tile(), frisket_driver::Aspects::DEPTH);
    device.submit(&batch).unwrap();
    bench.network().run(Duration::from_micros(100));

    // The PHY's clock slows down in the middle of a frame, which is cut short.
    let whole = std::mem::replace(&mut bench.network().fate, Box::new(|_, _| Vec::new()));
    bench.network().phy.slowness = 50;
    let pulled = bench.network().now();
    assert!(matches!(device.collect(), Some(Err(Error::Ethernet { fault: EthernetFault::Silent, .. }))));
    assert!(bench.network().now() - pulled < Duration::from_secs(4));

    let mut network = bench.network();
    (network.fate, network.phy.slowness) = (whole, 1);
    (0..1000).for_each(|_| network.phy.step());
    network.phy.malformed = 0;
    drop(network);
    device.reset().unwrap();
    check_round_trips(&mut device, &mut Rng::with_seed(8), 2, 64);
}

#[test]
fn the_link_led_tells_a_slow_link_from_damaged_frames_and_from_a_sound_link() {
    let bench = Bench::near();
    let changes = |slowness| {
        let phy = &mut bench.network().phy;
        phy.slowness = slowness;
        let levels = Vec::from_iter((0..17).map(|_| {
            phy.tick(1);
            (0..1000).for_each(|_| phy.step());
            phy.board.outputs().led_link
        }));
        (levels.windows(2).filter(|pair| pair[0] != pair[1]).count(), levels.contains(&true))
    };
    assert_eq!([1, 5, 50, 0, 1].map(changes), [(0, true), (2, true), (2, true), (2, true), (0, true)]);
    bench.network().phy.to_board.push_back(vec![0x5A; 64]);
    assert_eq!(changes(1), (16, true));
    changes(1);
    assert_eq!(changes(1), (0, true));
}

#[test]
fn the_link_led_blinks_for_31_ticks_after_a_damaged_frame() {
    let bench = Bench::near();
    let phy = &mut bench.network().phy;
    (0..1000).for_each(|_| phy.step());
    // The LED is dark on every other tick, so an odd number of ticks apart two frames show both halves.
    let mut dark = 0;
    for _ in 0..2 {
        phy.to_board.push_back(vec![0x5A; 64]);
        for _ in 0..35 {
            (0..1000).for_each(|_| phy.step());
            dark += usize::from(!phy.board.outputs().led_link);
            phy.tick(1);
        }
    }
    assert_eq!(dark, 31);
}
