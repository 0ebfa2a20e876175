//! Submitting work to the queue, and waiting for it.

use std::iter;

use ash::vk;
use frisket_render::Work;

use crate::abi::{array, chained};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, Violation, attempt};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints =
    entry_points![vkQueueSubmit, vkQueueSubmit2, vkQueueWaitIdle, vkDeviceWaitIdle,];

/// One `VkSubmitInfo` or `VkSubmitInfo2`.
struct Batch {
    waits: Vec<(vk::Semaphore, u64)>,
    buffers: Vec<vk::CommandBuffer>,
    signals: Vec<(vk::Semaphore, u64)>,
}

unsafe extern "system" fn vkQueueSubmit(
    queue: vk::Queue,
    count: u32,
    infos: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    let with_values = |semaphores: &[vk::Semaphore], values: &[u64]| {
        semaphores.iter().copied().zip(values.iter().copied().chain(iter::repeat(0))).collect()
    };
    let translate = |info: &vk::SubmitInfo| {
        let values = chained::<vk::TimelineSemaphoreSubmitInfo>(info.p_next).copied().unwrap_or_default();
        Batch {
            waits: with_values(
                array(info.p_wait_semaphores, info.wait_semaphore_count),
                array(values.p_wait_semaphore_values, values.wait_semaphore_value_count),
            ),
            buffers: array(info.p_command_buffers, info.command_buffer_count).to_vec(),
            signals: with_values(
                array(info.p_signal_semaphores, info.signal_semaphore_count),
                array(values.p_signal_semaphore_values, values.signal_semaphore_value_count),
            ),
        }
    };
    attempt(|| {
        submit(
            queue,
            array(infos, count).iter().map(translate),
            fence,
            ["vkQueueSubmit", "pCommandBuffers-00070"],
        )
    })
}

unsafe extern "system" fn vkQueueSubmit2(
    queue: vk::Queue,
    count: u32,
    infos: *const vk::SubmitInfo2,
    fence: vk::Fence,
) -> vk::Result {
    let with_values =
        |infos: &[vk::SemaphoreSubmitInfo]| infos.iter().map(|it| (it.semaphore, it.value)).collect();
    let translate = |info: &vk::SubmitInfo2| Batch {
        waits: with_values(array(info.p_wait_semaphore_infos, info.wait_semaphore_info_count)),
        buffers: array(info.p_command_buffer_infos, info.command_buffer_info_count)
            .iter()
            .map(|it| it.command_buffer)
            .collect(),
        signals: with_values(array(info.p_signal_semaphore_infos, info.signal_semaphore_info_count)),
    };
    attempt(|| {
        submit(
            queue,
            array(infos, count).iter().map(translate),
            fence,
            ["vkQueueSubmit2", "commandBuffer-03874"],
        )
    })
}

/// Submits all of the batches or none. `rule` is the one by which `command` needs executable buffers.
unsafe fn submit(
    queue: vk::Queue,
    batches: impl Iterator<Item = Batch>,
    fence: vk::Fence,
    [command, rule]: [&str; 2],
) -> Result<(), Failure> {
    let batches = Vec::from_iter(batches);
    let recorded = |batch: &Batch| batch.buffers.iter().map(|buffer| buffer.get().executable()).collect();
    let recorded: Vec<Vec<_>> = batches.iter().map(recorded).collect::<Option<_>>().ok_or_else(|| {
        Violation::new(rule, "a command buffer is not executable; end it with vkEndCommandBuffer")
            .fail(command)
    })?;
    let translate = |(batch, command_buffers): (&Batch, _)| {
        let mut work = Work::default();
        work.waits = batch.waits.iter().map(|&(semaphore, value)| semaphore.get().wait(value)).collect();
        work.command_buffers = command_buffers;
        work.signals =
            batch.signals.iter().map(|&(semaphore, value)| semaphore.get().signal(value)).collect();
        work
    };
    let mut all = Vec::from_iter(batches.iter().zip(recorded).map(translate));
    let mut last = all.pop().unwrap_or_default();
    last.fence = fence.non_null().map(|fence| fence.share());
    Ok(all.into_iter().chain([last]).try_for_each(|work| queue.get().submit_work(work))?)
}

unsafe extern "system" fn vkQueueWaitIdle(queue: vk::Queue) -> vk::Result {
    attempt(|| Ok(queue.get().wait_idle()?))
}

unsafe extern "system" fn vkDeviceWaitIdle(device: vk::Device) -> vk::Result {
    attempt(|| Ok(device.get().queue.wait_idle()?))
}
