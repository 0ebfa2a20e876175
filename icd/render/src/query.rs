//! Occlusion queries.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use ash::vk;

/// A count of the samples that passed all tests.
#[derive(Debug, Default)]
pub struct Query {
    samples: AtomicU64,
    available: AtomicBool,
}

impl Query {
    /// Counts more samples.
    pub fn add(&self, samples: u64) {
        self.samples.fetch_add(samples, Ordering::Relaxed);
    }

    /// Whether the count is complete.
    pub fn is_available(&self) -> bool {
        self.available.load(Ordering::Acquire)
    }

    /// Makes the count zero and incomplete.
    pub fn reset(&self) {
        self.available.store(false, Ordering::Release);
        self.samples.store(0, Ordering::Relaxed);
    }

    /// Marks the count as complete.
    pub fn finish(&self) {
        self.available.store(true, Ordering::Release);
    }

    /// Hands the words of the result that `flags` asks for to `write`, each with its offset in bytes.
    /// Returns whether the count was complete.
    pub fn report(&self, flags: vk::QueryResultFlags, mut write: impl FnMut(usize, &[u8])) -> bool {
        let available = self.is_available();
        let size =
            if flags.contains(vk::QueryResultFlags::TYPE_64) { size_of::<u64>() } else { size_of::<u32>() };
        if available || flags.contains(vk::QueryResultFlags::PARTIAL) {
            write(0, &self.samples.load(Ordering::Relaxed).to_le_bytes()[..size]);
        }
        if flags.contains(vk::QueryResultFlags::WITH_AVAILABILITY) {
            write(size, &u64::from(available).to_le_bytes()[..size]);
        }
        available
    }
}
