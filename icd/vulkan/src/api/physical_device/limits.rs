//! The device's limits. Those of stages and features that it lacks are zero, or Vulkan's least.

use ash::vk::{self, SampleCountFlags as Samples};
use frisket_driver::{MAX_TARGET_SIDE, SUBPIXEL_BITS};
use frisket_render::{
    MAX_COLOR_ATTACHMENTS, MAX_DESCRIPTOR_SETS, MAX_LOD_BIAS, MAX_PUSH_CONSTANT_BYTES, MAX_VERTEX_BINDINGS,
    MAX_VIEWPORTS, MAX_WIDTH,
};
use frisket_shader::{
    MAX_DISTANCES, MAX_GEOMETRY_INVOCATIONS, MAX_GEOMETRY_VERTICES, MAX_LOCATIONS, MAX_WORKGROUP_BYTES,
    MAX_WORKGROUP_SIZE,
};

/// The side of the largest 1D, 2D or cube image, framebuffer and viewport.
const MAX_SIDE: u32 = MAX_TARGET_SIDE;
const MAX_LAYERS: u32 = 256;
const MAX_BUFFER_RANGE: u32 = 1 << 30;
/// An offset into a buffer is the low half of a device address.
pub const MAX_BUFFER_SIZE: u64 = 1 << 31;
pub const MAX_INLINE_BYTES: u32 = 4096;
pub const MAX_VIEWS: u32 = 8;
/// Descriptors live in ordinary memory, so this is only a promise that is easy to keep.
pub const MAX_DESCRIPTORS: u32 = 1024;
const MAX_COMPONENTS: u32 = 4 * MAX_LOCATIONS as u32;
/// The size of the largest texel, and of a shader's largest vector.
const BUFFER_ALIGNMENT: u64 = 16;

/// Both sides of a line or a point snap to subpixels.
const WIDTH_STEP: f32 = 2.0 / (1 << SUBPIXEL_BITS) as f32;

pub const SAMPLE_COUNTS: Samples = Samples::from_raw(Samples::TYPE_1.as_raw() | Samples::TYPE_4.as_raw());

