//! What the board answers outside a link, checked with a parser that is not ours.

use std::net::Ipv6Addr;

use etherparse::{Icmpv6Type, NetSlice, PacketBuilder, SlicedPacket, TransportSlice};
use frisket_regs::ethernet::{MAX_BEATS, PORT};
use frisket_sim::ethernet::{Endpoint, with_crc};

use crate::bench::{Bench, ROUND_TRIP, STATION};

const ALL_NODES: Ipv6Addr = Ipv6Addr::new(0xFF02, 0, 0, 0, 0, 0, 0, 1);
const SOLICITED_NODE: Ipv6Addr = Ipv6Addr::new(0xFF02, 0, 0, 0, 0, 1, 0xFF34, 0x5678);

fn packet(
    from: Endpoint,
    to: Ipv6Addr,
    hop_limit: u8,
) -> etherparse::PacketBuilderStep<etherparse::IpHeaders> {
    let [.., a, b, c, d] = to.octets();
    let mac = if to.is_multicast() { [0x33, 0x33, a, b, c, d] } else { STATION.mac() };
    PacketBuilder::ethernet2(from.mac, mac).ipv6(from.address.octets(), to.octets(), hop_limit)
}

pub fn ping(from: Endpoint, to: Ipv6Addr, payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    packet(from, to, 64).icmpv6_echo_request(7, 9).write(&mut frame, payload).unwrap();
    frame
}

fn solicitation_with(from: Endpoint, to: Ipv6Addr, hop_limit: u8, body: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    packet(from, to, hop_limit).icmpv6_raw(135, 0, [0; 4]).write(&mut frame, body).unwrap();
    frame
}

/// A host that knows the board's Ethernet address already sends it there, and may leave its own out.
pub fn solicitation(from: Endpoint, target: Ipv6Addr, is_first: bool) -> Vec<u8> {
    match is_first {
        true => {
            solicitation_with(from, SOLICITED_NODE, 255, &[&target.octets()[..], &[1, 1], &from.mac].concat())
        }
        false => solicitation_with(from, STATION.address(), 255, &target.octets()),
    }
}

fn datagram(from: Endpoint, to: Ipv6Addr, port: u16, bytes: usize) -> Vec<u8> {
    let mut frame = Vec::new();
    packet(from, to, 1).udp(from.port, port).write(&mut frame, &vec![0; bytes]).unwrap();
    frame
}

/// The only answer, which is a sound ICMPv6 packet to the host and no longer than the question.
fn icmp_answer(bench: &Bench, question: Vec<u8>) -> (Icmpv6Type, Vec<u8>) {
    let (host, asked) = (Endpoint::on_host(1), question.len());
    let [frame] = &bench.answers_to(question)[..] else { panic!("not one answer to {asked} bytes") };
    assert!(frame.len() <= asked);
    assert_eq!(frame[..12], [host.mac, STATION.mac()].concat());
    let packet = SlicedPacket::from_ethernet(frame).unwrap();
    let (Some(NetSlice::Ipv6(ip)), Some(TransportSlice::Icmpv6(icmp))) = (packet.net, packet.transport)
    else {
        panic!()
    };
    let ip = ip.header();
    assert_eq!(
        (ip.source_addr(), ip.destination_addr(), ip.hop_limit()),
        (STATION.address(), host.address, 255)
    );
    assert!(icmp.is_checksum_valid(ip.source(), ip.destination()));
    (icmp.icmp_type(), icmp.slice()[4..].to_vec())
}

#[test]
fn a_ping_of_any_length_comes_back() {
    let (bench, mut rng) = (Bench::near(), fastrand::Rng::with_seed(1));
    for length in (0..40).chain(1449..=1452) {
        let payload = Vec::from_iter((0..length).map(|_| if length > 1450 { 0xFF } else { rng.u8(..) }));
        let to = if length % 3 == 0 { ALL_NODES } else { STATION.address() };
        let (kind, body) = icmp_answer(&bench, ping(Endpoint::on_host(1), to, &payload));
        assert!(matches!(kind, Icmpv6Type::EchoReply(_)));
        assert_eq!(body, [&[0, 7, 0, 9], &payload[..]].concat());
    }
}

#[test]
fn a_neighbour_solicitation_gets_the_ethernet_address() {
    let (bench, host) = (Bench::near(), Endpoint::on_host(1));
    let advertisement = [&[0x60, 0, 0, 0][..], &STATION.address().octets(), &[2, 1], &STATION.mac()].concat();
    assert_eq!(icmp_answer(&bench, solicitation(host, STATION.address(), true)).1, advertisement);
    assert_eq!(icmp_answer(&bench, solicitation(host, STATION.address(), false)).1, advertisement[..20]);
}

