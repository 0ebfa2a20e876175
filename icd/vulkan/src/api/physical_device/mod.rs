//! The physical device: what it is, and what it can do.

pub(super) mod features;
pub(super) mod formats;
mod limits;
mod properties;

use std::ffi::c_char;

use ash::vk;
use frisket_driver::Config;

pub(super) use self::limits::{LIMITS, MAX_BUFFER_SIZE, MAX_VIEWS, SAMPLE_COUNTS};
pub(super) use self::properties::SHADER_BINARY_UUID;
use super::device::vkCreateDevice;
use super::instance::{enumerate_extensions, vkEnumerateInstanceLayerProperties};
use super::memory;
use crate::abi::{chained, enumerate, enumerate_with, fill_in_chain, fixed_string};
use crate::dispatch::{EntryPoints, entry_points};
use crate::extensions::DEVICE_EXTENSIONS;
use crate::failure::{attempt, guard};
use crate::handle::{Dispatchable, Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateDevice,
    vkEnumerateDeviceExtensionProperties,
    vkEnumerateDeviceLayerProperties,
    vkGetPhysicalDeviceFeatures,
    vkGetPhysicalDeviceFormatProperties,
    vkGetPhysicalDeviceImageFormatProperties,
    vkGetPhysicalDeviceMemoryProperties,
    vkGetPhysicalDeviceProperties,
    vkGetPhysicalDeviceQueueFamilyProperties,
    vkGetPhysicalDeviceFeatures2,
    vkGetPhysicalDeviceFormatProperties2,
    vkGetPhysicalDeviceImageFormatProperties2,
    vkGetPhysicalDeviceMemoryProperties2,
    vkGetPhysicalDeviceProperties2,
    vkGetPhysicalDeviceQueueFamilyProperties2,
];

handles!(vk::PhysicalDevice => Dispatchable<PhysicalDevice>);

pub struct PhysicalDevice {
    pub config: Config,
    /// The version of Vulkan that the program asked its instance for.
    pub requested_version: u32,
}

pub(super) const API_VERSION: u32 = vk::make_api_version(0, 1, 3, vk::HEADER_VERSION);
/// Frisket has no registered vendor or device ID.
pub(super) const UNREGISTERED_ID: u32 = 0;
/// Pipeline caches hold no data, so this never has to change.
pub(super) const PIPELINE_CACHE_UUID: [u8; vk::UUID_SIZE] = *b"Frisket, no data";

const QUEUE_FAMILY: vk::QueueFamilyProperties = vk::QueueFamilyProperties {
    queue_flags: vk::QueueFlags::from_raw(
        vk::QueueFlags::GRAPHICS.as_raw()
            | vk::QueueFlags::COMPUTE.as_raw()
            | vk::QueueFlags::TRANSFER.as_raw(),
    ),
    queue_count: 1,
    timestamp_valid_bits: u64::BITS,
    min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
};

