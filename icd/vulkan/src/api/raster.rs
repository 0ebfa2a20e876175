//! The commands that set how primitives are assembled and rasterized.

use ash::vk;
use frisket_render::StateChange;

use super::command_buffer::{set_state, switches};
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
    set_state(buffer, "vkCmdSetViewport", || {
        only(first, count, viewports, "firstViewport-01223").map(StateChange::Viewport)
    });
}

unsafe extern "system" fn vkCmdSetViewportWithCount(
    buffer: vk::CommandBuffer,
    count: u32,
    viewports: *const vk::Viewport,
) {
    set_state(buffer, "vkCmdSetViewportWithCount", || {
        only(0, count, viewports, "viewportCount-03394").map(StateChange::Viewport)
    });
}

unsafe extern "system" fn vkCmdSetScissor(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    scissors: *const vk::Rect2D,
) {
    set_state(buffer, "vkCmdSetScissor", || {
        only(first, count, scissors, "firstScissor-00592").map(StateChange::Scissor)
    });
}

unsafe extern "system" fn vkCmdSetScissorWithCount(
    buffer: vk::CommandBuffer,
    count: u32,
    scissors: *const vk::Rect2D,
) {
    set_state(buffer, "vkCmdSetScissorWithCount", || {
        only(0, count, scissors, "scissorCount-03397").map(StateChange::Scissor)
    });
}

/// The one viewport or scissor that there is.
unsafe fn only<T: Copy>(first: u32, count: u32, values: *const T, rule: &str) -> Checked<T> {
    require((first, count) == (0, 1), rule, "maxViewports is 1; set index 0 alone")?;
    Ok(*values)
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

/// The topologies after the fan need geometry or tessellation shaders.
pub(super) fn topology(parameter: &str, value: vk::PrimitiveTopology) -> Checked<StateChange> {
    checked_enum(parameter, value, vk::PrimitiveTopology::POINT_LIST..=vk::PrimitiveTopology::TRIANGLE_FAN)
        .map(StateChange::Topology)
}
