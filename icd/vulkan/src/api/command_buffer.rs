//! Command buffers and their pools, and the one way in which every `vkCmd*` is recorded.

use std::mem;
use std::sync::Arc;

use ash::vk;
use frisket_render::{ActivePass, Meter, Recorded, message};
use parking_lot::Mutex;

use super::{Allocator, create, destroy};
use crate::abi::{array, write_array};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Failure, Violation, attempt, catch, guard, require};
use crate::handle::{Dispatchable, Handle, Owned, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateCommandPool,
    vkDestroyCommandPool = destroy,
    vkResetCommandPool,
    vkAllocateCommandBuffers,
    vkFreeCommandBuffers,
    vkResetCommandBuffer,
    vkBeginCommandBuffer,
    vkEndCommandBuffer,
    vkCmdExecuteCommands,
    vkTrimCommandPool,
];

handles!(vk::CommandPool => Owned<vk::CommandBuffer>, vk::CommandBuffer => Dispatchable<CommandBuffer>);

const NOT_RECORDING: &str = "the command buffer is not recording; call vkBeginCommandBuffer first";

pub struct CommandBuffer {
    state: Mutex<State>,
    meter: Arc<Meter>,
}

#[derive(Default)]
enum State {
    #[default]
    Initial,
    Recording(Recorder),
    Executable(Arc<[Recorded]>),
}

/// A command buffer between `vkBeginCommandBuffer` and `vkEndCommandBuffer`.
#[derive(Default)]
struct Recorder {
    commands: Vec<Recorded>,
    inside: Inside,
    /// A command panicked, perhaps half recorded, so the buffer must never run.
    broken: bool,
}

/// The render pass instance that this buffer has begun, if any.
#[derive(Default)]
pub(super) enum Inside {
    #[default]
    Nothing,
    Pass(ActivePass),
    Rendering,
}

impl Inside {
    pub fn require_nothing(&self) -> Checked<()> {
        require(matches!(self, Self::Nothing), "renderpass", "a render pass is already active")
    }
}

impl CommandBuffer {
    /// The commands, once recording has ended.
    pub fn executable(&self) -> Option<Arc<[Recorded]>> {
        match &*self.state.lock() {
            State::Executable(commands) => Some(commands.clone()),
            _ => None,
        }
    }

    fn reset(&self) {
        *self.state.lock() = State::Initial;
    }
}

/// Records a command that changes one part of the graphics state.
pub(super) unsafe fn set_state<Change: Into<Recorded>>(
    buffer: vk::CommandBuffer,
    name: &str,
    change: impl FnOnce() -> Checked<Change>,
) {
    record(buffer, name, || Ok([change()?]));
}

/// Defines commands that each switch one part of the graphics state on or off.
macro_rules! switches {
    ($($name:ident => $change:expr,)*) => {$(
        unsafe extern "system" fn $name(buffer: ash::vk::CommandBuffer, enable: ash::vk::Bool32) {
            $crate::api::command_buffer::set_state(buffer, stringify!($name), || {
                Ok($change($crate::abi::is_true(enable)))
            });
        }
    )*};
}
pub(super) use switches;

/// Records what the command `name` translates to. If it breaks a rule, it is dropped with one message.
pub(super) unsafe fn record<Commands: IntoIterator<Item: Into<Recorded>>>(
    buffer: vk::CommandBuffer,
    name: &str,
    translate: impl FnOnce() -> Checked<Commands>,
) {
    record_with_pass(buffer, name, |_| translate());
}

/// Like [`record`], for a command that begins, advances or ends the render pass.
pub(super) unsafe fn record_with_pass<Commands: IntoIterator<Item: Into<Recorded>>>(
    buffer: vk::CommandBuffer,
    name: &str,
    translate: impl FnOnce(&mut Inside) -> Checked<Commands>,
) {
    guard(|| {
        let buffer = buffer.get();
        let outcome = buffer.meter.measure(|| {
            let State::Recording(recorder) = &mut *buffer.state.lock() else {
                return Err(Violation::new("commandBuffer-recording", NOT_RECORDING));
            };
            let outcome = catch(|| {
                translate(&mut recorder.inside)
                    .map(|commands| recorder.commands.extend(commands.into_iter().map(Into::into)))
            });
            recorder.broken |= outcome.is_none();
            outcome.unwrap_or(Ok(()))
        });
        if let Err(violation) = outcome {
            message(format_args!("{name} was dropped: {}", violation.describe(name)));
        }
    });
}

