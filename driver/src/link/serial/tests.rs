//! The link against the board's RTL, in simulated time, over a cable that damages bytes.

use std::io;

use fastrand::Rng;
use frisket_regs::FrameHeader;
use frisket_regs::serial::{BAUD, FLAG, VERSION};
use frisket_sim::serial::board;

use super::frame::Frame;
use super::*;
use crate::{Aspects, Batch, Format, Rect, Sample, State, self_test};

/// The slowest clock that the UART takes, which makes for the fewest clocks to simulate.
const SLOW_CLOCK_HZ: u32 = 25_000_000;

struct NoisyLine {
    clean: SimulatedLine<board::Pins>,
    rng: Rng,
    /// One byte in this many is flipped, dropped or repeated. Zero means none.
    damage: u32,
}

impl NoisyLine {
    fn new(baud_factor: f64, damage: u32) -> Self {
        Self::at(SLOW_CLOCK_HZ, baud_factor, damage)
    }

    fn at(clock_hz: u32, baud_factor: f64, damage: u32) -> Self {
        let cable = Cable::new(board::power_up(clock_hz), clock_hz, f64::from(BAUD) * baud_factor);
        Self { clean: SimulatedLine::new(cable), rng: Rng::with_seed(damage.into()), damage }
    }

    fn link(self) -> SerialLink<Self> {
        SerialLink::over(self, Path::new("cable")).unwrap()
    }

    fn damaged(&mut self, bytes: &[u8]) -> Vec<u8> {
        let fate = |&byte| match if self.damage > 0 { self.rng.u32(..3 * self.damage) } else { 3 } {
            0 => vec![byte ^ self.rng.u8(1..)],
            1 => vec![],
            2 => vec![byte, byte],
            _ => vec![byte],
        };
        bytes.iter().flat_map(fate).collect()
    }
}

impl Line for NoisyLine {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let bytes = self.damaged(bytes);
        self.clean.write(&bytes)
    }

    fn read(&mut self, bytes: &mut [u8], patience: Duration) -> io::Result<usize> {
        let count = self.clean.read(bytes, patience)?;
        let arrived = self.damaged(&bytes[..count]);
        bytes[..arrived.len()].copy_from_slice(&arrived);
        Ok(arrived.len())
    }

    fn now(&self) -> Duration {
        self.clean.now()
    }
}

fn open(line: NoisyLine, writes: Writes) -> Device {
    Device::over(Box::new(line.link()), writes).unwrap()
}

/// Loads `area` from `source` and reads it back. Gives the bytes that went each way.
fn load_and_store(device: &mut Device, area: Rect, source: impl Fn(u32, u32) -> Sample) -> (u64, u64) {
    device.take_report().unwrap();
    let mut batch = Batch::new(0, 0, &State { format: Format::D32FS8, ..State::default() });
    batch.load(area, Aspects::BOTH, &source);
    let ticket = batch.store(area, Aspects::BOTH);
    let mut samples = 0;
    device.run(&batch).unwrap().stored(ticket, |x, y, sample| {
        assert_eq!(sample, source(x, y), "at ({x}, {y})");
        samples += 1;
    });
    assert_eq!(samples, area.right * area.bottom);
    let report = device.take_report().unwrap();
    (report.bytes_to_unit, report.bytes_from_unit)
}

fn noise(x: u32, y: u32) -> Sample {
    let mut rng = Rng::with_seed((y * 128 + x).into());
    Sample { depth: rng.u32(..), stencil: rng.u8(..) }
}

#[test]
fn results_stay_exact_on_a_cable_that_flips_drops_and_repeats_bytes() {
    for (damage, baud_factor, writes) in [(1000, 1.02, Writes::Batched), (300, 0.98, Writes::Direct)] {
        let mut device = open(NoisyLine::new(baud_factor, damage), writes);
        // Both rings wrap, and its increments show a command that is applied twice.
        assert_eq!(self_test(&mut device, Format::D24S8).unwrap().differences, [] as [String; 0]);
        let (sent, _) = load_and_store(&mut device, Rect::new(0, 0, 32, 32), noise);
        assert!(sent > 32 * 32 * 5 * 3 / 2, "nothing was sent again: {sent}");
    }
}

#[test]
fn a_plain_tile_crosses_in_a_fortieth_of_its_bytes() {
    let mut device = open(NoisyLine::at(100_000_000, 1.0, 0), Writes::Batched);
    let (sent, received) = load_and_store(&mut device, Rect::new(0, 0, 128, 128), |_, _| Sample {
        depth: 0x3F12_3456,
        stencil: 7,
    });
    assert!(sent.max(received) < 128 * 128 * 5 / 40, "{sent} and {received}");
}

#[test]
fn beats_that_repeat_with_any_short_period_come_back_exactly_and_compressed() {
    let mut device = open(NoisyLine::new(1.0, 0), Writes::Batched);
    for period in 1..=5 {
        let (_, received) = load_and_store(&mut device, Rect::new(0, 0, 128, 4), |x, y| {
            let byte = |plane| noise((x / 4 * 5 + plane) % period, x % 4 + 4 * y).stencil;
            Sample { depth: u32::from_le_bytes([0, 1, 2, 3].map(byte)), stencil: byte(4) }
        });
        assert!(received < 128 * 4 * 5 / 4, "{received} bytes with a period of {period}");
    }
}

