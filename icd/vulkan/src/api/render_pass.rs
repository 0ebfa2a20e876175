//! Render passes and framebuffers.

use std::sync::Arc;

use ash::vk;
use frisket_render::{ActivePass, Command, Framebuffer, ImageView, Ops, RenderPass, Subpass};

use super::command_buffer::{Inside, record_with_pass};
use super::rendering::clear_words;
use super::{Allocator, create, destroy};
use crate::abi::{array, chained};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Violation, require};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateRenderPass,
    vkCreateRenderPass2,
    vkDestroyRenderPass = destroy,
    vkGetRenderAreaGranularity,
    vkGetRenderingAreaGranularityKHR,
    vkCreateFramebuffer,
    vkDestroyFramebuffer = destroy,
    vkCmdBeginRenderPass,
    vkCmdBeginRenderPass2,
    vkCmdNextSubpass,
    vkCmdNextSubpass2,
    vkCmdEndRenderPass,
    vkCmdEndRenderPass2,
];

handles!(vk::RenderPass => RenderPass, vk::Framebuffer => Framebuffer);

/// Translates either version of the create info, whose members have the same names. `$newer` gives the view
/// mask and the depth/stencil resolve of a subpass, from its index and its description.
macro_rules! render_pass {
    ($info:expr, $newer:expr) => {{
        let attachments = array($info.p_attachments, $info.attachment_count).iter().map(|it| {
            [
                Ops { load: it.load_op, store: it.store_op },
                Ops { load: it.stencil_load_op, store: it.stencil_store_op },
            ]
        });
        let subpasses =
            array($info.p_subpasses, $info.subpass_count).iter().enumerate().map(|(index, it)| {
                let [inputs, colors, resolves, depth_stencil]: [Vec<u32>; 4] = [
                    (it.p_input_attachments, it.input_attachment_count),
                    (it.p_color_attachments, it.color_attachment_count),
                    (it.p_resolve_attachments, it.color_attachment_count),
                    (it.p_depth_stencil_attachment, 1),
                ]
                .map(|(first, count)| array(first, count).iter().map(|it| it.attachment).collect());
                let depth_stencil = depth_stencil.first().copied().unwrap_or(vk::ATTACHMENT_UNUSED);
                let (view_mask, depth_stencil_resolve) = $newer(index, it);
                Subpass { inputs, colors, resolves, depth_stencil, depth_stencil_resolve, view_mask }
            });
        RenderPass { attachments: attachments.collect(), subpasses: subpasses.collect() }
    }};
}

unsafe extern "system" fn vkCreateRenderPass(
    _: vk::Device,
    info: *const vk::RenderPassCreateInfo,
    _: Allocator,
    pass: *mut vk::RenderPass,
) -> vk::Result {
    create(pass, || {
        let multiview = chained::<vk::RenderPassMultiviewCreateInfo>((*info).p_next);
        let view_masks = multiview.map_or(&[][..], |it| array(it.p_view_masks, it.subpass_count));
        Ok(render_pass!(*info, |index: usize, _| (view_masks.get(index).copied().unwrap_or(0), None)))
    })
}

unsafe extern "system" fn vkCreateRenderPass2(
    _: vk::Device,
    info: *const vk::RenderPassCreateInfo2,
    _: Allocator,
    pass: *mut vk::RenderPass,
) -> vk::Result {
    let newer = |_, subpass: &vk::SubpassDescription2| {
        let resolve = chained::<vk::SubpassDescriptionDepthStencilResolve>(subpass.p_next).and_then(|it| {
            let target = it.p_depth_stencil_resolve_attachment.as_ref()?.attachment;
            Some((target, [it.depth_resolve_mode, it.stencil_resolve_mode]))
        });
        (subpass.view_mask, resolve)
    };
    create(pass, || Ok(render_pass!(*info, newer)))
}

/// The unit loads and stores any rectangle.
unsafe extern "system" fn vkGetRenderAreaGranularity(
    _: vk::Device,
    _: vk::RenderPass,
    granularity: *mut vk::Extent2D,
) {
    granularity.write(vk::Extent2D { width: 1, height: 1 });
}

