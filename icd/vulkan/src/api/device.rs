//! Devices and their one queue.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::vk;
use frisket_render::{Queue, ShaderCache};

use super::instance::find_extensions;
use super::physical_device::features;
use super::{Allocator, create, destroy_root};
use crate::abi::{array, find_in_chain};
use crate::dispatch::{self, DEVICE_EXTENSIONS, EntryPoints, Extension, entry_points};
use crate::failure::{Failure, Violation, attempt, catch, guard};
use crate::handle::{Dispatchable, Handle, Owned, handles};

pub const CORE: EntryPoints = entry_points![
    vkDestroyDevice = destroy_root,
    vkGetDeviceProcAddr,
    vkGetDeviceQueue,
    vkDeviceWaitIdle,
    vkQueueSubmit,
    vkQueueWaitIdle,
    vkQueueBindSparse,
];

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
        let chained = find_in_chain::<vk::PhysicalDeviceFeatures2>(info.p_next).as_ref();
        if let Some(wanted) = info.p_enabled_features.as_ref().or(chained.map(|chained| &chained.features)) {
            features::check(*wanted)?;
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

unsafe extern "system" fn vkDeviceWaitIdle(device: vk::Device) -> vk::Result {
    attempt(|| Ok(device.get().queue.wait_idle()?))
}

unsafe extern "system" fn vkQueueWaitIdle(queue: vk::Queue) -> vk::Result {
    attempt(|| Ok(queue.get().wait_idle()?))
}

/// Semaphores are passed over: the queue runs in order, and a signal is submitted before its wait.
unsafe extern "system" fn vkQueueSubmit(
    queue: vk::Queue,
    count: u32,
    submits: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    attempt(|| {
        let submits = array(submits, count).iter();
        let buffers = submits.flat_map(|submit| array(submit.p_command_buffers, submit.command_buffer_count));
        let commands =
            buffers.map(|buffer| buffer.get().executable()).collect::<Option<_>>().ok_or_else(|| {
                let problem = "a command buffer is not executable; end it with vkEndCommandBuffer";
                Violation::new("pCommandBuffers-00070", problem).fail("vkQueueSubmit")
            })?;
        Ok(queue.get().submit(commands, fence.non_null().map(|fence| fence.share()))?)
    })
}

unsafe extern "system" fn vkQueueBindSparse(
    _: vk::Queue,
    _: u32,
    _: *const vk::BindSparseInfo,
    _: vk::Fence,
) -> vk::Result {
    attempt(|| Err(Failure::unsupported("sparse binding")))
}
