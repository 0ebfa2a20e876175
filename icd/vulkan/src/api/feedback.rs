//! Transform feedback, from the vertex or the geometry shader. There is one stream.

use ash::vk;
use frisket_render::{Command, FeedbackBuffers};
use frisket_shader::CAPTURE_BUFFERS;

use super::command_buffer::record;
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdBindTransformFeedbackBuffersEXT,
    vkCmdBeginTransformFeedbackEXT,
    vkCmdEndTransformFeedbackEXT,
    vkCmdDrawIndirectByteCountEXT,
];

unsafe extern "system" fn vkCmdBindTransformFeedbackBuffersEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    targets: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBindTransformFeedbackBuffersEXT", || {
        Ok([Command::BindFeedbackBuffers(ranges(first, array(targets, count), offsets, sizes))])
    });
}

unsafe extern "system" fn vkCmdBeginTransformFeedbackEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    counters: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBeginTransformFeedbackEXT", || {
        Ok([Command::BeginFeedback(ranges(first, array(counters, count), offsets, std::ptr::null()))])
    });
}

unsafe extern "system" fn vkCmdEndTransformFeedbackEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    counters: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdEndTransformFeedbackEXT", || {
        Ok([Command::EndFeedback(ranges(first, array(counters, count), offsets, std::ptr::null()))])
    });
}

/// Ranges for the bindings from `first` on. Any buffer, the offsets and the sizes may be null.
unsafe fn ranges(
    first: u32,
    buffers: &[vk::Buffer],
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
) -> Box<FeedbackBuffers> {
    let [offsets, sizes] = [offsets, sizes].map(|values| array(values, buffers.len() as u32));
    Box::new(std::array::from_fn::<_, CAPTURE_BUFFERS, _>(|binding| {
        let index = binding.checked_sub(first as usize)?;
        let (offset, size) = (offsets.get(index).unwrap_or(&0), sizes.get(index).unwrap_or(&vk::WHOLE_SIZE));
        Some(buffers.get(index)?.non_null()?.get().range(*offset, *size))
    }))
}

unsafe extern "system" fn vkCmdDrawIndirectByteCountEXT(
    buffer: vk::CommandBuffer,
    instance_count: u32,
    first_instance: u32,
    counter: vk::Buffer,
    offset: vk::DeviceSize,
    skipped: u32,
    stride: u32,
) {
    record(buffer, "vkCmdDrawIndirectByteCountEXT", || {
        let instances = vk::DrawIndirectCommand { instance_count, first_instance, ..Default::default() };
        Ok([Command::DrawCaptured {
            counter: counter.get().range(offset, vk::WHOLE_SIZE),
            skipped,
            stride,
            instances,
        }])
    });
}
