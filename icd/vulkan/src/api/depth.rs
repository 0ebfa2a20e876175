//! The commands that set the depth test, the depth bounds test, and how depth is biased, clamped and clipped.

use std::ffi::c_void;

use ash::vk;
use frisket_render::{BiasUnit, DepthBias, Recorded, Setting, StateChange};

use super::command_buffer::{record, set_state, switches};
use crate::abi::{chained, is_true};
use crate::depth_clamp_control as clamp_control;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Violation, checked_enum};

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetDepthBias,
    vkCmdSetDepthBias2EXT,
    vkCmdSetDepthClampRangeEXT,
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
    record(buffer, "vkCmdSetDepthBias", || Ok(bias(DepthBias { constant, clamp, slope }, std::ptr::null())));
}

unsafe extern "system" fn vkCmdSetDepthBias2EXT(
    buffer: vk::CommandBuffer,
    info: *const vk::DepthBiasInfoEXT,
) {
    record(buffer, "vkCmdSetDepthBias2EXT", || {
        let terms = DepthBias {
            constant: (*info).depth_bias_constant_factor,
            clamp: (*info).depth_bias_clamp,
            slope: (*info).depth_bias_slope_factor,
        };
        Ok(bias(terms, (*info).p_next))
    });
}

/// Sets the terms of the bias, and their unit, which `chain` may give.
pub(super) unsafe fn bias(terms: DepthBias, chain: *const c_void) -> [Recorded; 2] {
    let given = chained::<vk::DepthBiasRepresentationInfoEXT>(chain).copied().unwrap_or_default();
    let unit = BiasUnit {
        representation: given.depth_bias_representation,
        is_exact: is_true(given.depth_bias_exact),
    };
    [StateChange::DepthBias(terms).into(), Setting::DepthBiasUnit(unit).into()]
}

unsafe extern "system" fn vkCmdSetDepthClampRangeEXT(
    buffer: vk::CommandBuffer,
    mode: clamp_control::Mode,
    range: *const clamp_control::Range,
) {
    set_state(buffer, "vkCmdSetDepthClampRangeEXT", || clamp_range(mode, range, "pDepthClampRange-09647"));
}

/// `rule` is the one by which a range of the program's own must be given.
pub(super) unsafe fn clamp_range(
    mode: clamp_control::Mode,
    range: *const clamp_control::Range,
    rule: &str,
) -> Checked<Setting> {
    use clamp_control::{USER_DEFINED_RANGE, VIEWPORT_RANGE};
    if checked_enum("depthClampMode", mode, VIEWPORT_RANGE..=USER_DEFINED_RANGE)? == VIEWPORT_RANGE {
        return Ok(Setting::DepthClampRange(None));
    }
    let range = range.as_ref().ok_or_else(|| Violation::new(rule, "pDepthClampRange is null"))?;
    Ok(Setting::DepthClampRange(Some(*range)))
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
