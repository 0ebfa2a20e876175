//! Occlusion and timestamp queries.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::QueryResultFlags as Flags;

use crate::Signal;

/// A count of the samples that passed all tests, or of nanoseconds.
#[derive(Debug, Default)]
pub struct Query {
    count: AtomicU64,
    /// Set once the count is complete.
    pub available: Signal,
}

impl Query {
    pub(crate) fn add(&self, count: u64) {
        self.count.fetch_add(count, Ordering::Relaxed);
    }

    /// Makes it zero and unavailable.
    pub fn reset(&self) {
        self.available.clear();
        self.count.store(0, Ordering::Relaxed);
    }

    /// Hands the words of the result that `flags` asks for to `write`, each with its offset in bytes.
    /// Returns whether the count was complete.
    pub fn report(&self, flags: Flags, mut write: impl FnMut(usize, &[u8])) -> bool {
        let available = self.available.is_set();
        let size = if flags.contains(Flags::TYPE_64) { size_of::<u64>() } else { size_of::<u32>() };
        if available || flags.contains(Flags::PARTIAL) {
            write(0, &self.count.load(Ordering::Relaxed).to_le_bytes()[..size]);
        }
        if flags.contains(Flags::WITH_AVAILABILITY) {
            write(size, &u64::from(available).to_le_bytes()[..size]);
        }
        available
    }
}
