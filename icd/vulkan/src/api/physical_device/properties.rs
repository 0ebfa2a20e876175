//! The properties that came after Vulkan 1.0. Each stands once, in the structure of its version, and the
//! structures of the extensions that were promoted repeat it from there.

use std::ffi::c_void;

use ash::vk::{self, ResolveModeFlags as Resolve};
use frisket_shader::{CAPTURE_BUFFERS, SUBGROUP_SIZE};

use super::limits::{LIMITS, MAX_BUFFER_SIZE, MAX_DESCRIPTORS, MAX_INLINE_BYTES, MAX_VIEWS, SAMPLE_COUNTS};
use crate::abi::{fill_in_chain, fixed_string};
use crate::api::memory::heap_size;

/// A shader binary is the shader's source, which no release changes.
pub const SHADER_BINARY_UUID: [u8; vk::UUID_SIZE] = *b"Frisket, SPIR-V.";

fn vulkan_1_1() -> vk::PhysicalDeviceVulkan11Properties<'static> {
    vk::PhysicalDeviceVulkan11Properties {
        device_uuid: *b"Frisket device 0",
        driver_uuid: *b"Frisket driver 0",
        subgroup_size: SUBGROUP_SIZE,
        subgroup_supported_stages: vk::ShaderStageFlags::COMPUTE,
        subgroup_supported_operations: vk::SubgroupFeatureFlags::BASIC,
        point_clipping_behavior: vk::PointClippingBehavior::ALL_CLIP_PLANES,
        max_multiview_view_count: MAX_VIEWS,
        max_multiview_instance_index: u32::MAX,
        max_per_set_descriptors: MAX_DESCRIPTORS,
        max_memory_allocation_size: heap_size(),
        ..Default::default()
    }
}

/// The driver ID and the conformance version stay 0: Frisket has neither.
fn vulkan_1_2() -> vk::PhysicalDeviceVulkan12Properties<'static> {
    let unmixed = Resolve::SAMPLE_ZERO | Resolve::MIN | Resolve::MAX;
    vk::PhysicalDeviceVulkan12Properties {
        driver_name: fixed_string(b"Frisket"),
        driver_info: fixed_string(env!("CARGO_PKG_VERSION").as_bytes()),
        denorm_behavior_independence: vk::ShaderFloatControlsIndependence::NONE,
        rounding_mode_independence: vk::ShaderFloatControlsIndependence::NONE,
        // These bound every descriptor, not only those that are updated after a bind.
        max_per_stage_descriptor_update_after_bind_samplers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_sampled_images: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_storage_images: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_input_attachments: MAX_DESCRIPTORS,
        max_per_stage_update_after_bind_resources: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_samplers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_uniform_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_sampled_images: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_images: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_input_attachments: MAX_DESCRIPTORS,
        supported_depth_resolve_modes: unmixed | Resolve::AVERAGE,
        supported_stencil_resolve_modes: unmixed,
        independent_resolve_none: vk::TRUE,
        independent_resolve: vk::TRUE,
        max_timeline_semaphore_value_difference: u64::MAX,
        framebuffer_integer_color_sample_counts: SAMPLE_COUNTS,
        ..Default::default()
    }
}

fn vulkan_1_3() -> vk::PhysicalDeviceVulkan13Properties<'static> {
    const INLINE_BLOCKS: u32 = 8;
    vk::PhysicalDeviceVulkan13Properties {
        min_subgroup_size: SUBGROUP_SIZE,
        max_subgroup_size: SUBGROUP_SIZE,
        max_compute_workgroup_subgroups: LIMITS.max_compute_work_group_invocations / SUBGROUP_SIZE,
        required_subgroup_size_stages: vk::ShaderStageFlags::COMPUTE,
        max_inline_uniform_block_size: MAX_INLINE_BYTES,
        max_per_stage_descriptor_inline_uniform_blocks: INLINE_BLOCKS,
        max_per_stage_descriptor_update_after_bind_inline_uniform_blocks: INLINE_BLOCKS,
        max_descriptor_set_inline_uniform_blocks: INLINE_BLOCKS,
        max_descriptor_set_update_after_bind_inline_uniform_blocks: INLINE_BLOCKS,
        max_inline_uniform_total_size: INLINE_BLOCKS * MAX_INLINE_BYTES,
        storage_texel_buffer_offset_alignment_bytes: LIMITS.min_texel_buffer_offset_alignment,
        uniform_texel_buffer_offset_alignment_bytes: LIMITS.min_texel_buffer_offset_alignment,
        max_buffer_size: MAX_BUFFER_SIZE,
        ..Default::default()
    }
}

/// Fills the structure of a version, and each of the others with the members that are not 0.
macro_rules! fill {
    ($chain:expr, $version:expr; $($name:ident { $($member:ident),* })*) => {
        let version = $version;
        fill_in_chain($chain, version);
        $(fill_in_chain($chain, vk::$name { $($member: version.$member,)* ..Default::default() });)*
    };
}

