//! Draws and dispatches, and the vertex and index buffers that feed them.

use std::ptr;

use ash::vk;
use frisket_render::{Arguments, Command, Indices, MAX_VERTEX_BINDINGS, StateChange};

use super::command_buffer::record;
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, checked_enum, require};
use crate::handle::Handle;

pub const CORE: EntryPoints = entry_points![
    vkCmdBindVertexBuffers,
    vkCmdBindIndexBuffer,
    vkCmdDraw,
    vkCmdDrawIndexed,
    vkCmdDrawIndirect,
    vkCmdDrawIndexedIndirect,
    vkCmdDispatch,
    vkCmdDispatchIndirect,
];

pub const EXTENDED: EntryPoints = entry_points![vkCmdBindVertexBuffers2];

unsafe extern "system" fn vkCmdBindVertexBuffers(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    sources: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBindVertexBuffers", || {
        bind_vertex_buffers(
            "firstBinding-00625",
            first,
            array(sources, count),
            [offsets, ptr::null(), ptr::null()],
        )
    });
}

unsafe extern "system" fn vkCmdBindVertexBuffers2(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    sources: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
    strides: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBindVertexBuffers2", || {
        bind_vertex_buffers("firstBinding-03356", first, array(sources, count), [offsets, sizes, strides])
    });
}

/// `arrays` are the offsets, the sizes and the strides. The last two may be null.
unsafe fn bind_vertex_buffers(
    rule: &str,
    first: u32,
    sources: &[vk::Buffer],
    arrays: [*const vk::DeviceSize; 3],
) -> Checked<Vec<Command>> {
    require(
        first as usize + sources.len() <= MAX_VERTEX_BINDINGS,
        rule,
        "a binding is beyond maxVertexInputBindings",
    )?;
    let [offsets, sizes, strides] = arrays.map(|first| array(first, sources.len() as u32));
    let mut commands = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let binding = first as usize + index;
        let memory = source.get().range(offsets[index], sizes.get(index).copied().unwrap_or(vk::WHOLE_SIZE));
        commands.push(Command::BindVertexBuffer { binding, memory });
        if let Some(&stride) = strides.get(index) {
            commands.push(Command::SetState(StateChange::VertexStride { binding, stride: stride as u32 }));
        }
    }
    Ok(commands)
}

unsafe extern "system" fn vkCmdBindIndexBuffer(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    kind: vk::IndexType,
) {
    record(buffer, "vkCmdBindIndexBuffer", || {
        let kind = checked_enum("indexType", kind, vk::IndexType::UINT16..=vk::IndexType::UINT32)?;
        let memory = source.get().range(offset, vk::WHOLE_SIZE);
        Ok([Command::BindIndexBuffer(Indices { memory, kind, vertex_offset: 0 })])
    });
}

unsafe extern "system" fn vkCmdDraw(
    buffer: vk::CommandBuffer,
    vertex_count: u32,
    instance_count: u32,
    first_vertex: u32,
    first_instance: u32,
) {
    let arguments = vk::DrawIndirectCommand { vertex_count, instance_count, first_vertex, first_instance };
    record(buffer, "vkCmdDraw", || Ok([Command::Draw(Arguments::Direct(arguments))]));
}

unsafe extern "system" fn vkCmdDrawIndexed(
    buffer: vk::CommandBuffer,
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
) {
    let arguments = vk::DrawIndexedIndirectCommand {
        index_count,
        instance_count,
        first_index,
        vertex_offset,
        first_instance,
    };
    record(buffer, "vkCmdDrawIndexed", || Ok([Command::DrawIndexed(Arguments::Direct(arguments))]));
}

unsafe extern "system" fn vkCmdDrawIndirect(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndirect", || Ok(indirect(source, offset, count, stride).map(Command::Draw)));
}

unsafe extern "system" fn vkCmdDrawIndexedIndirect(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndexedIndirect", || {
        Ok(indirect(source, offset, count, stride).map(Command::DrawIndexed))
    });
}

unsafe extern "system" fn vkCmdDispatch(buffer: vk::CommandBuffer, x: u32, y: u32, z: u32) {
    record(buffer, "vkCmdDispatch", || Ok([Command::Dispatch(Arguments::Direct([x, y, z]))]));
}

unsafe extern "system" fn vkCmdDispatchIndirect(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
) {
    record(buffer, "vkCmdDispatchIndirect", || Ok(indirect(source, offset, 1, 0).map(Command::Dispatch)));
}

unsafe fn indirect<T>(
    source: vk::Buffer,
    offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) -> impl Iterator<Item = Arguments<T>> {
    let offsets = (0..u64::from(count)).map(move |index| offset + index * u64::from(stride));
    offsets.map(move |offset| Arguments::Indirect(source.get().range(offset, vk::WHOLE_SIZE)))
}
