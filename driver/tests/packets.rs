//! Round trips of packets: a batch's beats, carried out by the reference model, answer what the batch asked.

use std::collections::HashMap;

use fastrand::Rng;
use frisket_driver::*;
use frisket_regs::{Beat, Header, Opcode};
use frisket_sim::reference::Unit;

fn run(batch: &Batch) -> Vec<Beat> {
    let mut fence = Header::default();
    fence.set_opcode(Opcode::Fence);
    Unit::default().run(&[batch.beats(), &[fence.0]].concat())
}

/// Row by row.
fn positions(area: Rect) -> impl Iterator<Item = (u32, u32)> {
    (area.top..area.bottom).flat_map(move |y| (area.left..area.right).map(move |x| (x, y)))
}

fn any_sample(rng: &mut Rng) -> Sample {
    Sample { depth: rng.u32(..), stencil: rng.u8(..) }
}

#[test]
fn whatever_packets_put_into_the_tile_comes_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let format = rng.choice(&Format::ALL[1..]).copied().unwrap();
        let replace = FaceState { pass: StencilOp::Replace, ..FaceState::default() };
        let mut state = State { format, front: replace, back: replace, ..State::default() };
        (state.depth_test, state.depth_write, state.stencil_test) = (true, true, true);
        let mut batch = Batch::new(rng.u32(..5000), rng.u32(..5000), &state);
        let tile = batch.tile();
        // It reaches over the tile's border now and then.
        let [left, top] = [tile.left, tile.top].map(|start| (start + 4 * rng.u32(..33)).saturating_sub(8));

        let (mut tile_holds, mut blocks) = (HashMap::<_, Sample>::new(), Vec::new());
        let mut put = |position, aspects: Aspects, value: Sample| {
            let held = tile_holds.entry(position).or_default();
            held.depth = if aspects.depth { value.depth & format.depth_mask() } else { held.depth };
            held.stencil =
                if aspects.stencil && format.aspects().stencil { value.stencil } else { held.stencil };
            value
        };
        for _ in 0..20 {
            let area = Rect::new(left + rng.u32(..16), top + rng.u32(..16), rng.u32(..12), rng.u32(..12));
            let aspects = Aspects { depth: rng.bool(), stencil: rng.bool() };
            match rng.u8(..3) {
                0 => batch.load(area, aspects, |x, y| put((x, y), aspects, any_sample(&mut rng))),
                1 => {
                    let value = any_sample(&mut rng);
                    batch.clear(area, aspects, value);
                    positions(area).for_each(|position| _ = put(position, aspects, value));
                }
                _ => {
                    let coverage = Coverage { x: area.left & !3, y: area.top & !3, mask: rng.u16(1..) };
                    let (flat, references) = (rng.bool().then(|| rng.u32(..)), rng.u128(..).to_le_bytes());
                    let depths = [(); BLOCK_SAMPLES].map(|()| flat.unwrap_or_else(|| rng.u32(..)));
                    let square =
                        positions(Rect::new(coverage.x, coverage.y, BLOCK_SIZE, BLOCK_SIZE)).enumerate();
                    for (index, position) in square.filter(|(index, _)| coverage.mask >> index & 1 == 1) {
                        put(
                            position,
                            Aspects::BOTH,
                            Sample { depth: depths[index], stencil: references[index] },
                        );
                    }
                    let block = Block { coverage, depths, references: Some(references) };
                    let ticket = batch.block(&block, Face::Back, Reply::Masks);
                    blocks.push((ticket, tile.contains(coverage.x, coverage.y).then_some(coverage)));
                }
            }
        }
        let window = Rect::new(left, top, 28, 28);
        let (count, store) = (batch.count_passed(), batch.store(window, Aspects::BOTH));

        let replies = batch.read_replies(run(&batch)).unwrap();
        let mut samples = 0;
        replies.stored(store, |x, y, sample| {
            assert_eq!(
                sample,
                tile_holds.get(&(x, y)).copied().unwrap_or_default(),
                "{format:?} at ({x}, {y})"
            );
            samples += 1;
        });
        assert_eq!(samples, positions(window.intersect(tile)).count());
        assert!(blocks.iter().all(|(ticket, coverage)| replies.masks(*ticket) == coverage.as_slice()));
        let covered = blocks.iter().flat_map(|block| block.1).map(|coverage| coverage.mask.count_ones());
        assert_eq!(replies.passed(count), u64::from(covered.sum::<u32>()));
    }
}

#[test]
fn the_writes_between_any_two_states_leave_the_banks_as_a_fresh_batch_does() {
    let (mut rng, mut state, mut unit) = (Rng::with_seed(2), State::default(), Unit::default());
    let mut batch = Batch::new(0, 0, &state);
    unit.run(batch.beats());
    for _ in 0..2000 {
        let face = if rng.bool() { &mut state.front } else { &mut state.back };
        match rng.u8(..8) {
            0 => (face.reference, face.compare) = (rng.u8(..2), rng.u8(..).into()),
            1 => (face.compare_mask, face.fail) = (rng.u8(..2), rng.u8(..).into()),
            2 => (face.write_mask, face.pass) = (rng.u8(..2), rng.u8(..).into()),
            3 => (state.front, state.back) = (state.back, state.front),
            4 => (state.front, state.back) = Default::default(),
            5 => state.format = rng.choice(Format::ALL).unwrap(),
            6 => state.bounds[rng.usize(..2)] = rng.f32(),
            _ => (state.depth_test, state.depth_compare) = (rng.bool(), CompareOp::from(rng.u8(..))),
        }
        let sent = batch.beats().len();
        batch.set_state(&state);
        unit.run(&batch.beats()[sent..]);
        let mut fresh = Unit::default();
        fresh.run(Batch::new(0, 0, &state).beats());
        assert_eq!(unit.banks, fresh.banks, "{state:?}");
    }
}

#[test]
fn replies_that_end_early_are_an_error() {
    let mut batch = Batch::new(0, 0, &State { format: Format::D24S8, ..State::default() });
    batch.store(Rect::new(0, 0, 8, 8), Aspects::BOTH);
    let beats = run(&batch);
    for length in 0..beats.len() {
        assert!(matches!(batch.read_replies(beats[..length].iter().copied()), Err(Error::Silent)));
    }
}
