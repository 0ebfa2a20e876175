//! Words as tokens. Each word is guessed from those before it, and only what the guess has wrong is sent.

use std::collections::VecDeque;

use frisket_regs::serial::{HISTORY_WORDS, MAX_RUN};
use frisket_regs::{Predictor, Route, Token};

#[derive(Default)]
struct History {
    words: [u32; HISTORY_WORDS],
    count: usize,
}

impl History {
    fn guess(&self, predictor: Predictor) -> u32 {
        match predictor.distance() {
            0 => 0,
            back => self.words[(self.count + HISTORY_WORDS - back) % HISTORY_WORDS]
                .wrapping_add(predictor.increment()),
        }
    }

    fn push(&mut self, word: u32) {
        self.words[self.count] = word;
        self.count = (self.count + 1) % HISTORY_WORDS;
    }
}

fn token(patch: bool, choice: u8, detail: u8) -> u8 {
    let mut token = Token::default();
    token.set_patch(patch);
    token.set_choice(choice);
    token.set_detail(detail);
    token.0
}

#[derive(Default)]
pub(super) struct Compressor {
    history: History,
    run_length: u8,
    /// One bit for each predictor that has guessed the whole run.
    candidates: u8,
}

impl Compressor {
    pub fn push(&mut self, route: Route, word: u32, bytes: &mut VecDeque<u8>) {
        let mask = |flags: &[bool]| flags.iter().rev().fold(0u8, |mask, &flag| mask << 1 | u8::from(flag));
        let wrong = Predictor::ALL.map(|predictor| {
            mask(&(word ^ self.history.guess(predictor)).to_le_bytes().map(|byte| byte != 0))
        });
        let exact = mask(&wrong.map(|wrong| wrong == 0));
        self.history.push(word);

        if route != Route::Stream || self.run_length == MAX_RUN || self.candidates & exact == 0 {
            self.flush(bytes);
            self.candidates = exact;
        }
        if route != Route::Stream {
            bytes.push_back(token(true, route.into(), 0));
        }
        if exact != 0 {
            self.candidates &= exact;
            self.run_length += 1;
        } else if let Some((predictor, wrong)) = (0..).zip(wrong).min_by_key(|(_, wrong)| wrong.count_ones())
        {
            bytes.push_back(token(true, predictor, wrong));
            bytes.extend(
                (0..4).filter(|index| wrong >> index & 1 == 1).map(|index| word.to_le_bytes()[index]),
            );
        }
    }

    /// Ends the run, so that `bytes` stand for all words so far.
    pub fn flush(&mut self, bytes: &mut VecDeque<u8>) {
        if self.run_length > 0 {
            bytes.push_back(token(false, self.candidates.ilog2() as u8, self.run_length - 1));
        }
        (self.run_length, self.candidates) = (0, 0);
    }
}

#[derive(Default)]
pub(super) struct Expander {
    history: History,
    route: Option<Route>,
    /// A word that is being patched, and a bit for each byte that is still to come.
    patching: Option<([u8; 4], u8)>,
}

impl Expander {
    pub fn push(&mut self, byte: u8, words: &mut Vec<(Route, u32)>) {
        if let Some((mut word, due)) = self.patching.take() {
            word[due.trailing_zeros() as usize] = byte;
            match due & (due - 1) {
                0 => self.emit(u32::from_le_bytes(word), words),
                due => self.patching = Some((word, due)),
            }
            return;
        }
        let token = Token(byte);
        let predictor = token.choice().into();
        match (token.patch(), token.detail()) {
            (true, 0) => self.route = Some(token.choice().into()),
            (true, due) => self.patching = Some((self.history.guess(predictor).to_le_bytes(), due)),
            (false, more) => (0..=more).for_each(|_| self.emit(self.history.guess(predictor), words)),
        }
    }

    fn emit(&mut self, word: u32, words: &mut Vec<(Route, u32)>) {
        self.history.push(word);
        words.push((self.route.take().unwrap_or(Route::Stream), word));
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Checks that the words come back, and gives the bytes that they took.
    fn round_trip(words: &[(Route, u32)]) -> usize {
        let (mut compressor, mut bytes) = (Compressor::default(), VecDeque::new());
        words.iter().for_each(|&(route, word)| compressor.push(route, word, &mut bytes));
        compressor.flush(&mut bytes);
        let (mut expander, mut expanded) = (Expander::default(), Vec::new());
        bytes.iter().for_each(|&byte| expander.push(byte, &mut expanded));
        assert!(expanded == words);
        bytes.len()
    }

    #[test]
    fn any_words_come_back() {
        let mut rng = Rng::with_seed(2);
        let mut words = vec![(Route::Stream, 0u32); HISTORY_WORDS];
        while words.len() < 200_000 {
            let (back, change) = (rng.usize(1..24), rng.choice([0, 0, 1 << 16, 0xFF00, u32::MAX]).unwrap());
            let route = if rng.u8(..8) == 0 { rng.choice(Route::ALL).unwrap() } else { Route::Stream };
            for _ in 0..rng.usize(1..40) {
                let change = if change == 1 << 16 { change } else { change & rng.u32(..) };
                words.push((route, words[words.len() - back].1.wrapping_add(change)));
            }
        }
        round_trip(&words);
    }

    #[test]
    fn a_cleared_tile_and_full_masks_take_a_byte_for_16_words() {
        let planes = [0x1111_1111, 0x2222_2222, 0x3333_3333, 0x4444_4444, 0x5555_5555];
        let tile: Vec<_> = (0..1024 * 20).map(|index| (Route::Stream, planes[index / 4 % 5])).collect();
        assert!(round_trip(&tile) < tile.len() / 16 + 40);
        let masks: Vec<_> = (0..1024).map(|block| (Route::Stream, 0x8000_FFFF + (block << 16))).collect();
        assert!(round_trip(&masks) < masks.len() / 16 + 8);
    }
}