#[test]
fn a_datagram_of_any_length_gets_only_a_header() {
    let (bench, host) = (Bench::near(), Endpoint::on_host(1));
    for (to, beats) in [(ALL_NODES, 0), (STATION.address(), 0), (STATION.address(), MAX_BEATS)] {
        let answers = bench.answers_to(datagram(host, to, PORT, 16 * (1 + beats)));
        assert!(answers.iter().map(|frame| host.datagram(STATION, frame).unwrap().len()).eq([16]));
    }
}

#[test]
fn what_is_not_link_local_or_not_for_the_board_gets_no_answer() {
    let (bench, host, board) = (Bench::near(), Endpoint::on_host(1), STATION.address());
    let from = |address: &str| Endpoint { address: address.parse().unwrap(), ..host };
    let flipped = |address: Ipv6Addr, word: u32| Ipv6Addr::from_bits(address.to_bits() ^ 2 << (32 * word));
    let mut frames = vec![
        ping(from("2001:db8::1"), board, b"global"),
        ping(from("fe80:0:0:1::1"), board, b"another prefix"),
        ping(from("::"), board, b"nobody"),
        ping(Endpoint { mac: [0xFF; 6], ..host }, board, b"everybody"),
        ping(host, SOLICITED_NODE, b"a group for solicitations"),
        ping(host, board, &[0; 1453]),
        datagram(from("2001:db8::1"), board, PORT, 16),
        datagram(host, board, PORT + 1, 16),
        solicitation_with(host, board, 254, &board.octets()),
        solicitation_with(host, board, 255, &board.octets()[..12]),
    ];
    frames.extend([0, 15, 17, 16 * (2 + MAX_BEATS)].map(|bytes| datagram(host, board, PORT, bytes)));
    for word in 0..4 {
        frames.extend([board, ALL_NODES].map(|to| ping(host, flipped(to, word), b"another")));
        frames.push(solicitation(host, flipped(board, word), true));
        frames.push(solicitation_with(host, flipped(SOLICITED_NODE, word), 255, &board.octets()));
    }
    for (index, frame) in frames.into_iter().enumerate() {
        assert_eq!(bench.answers_to(frame).len(), 0, "frame {index}");
    }
}

#[test]
fn damage_to_any_byte_is_noticed() {
    let (bench, host) = (Bench::near(), Endpoint::on_host(1));
    let sound = datagram(host, STATION.address(), PORT, 32);
    let answers = |frame| {
        bench.network().phy.to_board.push_back(frame);
        bench.drain().len()
    };
    assert_eq!(answers(with_crc(sound.clone())), 1);
    for index in 0..sound.len() + 4 {
        let mut damaged = with_crc(sound.clone());
        damaged[index] ^= 0x10;
        assert_eq!(answers(damaged.clone()), 0, "byte {index}");
        // No checksum covers the source's Ethernet address, the traffic class, the flow label and the hop limit.
        let is_free = matches!(index, 6..=11 | 15..=17 | 21) || index >= sound.len();
        assert_eq!(
            answers(with_crc(damaged[..sound.len()].to_vec())),
            usize::from(is_free),
            "byte {index}, with a new CRC"
        );
    }
}

#[test]
fn an_error_from_the_phy_drops_that_frame_and_no_other() {
    let bench = Bench::near();
    let frame = with_crc(datagram(Endpoint::on_host(1), STATION.address(), PORT, 32));
    let answers = [false, true, false].map(|has_error| {
        {
            let phy = &mut bench.network().phy;
            phy.to_board.push_back(frame.clone());
            (0..30).for_each(|_| phy.step());
            if has_error {
                phy.signal_error();
            }
        }
        bench.drain().len()
    });
    assert_eq!(answers, [1, 0, 1]);
}

#[test]
fn a_frame_waits_while_a_slow_core_still_judges_the_one_before() {
    let (bench, host) = (Bench::new(34, ROUND_TRIP), Endpoint::on_host(1));
    let frames = [PORT + 1, PORT].map(|port| with_crc(datagram(host, STATION.address(), port, 16)));
    // So slow a board takes longer to trust its link.
    (0..1000).for_each(|_| bench.network().phy.step());
    bench.network().phy.to_board.extend(frames);
    assert_eq!(bench.drain().len(), 1);
}
