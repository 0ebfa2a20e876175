//! The extensions that the driver has. Many are part of Vulkan 1.3, and are listed for older programs.

use std::ffi::{CStr, c_void};

use ash::{ext, khr};

/// Asked for each command of a table in turn, as ash asks a loader.
pub type Lookup<'a> = &'a mut dyn FnMut(&CStr) -> *const c_void;

pub struct Extension {
    pub name: &'static CStr,
    pub version: u32,
    /// Names the device commands that it adds.
    pub device_commands: fn(Lookup),
}

/// Lists extensions by ash's modules, each with its table of device commands if it has one.
macro_rules! extensions {
    ($($vendor:ident::$module:ident $(+ $table:ident)?,)*) => {
        &[$(Extension {
            name: $vendor::$module::NAME,
            version: $vendor::$module::SPEC_VERSION,
            device_commands: |_lookup| { $($vendor::$module::$table::load(_lookup);)? },
        }),*]
    };
}

pub const INSTANCE_EXTENSIONS: &[Extension] = extensions![
    khr::device_group_creation,
    khr::external_fence_capabilities,
    khr::external_memory_capabilities,
    khr::external_semaphore_capabilities,
    khr::get_physical_device_properties2,
    khr::surface,
    khr::wayland_surface,
    khr::xcb_surface,
    khr::xlib_surface,
    ext::headless_surface,
];

pub const DEVICE_EXTENSIONS: &[Extension] = extensions![
    // Part of Vulkan 1.1.
    khr::bind_memory2 + DeviceFn,
    khr::dedicated_allocation,
    khr::descriptor_update_template + DeviceFn,
    khr::device_group + DeviceFn,
    khr::get_memory_requirements2 + DeviceFn,
    khr::maintenance1 + DeviceFn,
    khr::maintenance2,
    khr::maintenance3 + DeviceFn,
    khr::multiview,
    khr::relaxed_block_layout,
    khr::shader_draw_parameters,
    khr::storage_buffer_storage_class,
    // Part of Vulkan 1.2.
    khr::buffer_device_address + DeviceFn,
    khr::create_renderpass2 + DeviceFn,
    khr::depth_stencil_resolve,
    khr::draw_indirect_count + DeviceFn,
    khr::driver_properties,
    khr::image_format_list,
    khr::imageless_framebuffer,
    khr::sampler_mirror_clamp_to_edge,
    khr::separate_depth_stencil_layouts,
    khr::shader_float_controls,
    khr::shader_subgroup_extended_types,
    khr::spirv_1_4,
    khr::timeline_semaphore + DeviceFn,
    khr::uniform_buffer_standard_layout,
    khr::vulkan_memory_model,
    ext::host_query_reset + DeviceFn,
    ext::scalar_block_layout,
    ext::separate_stencil_usage,
    ext::shader_viewport_index_layer,
    // Part of Vulkan 1.3.
    khr::copy_commands2 + DeviceFn,
    khr::dynamic_rendering + DeviceFn,
    khr::format_feature_flags2,
    khr::maintenance4 + DeviceFn,
    khr::shader_integer_dot_product,
    khr::shader_non_semantic_info,
    khr::shader_terminate_invocation,
    khr::synchronization2 + DeviceFn,
    khr::zero_initialize_workgroup_memory,
    ext::_4444_formats,
    ext::extended_dynamic_state + DeviceFn,
    ext::extended_dynamic_state2 + DeviceFn,
    ext::image_robustness,
    ext::inline_uniform_block,
    ext::pipeline_creation_cache_control,
    ext::pipeline_creation_feedback,
    ext::private_data + DeviceFn,
    ext::shader_demote_to_helper_invocation,
    ext::subgroup_size_control,
    // The rest.
    khr::maintenance5 + DeviceFn,
    khr::swapchain + DeviceFn,
    khr::swapchain_mutable_format,
    ext::attachment_feedback_loop_layout,
    ext::color_write_enable + DeviceFn,
    ext::conditional_rendering + DeviceFn,
    ext::custom_border_color,
    ext::depth_bias_control + DeviceFn,
    crate::depth_clamp_control + DeviceFn,
    ext::depth_clamp_zero_one,
    ext::depth_clip_control,
    ext::depth_clip_enable,
    ext::depth_range_unrestricted,
    ext::dynamic_rendering_unused_attachments,
    ext::extended_dynamic_state3 + DeviceFn,
    ext::index_type_uint8,
    ext::line_rasterization + DeviceFn,
    ext::load_store_op_none,
    ext::post_depth_coverage,
    ext::provoking_vertex,
    ext::shader_object + DeviceFn,
    ext::shader_stencil_export,
    ext::transform_feedback + DeviceFn,
    ext::vertex_attribute_divisor,
    ext::vertex_input_dynamic_state + DeviceFn,
];