unsafe extern "system" fn vkGetRenderingAreaGranularityKHR(
    device: vk::Device,
    _: *const vk::RenderingAreaInfoKHR,
    granularity: *mut vk::Extent2D,
) {
    vkGetRenderAreaGranularity(device, vk::RenderPass::null(), granularity);
}

unsafe fn share_views(first: *const vk::ImageView, count: u32) -> Vec<Arc<ImageView>> {
    array(first, count).iter().map(|view| view.share()).collect()
}

unsafe extern "system" fn vkCreateFramebuffer(
    _: vk::Device,
    info: *const vk::FramebufferCreateInfo,
    _: Allocator,
    framebuffer: *mut vk::Framebuffer,
) -> vk::Result {
    create(framebuffer, || {
        let info = &*info;
        let count = if info.flags.contains(vk::FramebufferCreateFlags::IMAGELESS) {
            0
        } else {
            info.attachment_count
        };
        Ok(Framebuffer { views: share_views(info.p_attachments, count), layers: info.layers })
    })
}

unsafe extern "system" fn vkCmdBeginRenderPass(
    buffer: vk::CommandBuffer,
    info: *const vk::RenderPassBeginInfo,
    _: vk::SubpassContents,
) {
    record_with_pass(buffer, "vkCmdBeginRenderPass", |inside| begin(inside, &*info));
}

unsafe extern "system" fn vkCmdBeginRenderPass2(
    buffer: vk::CommandBuffer,
    info: *const vk::RenderPassBeginInfo,
    _: *const vk::SubpassBeginInfo,
) {
    record_with_pass(buffer, "vkCmdBeginRenderPass2", |inside| begin(inside, &*info));
}

unsafe fn begin(inside: &mut Inside, info: &vk::RenderPassBeginInfo) -> Checked<Vec<Command>> {
    inside.require_nothing()?;
    let mut framebuffer = info.framebuffer.share();
    if let Some(late) =
        chained::<vk::RenderPassAttachmentBeginInfo>(info.p_next).filter(|it| it.attachment_count > 0)
    {
        let views = share_views(late.p_attachments, late.attachment_count);
        framebuffer = Arc::new(Framebuffer { views, layers: framebuffer.layers });
    }
    let clear_values =
        array(info.p_clear_values, info.clear_value_count).iter().map(|it| clear_words(it)).collect();
    let pass = ActivePass {
        pass: info.render_pass.share(),
        framebuffer,
        area: info.render_area,
        clear_values,
        subpass: 0,
    };
    let commands = pass.begin_subpass();
    *inside = Inside::Pass(pass);
    Ok(commands)
}

unsafe extern "system" fn vkCmdNextSubpass(buffer: vk::CommandBuffer, _: vk::SubpassContents) {
    record_with_pass(buffer, "vkCmdNextSubpass", |inside| advance(inside, "None-00909"));
}

unsafe extern "system" fn vkCmdNextSubpass2(
    buffer: vk::CommandBuffer,
    _: *const vk::SubpassBeginInfo,
    _: *const vk::SubpassEndInfo,
) {
    record_with_pass(buffer, "vkCmdNextSubpass2", |inside| advance(inside, "None-03102"));
}

/// `rule` is the one that needs another subpass.
fn advance(inside: &mut Inside, rule: &str) -> Checked<Vec<Command>> {
    let active = active_pass(inside)?;
    require(active.subpass + 1 < active.pass.subpasses.len(), rule, "this is the last subpass")?;
    active.subpass += 1;
    Ok([vec![Command::EndRendering], active.begin_subpass()].concat())
}

unsafe extern "system" fn vkCmdEndRenderPass(buffer: vk::CommandBuffer) {
    record_with_pass(buffer, "vkCmdEndRenderPass", end);
}

unsafe extern "system" fn vkCmdEndRenderPass2(buffer: vk::CommandBuffer, _: *const vk::SubpassEndInfo) {
    record_with_pass(buffer, "vkCmdEndRenderPass2", end);
}

fn end(inside: &mut Inside) -> Checked<[Command; 1]> {
    active_pass(inside)?;
    *inside = Inside::Nothing;
    Ok([Command::EndRendering])
}

fn active_pass(inside: &mut Inside) -> Checked<&mut ActivePass> {
    match inside {
        Inside::Pass(active) => Ok(active),
        _ => Err(Violation::new("renderpass", "no render pass is active")),
    }
}
