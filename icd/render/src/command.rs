//! Recorded commands. They hold what they use, so a command buffer is plain data.

use std::sync::Arc;

use ash::vk;
use frisket_shader::{Shader, Stage};

use crate::{
    ClearWords, DescriptorSet, FeedbackBuffers, Indices, Memory, Query, Setting, Signal, StateChange,
    Targets, Transfer,
};

/// One entry of a primary or a secondary command buffer.
///
/// Programs may match [`Command`] exhaustively, so what extensions add to a command buffer is added here.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Recorded {
    /// Most entries are one of these.
    Command(Command),
    /// A change to the state of an extension.
    Setting(Setting),
    /// The entries that binding a pipeline stands for.
    BindPipeline(Arc<[Recorded]>),
    /// The entries of a secondary buffer.
    Execute(Arc<[Recorded]>),
}

impl From<Command> for Recorded {
    fn from(command: Command) -> Self {
        match command {
            Command::BindPipeline(commands) => Self::BindPipeline(Self::all(&commands)),
            Command::Execute(commands) => Self::Execute(Self::all(&commands)),
            other => Self::Command(other),
        }
    }
}

impl From<StateChange> for Recorded {
    fn from(change: StateChange) -> Self {
        Self::Command(Command::SetState(change))
    }
}

impl From<Setting> for Recorded {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting)
    }
}

impl Recorded {
    pub(crate) fn all(commands: &[Command]) -> Arc<[Self]> {
        commands.iter().cloned().map(Self::from).collect()
    }
}

/// One Vulkan command, with all that it refers to.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "a variant or field without a comment is Vulkan's of the same name")]
pub enum Command {
    /// Any `vkCmdSet*` of graphics state.
    SetState(StateChange),
    BindShader(Stage, Option<Arc<Shader>>),
    /// The set is a snapshot, with its dynamic offsets applied.
    BindDescriptorSet {
        bind_point: vk::PipelineBindPoint,
        index: usize,
        set: DescriptorSet,
    },
    PushConstants {
        stages: vk::ShaderStageFlags,
        offset: usize,
        bytes: Vec<u8>,
    },
    BindVertexBuffer {
        binding: usize,
        memory: Memory,
    },
    BindIndexBuffer(Indices),
    BeginRendering(Box<Targets>),
    EndRendering,
    Draw(Arguments<vk::DrawIndirectCommand>),
    DrawIndexed(Arguments<vk::DrawIndexedIndirectCommand>),
    /// Draws the vertices that the bytes in `counter` hold, less those that are `skipped`.
    DrawCaptured {
        counter: Memory,
        skipped: u32,
        stride: u32,
        instances: vk::DrawIndirectCommand,
    },
    /// The bindings that have `None` stay as they are.
    BindFeedbackBuffers(Box<FeedbackBuffers>),
    /// With the counter buffers.
    BeginFeedback(Box<FeedbackBuffers>),
    EndFeedback(Box<FeedbackBuffers>),
    /// One rectangle of one attachment of `vkCmdClearAttachments`.
    ClearAttachment {
        aspects: vk::ImageAspectFlags,
        color_attachment: u32,
        value: ClearWords,
        rect: vk::ClearRect,
    },
    Dispatch {
        base: [u32; 3],
        groups: Arguments<[u32; 3]>,
    },
    /// Until `EndCondition`, draws, dispatches and attachment clears run only if the word in `memory` is not
    /// zero, or with `inverted` only if it is.
    BeginCondition {
        memory: Memory,
        inverted: bool,
    },
    EndCondition,
    Transfer(Transfer),
    /// Any barrier: all earlier work is in memory before later work starts.
    Barrier,
    SetEvent(Arc<Signal>),
    ResetEvent(Arc<Signal>),
    WaitEvent(Arc<Signal>),
    ResetQuery(Arc<Query>),
    BeginQuery(Arc<Query>),
    /// The query, and those after it: with multiview each view takes one, though the first has the result.
    EndQuery(Vec<Arc<Query>>),
    /// The queries are as for `EndQuery`.
    WriteTimestamp(Vec<Arc<Query>>),
    CopyQueryResult {
        query: Arc<Query>,
        target: Memory,
        flags: vk::QueryResultFlags,
    },
    /// The commands that binding it stands for.
    BindPipeline(Arc<[Command]>),
    /// The commands of a secondary buffer.
    Execute(Arc<[Command]>),
}

/// The arguments of a draw or a dispatch.
#[derive(Clone, Debug)]
pub enum Arguments<T> {
    /// Known when the command is recorded.
    Direct(T),
    /// Read from memory when the command runs.
    Indirect {
        /// Starts with the first of them.
        memory: Memory,
        /// The bytes from one to the next.
        stride: usize,
        /// How many there are.
        count: u32,
        /// Starts with a count that holds instead, if it is smaller.
        limit: Option<Memory>,
    },
}

impl<T: Copy> Arguments<T> {
    /// Each set of arguments, made by `from_words` if it is in memory.
    pub(crate) fn resolve<Words: bytemuck::Pod>(
        &self,
        from_words: impl Fn(Words) -> T,
    ) -> impl Iterator<Item = T> {
        let count = match self {
            Self::Direct(_) => 1,
            Self::Indirect { count, limit, .. } => {
                limit.as_ref().map_or(*count, |limit| limit.read::<u32>(0).min(*count))
            }
        };
        (0..count as usize).map(move |index| match self {
            Self::Direct(arguments) => *arguments,
            Self::Indirect { memory, stride, .. } => from_words(memory.read(index * stride)),
        })
    }
}
