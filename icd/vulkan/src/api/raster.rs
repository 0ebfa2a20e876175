//! The commands that set how primitives are assembled and rasterized.

use ash::vk;
use frisket_render::{Command, MAX_VIEWPORTS, StateChange};

use super::command_buffer::{record, set_state, switches};
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, checked_enum, require};

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetViewport,
    vkCmdSetScissor,
    vkCmdSetViewportWithCount,
    vkCmdSetScissorWithCount,
    vkCmdSetCullMode,
    vkCmdSetFrontFace,
    vkCmdSetPrimitiveTopology,
    vkCmdSetLineWidth,
    vkCmdSetLineRasterizationModeEXT,
    vkCmdSetPolygonModeEXT,
    vkCmdSetProvokingVertexModeEXT,
    vkCmdSetPrimitiveRestartEnable,
    vkCmdSetRasterizerDiscardEnable,
];

switches! {
    vkCmdSetPrimitiveRestartEnable => StateChange::PrimitiveRestart,
    vkCmdSetRasterizerDiscardEnable => StateChange::RasterizerDiscard,
}

unsafe extern "system" fn vkCmdSetViewport(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    viewports: *const vk::Viewport,
) {
    record(buffer, "vkCmdSetViewport", || {
        Ok(for_each_viewport("firstViewport-01223", first, array(viewports, count), StateChange::Viewport)?
            .map(Command::SetState))
    });
}

unsafe extern "system" fn vkCmdSetViewportWithCount(
    buffer: vk::CommandBuffer,
    count: u32,
    viewports: *const vk::Viewport,
) {
    record(buffer, "vkCmdSetViewportWithCount", || {
        Ok(for_each_viewport("viewportCount-03394", 0, array(viewports, count), StateChange::Viewport)?
            .map(Command::SetState))
    });
}

unsafe extern "system" fn vkCmdSetScissor(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    scissors: *const vk::Rect2D,
) {
    record(buffer, "vkCmdSetScissor", || {
        Ok(for_each_viewport("firstScissor-00592", first, array(scissors, count), StateChange::Scissor)?
            .map(Command::SetState))
    });
}

unsafe extern "system" fn vkCmdSetScissorWithCount(
    buffer: vk::CommandBuffer,
    count: u32,
    scissors: *const vk::Rect2D,
) {
    record(buffer, "vkCmdSetScissorWithCount", || {
        Ok(for_each_viewport("scissorCount-03397", 0, array(scissors, count), StateChange::Scissor)?
            .map(Command::SetState))
    });
}

/// Sets the viewports or the scissors from `first` on. `rule` is the one that keeps them within the limit.
pub(super) fn for_each_viewport<T: Copy>(
    rule: &str,
    first: u32,
    values: &[T],
    change: fn(usize, T) -> StateChange,
) -> Checked<impl Iterator<Item = StateChange>> {
    require(first as usize + values.len() <= MAX_VIEWPORTS, rule, "an index is beyond maxViewports")?;
    Ok((first as usize..).zip(values).map(move |(index, &value)| change(index, value)))
}

unsafe extern "system" fn vkCmdSetCullMode(buffer: vk::CommandBuffer, mode: vk::CullModeFlags) {
    set_state(buffer, "vkCmdSetCullMode", || cull_mode(mode));
}

unsafe extern "system" fn vkCmdSetFrontFace(buffer: vk::CommandBuffer, winding: vk::FrontFace) {
    set_state(buffer, "vkCmdSetFrontFace", || front_face(winding));
}

unsafe extern "system" fn vkCmdSetPrimitiveTopology(buffer: vk::CommandBuffer, value: vk::PrimitiveTopology) {
    set_state(buffer, "vkCmdSetPrimitiveTopology", || topology("primitiveTopology", value));
}

unsafe extern "system" fn vkCmdSetLineWidth(buffer: vk::CommandBuffer, width: f32) {
    set_state(buffer, "vkCmdSetLineWidth", || Ok(StateChange::LineWidth(width)));
}

unsafe extern "system" fn vkCmdSetPolygonModeEXT(buffer: vk::CommandBuffer, mode: vk::PolygonMode) {
    set_state(buffer, "vkCmdSetPolygonModeEXT", || polygon_mode(mode));
}

unsafe extern "system" fn vkCmdSetProvokingVertexModeEXT(
    buffer: vk::CommandBuffer,
    mode: vk::ProvokingVertexModeEXT,
) {
    set_state(buffer, "vkCmdSetProvokingVertexModeEXT", || Ok(provoking_vertex(mode)));
}

unsafe extern "system" fn vkCmdSetLineRasterizationModeEXT(
    buffer: vk::CommandBuffer,
    mode: vk::LineRasterizationModeEXT,
) {
    set_state(buffer, "vkCmdSetLineRasterizationModeEXT", || Ok(line_mode(mode)));
}

pub(super) fn line_mode(mode: vk::LineRasterizationModeEXT) -> StateChange {
    StateChange::RectangularLines(mode == vk::LineRasterizationModeEXT::RECTANGULAR)
}

pub(super) fn polygon_mode(mode: vk::PolygonMode) -> Checked<StateChange> {
    checked_enum("polygonMode", mode, vk::PolygonMode::FILL..=vk::PolygonMode::POINT)
        .map(StateChange::PolygonMode)
}

pub(super) fn provoking_vertex(mode: vk::ProvokingVertexModeEXT) -> StateChange {
    StateChange::LastVertexProvokes(mode == vk::ProvokingVertexModeEXT::LAST_VERTEX)
}

pub(super) fn cull_mode(mode: vk::CullModeFlags) -> Checked<StateChange> {
    checked_enum("cullMode", mode, vk::CullModeFlags::NONE..=vk::CullModeFlags::FRONT_AND_BACK)
        .map(StateChange::CullMode)
}

pub(super) fn front_face(winding: vk::FrontFace) -> Checked<StateChange> {
    checked_enum("frontFace", winding, vk::FrontFace::COUNTER_CLOCKWISE..=vk::FrontFace::CLOCKWISE)
        .map(StateChange::FrontFace)
}

/// Patches, which come last, need tessellation shaders.
pub(super) fn topology(parameter: &str, value: vk::PrimitiveTopology) -> Checked<StateChange> {
    use vk::PrimitiveTopology as Topology;
    checked_enum(parameter, value, Topology::POINT_LIST..=Topology::TRIANGLE_STRIP_WITH_ADJACENCY)
        .map(StateChange::Topology)
}