fn properties(config: &Config) -> vk::PhysicalDeviceProperties {
    let [major, minor, patch] =
        [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")]
            .map(|number| number.parse().unwrap_or(0));
    vk::PhysicalDeviceProperties {
        api_version: API_VERSION,
        driver_version: vk::make_api_version(0, major, minor, patch),
        vendor_id: UNREGISTERED_ID,
        device_id: UNREGISTERED_ID,
        device_type: vk::PhysicalDeviceType::CPU,
        device_name: fixed_string(format!("Frisket ({})", config.device).as_bytes()),
        pipeline_cache_uuid: PIPELINE_CACHE_UUID,
        limits: LIMITS,
        sparse_properties: vk::PhysicalDeviceSparseProperties::default(),
    }
}

unsafe extern "system" fn vkEnumerateDeviceExtensionProperties(
    _: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    properties: *mut vk::ExtensionProperties,
) -> vk::Result {
    enumerate_extensions(DEVICE_EXTENSIONS, layer, count, properties)
}

unsafe extern "system" fn vkEnumerateDeviceLayerProperties(
    _: vk::PhysicalDevice,
    count: *mut u32,
    properties: *mut vk::LayerProperties,
) -> vk::Result {
    vkEnumerateInstanceLayerProperties(count, properties)
}

unsafe extern "system" fn vkGetPhysicalDeviceProperties(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties,
) {
    guard(|| out.write(properties(&device.get().config)));
}

unsafe extern "system" fn vkGetPhysicalDeviceProperties2(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties2,
) {
    vkGetPhysicalDeviceProperties(device, &raw mut (*out).properties);
    guard(|| properties::report((*out).p_next));
}

unsafe extern "system" fn vkGetPhysicalDeviceFeatures(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures,
) {
    let mut all = vk::PhysicalDeviceFeatures2::default();
    vkGetPhysicalDeviceFeatures2(device, &raw mut all);
    out.write(all.features);
}

unsafe extern "system" fn vkGetPhysicalDeviceFeatures2(
    _: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures2,
) {
    guard(|| features::report(out.cast()));
}

unsafe extern "system" fn vkGetPhysicalDeviceMemoryProperties(
    _: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties,
) {
    guard(|| out.write(memory::properties()));
}

unsafe extern "system" fn vkGetPhysicalDeviceMemoryProperties2(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties2,
) {
    vkGetPhysicalDeviceMemoryProperties(device, &raw mut (*out).memory_properties);
}

unsafe extern "system" fn vkGetPhysicalDeviceQueueFamilyProperties(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    guard(|| _ = enumerate(&[QUEUE_FAMILY], count, out));
}

unsafe extern "system" fn vkGetPhysicalDeviceQueueFamilyProperties2(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    guard(|| {
        _ = enumerate_with(&[QUEUE_FAMILY], count, out, |out, family| (*out).queue_family_properties = family)
    });
}

unsafe extern "system" fn vkGetPhysicalDeviceFormatProperties(
    _: vk::PhysicalDevice,
    format: vk::Format,
    out: *mut vk::FormatProperties,
) {
    guard(|| out.write(formats::properties(format)));
}

unsafe extern "system" fn vkGetPhysicalDeviceFormatProperties2(
    device: vk::PhysicalDevice,
    format: vk::Format,
    out: *mut vk::FormatProperties2,
) {
    vkGetPhysicalDeviceFormatProperties(device, format, &raw mut (*out).format_properties);
    guard(|| fill_in_chain((*out).p_next, formats::wide_properties(format)));
}

unsafe extern "system" fn vkGetPhysicalDeviceImageFormatProperties(
    _: vk::PhysicalDevice,
    format: vk::Format,
    ty: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: vk::ImageUsageFlags,
    flags: vk::ImageCreateFlags,
    out: *mut vk::ImageFormatProperties,
) -> vk::Result {
    attempt(|| {
        let info =
            vk::PhysicalDeviceImageFormatInfo2 { format, ty, tiling, usage, flags, ..Default::default() };
        let properties = formats::image_properties(&info);
        out.write(properties.unwrap_or_default());
        properties.map(drop).ok_or(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into())
    })
}

unsafe extern "system" fn vkGetPhysicalDeviceImageFormatProperties2(
    device: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    let vk::PhysicalDeviceImageFormatInfo2 { format, ty, tiling, usage, flags, .. } = *info;
    fill_in_chain((*out).p_next, vk::ExternalImageFormatProperties::default());
    fill_in_chain(
        (*out).p_next,
        vk::SamplerYcbcrConversionImageFormatProperties::default().combined_image_sampler_descriptor_count(1),
    );
    let out = &raw mut (*out).image_format_properties;
    let external = chained::<vk::PhysicalDeviceExternalImageFormatInfo>((*info).p_next);
    if external.is_some_and(|external| !external.handle_type.is_empty()) {
        out.write(vk::ImageFormatProperties::default());
        return vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
    }
    let stencil = chained::<vk::ImageStencilUsageCreateInfo>((*info).p_next);
    let usage = usage | stencil.map(|stencil| stencil.stencil_usage).unwrap_or_default();
    vkGetPhysicalDeviceImageFormatProperties(device, format, ty, tiling, usage, flags, out)
}
