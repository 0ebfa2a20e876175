//! Render passes and framebuffers, translated into one render pass instance for each subpass.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspect};

use crate::{Attachment, ClearWords, Command, ImageView, Load, Ops, Resolve, Targets, Transfer};

const ASPECTS: [Aspect; 3] = [Aspect::COLOR, Aspect::DEPTH, Aspect::STENCIL];

/// The attachments that a subpass uses, as indices. Any may be `vk::ATTACHMENT_UNUSED`.
#[derive(Clone, Debug)]
pub struct Subpass {
    /// Those that shaders read.
    pub inputs: Vec<u32>,
    /// One for each output location.
    pub colors: Vec<u32>,
    /// What each of `colors` is resolved to. It may be empty.
    pub resolves: Vec<u32>,
    /// The one that the unit tests against.
    pub depth_stencil: u32,
    /// What that is resolved to, and how its depth and its stencil are.
    pub depth_stencil_resolve: Option<(u32, [vk::ResolveModeFlags; 2])>,
    /// As in [`Targets`].
    pub view_mask: u32,
}

impl Subpass {
    fn draws_to(&self, attachment: u32) -> bool {
        self.depth_stencil == attachment || self.colors.contains(&attachment)
    }

    fn uses(&self, attachment: u32) -> bool {
        self.draws_to(attachment)
            || self.inputs.contains(&attachment)
            || self.resolves.contains(&attachment)
            || self.depth_stencil_resolve.is_some_and(|(target, _)| target == attachment)
    }
}

/// A render pass. Subpasses run one after the other, which meets any dependency between them.
#[derive(Debug)]
pub struct RenderPass {
    /// For each attachment, the ops of its colour or depth, and then those of its stencil.
    pub attachments: Vec<[Ops; 2]>,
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
    /// The commands that begin the current subpass.
    pub fn begin_subpass(&self) -> Vec<Command> {
        let subpass = &self.pass.subpasses[self.subpass];
        let color = |(location, &index): (usize, &u32)| {
            let resolve =
                subpass.resolves.get(location).map(|&target| (target, vk::ResolveModeFlags::AVERAGE));
            self.drawn(index, Aspect::COLOR, resolve)
        };
        let tested = |aspect, mode: usize| {
            let resolve = subpass.depth_stencil_resolve.map(|(target, modes)| (target, modes[mode]));
            self.drawn(subpass.depth_stencil, aspect, resolve)
        };
        let targets = Targets {
            begun_by: if self.subpass == 0 { "vkCmdBeginRenderPass" } else { "vkCmdNextSubpass" },
            area: self.area,
            layers: self.framebuffer.layers,
            view_mask: subpass.view_mask,
            colors: subpass.colors.iter().enumerate().map(color).collect(),
            depth: tested(Aspect::DEPTH, 0),
            stencil: tested(Aspect::STENCIL, 1),
        };
        let indices = 0..self.pass.attachments.len() as u32;
        let cleared = indices.filter(|&index| subpass.uses(index) && !self.loads_itself(index));
        let mut commands: Vec<_> = cleared.flat_map(|index| self.clears(index)).collect();
        commands.push(Command::BeginRendering(Box::new(targets)));
        commands
    }

    /// Whether the render pass instance of this subpass can carry out an attachment's load op.
    fn loads_itself(&self, index: u32) -> bool {
        let subpass = &self.pass.subpasses[self.subpass];
        subpass.draws_to(index) && subpass.view_mask == self.views_of(index)
    }

    /// The views in which any subpass uses an attachment.
    fn views_of(&self, index: u32) -> u32 {
        let users = self.pass.subpasses.iter().filter(|subpass| subpass.uses(index));
        users.fold(0, |views, subpass| views | subpass.view_mask)
    }

    /// An attachment's load ops, as transfers.
    fn clears(&self, index: u32) -> Vec<Command> {
        let views = Targets {
            layers: self.framebuffer.layers,
            view_mask: self.views_of(index),
            ..Targets::default()
        };
        let mut clears = Vec::new();
        for attachment in ASPECTS.into_iter().filter_map(|aspect| self.attachment(index, aspect)) {
            if let Load::Clear(value) = attachment.load {
                let planes = views.active_layers().map(|layer| attachment.plane.crop_rect(self.area, layer));
                clears.extend(planes.map(|plane| Command::Transfer(Transfer::Fill(value, plane))));
            }
        }
        clears
    }

    fn drawn(
        &self,
        index: u32,
        aspect: Aspect,
        resolve: Option<(u32, vk::ResolveModeFlags)>,
    ) -> Option<Attachment> {
        let mut attachment = self.attachment(index, aspect)?;
        if !self.loads_itself(index) {
            attachment.load = Load::Keep;
        }
        let resolve = resolve.and_then(|(target, mode)| {
            Resolve::new(self.framebuffer.views.get(target as usize)?, aspect, mode)
        });
        Some(Attachment { resolve, ..attachment })
    }

    /// The load op belongs to the first subpass that uses an attachment, and the store op to the last.
    fn attachment(&self, index: u32, aspect: Aspect) -> Option<Attachment> {
        let view = self.framebuffer.views.get(index as usize)?;
        let mut ops = self.pass.attachments[index as usize][usize::from(aspect == Aspect::STENCIL)];
        let (earlier, later) =
            (&self.pass.subpasses[..self.subpass], &self.pass.subpasses[self.subpass + 1..]);
        if earlier.iter().any(|subpass| subpass.uses(index)) {
            ops.load = vk::AttachmentLoadOp::LOAD;
        }
        if later.iter().any(|subpass| subpass.uses(index)) {
            ops.store = vk::AttachmentStoreOp::STORE;
        }
        Attachment::new(view, aspect, ops, self.clear_values.get(index as usize).copied().unwrap_or_default())
    }
}
