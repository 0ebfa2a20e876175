//! The commands that set multisampling, blending and logic ops.

use ash::vk;
use frisket_render::{Command, MAX_COLOR_ATTACHMENTS, Setting, StateChange};

use super::command_buffer::{record, set_state, switches};
use super::physical_device::SAMPLE_COUNTS;
use crate::abi::{array, is_true};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, checked_enum, require};

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetRasterizationSamplesEXT,
    vkCmdSetSampleMaskEXT,
    vkCmdSetAlphaToCoverageEnableEXT,
    vkCmdSetAlphaToOneEnableEXT,
    vkCmdSetLogicOpEnableEXT,
    vkCmdSetLogicOpEXT,
    vkCmdSetColorBlendEnableEXT,
    vkCmdSetColorBlendEquationEXT,
    vkCmdSetColorWriteMaskEXT,
    vkCmdSetColorWriteEnableEXT,
    vkCmdSetBlendConstants,
];

switches! {
    vkCmdSetAlphaToCoverageEnableEXT => StateChange::AlphaToCoverage,
    vkCmdSetAlphaToOneEnableEXT => StateChange::AlphaToOne,
    vkCmdSetLogicOpEnableEXT => StateChange::LogicOpEnable,
}

unsafe extern "system" fn vkCmdSetRasterizationSamplesEXT(
    buffer: vk::CommandBuffer,
    count: vk::SampleCountFlags,
) {
    set_state(buffer, "vkCmdSetRasterizationSamplesEXT", || samples(count));
}

unsafe extern "system" fn vkCmdSetSampleMaskEXT(
    buffer: vk::CommandBuffer,
    _: vk::SampleCountFlags,
    mask: *const vk::SampleMask,
) {
    set_state(buffer, "vkCmdSetSampleMaskEXT", || Ok(sample_mask(mask)));
}

unsafe extern "system" fn vkCmdSetLogicOpEXT(buffer: vk::CommandBuffer, op: vk::LogicOp) {
    set_state(buffer, "vkCmdSetLogicOpEXT", || logic_op(op));
}

unsafe extern "system" fn vkCmdSetColorBlendEnableEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    enables: *const vk::Bool32,
) {
    set_each(buffer, "vkCmdSetColorBlendEnableEXT", first, array(enables, count), |index, enable| {
        Ok(StateChange::BlendEnable(index, is_true(enable)))
    });
}

unsafe extern "system" fn vkCmdSetColorBlendEquationEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    equations: *const vk::ColorBlendEquationEXT,
) {
    set_each(buffer, "vkCmdSetColorBlendEquationEXT", first, array(equations, count), equation);
}

unsafe extern "system" fn vkCmdSetColorWriteMaskEXT(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    masks: *const vk::ColorComponentFlags,
) {
    set_each(buffer, "vkCmdSetColorWriteMaskEXT", first, array(masks, count), |index, mask| {
        Ok(StateChange::ColorWriteMask(index, mask))
    });
}

unsafe extern "system" fn vkCmdSetColorWriteEnableEXT(
    buffer: vk::CommandBuffer,
    count: u32,
    enables: *const vk::Bool32,
) {
    set_state(buffer, "vkCmdSetColorWriteEnableEXT", || Ok(write_enables(array(enables, count))));
}

/// The attachments after the last of `enables` are written.
pub(super) fn write_enables(enables: &[vk::Bool32]) -> Setting {
    Setting::ColorWritesDisabled(attachment_bits(enables.iter().map(|&enable| !is_true(enable))))
}

/// A bit for each colour attachment.
pub(super) fn attachment_bits(flags: impl Iterator<Item = bool>) -> u8 {
    (0..MAX_COLOR_ATTACHMENTS).zip(flags).map(|(index, flag)| u8::from(flag) << index).sum()
}

unsafe extern "system" fn vkCmdSetBlendConstants(buffer: vk::CommandBuffer, constants: *const [f32; 4]) {
    set_state(buffer, "vkCmdSetBlendConstants", || Ok(StateChange::BlendConstants(*constants)));
}

/// Records a change for each attachment from `first` on. No draw can have those beyond the limit.
unsafe fn set_each<T: Copy>(
    buffer: vk::CommandBuffer,
    name: &str,
    first: u32,
    values: &[T],
    change: impl Fn(usize, T) -> Checked<StateChange>,
) {
    record(buffer, name, || {
        let values = (first as usize..MAX_COLOR_ATTACHMENTS).zip(values);
        values.map(|(index, &value)| change(index, value).map(Command::SetState)).collect::<Checked<Vec<_>>>()
    });
}

pub(super) fn samples(count: vk::SampleCountFlags) -> Checked<StateChange> {
    let is_supported = count.as_raw().is_power_of_two() && SAMPLE_COUNTS.contains(count);
    require(is_supported, "rasterizationSamples-parameter", "rasterizationSamples must be 1 or 4")?;
    Ok(StateChange::Samples(count.as_raw()))
}

pub(super) unsafe fn sample_mask(mask: *const vk::SampleMask) -> StateChange {
    StateChange::SampleMask(mask.as_ref().copied().unwrap_or(u32::MAX))
}

pub(super) fn logic_op(op: vk::LogicOp) -> Checked<StateChange> {
    checked_enum("logicOp", op, vk::LogicOp::CLEAR..=vk::LogicOp::SET).map(StateChange::LogicOp)
}

/// The ops after these need an extension.
pub(super) fn equation(index: usize, equation: vk::ColorBlendEquationEXT) -> Checked<StateChange> {
    for (parameter, factor) in [
        ("srcColorBlendFactor", equation.src_color_blend_factor),
        ("dstColorBlendFactor", equation.dst_color_blend_factor),
        ("srcAlphaBlendFactor", equation.src_alpha_blend_factor),
        ("dstAlphaBlendFactor", equation.dst_alpha_blend_factor),
    ] {
        checked_enum(parameter, factor, vk::BlendFactor::ZERO..=vk::BlendFactor::ONE_MINUS_SRC1_ALPHA)?;
    }
    for (parameter, op) in
        [("colorBlendOp", equation.color_blend_op), ("alphaBlendOp", equation.alpha_blend_op)]
    {
        checked_enum(parameter, op, vk::BlendOp::ADD..=vk::BlendOp::MAX)?;
    }
    Ok(StateChange::BlendEquation(index, equation))
}
