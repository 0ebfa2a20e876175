//! Handles. Each is the address of a reference-counted object, so what refers to it can outlive it.

use std::collections::HashSet;
use std::hash::Hash;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use ash::vk;
use parking_lot::Mutex;

/// A handle type, and the object behind it.
///
/// The unsafe methods need a handle that is null, or came from [`Handle::create`] and is not destroyed.
pub trait Handle: vk::Handle + Copy {
    type Object: Send + Sync;

    fn create(object: impl Into<Self::Object>) -> Self {
        Self::from_raw(Arc::into_raw(Arc::new(object.into())) as u64)
    }

    /// The object, for as long as the application keeps it. Panics if the handle is null.
    unsafe fn get<'a>(self) -> &'a Self::Object {
        // SAFETY: the handle is null, or the address of a live object.
        let object = unsafe { address(self).as_ref() };
        object.unwrap_or_else(|| panic!("the program passed a null {:?} handle", Self::TYPE))
    }

    /// The object, for as long as the caller likes. Panics if the handle is null.
    unsafe fn share(self) -> Arc<Self::Object> {
        // SAFETY: `get` has shown that the address is not null, so it came from `Arc::into_raw`.
        unsafe {
            self.get();
            Arc::increment_strong_count(address(self));
            Arc::from_raw(address(self))
        }
    }

    /// The handle, unless it is null.
    fn non_null(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }

    /// Gives up the application's reference.
    unsafe fn destroy(self) {
        if !self.is_null() {
            crate::private_data::forget_object(self.as_raw());
            // SAFETY: the address came from `Arc::into_raw`, and the application is done with it.
            unsafe { Arc::decrement_strong_count(address(self)) }
        }
    }
}

fn address<H: Handle>(handle: H) -> *const H::Object {
    handle.as_raw() as *const H::Object
}

/// Says which object stands behind each handle type.
macro_rules! handles {
    ($($handle:ty => $object:ty),* $(,)?) => {
        $(impl $crate::handle::Handle for $handle {
            type Object = $object;
        })*
    };
}
pub(crate) use handles;

/// An object whose first word belongs to the loader, which puts its dispatch table there.
#[repr(C)]
pub struct Dispatchable<T> {
    loader_data: AtomicUsize,
    object: T,
}

impl<T> From<T> for Dispatchable<T> {
    fn from(object: T) -> Self {
        const ICD_LOADER_MAGIC: usize = 0x01CD_C0DE;
        Self { loader_data: AtomicUsize::new(ICD_LOADER_MAGIC), object }
    }
}

impl<T> Deref for Dispatchable<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.object
    }
}

/// Handles that go when their owner does: those of a pool, a swapchain, an instance or a device.
pub struct Owned<H: Handle + Eq + Hash>(Mutex<HashSet<H>>);

impl<H: Handle + Eq + Hash> Owned<H> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn create(&self, object: impl Into<H::Object>) -> H {
        let handle = H::create(object);
        self.0.lock().insert(handle);
        handle
    }

    pub fn handles(&self) -> Vec<H> {
        self.0.lock().iter().copied().collect()
    }

    /// The object behind any handle that belongs here.
    pub fn find(&self, handle: H) -> Option<Arc<H::Object>> {
        let owned = self.0.lock();
        // SAFETY: it came from `create`, and cannot be destroyed while the set is locked.
        owned.contains(&handle).then(|| unsafe { handle.share() })
    }

    /// Destroys those of `handles` that belong here.
    pub fn destroy(&self, handles: &[H]) {
        let mut owned = self.0.lock();
        for handle in handles.iter().filter(|handle| owned.remove(handle)) {
            // SAFETY: it came from `create`, and only its removal from the set destroys it.
            unsafe { handle.destroy() }
        }
    }

    pub fn clear(&self) {
        self.destroy(&self.handles());
    }
}

impl<H: Handle + Eq + Hash> Drop for Owned<H> {
    fn drop(&mut self) {
        self.clear();
    }
}
