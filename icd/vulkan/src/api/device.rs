//! Devices and their one queue.

use std::ffi::{CStr, c_char};
use std::ptr;
use std::sync::Arc;

use ash::vk;
use frisket_render::{Error, Queue, ShaderCache};

use super::instance::find_extensions;
use super::physical_device::{API_VERSION, PhysicalDevice, features};
use super::{Allocator, create, destroy_root};
use crate::abi::{array, chained, is_true};
use crate::dispatch::{self, EntryPoints, entry_points};
use crate::extensions::{DEVICE_EXTENSIONS, Extension};
use crate::failure::{Failure, catch, guard};
use crate::handle::{Dispatchable, Handle, Owned, handles};

pub const COMMANDS: EntryPoints =
    entry_points![vkDestroyDevice = destroy_root, vkGetDeviceProcAddr, vkGetDeviceQueue, vkGetDeviceQueue2,];

handles!(vk::Device => Dispatchable<Device>, vk::Queue => Dispatchable<Arc<Queue>>);

pub struct Device {
    pub queue: Arc<Queue>,
    pub shaders: ShaderCache,
    queue_handles: Owned<vk::Queue>,
    extensions: Vec<&'static Extension>,
    /// The newest version whose commands `vkGetDeviceProcAddr` gives.
    version: u32,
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
        let PhysicalDevice { ref config, requested_version } = **physical_device.get();
        let queue = match extensions.iter().any(|it| it.name == ash::ext::depth_range_unrestricted::NAME) {
            true => Queue::open_with_unrestricted_depth(config),
            false => Queue::open(config),
        };
        let queue = Arc::new(queue.map_err(|error| match error {
            // The one thing that a queue can lack is a way to share its board.
            Error::Unsupported(_) => Failure::new(vk::Result::ERROR_TOO_MANY_OBJECTS, error),
            _ => error.into(),
        })?);
        let maintenance5 = chained::<vk::PhysicalDeviceMaintenance5FeaturesKHR>(info.p_next);
        let is_strict = maintenance5.is_some_and(|features| is_true(features.maintenance5));
        let version = if is_strict { requested_version } else { API_VERSION };
        let queue_handles = Owned::<vk::Queue>::new();
        queue_handles.create(queue.clone());
        Ok(Device { queue, shaders: ShaderCache::default(), queue_handles, extensions, version })
    })
}

unsafe extern "system" fn vkGetDeviceProcAddr(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    let find = |device: &Device| {
        dispatch::find_for_device(
            CStr::from_ptr(name),
            vk::api_version_minor(device.version),
            &device.extensions,
        )
    };
    catch(|| find(device.get())).flatten()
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
