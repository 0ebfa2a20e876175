//! The stencil commands.
//!
//! Each becomes one [`StateChange`]. From here to the register write:
//!
//! 1. `icd/render/src/state.rs`: `GraphicsState::apply` folds it into the state of later draws.
//! 2. `icd/render/src/draw/depth_stencil.rs`: `unit_state` turns off the tests that have no attachment.
//! 3. `driver/src/state.rs`: `State::writes` makes one write of what changed, to one bank or to both.

use ash::vk::{self, StencilFaceFlags as Faces};
use frisket_render::{StateChange, StencilOps};

use super::command_buffer::set_state;
use super::depth::checked_compare_op;
use crate::abi::is_true;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Violation, checked_enum};

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetStencilCompareMask,
    vkCmdSetStencilWriteMask,
    vkCmdSetStencilReference,
    vkCmdSetStencilOp,
    vkCmdSetStencilTestEnable,
];

unsafe extern "system" fn vkCmdSetStencilCompareMask(buffer: vk::CommandBuffer, faces: Faces, mask: u32) {
    set_state(buffer, "vkCmdSetStencilCompareMask", || {
        Ok(StateChange::StencilCompareMask(checked_faces(faces)?, narrow(mask)))
    });
}

unsafe extern "system" fn vkCmdSetStencilWriteMask(buffer: vk::CommandBuffer, faces: Faces, mask: u32) {
    set_state(buffer, "vkCmdSetStencilWriteMask", || {
        Ok(StateChange::StencilWriteMask(checked_faces(faces)?, narrow(mask)))
    });
}

unsafe extern "system" fn vkCmdSetStencilReference(buffer: vk::CommandBuffer, faces: Faces, reference: u32) {
    set_state(buffer, "vkCmdSetStencilReference", || {
        Ok(StateChange::StencilReference(checked_faces(faces)?, narrow(reference)))
    });
}

unsafe extern "system" fn vkCmdSetStencilOp(
    buffer: vk::CommandBuffer,
    faces: Faces,
    fail: vk::StencilOp,
    pass: vk::StencilOp,
    depth_fail: vk::StencilOp,
    compare: vk::CompareOp,
) {
    set_state(buffer, "vkCmdSetStencilOp", || {
        Ok(StateChange::StencilOps(
            checked_faces(faces)?,
            checked_ops(StencilOps { fail, pass, depth_fail, compare })?,
        ))
    });
}

unsafe extern "system" fn vkCmdSetStencilTestEnable(buffer: vk::CommandBuffer, enable: vk::Bool32) {
    set_state(buffer, "vkCmdSetStencilTestEnable", || Ok(StateChange::StencilTest(is_true(enable))));
}

/// Every stencil format has 8 bits, so masks and references keep only those.
pub(super) fn narrow(value: u32) -> u8 {
    value as u8
}

fn checked_faces(faces: Faces) -> Checked<Faces> {
    let rule = match faces {
        Faces::FRONT | Faces::BACK | Faces::FRONT_AND_BACK => return Ok(faces),
        _ if faces.is_empty() => "faceMask-requiredbitmask",
        _ => "faceMask-parameter",
    };
    Err(Violation::new(
        rule,
        format_args!("faceMask is {:#x}; use FRONT, BACK or FRONT_AND_BACK", faces.as_raw()),
    ))
}

pub(super) fn checked_ops(ops: StencilOps) -> Checked<StencilOps> {
    for (parameter, op) in [("failOp", ops.fail), ("passOp", ops.pass), ("depthFailOp", ops.depth_fail)] {
        checked_enum(parameter, op, vk::StencilOp::KEEP..=vk::StencilOp::DECREMENT_AND_WRAP)?;
    }
    checked_compare_op("compareOp", ops.compare)?;
    Ok(ops)
}
