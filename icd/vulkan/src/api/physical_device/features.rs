//! The optional features that work.

use std::ffi::c_void;
use std::mem::offset_of;

use ash::vk::{self, TaggedStructure};

use crate::abi::{array, is_true, links, write_array};
use crate::failure::Failure;

/// The bytes before the first flag of a structure in a chain.
const HEADER: usize = size_of::<vk::BaseOutStructure>();

mod types {
    pub use ash::vk::*;

    pub use crate::depth_clamp_control::PhysicalDeviceDepthClampControlFeaturesEXT;
}

/// Lists each structure with the features that are on, and after `..` its last member if that is off.
macro_rules! structures {
    ($($name:ident { $($($on:ident).+,)* $(..$($last:ident).+)? })*) => {
        /// The flags of a structure, if it is one of features.
        fn supported(kind: vk::StructureType) -> Option<Vec<vk::Bool32>> {
            $(if kind == types::$name::STRUCTURE_TYPE {
                return Some(flags(&[$(offset_of!(types::$name, $($on).+)),*], &[$(offset_of!(types::$name, $($last).+))?]));
            })*
            None
        }
    };
}

structures! {
    PhysicalDeviceFeatures2 {
        features.robust_buffer_access, features.full_draw_index_uint32, features.image_cube_array,
        features.independent_blend, features.sample_rate_shading, features.logic_op, features.dual_src_blend,
        features.multi_draw_indirect, features.draw_indirect_first_instance, features.depth_clamp,
        features.depth_bias_clamp, features.fill_mode_non_solid, features.depth_bounds, features.wide_lines,
        features.large_points, features.alpha_to_one, features.texture_compression_bc,
        features.occlusion_query_precise, features.vertex_pipeline_stores_and_atomics,
        features.fragment_stores_and_atomics, features.shader_image_gather_extended,
        features.shader_storage_image_extended_formats, features.shader_storage_image_read_without_format,
        features.shader_storage_image_write_without_format,
        features.shader_uniform_buffer_array_dynamic_indexing,
        features.shader_sampled_image_array_dynamic_indexing,
        features.shader_storage_buffer_array_dynamic_indexing,
        features.shader_storage_image_array_dynamic_indexing, features.shader_clip_distance,
        features.shader_cull_distance, features.inherited_queries, features.geometry_shader,
        features.shader_tessellation_and_geometry_point_size, features.multi_viewport, features.shader_float64,
    }

    PhysicalDeviceVulkan11Features { multiview, multiview_geometry_shader, shader_draw_parameters, }
    PhysicalDevice16BitStorageFeatures { ..storage_input_output16 }
    PhysicalDeviceMultiviewFeatures { multiview, multiview_geometry_shader, ..multiview_tessellation_shader }
    PhysicalDeviceProtectedMemoryFeatures { ..protected_memory }
    PhysicalDeviceSamplerYcbcrConversionFeatures { ..sampler_ycbcr_conversion }
    PhysicalDeviceShaderDrawParametersFeatures { shader_draw_parameters, }
    PhysicalDeviceVariablePointersFeatures { ..variable_pointers }

    PhysicalDeviceVulkan12Features {
        sampler_mirror_clamp_to_edge, draw_indirect_count, scalar_block_layout, imageless_framebuffer,
        uniform_buffer_standard_layout, shader_subgroup_extended_types, separate_depth_stencil_layouts,
        host_query_reset, timeline_semaphore, buffer_device_address, vulkan_memory_model,
        vulkan_memory_model_device_scope, shader_output_layer, shader_output_viewport_index,
        subgroup_broadcast_dynamic_id,
    }
    PhysicalDevice8BitStorageFeatures { ..storage_push_constant8 }
    PhysicalDeviceBufferDeviceAddressFeatures { buffer_device_address, ..buffer_device_address_multi_device }
    PhysicalDeviceDescriptorIndexingFeatures { ..runtime_descriptor_array }
    PhysicalDeviceHostQueryResetFeatures { host_query_reset, }
    PhysicalDeviceImagelessFramebufferFeatures { imageless_framebuffer, }
    PhysicalDeviceScalarBlockLayoutFeatures { scalar_block_layout, }
    PhysicalDeviceSeparateDepthStencilLayoutsFeatures { separate_depth_stencil_layouts, }
    PhysicalDeviceShaderAtomicInt64Features { ..shader_shared_int64_atomics }
    PhysicalDeviceShaderFloat16Int8Features { ..shader_int8 }
    PhysicalDeviceShaderSubgroupExtendedTypesFeatures { shader_subgroup_extended_types, }
    PhysicalDeviceTimelineSemaphoreFeatures { timeline_semaphore, }
    PhysicalDeviceUniformBufferStandardLayoutFeatures { uniform_buffer_standard_layout, }
    PhysicalDeviceVulkanMemoryModelFeatures {
        vulkan_memory_model, vulkan_memory_model_device_scope,
        ..vulkan_memory_model_availability_visibility_chains
    }

    PhysicalDeviceVulkan13Features {
        robust_image_access, inline_uniform_block, pipeline_creation_cache_control, private_data,
        shader_demote_to_helper_invocation, shader_terminate_invocation, subgroup_size_control,
        compute_full_subgroups, synchronization2, shader_zero_initialize_workgroup_memory, dynamic_rendering,
        shader_integer_dot_product, maintenance4,
    }
    PhysicalDeviceDynamicRenderingFeatures { dynamic_rendering, }
    PhysicalDeviceImageRobustnessFeatures { robust_image_access, }
    PhysicalDeviceInlineUniformBlockFeatures {
        inline_uniform_block, ..descriptor_binding_inline_uniform_block_update_after_bind
    }
    PhysicalDeviceMaintenance4Features { maintenance4, }
    PhysicalDevicePipelineCreationCacheControlFeatures { pipeline_creation_cache_control, }
    PhysicalDevicePrivateDataFeatures { private_data, }
    PhysicalDeviceShaderDemoteToHelperInvocationFeatures { shader_demote_to_helper_invocation, }
    PhysicalDeviceShaderIntegerDotProductFeatures { shader_integer_dot_product, }
    PhysicalDeviceShaderTerminateInvocationFeatures { shader_terminate_invocation, }
    PhysicalDeviceSubgroupSizeControlFeatures { subgroup_size_control, compute_full_subgroups, }
    PhysicalDeviceSynchronization2Features { synchronization2, }
    PhysicalDeviceTextureCompressionASTCHDRFeatures { ..texture_compression_astc_hdr }
    PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures { shader_zero_initialize_workgroup_memory, }

    PhysicalDevice4444FormatsFeaturesEXT { format_a4r4g4b4, format_a4b4g4r4, }
    PhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT { attachment_feedback_loop_layout, }
    PhysicalDeviceColorWriteEnableFeaturesEXT { color_write_enable, }
    PhysicalDeviceConditionalRenderingFeaturesEXT { conditional_rendering, inherited_conditional_rendering, }
    PhysicalDeviceCustomBorderColorFeaturesEXT { custom_border_colors, custom_border_color_without_format, }
    PhysicalDeviceDepthBiasControlFeaturesEXT {
        depth_bias_control, least_representable_value_force_unorm_representation, float_representation,
        depth_bias_exact,
    }
    PhysicalDeviceDepthClampControlFeaturesEXT { depth_clamp_control, }
    PhysicalDeviceDepthClampZeroOneFeaturesEXT { depth_clamp_zero_one, }
    PhysicalDeviceDepthClipControlFeaturesEXT { depth_clip_control, }
    PhysicalDeviceDepthClipEnableFeaturesEXT { depth_clip_enable, }
    PhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT { dynamic_rendering_unused_attachments, }
    PhysicalDeviceExtendedDynamicStateFeaturesEXT { extended_dynamic_state, }
    PhysicalDeviceExtendedDynamicState2FeaturesEXT {
        extended_dynamic_state2, extended_dynamic_state2_logic_op,
        ..extended_dynamic_state2_patch_control_points
    }
    PhysicalDeviceExtendedDynamicState3FeaturesEXT {
        extended_dynamic_state3_depth_clamp_enable, extended_dynamic_state3_polygon_mode,
        extended_dynamic_state3_rasterization_samples, extended_dynamic_state3_sample_mask,
        extended_dynamic_state3_alpha_to_coverage_enable, extended_dynamic_state3_alpha_to_one_enable,
        extended_dynamic_state3_logic_op_enable, extended_dynamic_state3_color_blend_enable,
        extended_dynamic_state3_color_blend_equation, extended_dynamic_state3_color_write_mask,
        extended_dynamic_state3_depth_clip_enable, extended_dynamic_state3_provoking_vertex_mode,
        extended_dynamic_state3_line_rasterization_mode, extended_dynamic_state3_depth_clip_negative_one_to_one,
        ..extended_dynamic_state3_shading_rate_image_enable
    }
    PhysicalDeviceIndexTypeUint8FeaturesEXT { index_type_uint8, }
    PhysicalDeviceLineRasterizationFeaturesEXT { rectangular_lines, ..stippled_smooth_lines }
    PhysicalDeviceMaintenance5FeaturesKHR { maintenance5, }
    PhysicalDeviceProvokingVertexFeaturesEXT { provoking_vertex_last, transform_feedback_preserves_provoking_vertex, }
    PhysicalDeviceShaderObjectFeaturesEXT { shader_object, }
    PhysicalDeviceTransformFeedbackFeaturesEXT { transform_feedback, ..geometry_streams }
    PhysicalDeviceVertexAttributeDivisorFeaturesEXT {
        vertex_attribute_instance_rate_divisor, vertex_attribute_instance_rate_zero_divisor,
    }
    PhysicalDeviceVertexInputDynamicStateFeaturesEXT { vertex_input_dynamic_state, }
}

