//! Draws and dispatches, and the condition under which they run.

use ash::vk;
use frisket_render::{Arguments, Command};

use super::command_buffer::record;
use crate::dispatch::{EntryPoints, entry_points};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdDraw,
    vkCmdDrawIndexed,
    vkCmdDrawIndirect,
    vkCmdDrawIndexedIndirect,
    vkCmdDrawIndirectCount,
    vkCmdDrawIndexedIndirectCount,
    vkCmdDispatch,
    vkCmdDispatchBase,
    vkCmdDispatchIndirect,
    vkCmdBeginConditionalRenderingEXT,
    vkCmdEndConditionalRenderingEXT,
];

/// A buffer, and an offset into it.
type Place = (vk::Buffer, vk::DeviceSize);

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
    record(buffer, "vkCmdDrawIndirect", || {
        Ok([Command::Draw(indirect((source, offset), count, stride, None))])
    });
}

unsafe extern "system" fn vkCmdDrawIndirectCount(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    limit: vk::Buffer,
    limit_offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndirectCount", || {
        Ok([Command::Draw(indirect((source, offset), count, stride, Some((limit, limit_offset))))])
    });
}

unsafe extern "system" fn vkCmdDrawIndexedIndirect(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndexedIndirect", || {
        Ok([Command::DrawIndexed(indirect((source, offset), count, stride, None))])
    });
}

unsafe extern "system" fn vkCmdDrawIndexedIndirectCount(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    limit: vk::Buffer,
    limit_offset: vk::DeviceSize,
    count: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndexedIndirectCount", || {
        Ok([Command::DrawIndexed(indirect((source, offset), count, stride, Some((limit, limit_offset))))])
    });
}

unsafe extern "system" fn vkCmdDispatch(buffer: vk::CommandBuffer, x: u32, y: u32, z: u32) {
    record(buffer, "vkCmdDispatch", || {
        Ok([Command::Dispatch { base: [0; 3], groups: Arguments::Direct([x, y, z]) }])
    });
}

unsafe extern "system" fn vkCmdDispatchBase(
    buffer: vk::CommandBuffer,
    base_x: u32,
    base_y: u32,
    base_z: u32,
    x: u32,
    y: u32,
    z: u32,
) {
    let dispatch = Command::Dispatch { base: [base_x, base_y, base_z], groups: Arguments::Direct([x, y, z]) };
    record(buffer, "vkCmdDispatchBase", || Ok([dispatch]));
}

unsafe extern "system" fn vkCmdDispatchIndirect(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
) {
    record(buffer, "vkCmdDispatchIndirect", || {
        Ok([Command::Dispatch { base: [0; 3], groups: indirect((source, offset), 1, 0, None) }])
    });
}

unsafe fn indirect<T>(source: Place, count: u32, stride: u32, limit: Option<Place>) -> Arguments<T> {
    let memory = |(buffer, offset): Place| buffer.get().range(offset, vk::WHOLE_SIZE);
    Arguments::Indirect { memory: memory(source), stride: stride as usize, count, limit: limit.map(memory) }
}

/// A false condition skips draws, dispatches and attachment clears. State is still set.
unsafe extern "system" fn vkCmdBeginConditionalRenderingEXT(
    buffer: vk::CommandBuffer,
    info: *const vk::ConditionalRenderingBeginInfoEXT,
) {
    record(buffer, "vkCmdBeginConditionalRenderingEXT", || {
        let memory = (*info).buffer.get().range((*info).offset, vk::WHOLE_SIZE);
        Ok([Command::BeginCondition {
            memory,
            inverted: (*info).flags.contains(vk::ConditionalRenderingFlagsEXT::INVERTED),
        }])
    });
}

unsafe extern "system" fn vkCmdEndConditionalRenderingEXT(buffer: vk::CommandBuffer) {
    record(buffer, "vkCmdEndConditionalRenderingEXT", || Ok([Command::EndCondition]));
}
