//! Seeded random streams against the reference model.

use fastrand::Rng;
use frisket_regs::{
    Aspects, Beat, Counter, DepthPlane, DepthRegister, Format, Header, Opcode, Register, STENCIL_PLANE,
    TILE_SIZE,
};
use frisket_rtl_tests::random;
use frisket_sim::reference::{self, Stored, Unit};
use frisket_sim::Lanes;

use crate::bench::{header, square, write_packet, Bench};

const COUNTERS: [Counter; 6] = [
    Counter::SamplesTested,
    Counter::SamplesPassed,
    Counter::FailedBounds,
    Counter::FailedStencil,
    Counter::FailedDepth,
    Counter::RegisterWrites,
];

/// Feeds the core and the model alike.
pub struct Pair<'a> {
    bench: &'a mut Bench,
    model: Unit,
    expected: Vec<Beat>,
    rng: Rng,
}

impl<'a> Pair<'a> {
    /// The core must just have been reset.
    pub fn new(bench: &'a mut Bench, seed: u64) -> Self {
        Self { bench, model: Unit::default(), expected: Vec::new(), rng: Rng::with_seed(seed) }
    }

    fn send(&mut self, beats: &[Beat]) {
        self.bench.send(beats);
        self.expected.extend(self.model.run(beats));
    }

    /// Writes one way or the other, and now and then reads a direct write back at once.
    fn write(&mut self, (address, value): (u16, u32)) {
        if self.rng.u8(..4) > 0 {
            return self.send(&[write_packet(address, value)]);
        }
        assert!(self.bench.write(address, value));
        self.model.run(&[write_packet(address, value)]);
        if self.rng.u8(..4) == 0 {
            assert_eq!(self.bench.read(address), self.model.banks.read(address));
        }
    }

    /// Sends an area's packet, with random data where the header calls for it.
    fn send_area(&mut self, mut header: Header, edges: &[Beat]) {
        let (rng, format) = (&mut self.rng, self.model.banks.format);
        let mut data = Vec::new();
        if header.sloped() {
            let mut plane = DepthPlane(rng.u128(..));
            if rng.bool() {
                plane.set_slope_x(rng.i64(-0x20000..0x20000) as u64);
                plane.set_slope_y(0);
                plane.set_origin(u64::from(random::depth(rng, format)) << 16);
            }
            data.push(plane.0);
        }
        for _ in reference::visits(header, edges).iter().filter(|_| header.opcode() != Opcode::Read) {
            let samples =
                [(); 16].map(|()| Stored { depth: random::depth(rng, format), stencil: random::byte(rng) });
            let planes = (0..=STENCIL_PLANE).filter(|plane| header.planes() >> plane & 1 == 1);
            data.extend(planes.map(|plane| Beat::from_le_bytes(samples.map(|sample| sample.byte(plane)))));
        }
        header.set_length(data.len() as u16);
        self.send(&[&[header.0], edges, &data].concat());
    }

    fn random_area(&mut self, opcode: Opcode, corner: [u8; 2], size: u8) {
        let (rng, format) = (&mut self.rng, self.model.banks.format);
        let mut header = header(opcode);
        let edges = random::area(rng, &mut header, corner, size);
        header.set_back(rng.bool());
        header.set_reply(opcode == Opcode::Test && rng.bool());
        header.set_sloped(rng.u8(..3) == 0);
        header.set_fill_depth(rng.bool());
        header.set_fill_stencil(rng.bool());
        header.set_discard(if rng.u8(..4) == 0 { rng.u16(..) } else { 0 });
        header.set_depth(random::depth(rng, format));
        header.set_stencil(random::byte(rng));
        let chance = if opcode == Opcode::Read { 3 } else { 1 };
        header.set_planes(
            format.planes(Aspects { depth: rng.u8(..4) < chance, stencil: rng.u8(..4) < chance }),
        );
        self.send_area(header, &edges);
    }

    /// Loads a square in `format`, works on it with `packets` packets, and stores it.
    pub fn round(&mut self, format: Format, size: u8, packets: usize) {
        use Opcode::{Fence, Fill, Nop, Read, Test, Write};
        self.bench.stalls = [(); 2].map(|()| random::pick(&mut self.rng, &[0, 0, 1, 3]));
        let corner = [(); 2].map(|()| self.rng.u8(..=(TILE_SIZE as u8 - size) / 4) * 4);
        self.write((Register::Depth(DepthRegister::Format).address(), format as u32));
        let whole = |opcode| {
            let mut header = square(opcode, corner, size);
            header.set_planes(format.planes(Aspects::BOTH));
            header.set_fill_depth(true);
            header.set_fill_stencil(true);
            header
        };
        self.send_area(whole(Fill), &[]);
        for _ in 0..packets {
            let choices =
                [Test, Test, Test, Test, Test, Test, Write, Write, Write, Write, Fill, Read, Fence, Nop];
            match random::pick(&mut self.rng, &choices) {
                Write => {
                    let write = random::write(&mut self.rng, format);
                    self.write(write);
                }
                opcode @ (Fence | Nop) => self.send(&[header(opcode).0]),
                opcode => self.random_area(opcode, corner, size),
            }
        }
        self.send_area(whole(Read), &[]);
        self.send(&[header(Fence).0]);

        self.bench.wait_until_idle();
        let (replies, expected) =
            (std::mem::take(&mut self.bench.replies), std::mem::take(&mut self.expected));
        let difference =
            replies.iter().zip(&expected).enumerate().find(|(_, (got, expected))| got != expected);
        assert!(difference.is_none(), "{format:?} in a square of {size}: {difference:x?}");
        assert_eq!(replies.len(), expected.len());
        for counter in COUNTERS {
            assert_eq!(self.bench.counter(counter), self.model.count(counter), "{counter:?}");
        }
    }
}

fn random_streams_agree(lanes: Lanes) {
    let mut bench = Bench::new(lanes, 1);
    let mut pair = Pair::new(&mut bench, lanes as u64);
    for format in Format::ALL {
        // A square of 4 is one block, so every packet hits the same address.
        for (size, packets) in [(4, 3000), (8, 3000), (24, 1000), (128, 40)] {
            pair.round(format, size, packets);
        }
    }
    assert!(COUNTERS.iter().all(|&counter| pair.model.count(counter) > 10_000), "a weak stream");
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
        assert_eq!(busy_clocks(lanes, &[tile, tile]), one + 1 + slices, "{lanes:?}");
        assert_eq!(busy_clocks(lanes, &[tile, write, tile]), one + 2 + slices, "{lanes:?}");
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