/// The flags up to the last of these offsets.
fn flags(on: &[usize], off: &[usize]) -> Vec<vk::Bool32> {
    let last = on.iter().chain(off).copied().max().unwrap_or(0);
    (HEADER..=last).step_by(size_of::<vk::Bool32>()).map(|offset| on.contains(&offset).into()).collect()
}

/// Fills every structure of features in a chain.
pub unsafe fn report(chain: *mut c_void) {
    for link in links(chain) {
        write_array(link.add(1).cast(), supported((*link).s_type).unwrap_or_default());
    }
}

/// Fails if a chain asks for a feature that is not supported.
pub unsafe fn check(chain: *const c_void) -> Result<(), Failure> {
    for link in links(chain) {
        let has = supported((*link).s_type).unwrap_or_default();
        let wanted = array(link.add(1).cast::<vk::Bool32>(), has.len() as u32);
        if let Some(index) =
            wanted.iter().zip(has).position(|(&wanted, has)| is_true(wanted) && !is_true(has))
        {
            let cause = format!(
                "feature number {} of {:?} is not supported; vulkaninfo lists those that are",
                index + 1,
                (*link).s_type
            );
            return Err(Failure::new(vk::Result::ERROR_FEATURE_NOT_PRESENT, cause));
        }
    }
    Ok(())
}
