//! Fences, events and barriers.

use std::time::Duration;

use ash::vk::{self, PipelineStageFlags as Stages};
use frisket_render::{Command, Signal};

use super::command_buffer::record;
use super::{Allocator, create, destroy};
use crate::abi::{array, is_true};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{attempt, status};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateFence,
    vkDestroyFence = destroy,
    vkResetFences,
    vkGetFenceStatus,
    vkWaitForFences,
    vkCreateEvent,
    vkDestroyEvent = destroy,
    vkGetEventStatus,
    vkSetEvent,
    vkResetEvent,
    vkCmdSetEvent,
    vkCmdResetEvent,
    vkCmdWaitEvents,
    vkCmdPipelineBarrier,
    vkCmdSetEvent2,
    vkCmdResetEvent2,
    vkCmdWaitEvents2,
    vkCmdPipelineBarrier2,
];

handles!(
    vk::Fence => Signal,
    vk::Event => Signal,
);

unsafe extern "system" fn vkCreateFence(
    _: vk::Device,
    info: *const vk::FenceCreateInfo,
    _: Allocator,
    fence: *mut vk::Fence,
) -> vk::Result {
    create(fence, || Ok(Signal::new((*info).flags.contains(vk::FenceCreateFlags::SIGNALED))))
}

unsafe extern "system" fn vkResetFences(_: vk::Device, count: u32, fences: *const vk::Fence) -> vk::Result {
    attempt(|| {
        array(fences, count).iter().for_each(|fence| fence.get().clear());
        Ok(())
    })
}

unsafe extern "system" fn vkGetFenceStatus(device: vk::Device, fence: vk::Fence) -> vk::Result {
    poll(device, fence, [vk::Result::NOT_READY, vk::Result::SUCCESS])
}

unsafe extern "system" fn vkGetEventStatus(device: vk::Device, event: vk::Event) -> vk::Result {
    poll(device, event, [vk::Result::EVENT_RESET, vk::Result::EVENT_SET])
}

unsafe fn poll(
    device: vk::Device,
    signal: impl Handle<Object = Signal>,
    [if_clear, if_set]: [vk::Result; 2],
) -> vk::Result {
    status(|| {
        device.get().queue.monitor.check()?;
        Ok(if signal.get().is_set() { if_set } else { if_clear })
    })
}

unsafe extern "system" fn vkWaitForFences(
    device: vk::Device,
    count: u32,
    fences: *const vk::Fence,
    wait_for_all: vk::Bool32,
    timeout: u64,
) -> vk::Result {
    status(|| {
        let needed = if is_true(wait_for_all) { count as usize } else { 1 };
        let enough = || array(fences, count).iter().filter(|fence| fence.get().is_set()).count() >= needed;
        let in_time = device.get().queue.monitor.wait(Some(Duration::from_nanos(timeout)), enough)?;
        Ok(if in_time { vk::Result::SUCCESS } else { vk::Result::TIMEOUT })
    })
}

unsafe extern "system" fn vkCreateEvent(
    _: vk::Device,
    _: *const vk::EventCreateInfo,
    _: Allocator,
    event: *mut vk::Event,
) -> vk::Result {
    create(event, || Ok(Signal::default()))
}

unsafe extern "system" fn vkSetEvent(device: vk::Device, event: vk::Event) -> vk::Result {
    attempt(|| {
        device.get().queue.monitor.set(event.get());
        Ok(())
    })
}

unsafe extern "system" fn vkResetEvent(_: vk::Device, event: vk::Event) -> vk::Result {
    attempt(|| {
        event.get().clear();
        Ok(())
    })
}

unsafe extern "system" fn vkCmdSetEvent(buffer: vk::CommandBuffer, event: vk::Event, _: Stages) {
    record(buffer, "vkCmdSetEvent", || Ok([Command::SetEvent(event.share())]));
}

unsafe extern "system" fn vkCmdResetEvent(buffer: vk::CommandBuffer, event: vk::Event, _: Stages) {
    record(buffer, "vkCmdResetEvent", || Ok([Command::ResetEvent(event.share())]));
}

/// The barriers say nothing more: all memory is coherent, and an image is the same in every layout.
unsafe extern "system" fn vkCmdWaitEvents(
    buffer: vk::CommandBuffer,
    count: u32,
    events: *const vk::Event,
    _: Stages,
    _: Stages,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
    record(buffer, "vkCmdWaitEvents", || {
        Ok(array(events, count).iter().map(|event| Command::WaitEvent(event.share())))
    });
}

unsafe extern "system" fn vkCmdPipelineBarrier(
    buffer: vk::CommandBuffer,
    _: Stages,
    _: Stages,
    _: vk::DependencyFlags,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
    record(buffer, "vkCmdPipelineBarrier", || Ok([Command::Barrier]));
}

unsafe extern "system" fn vkCmdSetEvent2(
    buffer: vk::CommandBuffer,
    event: vk::Event,
    _: *const vk::DependencyInfo,
) {
    record(buffer, "vkCmdSetEvent2", || Ok([Command::SetEvent(event.share())]));
}

unsafe extern "system" fn vkCmdResetEvent2(
    buffer: vk::CommandBuffer,
    event: vk::Event,
    _: vk::PipelineStageFlags2,
) {
    record(buffer, "vkCmdResetEvent2", || Ok([Command::ResetEvent(event.share())]));
}

unsafe extern "system" fn vkCmdWaitEvents2(
    buffer: vk::CommandBuffer,
    count: u32,
    events: *const vk::Event,
    _: *const vk::DependencyInfo,
) {
    record(buffer, "vkCmdWaitEvents2", || {
        Ok(array(events, count).iter().map(|event| Command::WaitEvent(event.share())))
    });
}

unsafe extern "system" fn vkCmdPipelineBarrier2(buffer: vk::CommandBuffer, _: *const vk::DependencyInfo) {
    record(buffer, "vkCmdPipelineBarrier2", || Ok([Command::Barrier]));
}
