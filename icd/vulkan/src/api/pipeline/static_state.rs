//! A graphics pipeline's static state, as the list of changes that binding it makes.
//!
//! Dynamic state is left out, so a bind never disturbs it. What Vulkan says is ignored may hold anything,
//! and is not read.

use ash::vk::{self, DynamicState as Dynamic, StencilFaceFlags as Faces};
use frisket_render::{DepthBias, MAX_VERTEX_BINDINGS, StateChange, StencilOps, VertexAttribute};

use crate::abi::{array, is_true};
use crate::api::buffer::buffer_format;
use crate::api::{depth, raster, stencil};
use crate::failure::{Checked, Failure, require};
use crate::handle::Handle;

/// The changes so far, and the states that must not be among them.
struct Changes<'a> {
    list: Vec<StateChange>,
    dynamic: &'a [Dynamic],
}

pub unsafe fn translate(info: &vk::GraphicsPipelineCreateInfo) -> Result<Vec<StateChange>, Failure> {
    let dynamic = info
        .p_dynamic_state
        .as_ref()
        .map_or(&[][..], |it| array(it.p_dynamic_states, it.dynamic_state_count));
    let core = Dynamic::VIEWPORT..=Dynamic::STENCIL_REFERENCE;
    let extended = Dynamic::CULL_MODE..=Dynamic::STENCIL_OP;
    if let Some(other) = dynamic.iter().find(|state| !core.contains(state) && !extended.contains(state)) {
        return Err(Failure::unsupported(format_args!("the dynamic state {other:?}")));
    }

    let mut changes = Changes { list: Vec::new(), dynamic };
    changes.vertex_input(needed(info.p_vertex_input_state, "pVertexInputState"))?;
    changes.input_assembly(needed(info.p_input_assembly_state, "pInputAssemblyState"))?;
    let rasterization = needed(info.p_rasterization_state, "pRasterizationState");
    changes.rasterization(rasterization)?;
    if is_true(rasterization.rasterizer_discard_enable) {
        return Ok(changes.list);
    }
    changes.viewport(needed(info.p_viewport_state, "pViewportState"));
    changes.multisample(needed(info.p_multisample_state, "pMultisampleState"))?;
    let subpass = &info.render_pass.get().subpasses[info.subpass as usize];
    if subpass.depth_stencil != vk::ATTACHMENT_UNUSED {
        let tests = needed(info.p_depth_stencil_state, "pDepthStencilState");
        changes.depth(tests)?;
        changes.stencil(tests)?;
    }
    if subpass.colors.iter().any(|&color| color != vk::ATTACHMENT_UNUSED) {
        changes.blend(needed(info.p_color_blend_state, "pColorBlendState"))?;
    }
    Ok(changes.list)
}

unsafe fn needed<'a, T>(state: *const T, name: &str) -> &'a T {
    state.as_ref().unwrap_or_else(|| panic!("the program passed a null {name} for a pipeline that needs one"))
}

fn refuse(wanted: bool, what: &str) -> Result<(), Failure> {
    if wanted { Err(Failure::unsupported(what)) } else { Ok(()) }
}

