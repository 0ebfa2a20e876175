//! Builds the frames that the board sends, a word a clock. The session and the responder each describe a
//! frame with an `OutgoingFrame`, and they take turns.
//!
//! A UDP or ICMPv6 checksum comes before the bytes that it covers, so it must be known before the frame is
//! sent. Each frame is therefore built twice: first in a dry run, which only adds up its words, and then for
//! real. From 64 MHz on, the two passes together are quicker than the wire.

use super::checksum::Checksum;
use super::headers::Headers;
use super::layout::{Content, Length, OutgoingFrame, Word, WordIndex};
use super::mac::SentWord;
use super::outbox::RING_ADDRESS;
use crate::parts::Delay;
use crate::prelude::*;
use crate::types::{Beat, DatagramHeader};

choice! {
    enum Phase {
        Idle,
        Begin,
        Words,
        Drain,
    }
}

bundle! {
    /// A word on its way through the RAMs.
    struct Fetch {
        word_index: WordIndex,
        valid: Bit,
        is_last: Bit,
    }
}

#[derive(Default, LogicBlock)]
pub struct FrameBuilder<const LANES: usize> {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub station: Input<Bits<32>>,
    pub idle: Output<Bit>,
    /// From the session, and its beats from the outbox.
    pub link_frame: Input<OutgoingFrame>,
    pub has_link_frame: Input<Bit>,
    pub takes_link_frame: Output<Bit>,
    pub beat_address: Output<Bits<RING_ADDRESS>>,
    pub beat: Input<Beat>,
    /// From the responder.
    pub answer: Input<OutgoingFrame>,
    pub has_answer: Input<Bit>,
    pub has_sent_answer: Output<Bit>,
    pub echo_address: Output<WordIndex>,
    pub echo: Input<Word>,
    /// To the MAC.
    pub has_room: Input<Bit>,
    pub has_word: Output<Bit>,
    pub word: Output<SentWord>,
    headers: Headers<LANES>,
    checksum: Checksum,
    phase: DFF<Phase>,
    is_idle: DFF<Bit>,
    /// While idle, this changes on every clock.
    is_answers_turn: DFF<Bit>,
    is_answer: DFF<Bit>,
    is_dry_run: DFF<Bit>,
    frame: DFF<OutgoingFrame>,
    header: Wire<DatagramHeader>,
    offset: Wire<Bits<32>>,
    /// The number of the packet's last byte after its IPv6 header.
    last_byte: DFF<Length>,
    last_index: DFF<WordIndex>,
    word_index: DFF<WordIndex>,
    drain_left: DFF<Bits<4>>,
    check: DFF<Bits<16>>,
    fetch: Wire<Fetch>,
    /// The fetch on its second, fourth and fifth clock.
    second: DFF<Fetch>,
    fourth: Delay<Fetch, 2>,
    fifth: DFF<Fetch>,
    fourth_index: Wire<WordIndex>,
    from_ram: DFF<Word>,
    uses_ram: DFF<Bit>,
    /// The checksum covers the word: whole, or but for the hop limit.
    is_summed: DFF<Bit>,
    holds_length: DFF<Bit>,
    chosen: Wire<Word>,
    summed: DFF<Word>,
    sent: DFF<SentWord>,
    sends: DFF<Bit>,
}

