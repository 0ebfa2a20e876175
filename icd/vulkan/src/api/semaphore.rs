//! Semaphores. The one queue runs in order, which is all that a binary one asks for.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use frisket_render::Timeline;

use super::{Allocator, create, destroy};
use crate::abi::{array, chained};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{attempt, status};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateSemaphore,
    vkDestroySemaphore = destroy,
    vkGetSemaphoreCounterValue,
    vkSignalSemaphore,
    vkWaitSemaphores,
];

handles!(vk::Semaphore => Option<Arc<Timeline>>);

unsafe fn timeline<'a>(semaphore: vk::Semaphore) -> &'a Timeline {
    semaphore.get().as_deref().expect("the program used a binary semaphore as a timeline")
}

unsafe extern "system" fn vkCreateSemaphore(
    _: vk::Device,
    info: *const vk::SemaphoreCreateInfo,
    _: Allocator,
    semaphore: *mut vk::Semaphore,
) -> vk::Result {
    create(semaphore, || {
        let kind = chained::<vk::SemaphoreTypeCreateInfo>((*info).p_next);
        let timeline = kind.filter(|kind| kind.semaphore_type == vk::SemaphoreType::TIMELINE);
        Ok(timeline.map(|timeline| Arc::new(Timeline::new(timeline.initial_value))))
    })
}

unsafe extern "system" fn vkGetSemaphoreCounterValue(
    device: vk::Device,
    semaphore: vk::Semaphore,
    value: *mut u64,
) -> vk::Result {
    attempt(|| {
        device.get().queue.monitor.check()?;
        value.write(timeline(semaphore).value());
        Ok(())
    })
}

unsafe extern "system" fn vkSignalSemaphore(
    device: vk::Device,
    info: *const vk::SemaphoreSignalInfo,
) -> vk::Result {
    attempt(|| {
        device.get().queue.monitor.advance(timeline((*info).semaphore), (*info).value);
        Ok(())
    })
}

unsafe extern "system" fn vkWaitSemaphores(
    device: vk::Device,
    info: *const vk::SemaphoreWaitInfo,
    timeout: u64,
) -> vk::Result {
    status(|| {
        let vk::SemaphoreWaitInfo { flags, semaphore_count: count, p_semaphores, p_values, .. } = *info;
        let needed = if flags.contains(vk::SemaphoreWaitFlags::ANY) { 1 } else { count as usize };
        let goals = array(p_semaphores, count).iter().zip(array(p_values, count));
        let enough =
            || goals.clone().filter(|&(&it, &value)| timeline(it).value() >= value).count() >= needed;
        let in_time = device.get().queue.monitor.wait(Some(Duration::from_nanos(timeout)), enough)?;
        Ok(if in_time { vk::Result::SUCCESS } else { vk::Result::TIMEOUT })
    })
}
