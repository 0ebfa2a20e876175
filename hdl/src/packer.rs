//! The stage answers with a 16-bit mask for each block, and the link carries beats of 128 bits. The packer
//! makes a 32-bit record of each mask, and packs four records into a beat. A byte plane that was read, or the
//! reply to a fence, fills a beat of its own.
//!
//! Most blocks inside a triangle pass whole. If the packet asks for runs, such a block gets no record when it
//! directly follows its left neighbour, and the next record says how many were left out.
//!
//! It takes one answer a clock, and gives a beat one clock after the answer that fills it.

use frisket_regs::{BLOCK_SAMPLES, IDENTITY};

use crate::prelude::*;
use crate::step::{Reply, Tag};
use crate::types::{Errors, FenceReply, Record, RecordKind, RunRecord};

bundle! {
    /// A beat of the reply stream.
    pub struct ReplyBeat {
        word0: Bits<32>,
        word1: Bits<32>,
        word2: Bits<32>,
        word3: Bits<32>,
        /// It answers a fence.
        is_fence: Bit,
    }
}

#[derive(SmartDefault, LogicBlock)]
pub struct Packer {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub has_block: Input<Bit>,
    pub tag: Input<Tag>,
    pub is_neighbour: Input<Bit>,
    pub passed: [Input<Bit>; BLOCK_SAMPLES],
    /// The samples that passed on this clock, in every lane and slice.
    pub passes: Input<Bits<6>>,
    pub bytes: [Input<Bits<32>>; 4],
    pub errors: Input<Errors>,
    pub has_reply: Output<Bit>,
    pub reply: Output<ReplyBeat>,
    words: [DFF<Bits<32>>; 4],
    full: DFF<Bit>,
    is_fence: DFF<Bit>,
    /// The word for the next record.
    next_word: DFF<Bits<2>>,
    /// The whole blocks since the last run record.
    run: DFF<Bits<4>>,
    /// The last block's neighbour can join that run.
    run_is_open: DFF<Bit>,
    /// Since the last fence.
    samples_passed: DFF<Bits<48>>,
    #[default(constant(IDENTITY))]
    identity: Constant<Bits<32>>,
    #[default(each())]
    partial_mask: [Wire<Bits<16>>; BLOCK_SAMPLES + 1],
    record: Wire<Record>,
    run_record: Wire<RunRecord>,
    record_bits: Wire<Bits<32>>,
    joins_run: Wire<Bit>,
    has_record: Wire<Bit>,
    fence: Wire<FenceReply>,
    fence_bits: Wire<Bits<128>>,
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, full, is_fence, next_word, run, run_is_open, samples_passed);
        self.has_reply.next = self.full.q.val();
        self.reply.next.word0 = self.words[0].q.val();
        self.reply.next.word1 = self.words[1].q.val();
        self.reply.next.word2 = self.words[2].q.val();
        self.reply.next.word3 = self.words[3].q.val();
        self.reply.next.is_fence = self.is_fence.q.val();

        self.partial_mask[0].next = 0.into();
        for sample in 0..BLOCK_SAMPLES {
            self.partial_mask[sample + 1].next =
                self.partial_mask[sample].val().replace_bit(sample, self.passed[sample].val());
        }
        self.samples_passed.d.next = self.samples_passed.q.val() + bit_cast::<48, 6>(self.passes.val());
        if self.reset.val() || (self.has_block.val() && self.tag.val().reply == Reply::Fence) {
            self.samples_passed.d.next = 0.into();
        }

        self.record.next.mask = 0.into();
        self.record.next.column = 0.into();
        self.record.next.row = 0.into();
        self.record.next.kind = RecordKind::Padding;
        self.has_record.next = true;
        match self.tag.val().reply {
            Reply::Begin => self.record.next.kind = RecordKind::Begin,
            Reply::Data => self.record.next.kind = RecordKind::Data,
            Reply::Mask => {
                self.record.next.kind = RecordKind::Mask;
                self.record.next.mask = self.partial_mask[16].val();
                self.record.next.column = bit_cast::<7, 5>(self.tag.val().column);
                self.record.next.row = bit_cast::<7, 5>(self.tag.val().row);
                self.has_record.next = self.partial_mask[16].val().any();
            }
            _ => self.has_record.next = false,
        }
        self.record_bits.next = self.record.val().into();

        self.joins_run.next = self.run_is_open.q.val()
            && self.is_neighbour.val()
            && self.partial_mask[16].val().all()
            && !self.tag.val().ends_packet;
        self.run_record.next.mask = 0.into();
        self.run_record.next.column = 0.into();
        self.run_record.next.row = 0.into();
        if self.tag.val().reply == Reply::Run {
            self.run_record.next.mask = self.partial_mask[16].val();
            self.run_record.next.column = self.tag.val().column;
            self.run_record.next.row = self.tag.val().row;
        }
        self.run_record.next.run = self.run.q.val();
        self.run_record.next.last = self.tag.val().ends_packet;
        self.run_record.next.spare = false;
        if self.tag.val().reply == Reply::Run || self.tag.val().reply == Reply::End {
            self.record_bits.next = self.run_record.val().into();
            self.has_record.next =
                self.tag.val().ends_packet || (self.partial_mask[16].val().any() && !self.joins_run.val());
            if self.has_block.val() {
                self.run_is_open.d.next = self.partial_mask[16].val().any() && !self.tag.val().ends_packet;
                if self.joins_run.val() {
                    self.run.d.next = self.run.q.val() + 1;
                    self.run_is_open.d.next = self.run.q.val() != 14;
                } else if self.tag.val().ends_packet || self.partial_mask[16].val().any() {
                    self.run.d.next = 0.into();
                }
            }
        }

        self.fence.next.samples_passed = self.samples_passed.q.val();
        self.fence.next.spare = 0.into();
        self.fence.next.errors = bit_cast::<32, { Errors::BITS }>(self.errors.val().into());
        self.fence.next.identity = self.identity.val();
        self.fence_bits.next = self.fence.val().into();

        // On every clock the record is written to the next free word, and padding to the words after it. Only
        // `next_word` depends on `has_record`, which arrives too late to enable 128 flip-flops.
        for word in 0..4 {
            self.words[word].clock.next = self.clock.val();
            self.words[word].d.next = self.words[word].q.val();
            if self.next_word.q.val().index() <= word {
                if self.tag.val().reply == Reply::Bytes {
                    self.words[word].d.next = self.bytes[word].val();
                } else if self.tag.val().reply == Reply::Fence {
                    self.words[word].d.next = self.fence_bits.val().get_bits::<32>(32 * word);
                } else if self.next_word.q.val().index() == word {
                    self.words[word].d.next = self.record_bits.val();
                } else {
                    self.words[word].d.next = 0.into();
                }
            }
        }
        self.full.d.next = false;
        self.is_fence.d.next = self.tag.val().reply == Reply::Fence;
        if self.has_block.val() {
            if self.tag.val().reply == Reply::Data
                || self.tag.val().reply == Reply::Bytes
                || self.tag.val().reply == Reply::Fence
            {
                self.next_word.d.next = 0.into();
                self.full.d.next = true;
            } else if self.has_record.val() {
                self.next_word.d.next = self.next_word.q.val() + 1;
                self.full.d.next = self.next_word.q.val() == 3;
            }
        }
        if self.reset.val() {
            self.next_word.d.next = 0.into();
            self.run.d.next = 0.into();
            self.run_is_open.d.next = false;
        }
    }
}
