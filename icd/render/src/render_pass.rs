//! Render passes and framebuffers, translated into one render pass instance for each subpass.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspect};

use crate::{Attachment, ClearWords, Command, ImageView, Load, Targets};

/// The attachments that a subpass uses, as indices. Any may be `vk::ATTACHMENT_UNUSED`.
#[derive(Clone, Debug)]
pub struct Subpass {
    /// Those that shaders read.
    pub inputs: Vec<u32>,
    /// One for each output location.
    pub colors: Vec<u32>,
    /// The one that the unit tests against.
    pub depth_stencil: u32,
}

impl Subpass {
    fn uses(&self, attachment: u32) -> bool {
        self.depth_stencil == attachment
            || self.inputs.contains(&attachment)
            || self.colors.contains(&attachment)
    }
}

/// A render pass. Subpasses run one after the other, which meets any dependency between them.
#[derive(Debug)]
pub struct RenderPass {
    /// The load and store ops of each attachment.
    pub attachments: Vec<vk::AttachmentDescription>,
    /// The subpasses, in order.
    pub subpasses: Vec<Subpass>,
}

/// The images that a render pass draws to.
#[derive(Debug)]
pub struct Framebuffer {
    /// One view for each attachment.
    pub views: Vec<Arc<ImageView>>,
    /// The number of layers.
    pub layers: u32,
}

/// A render pass that is being recorded.
#[derive(Debug)]
pub struct ActivePass {
    /// The render pass.
    pub pass: Arc<RenderPass>,
    /// Its images.
    pub framebuffer: Arc<Framebuffer>,
    /// The render area.
    pub area: vk::Rect2D,
    /// A value for each attachment, up to the last that is cleared.
    pub clear_values: Vec<ClearWords>,
    /// The index of the current subpass.
    pub subpass: usize,
}

impl ActivePass {
    /// The command that begins the current subpass.
    pub fn begin_subpass(&self) -> Command {
        let subpass = &self.pass.subpasses[self.subpass];
        Command::BeginRendering(Box::new(Targets {
            area: self.area,
            layers: self.framebuffer.layers,
            colors: subpass.colors.iter().map(|&index| self.attachment(index, Aspect::COLOR)).collect(),
            depth: self.attachment(subpass.depth_stencil, Aspect::DEPTH),
            stencil: self.attachment(subpass.depth_stencil, Aspect::STENCIL),
        }))
    }

    /// The load op belongs to the first subpass that uses an attachment, and the store op to the last.
    fn attachment(&self, index: u32, aspect: Aspect) -> Option<Attachment> {
        let plane = self.framebuffer.views.get(index as usize)?.attachment(aspect)?.clone();
        let description = &self.pass.attachments[index as usize];
        let (load_op, store_op) = match aspect {
            Aspect::STENCIL => (description.stencil_load_op, description.stencil_store_op),
            _ => (description.load_op, description.store_op),
        };
        let subpasses = &self.pass.subpasses;
        let used_in = |subpasses: &[Subpass]| subpasses.iter().any(|subpass| subpass.uses(index));
        let load = match load_op {
            _ if used_in(&subpasses[..self.subpass]) => Load::Keep,
            vk::AttachmentLoadOp::CLEAR => {
                Load::Clear(plane.format.encode_clear(self.clear_values[index as usize]))
            }
            vk::AttachmentLoadOp::DONT_CARE => Load::DontCare,
            _ => Load::Keep,
        };
        let store = store_op != vk::AttachmentStoreOp::DONT_CARE || used_in(&subpasses[self.subpass + 1..]);
        Some(Attachment { plane, load, store })
    }
}
