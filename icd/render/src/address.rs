//! Device addresses. The high half of one numbers a buffer, and the low half is an offset into it, so a
//! shader that follows a wild address reaches nothing.

use std::collections::BTreeMap;

use parking_lot::RwLock;

use crate::Memory;

static BUFFERS: RwLock<BTreeMap<u32, Memory>> = RwLock::new(BTreeMap::new());

/// Lets shaders reach a buffer by its address, until this is dropped.
#[derive(Debug)]
pub struct DeviceAddress(u32);

impl DeviceAddress {
    /// Gives `memory`, which is smaller than 4 GiB, an address.
    pub fn new(memory: Memory) -> Self {
        let mut buffers = BUFFERS.write();
        let after_last = buffers.last_key_value().map_or(Some(1), |(last, _)| last.checked_add(1));
        let number = after_last.or_else(|| (1..u32::MAX).find(|number| !buffers.contains_key(number)));
        let number = number.expect("there are fewer than 2^32 buffers");
        buffers.insert(number, memory);
        Self(number)
    }

    /// The address of the first byte. It is never 0.
    pub fn get(&self) -> u64 {
        u64::from(self.0) << u32::BITS
    }

    pub(crate) fn with_buffer(number: u32, access: impl FnOnce(&Memory)) {
        if let Some(memory) = BUFFERS.read().get(&number) {
            access(memory);
        }
    }
}

impl Drop for DeviceAddress {
    fn drop(&mut self) {
        BUFFERS.write().remove(&self.0);
    }
}