impl<const LANES: usize> Logic for FrameBuilder<LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, headers, checksum, fourth);
        dff_setup!(self, clock, phase, is_idle, is_answers_turn, is_answer, is_dry_run, frame, last_byte);
        dff_setup!(self, clock, last_index, word_index, drain_left, check, second, fifth, from_ram, uses_ram);
        dff_setup!(self, clock, is_summed, holds_length, summed, sent, sends);
        self.idle.next = self.is_idle.q.val();
        self.takes_link_frame.next =
            self.is_idle.q.val() && !self.is_answers_turn.q.val() && self.has_link_frame.val();
        if self.is_idle.q.val() {
            self.is_answers_turn.d.next = !self.is_answers_turn.q.val();
            self.is_answer.d.next = self.is_answers_turn.q.val();
            self.frame.d.next = self.link_frame.val();
            if self.is_answers_turn.q.val() {
                self.frame.d.next = self.answer.val();
            }
        }
        self.last_byte.d.next = self.frame.q.val().length - 1;
        self.last_index.d.next = self.last_byte.q.val().get_bits::<9>(2) + 14;
        if self.phase.q.val() == Phase::Begin {
            // `last_byte` may still be that of the previous frame.
            self.last_index.d.next = 511.into();
        }

        self.fetch.next.word_index = self.word_index.q.val();
        self.fetch.next.valid =
            self.phase.q.val() == Phase::Words && (self.is_dry_run.q.val() || self.has_room.val());
        self.fetch.next.is_last = self.word_index.q.val() == self.last_index.q.val();
        self.has_sent_answer.next = false;
        match self.phase.q.val() {
            Phase::Idle => {
                self.is_dry_run.d.next = true;
                self.check.d.next = 0.into();
                if self.takes_link_frame.val() || (self.is_answers_turn.q.val() && self.has_answer.val()) {
                    self.is_idle.d.next = false;
                    self.phase.d.next = Phase::Begin;
                }
            }
            Phase::Begin => {
                self.word_index.d.next = 0.into();
                self.drain_left.d.next = 9.into();
                self.phase.d.next = Phase::Words;
            }
            Phase::Words => {
                if self.fetch.val().valid {
                    self.word_index.d.next = self.word_index.q.val() + 1;
                    if self.fetch.val().is_last {
                        self.phase.d.next = Phase::Drain;
                    }
                }
            }
            _ => {
                self.drain_left.d.next = self.drain_left.q.val() - 1;
                if self.drain_left.q.val() == 0 && self.is_dry_run.q.val() {
                    // In UDP a checksum of zero means that there is none, and all ones stand for it.
                    self.check.d.next = !self.checksum.sum.val();
                    if self.checksum.sum.val().all() {
                        self.check.d.next = 0xFFFF.into();
                    }
                    self.is_dry_run.d.next = false;
                    self.phase.d.next = Phase::Begin;
                } else if self.drain_left.q.val() == 0 {
                    self.has_sent_answer.next = self.is_answer.q.val();
                    self.is_idle.d.next = true;
                    self.phase.d.next = Phase::Idle;
                }
            }
        }

        // Fetch the word from all three sources. The first beat starts at word 20.
        self.header.next = self.frame.q.val().head.into();
        self.offset.next = self.header.val().offset;
        self.beat_address.next = self.offset.val().get_bits::<RING_ADDRESS>(0)
            + bit_cast::<RING_ADDRESS, 7>(self.word_index.q.val().get_bits::<7>(2))
            - 5;
        self.second.d.next = self.fetch.val();
        self.echo_address.next = self.second.q.val().word_index;
        self.fourth.early.next = self.second.q.val();
        self.fourth_index.next = self.fourth.late.val().word_index;
        self.fifth.d.next = self.fourth.late.val();
        self.headers.station.next = self.station.val();
        self.headers.frame.next = self.frame.q.val();
        self.headers.checksum.next = self.check.q.val();
        self.headers.word_index.next = self.fourth_index.val().get_bits::<5>(0);
        for part in 0..4 {
            if self.fourth_index.val().get_bits::<2>(0).index() == part {
                self.from_ram.d.next = self.beat.val().get_bits::<32>(32 * part);
            }
        }
        self.uses_ram.d.next =
            self.frame.q.val().content == Content::Datagram && self.fourth_index.val() >= 20;
        if self.frame.q.val().content == Content::Echo {
            self.from_ram.d.next = self.echo.val();
            self.uses_ram.d.next = self.fourth_index.val() >= 15;
        }
        self.is_summed.d.next = self.fourth.late.val().valid && self.fourth_index.val() >= 6;
        self.holds_length.d.next = self.fourth.late.val().valid && self.fourth_index.val() == 5;

        // Add it up, or send it.
        self.chosen.next = self.headers.word.val();
        if self.uses_ram.q.val() {
            self.chosen.next = self.from_ram.q.val();
        }
        self.summed.d.next = 0.into();
        if self.is_summed.q.val() {
            self.summed.d.next = self.chosen.val();
        } else if self.holds_length.q.val() {
            self.summed.d.next = bit_cast::<32, 16>(self.headers.word.val().get_bits::<16>(0))
                | (bit_cast::<32, 8>(self.headers.word.val().get_bits::<8>(16)) << 24);
        }
        self.checksum.word.next = self.summed.q.val();
        self.checksum.clear.next = self.is_idle.q.val();
        self.sends.d.next = self.fifth.q.val().valid && !self.is_dry_run.q.val();
        self.sent.d.next.word = self.chosen.val();
        self.sent.d.next.is_last = self.fifth.q.val().is_last;
        self.sent.d.next.last_byte = 3.into();
        if self.fifth.q.val().is_last {
            self.sent.d.next.last_byte = self.last_byte.q.val().get_bits::<2>(0);
        }
        self.has_word.next = self.sends.q.val();
        self.word.next = self.sent.q.val();

        if self.reset.val() {
            self.is_idle.d.next = true;
            self.phase.d.next = Phase::Idle;
        }
    }
}
