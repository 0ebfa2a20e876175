//! The last words of one direction of the link, and the guesses that they give. A guess appears two clocks after
//! its predictor. A reset of 32 clocks makes all the words zero.

use frisket_regs::serial::HISTORY_WORDS;

use crate::parts::Ram;
use crate::prelude::*;

const ADDRESS: usize = HISTORY_WORDS.ilog2() as usize;
const PREDICTORS: [frisket_regs::Predictor; 8] = frisket_regs::Predictor::ALL;

#[derive(SmartDefault, LogicBlock)]
pub struct History {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub push: Input<Bit>,
    pub word: Input<Bits<32>>,
    /// A [`Predictor`](crate::types::Predictor).
    pub predictor: Input<Bits<3>>,
    pub guess: Output<Bits<32>>,
    #[default(PREDICTORS.map(|predictor| constant(predictor.distance())))]
    distances: [Constant<Bits<ADDRESS>>; PREDICTORS.len()],
    #[default(PREDICTORS.map(|predictor| constant(predictor.increment())))]
    increments: [Constant<Bits<32>>; PREDICTORS.len()],
    words: Ram<Bits<32>, ADDRESS>,
    next_place: DFF<Bits<ADDRESS>>,
    distance: Wire<Bits<ADDRESS>>,
    increment: DFF<Bits<32>>,
    is_zero: DFF<Bit>,
    guessed: DFF<Bits<32>>,
}

impl Logic for History {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words);
        dff_setup!(self, clock, next_place, increment, is_zero, guessed);
        self.words.write.next = self.push.val() || self.reset.val();
        self.words.write_address.next = self.next_place.q.val();
        self.words.write_data.next = self.word.val();
        if self.reset.val() {
            self.words.write_data.next = 0.into();
        }
        if self.push.val() || self.reset.val() {
            self.next_place.d.next = self.next_place.q.val() + 1;
        }

        self.distance.next = 0.into();
        for each in 0..PREDICTORS.len() {
            if self.predictor.val().index() == each {
                self.distance.next = self.distances[each].val();
                self.increment.d.next = self.increments[each].val();
            }
        }
        self.words.read.next = true;
        self.words.read_address.next = self.next_place.q.val() - self.distance.val();
        self.is_zero.d.next = self.distance.val() == 0;

        self.guessed.d.next = self.words.read_data.val() + self.increment.q.val();
        if self.is_zero.q.val() {
            self.guessed.d.next = 0.into();
        }
        self.guess.next = self.guessed.q.val();
    }
}