/// Fills every structure of properties in a chain.
pub unsafe fn report(chain: *mut c_void) {
    fill!(chain, vulkan_1_1();
        PhysicalDeviceIDProperties { device_uuid, driver_uuid }
        PhysicalDeviceMaintenance3Properties { max_per_set_descriptors, max_memory_allocation_size }
        PhysicalDeviceMultiviewProperties { max_multiview_view_count, max_multiview_instance_index }
        PhysicalDevicePointClippingProperties { point_clipping_behavior }
        PhysicalDeviceProtectedMemoryProperties {}
    );
    fill!(chain, vulkan_1_2();
        PhysicalDeviceDepthStencilResolveProperties {
            supported_depth_resolve_modes, supported_stencil_resolve_modes, independent_resolve_none,
            independent_resolve
        }
        PhysicalDeviceDescriptorIndexingProperties {
            max_per_stage_descriptor_update_after_bind_samplers,
            max_per_stage_descriptor_update_after_bind_uniform_buffers,
            max_per_stage_descriptor_update_after_bind_storage_buffers,
            max_per_stage_descriptor_update_after_bind_sampled_images,
            max_per_stage_descriptor_update_after_bind_storage_images,
            max_per_stage_descriptor_update_after_bind_input_attachments,
            max_per_stage_update_after_bind_resources,
            max_descriptor_set_update_after_bind_samplers,
            max_descriptor_set_update_after_bind_uniform_buffers,
            max_descriptor_set_update_after_bind_uniform_buffers_dynamic,
            max_descriptor_set_update_after_bind_storage_buffers,
            max_descriptor_set_update_after_bind_storage_buffers_dynamic,
            max_descriptor_set_update_after_bind_sampled_images,
            max_descriptor_set_update_after_bind_storage_images,
            max_descriptor_set_update_after_bind_input_attachments
        }
        PhysicalDeviceDriverProperties { driver_name, driver_info }
        PhysicalDeviceFloatControlsProperties { denorm_behavior_independence, rounding_mode_independence }
        PhysicalDeviceSamplerFilterMinmaxProperties {}
        PhysicalDeviceTimelineSemaphoreProperties { max_timeline_semaphore_value_difference }
    );
    fill!(chain, vulkan_1_3();
        PhysicalDeviceInlineUniformBlockProperties {
            max_inline_uniform_block_size, max_per_stage_descriptor_inline_uniform_blocks,
            max_per_stage_descriptor_update_after_bind_inline_uniform_blocks,
            max_descriptor_set_inline_uniform_blocks, max_descriptor_set_update_after_bind_inline_uniform_blocks
        }
        PhysicalDeviceMaintenance4Properties { max_buffer_size }
        PhysicalDeviceShaderIntegerDotProductProperties {}
        PhysicalDeviceSubgroupSizeControlProperties {
            min_subgroup_size, max_subgroup_size, max_compute_workgroup_subgroups, required_subgroup_size_stages
        }
        PhysicalDeviceTexelBufferAlignmentProperties {
            storage_texel_buffer_offset_alignment_bytes, uniform_texel_buffer_offset_alignment_bytes
        }
    );
    let first = vulkan_1_1();
    let subgroups = vk::PhysicalDeviceSubgroupProperties::default()
        .subgroup_size(first.subgroup_size)
        .supported_stages(first.subgroup_supported_stages)
        .supported_operations(first.subgroup_supported_operations);
    fill_in_chain(chain, subgroups);

    let maintenance5 = vk::PhysicalDeviceMaintenance5PropertiesKHR::default()
        .early_fragment_multisample_coverage_after_sample_counting(true)
        .early_fragment_sample_mask_test_before_sample_counting(true)
        .depth_stencil_swizzle_one_support(true)
        .polygon_mode_point_size(true)
        .non_strict_single_pixel_wide_lines_use_parallelogram(true)
        .non_strict_wide_lines_use_parallelogram(true);
    fill_in_chain(chain, maintenance5);
    let lines = vk::PhysicalDeviceLineRasterizationPropertiesEXT::default();
    fill_in_chain(chain, lines.line_sub_pixel_precision_bits(LIMITS.sub_pixel_precision_bits));
    let vertex_bytes = LIMITS.max_vertex_input_binding_stride;
    let feedback = vk::PhysicalDeviceTransformFeedbackPropertiesEXT::default()
        .max_transform_feedback_streams(1)
        .max_transform_feedback_buffers(CAPTURE_BUFFERS as u32)
        .max_transform_feedback_buffer_size(MAX_BUFFER_SIZE)
        .max_transform_feedback_stream_data_size(vertex_bytes)
        .max_transform_feedback_buffer_data_size(vertex_bytes)
        .max_transform_feedback_buffer_data_stride(vertex_bytes)
        .transform_feedback_queries(true)
        .transform_feedback_draw(true);
    fill_in_chain(chain, feedback);
    fill_in_chain(
        chain,
        vk::PhysicalDeviceVertexAttributeDivisorPropertiesEXT::default().max_vertex_attrib_divisor(u32::MAX),
    );
    let borders = vk::PhysicalDeviceCustomBorderColorPropertiesEXT::default();
    fill_in_chain(chain, borders.max_custom_border_color_samplers(LIMITS.max_sampler_allocation_count));
    fill_in_chain(
        chain,
        vk::PhysicalDeviceExtendedDynamicState3PropertiesEXT::default()
            .dynamic_primitive_topology_unrestricted(true),
    );
    fill_in_chain(
        chain,
        vk::PhysicalDeviceProvokingVertexPropertiesEXT::default()
            .provoking_vertex_mode_per_pipeline(true)
            .transform_feedback_preserves_triangle_fan_provoking_vertex(true),
    );
    fill_in_chain(
        chain,
        vk::PhysicalDeviceShaderObjectPropertiesEXT::default().shader_binary_uuid(SHADER_BINARY_UUID),
    );
}
