//! The commands that set the depth test, the depth bounds test, and how depth is biased, clamped and clipped.

use ash::vk;
use frisket_render::{DepthBias, StateChange};

use super::command_buffer::{set_state, switches};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, checked_enum};

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetDepthBias,
    vkCmdSetDepthBounds,
    vkCmdSetDepthCompareOp,
    vkCmdSetDepthTestEnable,
    vkCmdSetDepthWriteEnable,
    vkCmdSetDepthBoundsTestEnable,
    vkCmdSetDepthBiasEnable,
    vkCmdSetDepthClampEnableEXT,
    vkCmdSetDepthClipEnableEXT,
    vkCmdSetDepthClipNegativeOneToOneEXT,
];

switches! {
    vkCmdSetDepthTestEnable => StateChange::DepthTest,
    vkCmdSetDepthWriteEnable => StateChange::DepthWrite,
    vkCmdSetDepthBoundsTestEnable => StateChange::DepthBoundsTest,
    vkCmdSetDepthBiasEnable => StateChange::DepthBiasEnable,
    vkCmdSetDepthClampEnableEXT => StateChange::DepthClamp,
    vkCmdSetDepthClipEnableEXT => |enable| StateChange::DepthClip(Some(enable)),
    vkCmdSetDepthClipNegativeOneToOneEXT => StateChange::DepthFromMinusOne,
}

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

unsafe extern "system" fn vkCmdSetDepthCompareOp(buffer: vk::CommandBuffer, op: vk::CompareOp) {
    set_state(buffer, "vkCmdSetDepthCompareOp", || {
        checked_compare_op("depthCompareOp", op).map(StateChange::DepthCompare)
    });
}

pub(super) fn checked_compare_op(parameter: &str, op: vk::CompareOp) -> Checked<vk::CompareOp> {
    checked_enum(parameter, op, vk::CompareOp::NEVER..=vk::CompareOp::ALWAYS)
}
