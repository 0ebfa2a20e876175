//! The types of `VK_EXT_depth_clamp_control`, which is newer than ash's copy of the Vulkan registry.

use std::ffi::{CStr, c_void};

use ash::vk::{self, StructureType, TaggedStructure};

use crate::extensions::Lookup;

pub const NAME: &CStr = c"VK_EXT_depth_clamp_control";
pub const SPEC_VERSION: u32 = 1;

/// The extension's first enumerant.
const BASE: i32 = 1_000_582_000;

pub const DYNAMIC_RANGE: vk::DynamicState = vk::DynamicState::from_raw(BASE);

/// `VkDepthClampModeEXT`.
pub type Mode = i32;
pub const VIEWPORT_RANGE: Mode = 0;
pub const USER_DEFINED_RANGE: Mode = 1;

/// `VkDepthClampRangeEXT`: the least and the greatest depth.
pub type Range = [f32; 2];

#[expect(non_camel_case_types, reason = "the name that ash will give it")]
pub type PFN_vkCmdSetDepthClampRangeEXT = unsafe extern "system" fn(vk::CommandBuffer, Mode, *const Range);

/// Names the extension's commands, as ash's tables do.
pub struct DeviceFn;

impl DeviceFn {
    pub fn load(lookup: Lookup) {
        lookup(c"vkCmdSetDepthClampRangeEXT");
    }
}

#[repr(C)]
pub struct PhysicalDeviceDepthClampControlFeaturesEXT {
    s_type: StructureType,
    p_next: *mut c_void,
    pub depth_clamp_control: vk::Bool32,
}

// SAFETY: it starts as a `VkBaseOutStructure` does, and this is its tag.
unsafe impl TaggedStructure for PhysicalDeviceDepthClampControlFeaturesEXT {
    const STRUCTURE_TYPE: StructureType = StructureType::from_raw(BASE);
}

#[repr(C)]
pub struct PipelineViewportDepthClampControlCreateInfoEXT {
    s_type: StructureType,
    p_next: *const c_void,
    pub depth_clamp_mode: Mode,
    pub p_depth_clamp_range: *const Range,
}

// SAFETY: as above.
unsafe impl TaggedStructure for PipelineViewportDepthClampControlCreateInfoEXT {
    const STRUCTURE_TYPE: StructureType = StructureType::from_raw(BASE + 1);
}