unsafe extern "system" fn vkCreateCommandPool(
    _: vk::Device,
    _: *const vk::CommandPoolCreateInfo,
    _: Allocator,
    pool: *mut vk::CommandPool,
) -> vk::Result {
    create(pool, || Ok(Owned::new()))
}

unsafe extern "system" fn vkResetCommandPool(
    _: vk::Device,
    pool: vk::CommandPool,
    _: vk::CommandPoolResetFlags,
) -> vk::Result {
    attempt(|| {
        pool.get().handles().iter().for_each(|buffer| buffer.get().reset());
        Ok(())
    })
}

/// A pool keeps no spare memory.
extern "system" fn vkTrimCommandPool(_: vk::Device, _: vk::CommandPool, _: vk::CommandPoolTrimFlags) {}

unsafe extern "system" fn vkAllocateCommandBuffers(
    device: vk::Device,
    info: *const vk::CommandBufferAllocateInfo,
    buffers: *mut vk::CommandBuffer,
) -> vk::Result {
    attempt(|| {
        let (pool, meter) = ((*info).command_pool.get(), &device.get().queue.meter);
        let allocate = |_| pool.create(CommandBuffer { state: Mutex::default(), meter: meter.clone() });
        write_array(buffers, (0..(*info).command_buffer_count).map(allocate));
        Ok(())
    })
}

unsafe extern "system" fn vkFreeCommandBuffers(
    _: vk::Device,
    pool: vk::CommandPool,
    count: u32,
    buffers: *const vk::CommandBuffer,
) {
    guard(|| pool.get().destroy(array(buffers, count)));
}

unsafe extern "system" fn vkResetCommandBuffer(
    buffer: vk::CommandBuffer,
    _: vk::CommandBufferResetFlags,
) -> vk::Result {
    attempt(|| {
        buffer.get().reset();
        Ok(())
    })
}

/// A secondary buffer needs nothing that it inherits until it runs, inside its primary.
unsafe extern "system" fn vkBeginCommandBuffer(
    buffer: vk::CommandBuffer,
    _: *const vk::CommandBufferBeginInfo,
) -> vk::Result {
    attempt(|| {
        *buffer.get().state.lock() = State::Recording(Recorder::default());
        Ok(())
    })
}

unsafe extern "system" fn vkEndCommandBuffer(buffer: vk::CommandBuffer) -> vk::Result {
    attempt(|| {
        let invalid = |rule, problem| Violation::new(rule, problem).fail("vkEndCommandBuffer");
        let state = &mut *buffer.get().state.lock();
        let State::Recording(recorder) = state else {
            return Err(invalid("commandBuffer-00059", NOT_RECORDING));
        };
        if recorder.inside.require_nothing().is_err() {
            return Err(invalid("commandBuffer-00060", "a render pass is active; end it first"));
        }
        if recorder.broken {
            return Err(Failure::from(frisket_render::Error::Panicked));
        }
        *state = State::Executable(mem::take(&mut recorder.commands).into());
        Ok(())
    })
}

unsafe extern "system" fn vkCmdExecuteCommands(
    buffer: vk::CommandBuffer,
    count: u32,
    secondaries: *const vk::CommandBuffer,
) {
    record(buffer, "vkCmdExecuteCommands", || {
        // `buffer` is locked, and is not executable anyway.
        let commands =
            |&secondary: &vk::CommandBuffer| (secondary != buffer).then(|| secondary.get().executable())?;
        let all: Option<Vec<_>> = array(secondaries, count).iter().map(commands).collect();
        let problem = "a secondary command buffer is not executable; end it with vkEndCommandBuffer";
        Ok(all
            .ok_or_else(|| Violation::new("pCommandBuffers-00089", problem))?
            .into_iter()
            .map(Recorded::Execute))
    });
}