#[test]
fn the_first_answer_to_an_opening_repeats_its_stamp_and_its_offsets() {
    let (mut rng, mut line) = (Rng::with_seed(7), NoisyLine::new(1.0, 0));
    // The board leaves its reset meanwhile.
    line.clean.cable.run(5);
    for _ in 0..16 {
        let (mut header, mut wire) = (FrameHeader::default(), vec![FLAG]);
        header.set_version(VERSION);
        header.set_open(true);
        header.set_stamp(rng.u8(..));
        header.set_offset(rng.u16(..));
        header.set_acknowledged(rng.u16(..));
        Frame { header, payload: Vec::new() }.encode(&mut wire);
        line.write(&wire).unwrap();

        let (mut deframer, mut answers, mut bytes) = (Deframer::default(), Vec::new(), [0; 256]);
        while let count @ 1.. = line.read(&mut bytes, Duration::from_micros(300)).unwrap() {
            answers.extend(bytes[..count].iter().filter_map(|&byte| deframer.push(byte)));
        }
        let answer = answers[0].header;
        assert_eq!(
            (answer.stamp(), answer.acknowledged(), answer.offset(), answer.used()),
            (header.stamp(), header.offset(), header.acknowledged(), (header.offset() >> 8) as u8)
        );
    }
}

#[test]
fn the_busy_led_is_lit_only_while_the_unit_has_work() {
    let mut link = NoisyLine::new(1.0, 0).link();
    let mut wire = Vec::new();
    link.line.clean.cable.run(50);
    link.streams.session.poll(&mut wire);
    link.line.write(&wire).unwrap();
    let mut levels = Vec::from_iter((0..60).map(|_| {
        link.line.clean.cable.run(1);
        link.line.clean.cable.board.outputs().led_busy
    }));
    levels.dedup();
    assert_eq!(levels, [false, true, false]);
}

#[test]
fn the_line_stays_full_and_credits_hold_commands_back_behind_replies() {
    let mut link = NoisyLine::new(1.0, 0).link();
    let (area, mut inbox) = (Rect::new(0, 0, 32, 32), VecDeque::new());
    let mut batch = Batch::new(0, 0, &State { format: Format::D32FS8, ..State::default() });
    batch.load(area, Aspects::BOTH, noise);
    // These replies take longer than a ringful of the next load takes to arrive.
    batch.store(area, Aspects::BOTH);
    batch.store(area, Aspects::BOTH);
    batch.load(area, Aspects::BOTH, noise);
    batch.count_passed();
    link.send(batch.beats(), &mut inbox).unwrap();
    let start = link.line.now();
    let payload = link.streams.session.outgoing.len() as f64;
    link.run_until(&mut inbox, |_, beats| beats == 2 * (1 + 64 * 5) + 2).unwrap();

    let sent = link.traffic.to_unit as f64;
    assert!(sent < payload * 1.15, "{sent} bytes for {payload}: some were refused");
    let bytes_in_time = (link.line.now() - start).as_secs_f64() * f64::from(BAUD) / 10.0;
    assert!(bytes_in_time < payload * 1.5 * 1.15, "the time of {bytes_in_time} bytes for {payload}");
}

#[test]
fn the_next_program_works_wherever_the_last_was_cut_off() {
    let (mut rng, mut line) = (Rng::with_seed(5), NoisyLine::new(1.0, 0));
    let mut batch = Batch::new(0, 0, &State { format: Format::D32FS8, ..State::default() });
    batch.store(Rect::new(0, 0, 128, 128), Aspects::BOTH);
    batch.load(Rect::new(0, 0, 16, 16), Aspects::BOTH, noise);
    for _ in 0..12 {
        let (mut link, mut inbox, mut wire) = (line.link(), VecDeque::new(), Vec::new());
        let registers = [Register::Identity, Register::Errors, Register::Status];
        assert_eq!(link.read_all(&registers, &mut inbox).unwrap(), [frisket_regs::IDENTITY, 0, 0]);
        assert!(inbox.is_empty());
        link.send(batch.beats(), &mut inbox).unwrap();
        link.streams.session.transmit(&mut wire);
        line = link.line;
        line.write(&wire[..rng.usize(..wire.len())]).unwrap();
    }
}

#[test]
fn random_bytes_never_wedge_the_board_in_frames_or_outside_them() {
    let (mut rng, mut line) = (Rng::with_seed(6), NoisyLine::new(1.0, 0));
    for _ in 0..8 {
        let (mut link, mut wire) = (line.link(), Vec::new());
        let registers = [Register::Identity, Register::Errors, Register::Status];
        assert_eq!(link.read_all(&registers, &mut VecDeque::new()).unwrap(), [frisket_regs::IDENTITY, 0, 0]);
        link.streams.session.outgoing.extend((0..rng.usize(..300)).map(|_| rng.u8(..)));
        link.streams.session.transmit(&mut wire);
        wire.extend((0..rng.usize(..200)).map(|_| rng.u8(..)));
        line = link.line;
        line.write(&wire).unwrap();
    }
}

#[test]
fn a_press_of_the_button_is_named() {
    let mut link = NoisyLine::new(1.0, 0).link();
    assert!(link.line.clean.cable.board.outputs().led_open);
    link.line.clean.cable.board.inputs.run = false;
    link.line.clean.cable.run(1);
    link.line.clean.cable.board.inputs.run = true;
    assert!(!link.line.clean.cable.board.outputs().led_open);
    let error = link.read(Register::Identity, &mut VecDeque::new()).unwrap_err();
    assert!(matches!(error, Error::Serial { fault: SerialFault::WasReset, .. }), "{error}");
}

#[test]
fn a_refused_access_is_named_and_lights_the_error_led() {
    let (mut link, mut inbox) = (NoisyLine::new(1.0, 0).link(), VecDeque::new());
    assert!(!link.line.clean.cable.board.outputs().led_error);
    link.write(Register::Lanes, 1, &mut inbox).unwrap();
    assert!(matches!(link.read(Register::Identity, &mut inbox), Err(Error::Refused(Register::Lanes))));
    assert!(link.line.clean.cable.board.outputs().led_error);
}
