//! Dynamic rendering, and the commands that belong inside any render pass instance.

use ash::vk::{self, ImageAspectFlags as Aspect};
use frisket_render::{Attachment, ClearWords, Command, Ops, Resolve, Targets};

use super::command_buffer::{Inside, record, record_with_pass};
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::require;
use crate::handle::Handle;

pub const COMMANDS: EntryPoints =
    entry_points![vkCmdBeginRendering, vkCmdEndRendering, vkCmdClearAttachments,];

unsafe extern "system" fn vkCmdBeginRendering(buffer: vk::CommandBuffer, info: *const vk::RenderingInfo) {
    record_with_pass(buffer, "vkCmdBeginRendering", |inside| {
        inside.require_nothing()?;
        let info = &*info;
        let colors = array(info.p_color_attachments, info.color_attachment_count);
        let mut targets = Targets {
            begun_by: "vkCmdBeginRendering",
            area: info.render_area,
            layers: info.layer_count,
            view_mask: info.view_mask,
            colors: colors.iter().map(|color| attachment(color, Aspect::COLOR)).collect(),
            depth: attachment(info.p_depth_attachment, Aspect::DEPTH),
            stencil: attachment(info.p_stencil_attachment, Aspect::STENCIL),
        };
        if info.flags.contains(vk::RenderingFlags::RESUMING) {
            targets.resume();
        }
        if info.flags.contains(vk::RenderingFlags::SUSPENDING) {
            targets.suspend();
        }
        *inside = Inside::Rendering;
        Ok([Command::BeginRendering(Box::new(targets))])
    });
}

unsafe fn attachment(info: *const vk::RenderingAttachmentInfo, aspect: Aspect) -> Option<Attachment> {
    let info = info.as_ref()?;
    let ops = Ops { load: info.load_op, store: info.store_op };
    let attachment =
        Attachment::new(info.image_view.non_null()?.get(), aspect, ops, clear_words(&info.clear_value))?;
    // Without a mode, the view may hold anything.
    let target = info.resolve_image_view.non_null().filter(|_| !info.resolve_mode.is_empty());
    Some(Attachment {
        resolve: target.and_then(|view| Resolve::new(view.get(), aspect, info.resolve_mode)),
        ..attachment
    })
}

unsafe extern "system" fn vkCmdEndRendering(buffer: vk::CommandBuffer) {
    record_with_pass(buffer, "vkCmdEndRendering", |inside| {
        require(
            matches!(inside, Inside::Rendering),
            "None-06161",
            "vkCmdBeginRendering has not been called",
        )?;
        *inside = Inside::Nothing;
        Ok([Command::EndRendering])
    });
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
pub(super) unsafe fn clear_words(value: &vk::ClearValue) -> ClearWords {
    value.color.uint32
}
