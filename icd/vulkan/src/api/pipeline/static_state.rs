//! A graphics pipeline's static state, as the list of changes that binding it makes.
//!
//! Dynamic state is left out, so a bind never disturbs it. What Vulkan says is ignored may hold anything,
//! and is not read.

use ash::vk::{self, DynamicState as Dynamic, StencilFaceFlags as Faces};
use frisket_render::{
    DepthBias, MAX_COLOR_ATTACHMENTS, Recorded, Setting, StateChange, StencilOps, UnusedAttachments,
};

use crate::abi::{array, chained, is_true};
use crate::api::{blend, depth, raster, stencil, vertex_input};
use crate::depth_clamp_control::{self as clamp_control, PipelineViewportDepthClampControlCreateInfoEXT};
use crate::failure::{Checked, Failure};
use crate::handle::Handle;

/// The changes so far, and the states that must not be among them.
struct Changes<'a> {
    list: Vec<Recorded>,
    dynamic: &'a [Dynamic],
}

pub unsafe fn translate(info: &vk::GraphicsPipelineCreateInfo) -> Result<Vec<Recorded>, Failure> {
    let dynamic = info
        .p_dynamic_state
        .as_ref()
        .map_or(&[][..], |it| array(it.p_dynamic_states, it.dynamic_state_count));
    let mut changes = Changes { list: Vec::new(), dynamic };
    if changes.is_static(Dynamic::VERTEX_INPUT_EXT) {
        changes.vertex_input(needed(info.p_vertex_input_state, "pVertexInputState"))?;
    }
    changes.input_assembly(&changes.part(
        info.p_input_assembly_state,
        "pInputAssemblyState",
        Dynamic::PRIMITIVE_TOPOLOGY,
    ))?;
    let rasterization =
        changes.part(info.p_rasterization_state, "pRasterizationState", Dynamic::POLYGON_MODE_EXT);
    changes.rasterization(&rasterization)?;
    if is_true(rasterization.rasterizer_discard_enable)
        && changes.is_static(Dynamic::RASTERIZER_DISCARD_ENABLE)
    {
        return Ok(changes.list);
    }
    let viewport = changes.part(info.p_viewport_state, "pViewportState", Dynamic::VIEWPORT_WITH_COUNT);
    changes.viewport(&viewport).map_err(|violation| violation.fail("VkPipelineViewportStateCreateInfo"))?;
    changes.depth_clamp_range(&viewport)?;
    changes.multisample(&changes.part(
        info.p_multisample_state,
        "pMultisampleState",
        Dynamic::SAMPLE_MASK_EXT,
    ))?;
    let unused = unused_attachments(info);
    changes.push(Setting::UnusedAttachments(unused));
    if !unused.depth || !unused.stencil {
        let tests = changes.part(info.p_depth_stencil_state, "pDepthStencilState", Dynamic::STENCIL_OP);
        changes.depth(&tests)?;
        changes.stencil(&tests)?;
    }
    if unused.colors != u8::MAX {
        changes.blend(&changes.part(
            info.p_color_blend_state,
            "pColorBlendState",
            Dynamic::COLOR_WRITE_MASK_EXT,
        ))?;
    }
    Ok(changes.list)
}

/// The attachments that the pipeline's subpass lacks, or that it has no format for.
unsafe fn unused_attachments(info: &vk::GraphicsPipelineCreateInfo) -> UnusedAttachments {
    if let Some(pass) = info.render_pass.non_null() {
        let subpass = &pass.get().subpasses[info.subpass as usize];
        let is_used = |&index: &u32| index != vk::ATTACHMENT_UNUSED;
        let (colors, has_tests) = (subpass.colors.iter().map(is_used), is_used(&subpass.depth_stencil));
        return UnusedAttachments {
            colors: !blend::attachment_bits(colors),
            depth: !has_tests,
            stencil: !has_tests,
        };
    }
    let formats = chained::<vk::PipelineRenderingCreateInfo>(info.p_next).copied().unwrap_or_default();
    let is_used = |&format: &vk::Format| format != vk::Format::UNDEFINED;
    let colors = array(formats.p_color_attachment_formats, formats.color_attachment_count);
    UnusedAttachments {
        colors: !blend::attachment_bits(colors.iter().map(is_used)),
        depth: !is_used(&formats.depth_attachment_format),
        stencil: !is_used(&formats.stencil_attachment_format),
    }
}

unsafe fn needed<'a, T>(state: *const T, name: &str) -> &'a T {
    state.as_ref().unwrap_or_else(|| panic!("the program passed a null {name} for a pipeline that needs one"))
}

