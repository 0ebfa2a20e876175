//! Runs a compute shader's workgroups, on all cores.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use crate::code::BATCH_LANES;
use crate::ir::WORKGROUP_SLOT;
use crate::machine::Machine;
use crate::shader::{Batch, BatchShader};
use crate::{BufferRange, Register, SUBGROUP_SIZE};

/// A thread takes workgroups with about this many invocations at a time.
const JOB_LANES: usize = 16 * BATCH_LANES;

/// The shape of a dispatch.
struct Grid {
    base: [u32; 3],
    count: [u32; 3],
    size: [u32; 3],
    /// Each invocation's place in its workgroup.
    local_ids: Vec<[u32; 3]>,
    /// The lanes of a workgroup, which are whole subgroups.
    lanes: usize,
}

impl BatchShader<'_> {
    /// Runs the workgroups from `base` up to `base + count`.
    pub fn dispatch(&self, base: [u32; 3], count: [u32; 3]) {
        let (code, size) = (&self.shader().code, self.shader().reflection().workgroup_size);
        let local_ids =
            Vec::from_iter((0..size.iter().product::<u32>()).map(|index| unflatten(index.into(), size)));
        let grid = Grid {
            base,
            count,
            size,
            lanes: local_ids.len().next_multiple_of(SUBGROUP_SIZE as usize).max(1),
            local_ids,
        };
        let total = count.iter().fold(1, |total: u64, &count| total.saturating_mul(count.into()));
        let in_a_job = JOB_LANES.div_ceil(grid.lanes) as u64;
        // Workgroups share batches, unless each needs memory or barriers of its own.
        let together = if code.has_barriers || code.workgroup_words > 0 { 1 } else { in_a_job };

        (0..total.div_ceil(in_a_job)).into_par_iter().for_each_init(Vec::new, |machines, job| {
            let shared = Vec::from_iter((0..code.workgroup_words).map(|_| AtomicU32::new(0)));
            let mut bound = self.bound.clone();
            bound.buffers[WORKGROUP_SLOT as usize] = BufferRange::new(&shared);
            machines.resize_with(
                if code.has_barriers { grid.lanes.div_ceil(BATCH_LANES) } else { 1 },
                Machine::default,
            );
            let mut batches =
                Vec::from_iter(machines.iter_mut().map(|machine| bound.load(self.resources, machine)));

            let end = total.min((job * in_a_job).saturating_add(in_a_job));
            for first in (job * in_a_job..end).step_by(together as usize) {
                shared.iter().for_each(|word| word.store(0, Ordering::Relaxed));
                grid.run(&mut batches, first, together.min(end - first) as usize);
            }
        });
    }
}

impl Grid {
    /// Runs `workgroups` from number `first` on. With barriers, `batches` has room for all their invocations.
    fn run(&self, batches: &mut [Batch], first: u64, workgroups: usize) {
        let (lanes, mut has_stopped) = (workgroups * self.lanes, false);
        for (number, start) in (0..lanes).step_by(BATCH_LANES).enumerate() {
            let (batch, count) = (&mut batches[number % batches.len()], BATCH_LANES.min(lanes - start));
            self.set_ids(batch, first, start, count);
            has_stopped |= batch.start(count);
        }
        // Taking turns brings all invocations to one barrier before any passes it.
        while has_stopped {
            has_stopped = batches.iter_mut().fold(false, |any, batch| batch.resume() | any);
        }
    }

    /// Sets the inputs of `count` lanes, of which the first is `start` lanes after the start of workgroup `first`.
    fn set_ids(&self, batch: &mut Batch, first: u64, start: usize, count: usize) {
        batch.enliven(0);
        batch.fill(Register::NUM_SUBGROUPS, self.lanes as u32 / SUBGROUP_SIZE);
        (0..3).for_each(|axis| batch.fill(Register::NUM_WORKGROUPS.at(axis), self.count[axis]));
        let mut lane = 0;
        while lane < count {
            let (workgroup, index) = ((start + lane) / self.lanes, (start + lane) % self.lanes);
            let ids = &self.local_ids[index..self.local_ids.len().min(index + count - lane)];
            let part = Part { first_lane: lane, first_index: index, ids };
            part.set(batch, Register::LIVE, |_, _| u32::MAX);
            part.set(batch, Register::LOCAL_INVOCATION_INDEX, |index, _| index as u32);
            part.set(batch, Register::SUBGROUP_ID, |index, _| index as u32 / SUBGROUP_SIZE);
            for (axis, offset) in unflatten(first + workgroup as u64, self.count).into_iter().enumerate() {
                let group = self.base[axis].wrapping_add(offset);
                part.set(batch, Register::WORKGROUP_ID.at(axis), |_, _| group);
                part.set(batch, Register::LOCAL_INVOCATION_ID.at(axis), |_, id| id[axis]);
                part.set(batch, Register::GLOBAL_INVOCATION_ID.at(axis), |_, id| {
                    group.wrapping_mul(self.size[axis]).wrapping_add(id[axis])
                });
            }
            lane += self.lanes - index;
        }
    }
}

/// The coordinates of the cell at `index` in a grid, counting along x first.
fn unflatten(index: u64, size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(u64::from);
    [index % width, index / width % height, index / width / height].map(|coordinate| coordinate as u32)
}

/// The invocations of one workgroup that lie in one batch.
struct Part<'a> {
    first_lane: usize,
    first_index: usize,
    ids: &'a [[u32; 3]],
}

impl Part<'_> {
    /// `word` takes an invocation's index and its place in the workgroup.
    fn set(&self, batch: &mut Batch, register: Register, word: impl Fn(usize, [u32; 3]) -> u32) {
        let lanes = batch.lanes_mut(register).map(|lanes| &mut lanes[self.first_lane..]).unwrap_or_default();
        (self.first_index..)
            .zip(self.ids)
            .zip(lanes)
            .for_each(|((index, &id), lane)| *lane = word(index, id));
    }
}
