//! When the board sends what. The driver would hide a mistake here, because it polls, and acknowledges at once.

use frisket_regs::ethernet::VERSION;
use frisket_regs::{Beat, DatagramHeader, Opcode, Purpose, Register, RemoteAccess};
use frisket_rtl_tests::bench::{header, square};
use frisket_sim::ethernet::Endpoint;

use crate::bench::Bench;

/// A host that sends only what a test tells it to.
struct Host {
    bench: Bench,
    epoch: u8,
    acknowledged: u32,
}

impl Host {
    fn open() -> Self {
        let mut host = Self { bench: Bench::near(), epoch: 0, acknowledged: 0 };
        for purpose in [Purpose::Status, Purpose::Open] {
            host.epoch = host.send(purpose, 0, &[])[0].0.epoch();
        }
        host
    }

    fn send(&self, purpose: Purpose, offset: u32, beats: &[Beat]) -> Vec<(DatagramHeader, usize)> {
        let mut header = DatagramHeader::default();
        header.set_version(VERSION);
        header.set_purpose(purpose);
        header.set_epoch(self.epoch);
        header.set_offset(offset);
        header.set_acknowledged(self.acknowledged);
        self.bench.ask(Endpoint::on_host(1), header, beats)
    }
}

#[test]
fn a_gap_in_the_commands_is_reported_at_once() {
    let answers = Host::open().send(Purpose::Beats, 1, &[header(Opcode::Nop).0]);
    assert!(matches!(answers[..], [(header, 0)] if header.missed() && header.acknowledged() == 0));
}

#[test]
fn a_few_replies_wait_for_a_fence() {
    let (host, mut read) = (Host::open(), square(Opcode::Read, [0, 0], 4));
    read.set_planes(1);
    let beats = |offset, command| {
        Vec::from_iter(host.send(Purpose::Beats, offset, &[command]).iter().map(|(_, beats)| *beats))
    };
    assert_eq!(beats(0, read.0), [0; 0]);
    assert_eq!(beats(1, header(Opcode::Fence).0), [4]);
}

#[test]
fn the_answer_to_an_access_waits_until_all_replies_are_acknowledged() {
    let (mut host, mut access) = (Host::open(), RemoteAccess::default());
    access.set_address(Register::Identity.address());
    let with_beats = |answers: Vec<(DatagramHeader, usize)>| {
        Vec::from_iter(answers.iter().filter(|(_, beats)| *beats > 0).map(|(header, _)| header.purpose()))
    };
    assert_eq!(with_beats(host.send(Purpose::Beats, 0, &[header(Opcode::Fence).0])), [Purpose::Beats]);
    assert_eq!(with_beats(host.send(Purpose::Accesses, 1, &[access.0.into()])), []);
    host.acknowledged = 2;
    assert_eq!(with_beats(host.send(Purpose::Poll, 2, &[])), [Purpose::Accesses]);
}
