//! The reader of replies. An input describes a batch, and goes on with the unit's beats.

use frisket_regs::Beat;

use crate::Target;
use crate::work::Work;

pub const TARGET: Target = Target { name: "replies", accepts, seeds, mutate: None };

fn accepts(input: &[u8]) -> bool {
    let Some((description, beats)) = input.split_first_chunk() else { return false };
    let work = Work::new(description);
    let replies = work.batch.read_replies(beats.as_chunks().0.iter().copied().map(Beat::from_le_bytes));
    replies.map(|replies| work.check(&replies)).map_err(|error| error.to_string()).is_ok()
}

fn seeds() -> Vec<Vec<u8>> {
    let examples = Work::examples();
    examples
        .map(|(work, beats)| work.into_iter().chain(beats.into_iter().flat_map(Beat::to_le_bytes)).collect())
        .collect()
}
