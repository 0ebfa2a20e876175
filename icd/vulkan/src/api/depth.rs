//! The commands that set the depth test, the depth bounds test and the depth bias.

use ash::vk;
use frisket_render::{DepthBias, StateChange};

use super::command_buffer::set_state;
use crate::abi::is_true;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, checked_enum};

pub const CORE: EntryPoints = entry_points![vkCmdSetDepthBias, vkCmdSetDepthBounds];

pub const EXTENDED: EntryPoints = entry_points![
    vkCmdSetDepthTestEnable,
    vkCmdSetDepthWriteEnable,
    vkCmdSetDepthCompareOp,
    vkCmdSetDepthBoundsTestEnable
];

unsafe extern "system" fn vkCmdSetDepthBias(
    buffer: vk::CommandBuffer,
    constant: f32,
    clamp: f32,
    slope: f32,
) {
    set_state(buffer, "vkCmdSetDepthBias", || {
        Ok(StateChange::DepthBias(DepthBias { constant, clamp, slope }))
    });
}

unsafe extern "system" fn vkCmdSetDepthBounds(buffer: vk::CommandBuffer, min: f32, max: f32) {
    set_state(buffer, "vkCmdSetDepthBounds", || Ok(StateChange::DepthBounds([min, max])));
}

unsafe extern "system" fn vkCmdSetDepthTestEnable(buffer: vk::CommandBuffer, enable: vk::Bool32) {
    set_state(buffer, "vkCmdSetDepthTestEnable", || Ok(StateChange::DepthTest(is_true(enable))));
}

unsafe extern "system" fn vkCmdSetDepthWriteEnable(buffer: vk::CommandBuffer, enable: vk::Bool32) {
    set_state(buffer, "vkCmdSetDepthWriteEnable", || Ok(StateChange::DepthWrite(is_true(enable))));
}

unsafe extern "system" fn vkCmdSetDepthCompareOp(buffer: vk::CommandBuffer, op: vk::CompareOp) {
    set_state(buffer, "vkCmdSetDepthCompareOp", || {
        checked_compare_op("depthCompareOp", op).map(StateChange::DepthCompare)
    });
}

unsafe extern "system" fn vkCmdSetDepthBoundsTestEnable(buffer: vk::CommandBuffer, enable: vk::Bool32) {
    set_state(buffer, "vkCmdSetDepthBoundsTestEnable", || Ok(StateChange::DepthBoundsTest(is_true(enable))));
}

pub(super) fn checked_compare_op(parameter: &str, op: vk::CompareOp) -> Checked<vk::CompareOp> {
    checked_enum(parameter, op, vk::CompareOp::NEVER..=vk::CompareOp::ALWAYS)
}
