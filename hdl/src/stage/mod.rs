//! The fragment stage: depth bounds, stencil and depth tests against a tile of memory, `LANES` samples a
//! clock. It stands alone, for a GPU with its own rasteriser: jobs in, answers out.
//!
//! ```text
//! job -> fetch -> merge -> compare -> decide -> write -> queue -> answer
//! ```
//!
//! *Fetch* reads the RAM, and *merge* replaces what it read with any newer value that is still in the pipeline. *Compare* runs
//! the depth tests, *decide* runs the stencil test and chooses what to store, and *write* stores it.
//!
//! Every job gets one answer, in order, [`LATENCY`] clocks later. The pipeline itself never stalls: a slot in the answer
//! queue is reserved when a job is taken, results are forwarded between jobs at one address, and a register write is a job
//! like any other. `ready` and all outputs come from registers. Hold `reset` for 8 clocks.

mod banks;
mod blank;
mod compare;
mod control;
mod depth_key;
mod depth_test;
mod job;
mod lane;
mod pipeline;
mod stencil;
mod stencil_action;
mod stencil_adapter;
mod tile_memory;

pub use banks::{Banks, Face};
pub use blank::Blank;
pub use compare::Accepts;
pub use depth_key::{DepthKeyEncoder, DepthWidth};
pub use depth_test::DepthTest;
pub use job::{Answer, Job, Operation, Sample, Tally};
pub use pipeline::{PIPELINE_LATENCY, Pipeline};
pub use stencil_action::{Action, ActionDecoder};
pub use stencil_adapter::StencilTest;

use crate::parts::{FifoControl, Ram};
use crate::prelude::*;
use crate::types::BankWrite;

/// Clocks from the one that takes a job to the first that can take its answer.
pub const LATENCY: usize = PIPELINE_LATENCY + 2;

/// The [`Pipeline`] between two streams.
#[derive(SmartDefault, LogicBlock)]
pub struct FragmentStage<const LANES: usize, const ADDRESS: usize> {
    /// Everything happens on its rising edge.
    pub clock: Input<Clock>,
    /// Synchronous, and active high.
    pub reset: Input<Bit>,
    /// The jobs, at most one a clock.
    pub jobs: Sink<Job>,
    /// Travels with `jobs`.
    #[default(each())]
    pub samples: [Input<Sample>; LANES],
    /// Travels with `jobs`.
    pub write: Input<BankWrite>,
    /// The tag of each job.
    pub tags: Source<Bits<16>>,
    /// Travels with `tags`.
    #[default(each())]
    pub answers: [Output<Answer>; LANES],
    /// How many samples have just passed and failed.
    pub tally: Output<Tally>,
    /// The port through which the register banks are read.
    pub banks: banks::Window,
    pipeline: Pipeline<LANES, ADDRESS>,
    queue: FifoControl<4, 0>,
    queued_tags: Ram<Bits<16>, 4>,
    #[default(each())]
    queued_answers: [Ram<Answer, 4>; LANES],
    taken: Wire<Bit>,
}

impl<const LANES: usize, const ADDRESS: usize> Logic for FragmentStage<LANES, ADDRESS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pipeline, queue, queued_tags);
        self.pipeline.reset.next = self.reset.val();
        self.queue.reset.next = self.reset.val();
        banks::Window::link(&mut self.banks, &mut self.pipeline.banks);
        self.tally.next = self.pipeline.tally.val();

        self.jobs.ready.next = self.queue.has_room.val();
        self.taken.next = self.jobs.valid.val() && self.queue.has_room.val();
        self.queue.reserve.next = self.taken.val();
        self.pipeline.has_job.next = self.taken.val();
        self.pipeline.job.next = self.jobs.data.val();
        self.pipeline.write.next = self.write.val();

        for lane in 0..LANES {
            self.pipeline.samples[lane].next = self.samples[lane].val();
            self.queued_answers[lane].clock.next = self.clock.val();
            self.queued_answers[lane].write.next = self.pipeline.done.val();
            self.queued_answers[lane].write_address.next = self.queue.write_address.val();
            self.queued_answers[lane].write_data.next = self.pipeline.answers[lane].val();
            self.queued_answers[lane].read.next = self.queue.read.val();
            self.queued_answers[lane].read_address.next = self.queue.read_address.val();
            self.answers[lane].next = self.queued_answers[lane].read_data.val();
        }

        self.queue.write.next = self.pipeline.done.val();
        self.queue.ready.next = self.tags.ready.val();
        self.queued_tags.write.next = self.pipeline.done.val();
        self.queued_tags.write_address.next = self.queue.write_address.val();
        self.queued_tags.write_data.next = self.pipeline.tag.val();
        self.queued_tags.read.next = self.queue.read.val();
        self.queued_tags.read_address.next = self.queue.read_address.val();
        self.tags.valid.next = self.queue.valid.val();
        self.tags.data.next = self.queued_tags.read_data.val();
    }
}
