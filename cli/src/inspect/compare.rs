//! Compares a device's replies to a batch with the recorded ones.

use std::collections::BTreeSet;

use frisket_driver::{BLOCK_SAMPLES, BLOCK_SIZE, Coverage, Error, Replies, Sample, StoreTicket, Ticket};

use super::script::{Contents, Script};
use super::selection::Pixel;
use super::words;

pub struct Difference {
    /// The packet whose reply it is, as an index and in words. A batch that fails as a whole has none.
    pub packet: Option<(usize, String)>,
    pub pixel: Option<Pixel>,
    pub recorded: String,
    pub replayed: String,
}

#[derive(Default)]
pub struct Comparison {
    /// The replies that were found equal.
    pub equal: u64,
    /// Those that follow a test of samples that were never filled, and so may be anything.
    pub skipped: u64,
    pub difference: Option<Difference>,
}

pub fn compare(script: &Script, replayed: &Result<Replies, Error>) -> Comparison {
    let mut found = Comparison::default();
    let recorded = script.replies();
    let (Ok(recorded), Ok(replayed)) = (&recorded, replayed) else {
        let failure = script.recorded.failure.as_ref().map(ToString::to_string);
        let [recorded, replayed] = [(failure, &recorded), (None, replayed)].map(|(failure, replies)| {
            let failure = failure.or(replies.as_ref().err().map(ToString::to_string));
            failure.map_or("whole replies".to_owned(), |failure| format!("a failure: {failure}"))
        });
        found.difference = Some(Difference { packet: None, pixel: None, recorded, replayed });
        return found;
    };

    let (mut contents, mut is_by_chance) = (Contents::new(script.recorded.place), false);
    for (index, (packet, ticket)) in script.packets.iter().enumerate() {
        contents.follow(packet);
        is_by_chance = is_by_chance || contents.leaves_to_chance(packet);
        let difference = match *ticket {
            Ticket::Nothing => continue,
            _ if is_by_chance => {
                found.skipped += 1;
                continue;
            }
            Ticket::Masks(ticket) => in_masks([recorded, replayed].map(|replies| replies.masks(ticket))),
            Ticket::Store(ticket) => in_samples([recorded, replayed], ticket, &contents),
            Ticket::Count(ticket) => {
                let counts = [recorded, replayed].map(|replies| replies.passed(ticket));
                (counts[0] != counts[1]).then(|| (None, counts.map(|count| format!("{count} passed"))))
            }
        };
        if let Some((pixel, [recorded, replayed])) = difference {
            let text = words::packet(packet, script.batch.area_of(packet), contents.banks.format());
            found.difference = Some(Difference { packet: Some((index, text)), pixel, recorded, replayed });
            break;
        }
        found.equal += 1;
    }
    found
}

/// The pixel, and what each side says of it.
type Mismatch = Option<(Option<Pixel>, [String; 2])>;

/// The samples that masks hold.
pub fn pixels(blocks: &[Coverage]) -> impl Iterator<Item = Pixel> {
    blocks.iter().flat_map(|&Coverage { x, y, mask }| {
        let covered = (0..BLOCK_SAMPLES as u32).filter(move |index| mask >> index & 1 == 1);
        covered.map(move |index| Pixel { x: x + index % BLOCK_SIZE, y: y + index / BLOCK_SIZE })
    })
}

fn in_masks(masks: [&[Coverage]; 2]) -> Mismatch {
    if masks[0] == masks[1] {
        return None;
    }
    let passed = masks.map(|blocks| pixels(blocks).map(|Pixel { x, y }| (y, x)).collect::<BTreeSet<_>>());
    let Some(&(y, x)) = passed[0].symmetric_difference(&passed[1]).next() else {
        return Some((None, masks.map(|blocks| words::counted(blocks.len() as u64, "mask"))));
    };
    let verdicts =
        passed.map(|passed| if passed.contains(&(y, x)) { "passed" } else { "did not pass" }.to_owned());
    Some((Some(Pixel { x, y }), verdicts))
}

fn in_samples(replies: [&Replies; 2], ticket: StoreTicket, contents: &Contents) -> Mismatch {
    let [recorded, replayed] = replies.map(|replies| {
        let mut samples = Vec::new();
        replies.stored(ticket, |x, y, sample| samples.push((Pixel { x, y }, sample)));
        samples
    });
    let mut unequal = recorded.into_iter().zip(replayed).filter(|(recorded, replayed)| recorded != replayed);
    unequal.find_map(|((pixel, recorded), (_, replayed))| {
        let is_filled = contents.at(pixel);
        let depth = is_filled.depth && recorded.depth != replayed.depth;
        let stencil = is_filled.stencil && recorded.stencil != replayed.stencil;
        let values = |sample: Sample| {
            words::values(
                contents.banks.format(),
                depth.then_some(sample.depth),
                stencil.then_some(sample.stencil),
            )
        };
        (depth || stencil).then(|| (Some(pixel), [recorded, replayed].map(values)))
    })
}