impl Changes<'_> {
    fn is_static(&self, state: Dynamic) -> bool {
        !self.dynamic.contains(&state)
    }

    fn set(&mut self, state: Dynamic, change: StateChange) {
        if self.is_static(state) {
            self.list.push(change);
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
            self.list.push(change.map_err(|violation| violation.fail(structure))?);
        }
        Ok(())
    }

    unsafe fn vertex_input(&mut self, info: &vk::PipelineVertexInputStateCreateInfo) -> Result<(), Failure> {
        let bindings = array(info.p_vertex_binding_descriptions, info.vertex_binding_description_count);
        for &vk::VertexInputBindingDescription { binding, stride, .. } in bindings {
            let binding = binding as usize;
            require(
                binding < MAX_VERTEX_BINDINGS,
                "binding-00618",
                "binding is beyond maxVertexInputBindings",
            )
            .map_err(|violation| violation.fail("VkVertexInputBindingDescription"))?;
            self.set(Dynamic::VERTEX_INPUT_BINDING_STRIDE, StateChange::VertexStride { binding, stride });
        }
        let translate = |attribute: &vk::VertexInputAttributeDescription| {
            let binding = bindings.iter().find(|binding| binding.binding == attribute.binding);
            require(binding.is_some(), "binding-00615", "an attribute's binding is not described")
                .map_err(|violation| violation.fail("VkPipelineVertexInputStateCreateInfo"))?;
            Ok(VertexAttribute {
                location: attribute.location,
                binding: attribute.binding as usize,
                per_instance: binding
                    .is_some_and(|binding| binding.input_rate == vk::VertexInputRate::INSTANCE),
                offset: attribute.offset as usize,
                format: buffer_format(attribute.format)?,
            })
        };
        let attributes = array(info.p_vertex_attribute_descriptions, info.vertex_attribute_description_count);
        self.list
            .push(StateChange::Attributes(attributes.iter().map(translate).collect::<Result<_, Failure>>()?));
        Ok(())
    }

    fn input_assembly(&mut self, info: &vk::PipelineInputAssemblyStateCreateInfo) -> Result<(), Failure> {
        self.list.push(StateChange::PrimitiveRestart(is_true(info.primitive_restart_enable)));
        let topology = raster::topology("topology", info.topology);
        self.set_checked(Dynamic::PRIMITIVE_TOPOLOGY, "VkPipelineInputAssemblyStateCreateInfo", topology)
    }

    fn rasterization(&mut self, info: &vk::PipelineRasterizationStateCreateInfo) -> Result<(), Failure> {
        refuse(info.polygon_mode != vk::PolygonMode::FILL, "a polygon mode other than FILL")?;
        self.list.extend([
            StateChange::RasterizerDiscard(is_true(info.rasterizer_discard_enable)),
            StateChange::DepthClamp(is_true(info.depth_clamp_enable)),
            StateChange::DepthBiasEnable(is_true(info.depth_bias_enable)),
        ]);
        let bias = DepthBias {
            constant: info.depth_bias_constant_factor,
            clamp: info.depth_bias_clamp,
            slope: info.depth_bias_slope_factor,
        };
        self.set(Dynamic::DEPTH_BIAS, StateChange::DepthBias(bias));
        let structure = "VkPipelineRasterizationStateCreateInfo";
        self.set_checked(Dynamic::CULL_MODE, structure, raster::cull_mode(info.cull_mode))?;
        self.set_checked(Dynamic::FRONT_FACE, structure, raster::front_face(info.front_face))
    }

    unsafe fn viewport(&mut self, info: &vk::PipelineViewportStateCreateInfo) {
        if self.is_static(Dynamic::VIEWPORT) && self.is_static(Dynamic::VIEWPORT_WITH_COUNT) {
            self.list.push(StateChange::Viewport(*needed(info.p_viewports, "pViewports")));
        }
        if self.is_static(Dynamic::SCISSOR) && self.is_static(Dynamic::SCISSOR_WITH_COUNT) {
            self.list.push(StateChange::Scissor(*needed(info.p_scissors, "pScissors")));
        }
    }

    unsafe fn multisample(&mut self, info: &vk::PipelineMultisampleStateCreateInfo) -> Result<(), Failure> {
        refuse(info.rasterization_samples != vk::SampleCountFlags::TYPE_1, "multisampled rasterization")?;
        refuse(is_true(info.alpha_to_one_enable), "alpha to one")?;
        self.list.extend([
            StateChange::SampleMask(info.p_sample_mask.as_ref().copied().unwrap_or(u32::MAX)),
            StateChange::AlphaToCoverage(is_true(info.alpha_to_coverage_enable)),
        ]);
        Ok(())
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
        refuse(is_true(info.logic_op_enable), "a logic op")?;
        let attachments = array(info.p_attachments, info.attachment_count);
        for blend in attachments.iter().filter(|blend| is_true(blend.blend_enable)) {
            let factors = [
                blend.src_color_blend_factor,
                blend.dst_color_blend_factor,
                blend.src_alpha_blend_factor,
                blend.dst_alpha_blend_factor,
            ];
            refuse(
                factors.iter().any(|&factor| factor > vk::BlendFactor::SRC_ALPHA_SATURATE),
                "dual-source blending",
            )?;
            refuse(
                blend.color_blend_op.max(blend.alpha_blend_op) > vk::BlendOp::MAX,
                "an advanced blend op",
            )?;
        }
        self.list.push(StateChange::Blend(attachments.into()));
        self.set(Dynamic::BLEND_CONSTANTS, StateChange::BlendConstants(info.blend_constants));
        Ok(())
    }
}
