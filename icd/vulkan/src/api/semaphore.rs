//! Semaphores. A binary one is a timeline too, which counts its signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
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

handles!(vk::Semaphore => Semaphore);

pub struct Semaphore {
    timeline: Arc<Timeline>,
    /// Of a binary semaphore, the signals that have been submitted.
    signals: Option<AtomicU64>,
}

impl Semaphore {
    /// What a wait that is submitted now waits for. A binary semaphore ignores `value`.
    pub(super) fn wait(&self, value: u64) -> (Arc<Timeline>, u64) {
        (
            self.timeline.clone(),
            self.signals.as_ref().map_or(value, |signals| signals.load(Ordering::Relaxed)),
        )
    }

    /// What a signal that is submitted now sets.
    pub(super) fn signal(&self, value: u64) -> (Arc<Timeline>, u64) {
        self.signals.iter().for_each(|signals| _ = signals.fetch_add(1, Ordering::Relaxed));
        self.wait(value)
    }
}

unsafe fn timeline<'a>(semaphore: vk::Semaphore) -> &'a Timeline {
    assert!(semaphore.get().signals.is_none(), "the program used a binary semaphore as a timeline");
    &semaphore.get().timeline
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
        Ok(Semaphore {
            timeline: Arc::new(Timeline::new(timeline.map_or(0, |timeline| timeline.initial_value))),
            signals: timeline.is_none().then(AtomicU64::default),
        })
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
