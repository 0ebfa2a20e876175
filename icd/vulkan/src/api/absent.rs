//! Commands that Vulkan 1.3 or an extension has to name, but that belong to features which the device lacks.

use ash::vk;

use super::Allocator;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, attempt};

pub const COMMANDS: EntryPoints = entry_points![
    vkQueueBindSparse,
    vkGetImageSparseMemoryRequirements,
    vkGetImageSparseMemoryRequirements2,
    vkGetDeviceImageSparseMemoryRequirements,
    vkGetPhysicalDeviceSparseImageFormatProperties,
    vkGetPhysicalDeviceSparseImageFormatProperties2,
    vkGetPhysicalDeviceExternalBufferProperties,
    vkGetPhysicalDeviceExternalFenceProperties,
    vkGetPhysicalDeviceExternalSemaphoreProperties,
    vkGetPhysicalDeviceToolProperties,
    vkGetBufferOpaqueCaptureAddress,
    vkGetDeviceMemoryOpaqueCaptureAddress,
    vkCreateSamplerYcbcrConversion,
    vkDestroySamplerYcbcrConversion,
    vkCmdSetPatchControlPointsEXT = unused_state,
    vkCmdSetTessellationDomainOriginEXT = unused_state,
    vkCmdSetRasterizationStreamEXT = unused_state,
    vkCmdSetConservativeRasterizationModeEXT = unused_state,
    vkCmdSetExtraPrimitiveOverestimationSizeEXT = unused_state,
    vkCmdSetSampleLocationsEnableEXT = unused_state,
    vkCmdSetLineStippleEnableEXT = unused_state,
    vkCmdSetViewportWScalingEnableNV = unused_state,
    vkCmdSetCoverageToColorEnableNV = unused_state,
    vkCmdSetCoverageToColorLocationNV = unused_state,
    vkCmdSetCoverageModulationModeNV = unused_state,
    vkCmdSetCoverageModulationTableEnableNV = unused_state,
    vkCmdSetShadingRateImageEnableNV = unused_state,
    vkCmdSetRepresentativeFragmentTestEnableNV = unused_state,
    vkCmdSetCoverageReductionModeNV = unused_state,
    vkCmdSetLineStippleKHR,
    vkCmdSetCoverageModulationTableNV,
    vkCmdSetColorBlendAdvancedEXT = unused_states,
    vkCmdSetViewportSwizzleNV = unused_states,
];

extern "system" fn vkQueueBindSparse(
    _: vk::Queue,
    _: u32,
    _: *const vk::BindSparseInfo,
    _: vk::Fence,
) -> vk::Result {
    attempt(|| Err(Failure::unsupported("sparse binding")))
}

/// Defines queries whose list is always empty.
macro_rules! empty_lists {
    ($($name:ident($($argument:ty),*) -> $item:ty;)*) => {$(
        unsafe extern "system" fn $name($(_: $argument,)* count: *mut u32, _: *mut $item) {
            count.write(0);
        }
    )*};
}

empty_lists! {
    vkGetImageSparseMemoryRequirements(vk::Device, vk::Image) -> vk::SparseImageMemoryRequirements;
    vkGetImageSparseMemoryRequirements2(vk::Device, *const vk::ImageSparseMemoryRequirementsInfo2)
        -> vk::SparseImageMemoryRequirements2;
    vkGetDeviceImageSparseMemoryRequirements(vk::Device, *const vk::DeviceImageMemoryRequirements)
        -> vk::SparseImageMemoryRequirements2;
    vkGetPhysicalDeviceSparseImageFormatProperties(
        vk::PhysicalDevice, vk::Format, vk::ImageType, vk::SampleCountFlags, vk::ImageUsageFlags, vk::ImageTiling
    ) -> vk::SparseImageFormatProperties;
    vkGetPhysicalDeviceSparseImageFormatProperties2(
        vk::PhysicalDevice, *const vk::PhysicalDeviceSparseImageFormatInfo2
    ) -> vk::SparseImageFormatProperties2;
}

unsafe extern "system" fn vkGetPhysicalDeviceExternalBufferProperties(
    _: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceExternalBufferInfo,
    out: *mut vk::ExternalBufferProperties,
) {
    (*out).external_memory_properties =
        vk::ExternalMemoryProperties::default().compatible_handle_types((*info).handle_type);
}

unsafe extern "system" fn vkGetPhysicalDeviceExternalFenceProperties(
    _: vk::PhysicalDevice,
    _: *const vk::PhysicalDeviceExternalFenceInfo,
    out: *mut vk::ExternalFenceProperties,
) {
    out.write(vk::ExternalFenceProperties { p_next: (*out).p_next, ..Default::default() });
}

unsafe extern "system" fn vkGetPhysicalDeviceExternalSemaphoreProperties(
    _: vk::PhysicalDevice,
    _: *const vk::PhysicalDeviceExternalSemaphoreInfo,
    out: *mut vk::ExternalSemaphoreProperties,
) {
    out.write(vk::ExternalSemaphoreProperties { p_next: (*out).p_next, ..Default::default() });
}

unsafe extern "system" fn vkGetPhysicalDeviceToolProperties(
    _: vk::PhysicalDevice,
    count: *mut u32,
    _: *mut vk::PhysicalDeviceToolProperties,
) -> vk::Result {
    count.write(0);
    vk::Result::SUCCESS
}

extern "system" fn vkGetBufferOpaqueCaptureAddress(
    _: vk::Device,
    _: *const vk::BufferDeviceAddressInfo,
) -> u64 {
    0
}

extern "system" fn vkGetDeviceMemoryOpaqueCaptureAddress(
    _: vk::Device,
    _: *const vk::DeviceMemoryOpaqueCaptureAddressInfo,
) -> u64 {
    0
}

extern "system" fn vkCreateSamplerYcbcrConversion(
    _: vk::Device,
    _: *const vk::SamplerYcbcrConversionCreateInfo,
    _: Allocator,
    _: *mut vk::SamplerYcbcrConversion,
) -> vk::Result {
    attempt(|| Err(Failure::unsupported("a YCbCr conversion")))
}

/// The handle can only be null.
extern "system" fn vkDestroySamplerYcbcrConversion(
    _: vk::Device,
    _: vk::SamplerYcbcrConversion,
    _: Allocator,
) {
}

/// No draw can depend on this state, so there is nothing to record.
extern "system" fn unused_state<State>(_: vk::CommandBuffer, _: State) {}

extern "system" fn unused_states<State>(_: vk::CommandBuffer, _first: u32, _count: u32, _: *const State) {}

extern "system" fn vkCmdSetCoverageModulationTableNV(_: vk::CommandBuffer, _count: u32, _: *const f32) {}

extern "system" fn vkCmdSetLineStippleKHR(_: vk::CommandBuffer, _factor: u32, _pattern: u16) {}
