//! Whose unit it is.

use fastrand::Rng;
use frisket_driver::{Counter, Error, EthernetFault, Result};
use frisket_regs::ethernet::{LEASE_TICKS, VERSION};
use frisket_regs::{DatagramHeader, Purpose};
use frisket_sim::ethernet::{Endpoint, Way};

use crate::bench::{Bench, STATION, check_round_trips, empty_batch};

fn fault<T>(outcome: Result<T>) -> EthernetFault {
    match outcome.err() {
        Some(Error::Ethernet { fault, .. }) => fault,
        other => panic!("{other:?}"),
    }
}

fn pass_ticks(bench: &Bench, ticks: u8) {
    bench.network().phy.tick(ticks.into());
    bench.drain();
}

#[test]
fn a_second_host_gets_the_unit_only_when_the_first_has_closed_it_or_fallen_silent() {
    let bench = Bench::near();
    let mut first = bench.open(1).unwrap();
    for _ in 0..2 {
        pass_ticks(&bench, LEASE_TICKS - 1);
        assert!(matches!(fault(bench.open(2)), EthernetFault::InUse));
        first.run(&empty_batch()).unwrap();
    }
    // Silence alone costs the first nothing.
    pass_ticks(&bench, LEASE_TICKS);
    first.run(&empty_batch()).unwrap();
    pass_ticks(&bench, LEASE_TICKS);
    let mut second = bench.open(2).unwrap();
    assert!(matches!(fault(first.run(&empty_batch())), EthernetFault::Lost));
    drop(first);
    second.run(&empty_batch()).unwrap();
    drop(second);
    bench.open(1).unwrap();
}

#[test]
fn a_host_that_sees_every_datagram_cannot_disturb_the_link_from_its_own_address() {
    let (bench, first) = (Bench::near(), Endpoint::on_host(1));
    let mut device = bench.open(1).unwrap();
    let others = [
        Endpoint::on_host(2),
        Endpoint { port: first.port + 1, ..first },
        Endpoint { mac: [2; 6], ..first },
        Endpoint { address: Endpoint::on_host(2).address, ..first },
    ];
    let mut rng = Rng::with_seed(1);
    // Each datagram is overtaken by a copy from elsewhere, with another purpose and other beats.
    bench.network().fate = Box::new(move |way, frame| {
        let mut frames = Vec::new();
        if way == Way::ToBoard {
            let mut datagram = frame[62..frame.len() - 4].to_vec();
            datagram[1] = rng.u8(..Purpose::ALL.len() as u8);
            datagram[16..].fill(0xFF);
            frames.push(frisket_sim::ethernet::with_crc(others[rng.usize(..4)].frame(STATION, &datagram)));
        }
        frames.into_iter().chain([frame]).map(|frame| (Default::default(), frame)).collect()
    });
    for seed in 0..12 {
        check_round_trips(&mut device, &mut Rng::with_seed(seed), 2, 64);
    }
    assert!(device.counter(Counter::RegisterWrites).unwrap() >= 24 * 4);
}

#[test]
fn a_stranger_learns_the_status_and_the_version_and_nothing_of_the_link() {
    let (bench, stranger) = (Bench::near(), Endpoint::on_host(2));
    let ask = |version, purpose, from_unit| {
        let mut header = DatagramHeader::default();
        header.set_version(version);
        header.set_purpose(purpose);
        header.set_from_unit(from_unit);
        header.set_key(0x1234);
        let (answer, beats) = *bench.ask(stranger, header, &[]).first()?;
        assert_eq!(beats, 0);
        Some(answer)
    };
    assert_eq!(
        ask(VERSION + 1, Purpose::Open, false).map(|it| (it.version(), it.purpose())),
        Some((VERSION, Purpose::Status))
    );
    let mut device = bench.open(1).unwrap();
    device.run(&empty_batch()).unwrap();
    let status = ask(VERSION, Purpose::Rewind, false).unwrap();
    assert_eq!((status.purpose(), status.key(), status.lanes_log2()), (Purpose::InUse, 0x1234, 4));
    assert_eq!((status.offset(), status.acknowledged(), status.room()), (0, 0, 0));
    // Two boards must not answer each other for ever.
    assert_eq!(ask(VERSION, Purpose::Status, true), None);
}
