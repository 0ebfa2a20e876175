//! The optional features that work.

use std::mem;

use ash::vk;

use crate::abi::is_true;
use crate::failure::Failure;

pub fn supported() -> vk::PhysicalDeviceFeatures {
    vk::PhysicalDeviceFeatures::default()
        .depth_bounds(true)
        .depth_bias_clamp(true)
        .depth_clamp(true)
        .draw_indirect_first_instance(true)
        .fragment_stores_and_atomics(true)
        .full_draw_index_uint32(true)
        .image_cube_array(true)
        .independent_blend(true)
        .inherited_queries(true)
        .multi_draw_indirect(true)
        .occlusion_query_precise(true)
        .robust_buffer_access(true)
}

/// Fails if any of `wanted` is not supported.
pub fn check(wanted: vk::PhysicalDeviceFeatures) -> Result<(), Failure> {
    if flags(wanted).into_iter().zip(flags(supported())).any(|(wanted, has)| is_true(wanted) && !is_true(has))
    {
        let cause = "the program asks for a feature that is not supported; vulkaninfo lists those that are";
        return Err(Failure::new(vk::Result::ERROR_FEATURE_NOT_PRESENT, cause));
    }
    Ok(())
}

const FEATURE_COUNT: usize = size_of::<vk::PhysicalDeviceFeatures>() / size_of::<vk::Bool32>();

fn flags(features: vk::PhysicalDeviceFeatures) -> [vk::Bool32; FEATURE_COUNT] {
    // SAFETY: the structure is `repr(C)`, and holds nothing but `VkBool32`s.
    unsafe { mem::transmute(features) }
}
