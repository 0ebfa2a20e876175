//! What is written is read again, and a file that is cut, damaged, foreign or newer is named as such.

use std::fs;
use std::os::unix::fs::FileExt;

use frisket_regs::{Faces, Header, Opcode, Register, StencilRegister};
use frisket_trace::*;
use tempfile::NamedTempFile;

fn packet(opcode: Opcode, change: impl FnOnce(&mut Header)) -> u128 {
    let mut header = Header::default();
    header.set_opcode(opcode);
    change(&mut header);
    header.0
}

fn reference(face: Faces) -> Register {
    Register::Stencil(face, StencilRegister::Reference)
}

fn batch() -> Batch {
    let test = packet(Opcode::Test, |header| {
        header.set_right(8);
        header.set_bottom(8);
    });
    Batch {
        unit: 0,
        place: Place::default(),
        direct: false,
        commands: vec![test, packet(Opcode::Fence, |_| ())],
        marks: vec![Mark { beat: 0, cause: Cause::Draw(1) }],
        replies: vec![1, u128::MAX],
        failure: None,
    }
}

/// A pass of two draws, with a new back reference between them.
fn events(batch: Batch) -> Vec<Event> {
    let set = |face, call: &str| {
        Step::Set(Setting { address: reference(face).address(), bits: !0, call: call.into() })
    };
    let area = [0, 0, 8, 8];
    let draw =
        Draw { call: "draw".into(), scissor: area, cull_mode: 0, route: Route::Early, writes_color: true };
    let [first, second] = [draw.clone(), draw].map(Step::Draw);
    let stencil = Some(Load::Clear(0));
    vec![
        Event::Unit(Unit { number: 0, version: 1, lanes: 16, tile_size: 128 }),
        Event::Pass(Pass {
            call: "begin".into(),
            area,
            layers: 1,
            samples: 1,
            format: 127,
            depth: None,
            stencil,
        }),
        Event::Steps(vec![
            set(Faces::Front, "both"),
            set(Faces::Back, "both"),
            first,
            set(Faces::Back, "back"),
            second,
        ]),
        Event::Batch(batch),
        Event::PassEnd,
    ]
}

fn file_of(events: Vec<Event>) -> Vec<u8> {
    let events = events.into_iter().chain([Event::End(Exit::Code(0))]);
    assemble(events.map(|event| Record { source: 1, event }.to_bytes()))
}

fn read(bytes: &[u8]) -> Result<(Vec<Record>, Ending), ReadError> {
    let (mut reader, mut records) = (Reader::new(bytes)?, Vec::new());
    while let Some(record) = reader.next_record()? {
        records.push(record);
    }
    Ok((records, reader.ending().unwrap()))
}

fn started() -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    start(file.path(), vec!["program".into()]).unwrap();
    file
}

#[test]
fn devices_on_many_threads_share_a_file() {
    let file = started();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            let recorder = Recorder::join(file.path(), "sim").unwrap();
            scope.spawn(move || {
                (0..25).flat_map(|_| events(batch())).for_each(|event| recorder.record(event))
            });
        }
    });
    finish(file.path(), Exit::Code(3)).unwrap();
    let (records, ending) = read(&fs::read(&file).unwrap()).unwrap();
    assert_eq!(ending, Ending::Program(Exit::Code(3)));
    let devices: Vec<_> =
        records.iter().filter(|record| matches!(record.event, Event::Device { .. })).collect();
    assert_eq!(devices.len(), 4);
    for device in devices {
        let its_own = records.iter().filter(|record| record.source == device.source).skip(1);
        assert!(its_own.map(|record| record.event.clone()).eq((0..25).flat_map(|_| events(batch()))));
    }
}

#[test]
fn a_write_is_traced_to_the_last_call_before_its_draw() {
    let bytes = file_of(events(batch()));
    let mut reader = Reader::new(&bytes[..]).unwrap();
    while reader.next_record().unwrap().unwrap().event != Event::PassEnd {}
    let calls = |draw, face| reader.pass(1).unwrap().calls(draw, reference(face), 0xFF);
    assert_eq!(
        [calls(0, Faces::Both), calls(1, Faces::Front), calls(1, Faces::Back)],
        [["both"], ["both"], ["back"]]
    );
    assert_eq!(calls(1, Faces::Both), ["both", "back"]);
}

