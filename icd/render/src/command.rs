//! Recorded commands. They hold what they use, so a command buffer is plain data.

use std::sync::Arc;

use ash::vk;

use crate::{
    ClearWords, DescriptorSet, Indices, Memory, Pipeline, Query, Signal, StateChange, Targets, Transfer,
};

/// One command of a primary or a secondary command buffer.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "a variant or field without a comment is Vulkan's of the same name")]
pub enum Command {
    /// Any `vkCmdSet*` of graphics state.
    SetState(StateChange),
    BindPipeline(Arc<Pipeline>),
    /// The set is a snapshot, with its dynamic offsets applied.
    BindDescriptorSet {
        bind_point: vk::PipelineBindPoint,
        index: usize,
        set: DescriptorSet,
    },
    PushConstants {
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
    /// One rectangle of one attachment of `vkCmdClearAttachments`.
    ClearAttachment {
        aspects: vk::ImageAspectFlags,
        color_attachment: u32,
        value: ClearWords,
        rect: vk::ClearRect,
    },
    Dispatch(Arguments<[u32; 3]>),
    Transfer(Transfer),
    /// Any barrier: all earlier work is in memory before later work starts.
    Barrier,
    SetEvent(Arc<Signal>),
    ResetEvent(Arc<Signal>),
    WaitEvent(Arc<Signal>),
    ResetQuery(Arc<Query>),
    BeginQuery(Arc<Query>),
    EndQuery,
    WriteTimestamp(Arc<Query>),
    CopyQueryResult {
        query: Arc<Query>,
        target: Memory,
        flags: vk::QueryResultFlags,
    },
    /// The commands of a secondary buffer.
    Execute(Arc<[Command]>),
}

/// The arguments of a draw or a dispatch.
#[derive(Clone, Debug)]
pub enum Arguments<T> {
    /// Known when the command is recorded.
    Direct(T),
    /// Read from the start of this memory when the command runs.
    Indirect(Memory),
}

impl<T: Copy> Arguments<T> {
    /// The arguments, made by `from_words` if they are in memory.
    pub(crate) fn resolve<Words: bytemuck::Pod>(&self, from_words: impl FnOnce(Words) -> T) -> T {
        match self {
            Self::Direct(arguments) => *arguments,
            Self::Indirect(memory) => from_words(memory.read(0)),
        }
    }
}
