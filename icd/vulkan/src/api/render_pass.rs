//! Render passes and framebuffers, and the commands that belong inside a render pass.

use ash::vk;
use frisket_render::{ActivePass, ClearWords, Command, Framebuffer, RenderPass, Subpass};

use super::command_buffer::{record, record_with_pass};
use super::{Allocator, create, destroy};
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Failure, Violation, require};
use crate::handle::{Handle, handles};

pub const CORE: EntryPoints = entry_points![
    vkCreateRenderPass,
    vkDestroyRenderPass = destroy,
    vkGetRenderAreaGranularity,
    vkCreateFramebuffer,
    vkDestroyFramebuffer = destroy,
    vkCmdBeginRenderPass,
    vkCmdNextSubpass,
    vkCmdEndRenderPass,
    vkCmdClearAttachments,
];

handles!(vk::RenderPass => RenderPass, vk::Framebuffer => Framebuffer);

unsafe extern "system" fn vkCreateRenderPass(
    _: vk::Device,
    info: *const vk::RenderPassCreateInfo,
    _: Allocator,
    pass: *mut vk::RenderPass,
) -> vk::Result {
    let indices =
        |references: &[vk::AttachmentReference]| references.iter().map(|it| it.attachment).collect();
    let translate = |subpass: &vk::SubpassDescription| Subpass {
        inputs: indices(array(subpass.p_input_attachments, subpass.input_attachment_count)),
        colors: indices(array(subpass.p_color_attachments, subpass.color_attachment_count)),
        depth_stencil: subpass
            .p_depth_stencil_attachment
            .as_ref()
            .map_or(vk::ATTACHMENT_UNUSED, |it| it.attachment),
    };
    create(pass, || {
        let attachments = array((*info).p_attachments, (*info).attachment_count).to_vec();
        if attachments.iter().any(|attachment| attachment.samples != vk::SampleCountFlags::TYPE_1) {
            return Err(Failure::unsupported("a multisampled attachment"));
        }
        let subpasses = array((*info).p_subpasses, (*info).subpass_count).iter().map(translate).collect();
        Ok(RenderPass { attachments, subpasses })
    })
}

/// The unit loads and stores any rectangle.
unsafe extern "system" fn vkGetRenderAreaGranularity(
    _: vk::Device,
    _: vk::RenderPass,
    granularity: *mut vk::Extent2D,
) {
    granularity.write(vk::Extent2D { width: 1, height: 1 });
}

unsafe extern "system" fn vkCreateFramebuffer(
    _: vk::Device,
    info: *const vk::FramebufferCreateInfo,
    _: Allocator,
    framebuffer: *mut vk::Framebuffer,
) -> vk::Result {
    create(framebuffer, || {
        let views = array((*info).p_attachments, (*info).attachment_count).iter().map(|view| view.share());
        Ok(Framebuffer { views: views.collect(), layers: (*info).layers })
    })
}

unsafe extern "system" fn vkCmdBeginRenderPass(
    buffer: vk::CommandBuffer,
    info: *const vk::RenderPassBeginInfo,
    _: vk::SubpassContents,
) {
    record_with_pass(buffer, "vkCmdBeginRenderPass", |active| {
        require(active.is_none(), "renderpass", "a render pass is already active")?;
        let info = &*info;
        let pass = ActivePass {
            pass: info.render_pass.share(),
            framebuffer: info.framebuffer.share(),
            area: info.render_area,
            clear_values: array(info.p_clear_values, info.clear_value_count)
                .iter()
                .map(|it| clear_words(it))
                .collect(),
            subpass: 0,
        };
        Ok([active.insert(pass).begin_subpass()])
    });
}

unsafe extern "system" fn vkCmdNextSubpass(buffer: vk::CommandBuffer, _: vk::SubpassContents) {
    record_with_pass(buffer, "vkCmdNextSubpass", |active| {
        let active = inside_pass(active.as_mut())?;
        require(active.subpass + 1 < active.pass.subpasses.len(), "None-00909", "this is the last subpass")?;
        active.subpass += 1;
        Ok([Command::EndRendering, active.begin_subpass()])
    });
}

unsafe extern "system" fn vkCmdEndRenderPass(buffer: vk::CommandBuffer) {
    record_with_pass(buffer, "vkCmdEndRenderPass", |active| {
        inside_pass(active.take()).map(|_| [Command::EndRendering])
    });
}

fn inside_pass<T>(active: Option<T>) -> Checked<T> {
    active.ok_or_else(|| Violation::new("renderpass", "no render pass is active"))
}

unsafe extern "system" fn vkCmdClearAttachments(
    buffer: vk::CommandBuffer,
    count: u32,
    attachments: *const vk::ClearAttachment,
    rect_count: u32,
    rects: *const vk::ClearRect,
) {
    record(buffer, "vkCmdClearAttachments", || {
        Ok(array(attachments, count).iter().flat_map(|attachment| {
            array(rects, rect_count).iter().map(|&rect| Command::ClearAttachment {
                aspects: attachment.aspect_mask,
                color_attachment: attachment.color_attachment,
                value: clear_words(&attachment.clear_value),
                rect,
            })
        }))
    });
}

/// All of the union, since which member counts is only known with the attachment's format.
unsafe fn clear_words(value: &vk::ClearValue) -> ClearWords {
    value.color.uint32
}