impl Changes<'_> {
    fn is_static(&self, state: Dynamic) -> bool {
        !self.dynamic.contains(&state)
    }

    fn push(&mut self, change: impl Into<Recorded>) {
        self.list.push(change.into());
    }

    fn set(&mut self, state: Dynamic, change: impl Into<Recorded>) {
        if self.is_static(state) {
            self.push(change);
        }
    }

    /// Like `set`, for a member of `structure` that must be valid unless it is dynamic.
    fn set_checked(
        &mut self,
        state: Dynamic,
        structure: &str,
        change: Checked<StateChange>,
    ) -> Result<(), Failure> {
        if self.is_static(state) {
            self.push(change.map_err(|violation| violation.fail(structure))?);
        }
        Ok(())
    }

    /// A part of the state. It may be left out if all of it is dynamic, which `one_state` stands for.
    unsafe fn part<T: Copy + Default>(&self, part: *const T, name: &str, one_state: Dynamic) -> T {
        if part.is_null() && !self.is_static(one_state) { T::default() } else { *needed(part, name) }
    }

    unsafe fn vertex_input(&mut self, info: &vk::PipelineVertexInputStateCreateInfo) -> Result<(), Failure> {
        let divisors = chained::<vk::PipelineVertexInputDivisorStateCreateInfoEXT>(info.p_next)
            .map_or(&[][..], |it| array(it.p_vertex_binding_divisors, it.vertex_binding_divisor_count));
        let bindings = array(info.p_vertex_binding_descriptions, info.vertex_binding_description_count)
            .iter()
            .map(|it| {
                vk::VertexInputBindingDescription2EXT::default()
                    .binding(it.binding)
                    .stride(it.stride)
                    .input_rate(it.input_rate)
                    .divisor(
                        divisors
                            .iter()
                            .find(|given| given.binding == it.binding)
                            .map_or(1, |given| given.divisor),
                    )
            });
        let attributes = array(info.p_vertex_attribute_descriptions, info.vertex_attribute_description_count)
            .iter()
            .map(|it| {
                let vk::VertexInputAttributeDescription { location, binding, format, offset } = *it;
                vk::VertexInputAttributeDescription2EXT {
                    location,
                    binding,
                    format,
                    offset,
                    ..Default::default()
                }
            });
        let changes = vertex_input::translate(&Vec::from_iter(bindings), &Vec::from_iter(attributes));
        for change in changes.map_err(|violation| violation.fail("VkPipelineVertexInputStateCreateInfo"))? {
            match change {
                StateChange::VertexStride { .. } => self.set(Dynamic::VERTEX_INPUT_BINDING_STRIDE, change),
                _ => self.push(change),
            }
        }
        Ok(())
    }

    fn input_assembly(&mut self, info: &vk::PipelineInputAssemblyStateCreateInfo) -> Result<(), Failure> {
        self.set(
            Dynamic::PRIMITIVE_RESTART_ENABLE,
            StateChange::PrimitiveRestart(is_true(info.primitive_restart_enable)),
        );
        let topology = raster::topology("topology", info.topology);
        self.set_checked(Dynamic::PRIMITIVE_TOPOLOGY, "VkPipelineInputAssemblyStateCreateInfo", topology)
    }

    unsafe fn rasterization(
        &mut self,
        info: &vk::PipelineRasterizationStateCreateInfo,
    ) -> Result<(), Failure> {
        self.set(
            Dynamic::RASTERIZER_DISCARD_ENABLE,
            StateChange::RasterizerDiscard(is_true(info.rasterizer_discard_enable)),
        );
        self.set(Dynamic::LINE_WIDTH, StateChange::LineWidth(info.line_width));
        let lines = chained::<vk::PipelineRasterizationLineStateCreateInfoEXT>(info.p_next);
        self.set(
            Dynamic::LINE_RASTERIZATION_MODE_EXT,
            raster::line_mode(lines.map(|it| it.line_rasterization_mode).unwrap_or_default()),
        );
        let provoking = chained::<vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT>(info.p_next);
        let provoking = provoking.map(|it| it.provoking_vertex_mode).unwrap_or_default();
        self.set(Dynamic::PROVOKING_VERTEX_MODE_EXT, raster::provoking_vertex(provoking));

        let clip = chained::<vk::PipelineRasterizationDepthClipStateCreateInfoEXT>(info.p_next);
        self.set(
            Dynamic::DEPTH_CLIP_ENABLE_EXT,
            StateChange::DepthClip(clip.map(|it| is_true(it.depth_clip_enable))),
        );
        self.set(Dynamic::DEPTH_CLAMP_ENABLE_EXT, StateChange::DepthClamp(is_true(info.depth_clamp_enable)));
        self.set(Dynamic::DEPTH_BIAS_ENABLE, StateChange::DepthBiasEnable(is_true(info.depth_bias_enable)));
        let bias = DepthBias {
            constant: info.depth_bias_constant_factor,
            clamp: info.depth_bias_clamp,
            slope: info.depth_bias_slope_factor,
        };
        depth::bias(bias, info.p_next).into_iter().for_each(|change| self.set(Dynamic::DEPTH_BIAS, change));

        let structure = "VkPipelineRasterizationStateCreateInfo";
        self.set_checked(Dynamic::POLYGON_MODE_EXT, structure, raster::polygon_mode(info.polygon_mode))?;
        self.set_checked(Dynamic::CULL_MODE, structure, raster::cull_mode(info.cull_mode))?;
        self.set_checked(Dynamic::FRONT_FACE, structure, raster::front_face(info.front_face))
    }

    unsafe fn viewport(&mut self, info: &vk::PipelineViewportStateCreateInfo) -> Checked<()> {
        if self.is_static(Dynamic::VIEWPORT) && self.is_static(Dynamic::VIEWPORT_WITH_COUNT) {
            let viewports = array(info.p_viewports, info.viewport_count);
            self.list.extend(
                raster::for_each_viewport("viewportCount-01218", 0, viewports, StateChange::Viewport)?
                    .map(Recorded::from),
            );
        }
        if self.is_static(Dynamic::SCISSOR) && self.is_static(Dynamic::SCISSOR_WITH_COUNT) {
            let scissors = array(info.p_scissors, info.scissor_count);
            self.list.extend(
                raster::for_each_viewport("scissorCount-01219", 0, scissors, StateChange::Scissor)?
                    .map(Recorded::from),
            );
        }
        let control = chained::<vk::PipelineViewportDepthClipControlCreateInfoEXT>(info.p_next);
        let from_minus_one = control.is_some_and(|control| is_true(control.negative_one_to_one));
        self.set(Dynamic::DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, StateChange::DepthFromMinusOne(from_minus_one));
        Ok(())
    }

    unsafe fn depth_clamp_range(
        &mut self,
        info: &vk::PipelineViewportStateCreateInfo,
    ) -> Result<(), Failure> {
        if self.is_static(clamp_control::DYNAMIC_RANGE) {
            let range = chained::<PipelineViewportDepthClampControlCreateInfoEXT>(info.p_next).map_or(
                Ok(Setting::DepthClampRange(None)),
                |it| {
                    depth::clamp_range(it.depth_clamp_mode, it.p_depth_clamp_range, "pDepthClampRange-09646")
                },
            );
            self.push(range.map_err(|it| it.fail("VkPipelineViewportDepthClampControlCreateInfoEXT"))?);
        }
        Ok(())
    }

    unsafe fn multisample(&mut self, info: &vk::PipelineMultisampleStateCreateInfo) -> Result<(), Failure> {
        let share = if is_true(info.sample_shading_enable) { info.min_sample_shading } else { 0.0 };
        self.push(StateChange::MinSampleShading(share));
        if self.is_static(Dynamic::SAMPLE_MASK_EXT) {
            self.push(blend::sample_mask(info.p_sample_mask));
        }
        self.set(
            Dynamic::ALPHA_TO_COVERAGE_ENABLE_EXT,
            StateChange::AlphaToCoverage(is_true(info.alpha_to_coverage_enable)),
        );
        self.set(
            Dynamic::ALPHA_TO_ONE_ENABLE_EXT,
            StateChange::AlphaToOne(is_true(info.alpha_to_one_enable)),
        );
        let samples = blend::samples(info.rasterization_samples);
        self.set_checked(Dynamic::RASTERIZATION_SAMPLES_EXT, "VkPipelineMultisampleStateCreateInfo", samples)
    }

    fn depth(&mut self, info: &vk::PipelineDepthStencilStateCreateInfo) -> Result<(), Failure> {
        self.set(Dynamic::DEPTH_TEST_ENABLE, StateChange::DepthTest(is_true(info.depth_test_enable)));
        self.set(Dynamic::DEPTH_WRITE_ENABLE, StateChange::DepthWrite(is_true(info.depth_write_enable)));
        self.set(
            Dynamic::DEPTH_BOUNDS_TEST_ENABLE,
            StateChange::DepthBoundsTest(is_true(info.depth_bounds_test_enable)),
        );
        self.set(
            Dynamic::DEPTH_BOUNDS,
            StateChange::DepthBounds([info.min_depth_bounds, info.max_depth_bounds]),
        );
        let compare =
            depth::checked_compare_op("depthCompareOp", info.depth_compare_op).map(StateChange::DepthCompare);
        self.set_checked(Dynamic::DEPTH_COMPARE_OP, "VkPipelineDepthStencilStateCreateInfo", compare)
    }

    fn stencil(&mut self, info: &vk::PipelineDepthStencilStateCreateInfo) -> Result<(), Failure> {
        self.set(Dynamic::STENCIL_TEST_ENABLE, StateChange::StencilTest(is_true(info.stencil_test_enable)));
        for (face, state) in [(Faces::FRONT, info.front), (Faces::BACK, info.back)] {
            let [compare_mask, write_mask, reference] =
                [state.compare_mask, state.write_mask, state.reference].map(stencil::narrow);
            self.set(Dynamic::STENCIL_COMPARE_MASK, StateChange::StencilCompareMask(face, compare_mask));
            self.set(Dynamic::STENCIL_WRITE_MASK, StateChange::StencilWriteMask(face, write_mask));
            self.set(Dynamic::STENCIL_REFERENCE, StateChange::StencilReference(face, reference));
            let ops = StencilOps {
                fail: state.fail_op,
                pass: state.pass_op,
                depth_fail: state.depth_fail_op,
                compare: state.compare_op,
            };
            let change = stencil::checked_ops(ops).map(|ops| StateChange::StencilOps(face, ops));
            self.set_checked(Dynamic::STENCIL_OP, "VkStencilOpState", change)?;
        }
        Ok(())
    }

    unsafe fn blend(&mut self, info: &vk::PipelineColorBlendStateCreateInfo) -> Result<(), Failure> {
        self.set(Dynamic::BLEND_CONSTANTS, StateChange::BlendConstants(info.blend_constants));
        self.set(Dynamic::LOGIC_OP_ENABLE_EXT, StateChange::LogicOpEnable(is_true(info.logic_op_enable)));
        if is_true(info.logic_op_enable) || !self.is_static(Dynamic::LOGIC_OP_ENABLE_EXT) {
            self.set_checked(
                Dynamic::LOGIC_OP_EXT,
                "VkPipelineColorBlendStateCreateInfo",
                blend::logic_op(info.logic_op),
            )?;
        }
        if self.is_static(Dynamic::COLOR_WRITE_ENABLE_EXT) {
            let writes =
                chained::<vk::PipelineColorWriteCreateInfoEXT>(info.p_next).copied().unwrap_or_default();
            self.push(blend::write_enables(array(writes.p_color_write_enables, writes.attachment_count)));
        }
        let parts = [
            Dynamic::COLOR_BLEND_ENABLE_EXT,
            Dynamic::COLOR_BLEND_EQUATION_EXT,
            Dynamic::COLOR_WRITE_MASK_EXT,
        ];
        let count =
            if parts.into_iter().any(|part| self.is_static(part)) { info.attachment_count } else { 0 };
        for (index, state) in (0..MAX_COLOR_ATTACHMENTS).zip(array(info.p_attachments, count)) {
            self.set(
                Dynamic::COLOR_WRITE_MASK_EXT,
                StateChange::ColorWriteMask(index, state.color_write_mask),
            );
            self.set(
                Dynamic::COLOR_BLEND_ENABLE_EXT,
                StateChange::BlendEnable(index, is_true(state.blend_enable)),
            );
            let equation = vk::ColorBlendEquationEXT {
                src_color_blend_factor: state.src_color_blend_factor,
                dst_color_blend_factor: state.dst_color_blend_factor,
                color_blend_op: state.color_blend_op,
                src_alpha_blend_factor: state.src_alpha_blend_factor,
                dst_alpha_blend_factor: state.dst_alpha_blend_factor,
                alpha_blend_op: state.alpha_blend_op,
            };
            if is_true(state.blend_enable) || !self.is_static(Dynamic::COLOR_BLEND_ENABLE_EXT) {
                let change = blend::equation(index, equation);
                self.set_checked(
                    Dynamic::COLOR_BLEND_EQUATION_EXT,
                    "VkPipelineColorBlendAttachmentState",
                    change,
                )?;
            }
        }
        Ok(())
    }
}