#[test]
fn a_file_cut_at_any_byte_opens_up_to_its_last_whole_record() {
    let bytes = file_of(events(batch()));
    let (whole, _) = read(&bytes).unwrap();
    let length_of = |count: usize| assemble(whole[..count].iter().map(Record::to_bytes)).len();
    for length in 8..bytes.len() {
        let count = (1..whole.len()).filter(|&count| length_of(count) <= length).count();
        assert_eq!(read(&bytes[..length]).unwrap(), (whole[..count].to_vec(), Ending::CutShort), "{length}");
    }
}

#[test]
fn a_writer_that_dies_within_a_frame_spoils_nothing() {
    let file = started();
    let recorder = Recorder::join(file.path(), "sim").unwrap();
    let torn = fs::File::options().write(true).open(&file).unwrap();
    torn.write_all_at(&[7; 1000], torn.metadata().unwrap().len()).unwrap();
    events(batch()).into_iter().for_each(|event| recorder.record(event));
    let (records, ending) = read(&fs::read(&file).unwrap()).unwrap();
    assert_eq!((records.len(), ending), (7, Ending::CutShort));
}

#[test]
fn a_process_that_outlives_its_run_changes_neither_that_trace_nor_the_next() {
    let file = started();
    let [early, late] = [(); 2].map(|()| Recorder::join(file.path(), "sim").unwrap());
    finish(file.path(), Exit::Code(0)).unwrap();
    for recorder in [early, late] {
        let before = fs::read(&file).unwrap();
        recorder.record(Event::PassEnd);
        assert!(fs::read(&file).unwrap() == before && recorder.take_failure().is_none());
        start(file.path(), Vec::new()).unwrap();
    }
}

#[test]
fn a_record_that_cannot_be_written_stops_every_writer() {
    let file = started();
    let [first, second] = [(); 2].map(|()| Recorder::join(file.path(), "sim").unwrap());
    first.record(Event::Batch(Batch { commands: vec![0; 1 << 20], ..batch() }));
    second.record(Event::PassEnd);
    assert!(first.take_failure().is_some() && first.take_failure().is_none());
    let errno = finish(file.path(), Exit::Code(0)).unwrap_err().raw_os_error().unwrap();
    let (records, ending) = read(&fs::read(&file).unwrap()).unwrap();
    assert_eq!((records.len(), ending), (3, Ending::Stopped(errno)));
}

#[test]
fn a_flipped_bit_in_any_frame_is_found() {
    let bytes = file_of(events(batch()));
    for place in assemble([[]; 0]).len()..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1 << (place % 8);
        assert!(matches!(read(&damaged), Err(ReadError::Damaged { .. })), "{place}");
    }
}

#[test]
fn foreign_and_newer_files_are_told_apart() {
    for foreign in [&b""[..], b"{\"lanes\": 16, \"cycles\": 1234567}"] {
        assert!(matches!(read(foreign), Err(ReadError::Foreign)));
    }
    let mut newer = file_of(Vec::new());
    newer[8] += 1;
    let message = read(&newer).unwrap_err().to_string();
    assert!(message.contains(&format!("version {} of the trace format", FORMAT_VERSION + 1)), "{message}");
}

#[test]
fn a_batch_that_could_not_be_played_is_refused() {
    let changes: [fn(&mut Batch); 6] = [
        |batch| batch.unit = 1,
        |batch| batch.place.x = 4,
        |batch| batch.marks[0].cause = Cause::Draw(2),
        |batch| _ = batch.commands.pop(),
        |batch| batch.commands[0] |= packet(Opcode::Nop, |header| header.set_length(2)),
        |batch| batch.commands[0] |= packet(Opcode::Nop, |header| header.set_right(128)),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut batch = batch();
        change(&mut batch);
        assert!(
            matches!(read(&file_of(events(batch))), Err(ReadError::Damaged { records: 3, .. })),
            "{index}"
        );
    }
}

#[test]
fn text_cannot_steer_a_terminal() {
    let mut record = Record { source: 1, event: Event::Device { process: 1, name: "a?b".into() } }.to_bytes();
    *record.iter_mut().find(|byte| **byte == b'?').unwrap() = 0x1B;
    let (records, _) = read(&assemble([record])).unwrap();
    assert_eq!(records[0].event, Event::Device { process: 1, name: "a b".into() });
}
