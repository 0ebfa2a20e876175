//! Devices and their one queue.

use std::ffi::{CStr, c_char};
use std::ptr;
use std::sync::Arc;

use ash::vk;
use frisket_render::{Queue, ShaderCache};

use super::instance::find_extensions;
use super::physical_device::features;
use super::{Allocator, create, destroy_root};
use crate::abi::array;
use crate::dispatch::{self, EntryPoints, entry_points};
use crate::extensions::{DEVICE_EXTENSIONS, Extension};
use crate::failure::{catch, guard};
use crate::handle::{Dispatchable, Handle, Owned, handles};

pub const COMMANDS: EntryPoints =
    entry_points![vkDestroyDevice = destroy_root, vkGetDeviceProcAddr, vkGetDeviceQueue, vkGetDeviceQueue2,];

handles!(vk::Device => Dispatchable<Device>, vk::Queue => Dispatchable<Arc<Queue>>);

pub struct Device {
    pub queue: Arc<Queue>,
    pub shaders: ShaderCache,
    queue_handles: Owned<vk::Queue>,
    extensions: Vec<&'static Extension>,
}

pub(super) unsafe extern "system" fn vkCreateDevice(
    physical_device: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    _: Allocator,
    device: *mut vk::Device,
) -> vk::Result {
    create(device, || {
        let info = &*info;
        let names = array(info.pp_enabled_extension_names, info.enabled_extension_count);
        let extensions = find_extensions(DEVICE_EXTENSIONS, names)?;
        features::check(info.p_next)?;
        if let Some(&wanted) = info.p_enabled_features.as_ref() {
            features::check(ptr::from_ref(&vk::PhysicalDeviceFeatures2::default().features(wanted)).cast())?;
        }
        let queue = Arc::new(Queue::open(physical_device.get())?);
        let queue_handles = Owned::<vk::Queue>::new();
        queue_handles.create(queue.clone());
        Ok(Device { queue, shaders: ShaderCache::default(), queue_handles, extensions })
    })
}

unsafe extern "system" fn vkGetDeviceProcAddr(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    catch(|| dispatch::find_for_device(CStr::from_ptr(name), &device.get().extensions)).flatten()
}

unsafe extern "system" fn vkGetDeviceQueue(
    device: vk::Device,
    _family: u32,
    _index: u32,
    queue: *mut vk::Queue,
) {
    guard(|| queue.write(device.get().queue_handles.handles()[0]));
}

/// The one queue was made without flags.
unsafe extern "system" fn vkGetDeviceQueue2(
    device: vk::Device,
    info: *const vk::DeviceQueueInfo2,
    queue: *mut vk::Queue,
) {
    queue.write(vk::Queue::null());
    if (*info).flags.is_empty() {
        vkGetDeviceQueue(device, (*info).queue_family_index, (*info).queue_index, queue);
    }
}
