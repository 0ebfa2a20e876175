//! Device groups. There is one, and the device is alone in it.

use ash::vk;
use frisket_render::Command;

use super::command_buffer::record;
use crate::abi::{enumerate, enumerate_with};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{require, status};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints = entry_points![
    vkEnumeratePhysicalDeviceGroups,
    vkGetDeviceGroupPeerMemoryFeatures,
    vkCmdSetDeviceMask,
    vkGetDeviceGroupPresentCapabilitiesKHR,
    vkGetDeviceGroupSurfacePresentModesKHR,
    vkGetPhysicalDevicePresentRectanglesKHR,
];

/// The mask of the one device.
const DEVICE_MASK: u32 = 1;

unsafe extern "system" fn vkEnumeratePhysicalDeviceGroups(
    instance: vk::Instance,
    count: *mut u32,
    groups: *mut vk::PhysicalDeviceGroupProperties,
) -> vk::Result {
    status(|| {
        Ok(enumerate_with(&instance.get().handles(), count, groups, |group, device| {
            ((*group).physical_device_count, (*group).subset_allocation) = (1, vk::FALSE);
            (*group).physical_devices[0] = device;
        }))
    })
}

unsafe extern "system" fn vkGetDeviceGroupPeerMemoryFeatures(
    _: vk::Device,
    _heap: u32,
    _local: u32,
    _remote: u32,
    features: *mut vk::PeerMemoryFeatureFlags,
) {
    use vk::PeerMemoryFeatureFlags as Peer;
    features.write(Peer::COPY_SRC | Peer::COPY_DST | Peer::GENERIC_SRC | Peer::GENERIC_DST);
}

unsafe extern "system" fn vkCmdSetDeviceMask(buffer: vk::CommandBuffer, mask: u32) {
    record(buffer, "vkCmdSetDeviceMask", || {
        require(mask == DEVICE_MASK, "deviceMask-00108", "there is one device; use the mask 1")
            .map(|()| None::<Command>)
    });
}

unsafe extern "system" fn vkGetDeviceGroupPresentCapabilitiesKHR(
    _: vk::Device,
    out: *mut vk::DeviceGroupPresentCapabilitiesKHR,
) -> vk::Result {
    (*out).present_mask = std::array::from_fn(|device| if device == 0 { DEVICE_MASK } else { 0 });
    (*out).modes = vk::DeviceGroupPresentModeFlagsKHR::LOCAL;
    vk::Result::SUCCESS
}

unsafe extern "system" fn vkGetDeviceGroupSurfacePresentModesKHR(
    _: vk::Device,
    _: vk::SurfaceKHR,
    modes: *mut vk::DeviceGroupPresentModeFlagsKHR,
) -> vk::Result {
    modes.write(vk::DeviceGroupPresentModeFlagsKHR::LOCAL);
    vk::Result::SUCCESS
}

unsafe extern "system" fn vkGetPhysicalDevicePresentRectanglesKHR(
    _: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    rects: *mut vk::Rect2D,
) -> vk::Result {
    status(|| Ok(enumerate(&[super::surface::capabilities(surface)?.max_image_extent.into()], count, rects)))
}
