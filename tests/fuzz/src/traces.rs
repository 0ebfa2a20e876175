//! The reader of traces, and what its callers do with a batch that it has checked.
//!
//! An input is a file. As no fuzzer guesses a CRC, it can also be the plain bytes of records, each after a separator.

use frisket_driver::{Batch, Faces, Format, Register, StencilRegister, TILE_SIZE, Ticket};
use frisket_trace::{self as trace, *};

use crate::Target;
use crate::work::Work;

pub const TARGET: Target = Target { name: "traces", accepts, seeds, mutate: None };

const SEPARATOR: [u8; 2] = [0xF5; 2];

fn accepts(input: &[u8]) -> bool {
    let Some(mut rest) = input.strip_prefix(&SEPARATOR) else { return read(input).is_ok() };
    let mut records = Vec::new();
    while let Some(length) = rest.windows(SEPARATOR.len()).position(|bytes| bytes == SEPARATOR) {
        records.push(&rest[..length]);
        rest = &rest[length + SEPARATOR.len()..];
    }
    read(&uncompressed_file(&records)).is_ok()
}

/// What `assemble` makes, but with deflate's stored blocks, as compressing would take most of the fuzzer's time.
fn uncompressed_file(records: &[&[u8]]) -> Vec<u8> {
    let mut file = assemble([&[0; 0]; 0]);
    let header_bytes = file.len();
    for record in records {
        let length = record.len() as u16;
        let body = [&[1][..], &length.to_le_bytes(), &(!length).to_le_bytes(), record].concat();
        file.extend([body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes).as_flattened());
        file.extend(body);
    }
    // The header ends with the file's length.
    let end = (file.len() as u64).to_le_bytes();
    file[header_bytes - end.len()..header_bytes].copy_from_slice(&end);
    file
}

fn read(file: &[u8]) -> Result<String, String> {
    let mut reader = Reader::new(file).map_err(|error| error.to_string())?;
    while let Some(record) = reader.next_record().map_err(|error| error.to_string())? {
        if let Event::Batch(batch) = &record.event {
            follow(batch, reader.pass(record.source));
        }
    }
    Ok(reader.ending().expect("a trace that has been read has an ending").to_string())
}

/// Looks up each packet's draw and each answer.
fn follow(recorded: &trace::Batch, pass: Option<&OpenPass>) {
    let mut batch = Batch::resume(recorded.place.x, recorded.place.y, Format::None);
    let mut packets: Vec<_> = recorded.packets().collect();
    for packet in &packets {
        let Some(draw) = packet.draw() else { continue };
        let pass = pass.filter(|pass| draw < pass.draws.len()).expect("a mark names a draw of the pass");
        if let Some((register, value)) = packet.write() {
            pass.calls(draw, register, value);
        }
    }
    // The device adds the last fence.
    packets.pop();
    let tickets: Vec<_> = packets.iter().map(|packet| batch.copy(packet)).collect();
    let Ok(replies) = batch.read_replies(recorded.replies.iter().copied()) else { return };
    let tile = batch.tile();
    for ticket in tickets.into_iter().chain([Ticket::Count(batch.last_count())]) {
        match ticket {
            Ticket::Masks(ticket) => {
                assert!(replies.masks(ticket).iter().all(|block| tile.contains(block.x, block.y)))
            }
            Ticket::Store(ticket) => replies.stored(ticket, |x, y, _| assert!(tile.contains(x, y))),
            Ticket::Count(ticket) => _ = replies.passed(ticket),
            Ticket::Nothing => (),
        }
    }
}

/// A run with a record of each kind.
fn events(work: &Work, replies: Vec<u128>) -> Vec<Event> {
    let (area, address) = ([0, 0, 256, 256], Register::Stencil(Faces::Back, StencilRegister::Ops).address());
    let (depth, stencil) = (Some(Load::Clear(1)), Some(Load::Keep));
    let steps = vec![
        Step::Set(Setting { address, bits: u32::MAX, call: "set".into() }),
        Step::Clear(Clear { area, layers: [0, 1], depth: None, stencil: Some(3) }),
        Step::Draw(Draw {
            call: "draw".into(),
            scissor: area,
            cull_mode: 0,
            route: Route::Early,
            writes_color: true,
        }),
    ];
    vec![
        Event::Start { release: "1".into(), command: vec!["program".into()] },
        Event::Device { process: 1, name: "sim".into() },
        Event::Unit(Unit { number: 0, version: frisket_regs::VERSION, lanes: 16, tile_size: TILE_SIZE }),
        Event::Pass(Pass {
            call: "begin".into(),
            area,
            layers: 1,
            samples: 1,
            format: Format::D24S8 as u32,
            depth,
            stencil,
        }),
        Event::Steps(steps),
        Event::Batch(trace::Batch {
            unit: 0,
            place: Place { x: TILE_SIZE, y: TILE_SIZE, ..Place::default() },
            direct: false,
            commands: work.commands(),
            marks: vec![Mark { beat: 0, cause: Cause::Load }, Mark { beat: 2, cause: Cause::Draw(0) }],
            replies,
            failure: None,
        }),
        Event::PassEnd,
        Event::Accesses { unit: 0, accesses: vec![Access { is_write: false, address, value: 0 }] },
        Event::End(Exit::Code(0)),
    ]
}

fn seeds() -> Vec<Vec<u8>> {
    let both_forms = |(work, replies)| {
        let events = events(&Work::new(&work), replies).into_iter();
        let records: Vec<_> = events.map(|event| Record { source: 1, event }.to_bytes()).collect();
        [assemble(&records), [&SEPARATOR[..], &records.join(&SEPARATOR[..]), &SEPARATOR].concat()]
    };
    Work::examples().flat_map(both_forms).collect()
}