pub const LIMITS: vk::PhysicalDeviceLimits = vk::PhysicalDeviceLimits {
    max_image_dimension1_d: MAX_SIDE,
    max_image_dimension2_d: MAX_SIDE,
    max_image_dimension3_d: 2048,
    max_image_dimension_cube: MAX_SIDE,
    max_image_array_layers: MAX_LAYERS,
    max_texel_buffer_elements: 1 << 26,
    max_uniform_buffer_range: MAX_BUFFER_RANGE,
    max_storage_buffer_range: MAX_BUFFER_RANGE,
    max_push_constants_size: MAX_PUSH_CONSTANT_BYTES as u32,
    max_memory_allocation_count: 1 << 15,
    max_sampler_allocation_count: 1 << 15,
    buffer_image_granularity: 1,
    sparse_address_space_size: 0,
    max_bound_descriptor_sets: MAX_DESCRIPTOR_SETS as u32,
    max_per_stage_descriptor_samplers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_uniform_buffers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_storage_buffers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_sampled_images: MAX_DESCRIPTORS,
    max_per_stage_descriptor_storage_images: MAX_DESCRIPTORS,
    max_per_stage_descriptor_input_attachments: MAX_DESCRIPTORS,
    max_per_stage_resources: MAX_DESCRIPTORS,
    max_descriptor_set_samplers: MAX_DESCRIPTORS,
    max_descriptor_set_uniform_buffers: MAX_DESCRIPTORS,
    max_descriptor_set_uniform_buffers_dynamic: MAX_DESCRIPTORS,
    max_descriptor_set_storage_buffers: MAX_DESCRIPTORS,
    max_descriptor_set_storage_buffers_dynamic: MAX_DESCRIPTORS,
    max_descriptor_set_sampled_images: MAX_DESCRIPTORS,
    max_descriptor_set_storage_images: MAX_DESCRIPTORS,
    max_descriptor_set_input_attachments: MAX_DESCRIPTORS,
    max_vertex_input_attributes: MAX_LOCATIONS as u32,
    max_vertex_input_bindings: MAX_VERTEX_BINDINGS as u32,
    max_vertex_input_attribute_offset: 2047,
    max_vertex_input_binding_stride: 2048,
    max_vertex_output_components: MAX_COMPONENTS,
    max_tessellation_generation_level: 0,
    max_tessellation_patch_size: 0,
    max_tessellation_control_per_vertex_input_components: 0,
    max_tessellation_control_per_vertex_output_components: 0,
    max_tessellation_control_per_patch_output_components: 0,
    max_tessellation_control_total_output_components: 0,
    max_tessellation_evaluation_input_components: 0,
    max_tessellation_evaluation_output_components: 0,
    max_geometry_shader_invocations: MAX_GEOMETRY_INVOCATIONS,
    max_geometry_input_components: MAX_COMPONENTS,
    max_geometry_output_components: MAX_COMPONENTS,
    max_geometry_output_vertices: MAX_GEOMETRY_VERTICES,
    max_geometry_total_output_components: 1024,
    max_fragment_input_components: MAX_COMPONENTS,
    max_fragment_output_attachments: MAX_COLOR_ATTACHMENTS as u32,
    max_fragment_dual_src_attachments: 1,
    max_fragment_combined_output_resources: MAX_DESCRIPTORS,
    max_compute_shared_memory_size: MAX_WORKGROUP_BYTES,
    max_compute_work_group_count: [u16::MAX as u32; 3],
    max_compute_work_group_invocations: MAX_WORKGROUP_SIZE,
    max_compute_work_group_size: [MAX_WORKGROUP_SIZE; 3],
    sub_pixel_precision_bits: SUBPIXEL_BITS,
    sub_texel_precision_bits: 8,
    mipmap_precision_bits: 8,
    max_draw_indexed_index_value: u32::MAX,
    max_draw_indirect_count: u16::MAX as u32,
    max_sampler_lod_bias: MAX_LOD_BIAS,
    max_sampler_anisotropy: 1.0,
    max_viewports: MAX_VIEWPORTS as u32,
    max_viewport_dimensions: [MAX_SIDE; 2],
    viewport_bounds_range: [-2.0 * MAX_SIDE as f32, 2.0 * MAX_SIDE as f32 - 1.0],
    viewport_sub_pixel_bits: SUBPIXEL_BITS,
    min_memory_map_alignment: 64,
    min_texel_buffer_offset_alignment: BUFFER_ALIGNMENT,
    min_uniform_buffer_offset_alignment: BUFFER_ALIGNMENT,
    min_storage_buffer_offset_alignment: BUFFER_ALIGNMENT,
    min_texel_offset: -8,
    max_texel_offset: 7,
    min_texel_gather_offset: -8,
    max_texel_gather_offset: 7,
    min_interpolation_offset: -0.5,
    max_interpolation_offset: 0.5,
    sub_pixel_interpolation_offset_bits: SUBPIXEL_BITS,
    max_framebuffer_width: MAX_SIDE,
    max_framebuffer_height: MAX_SIDE,
    max_framebuffer_layers: MAX_LAYERS,
    framebuffer_color_sample_counts: SAMPLE_COUNTS,
    framebuffer_depth_sample_counts: SAMPLE_COUNTS,
    framebuffer_stencil_sample_counts: SAMPLE_COUNTS,
    framebuffer_no_attachments_sample_counts: SAMPLE_COUNTS,
    max_color_attachments: MAX_COLOR_ATTACHMENTS as u32,
    sampled_image_color_sample_counts: SAMPLE_COUNTS,
    sampled_image_integer_sample_counts: SAMPLE_COUNTS,
    sampled_image_depth_sample_counts: SAMPLE_COUNTS,
    sampled_image_stencil_sample_counts: SAMPLE_COUNTS,
    storage_image_sample_counts: Samples::TYPE_1,
    max_sample_mask_words: 1,
    timestamp_compute_and_graphics: vk::TRUE,
    timestamp_period: 1.0,
    max_clip_distances: MAX_DISTANCES as u32,
    max_cull_distances: MAX_DISTANCES as u32,
    max_combined_clip_and_cull_distances: MAX_DISTANCES as u32,
    discrete_queue_priorities: 2,
    point_size_range: [1.0, MAX_WIDTH],
    line_width_range: [1.0, MAX_WIDTH],
    point_size_granularity: WIDTH_STEP,
    line_width_granularity: WIDTH_STEP,
    strict_lines: vk::FALSE,
    standard_sample_locations: vk::TRUE,
    optimal_buffer_copy_offset_alignment: 1,
    optimal_buffer_copy_row_pitch_alignment: 1,
    non_coherent_atom_size: 1,
};
