//! A program whose picture shows each part of the stencil state of both faces.

use ash::vk::{self, CompareOp, StencilFaceFlags, StencilOp};

use super::state::Face;
use super::{Contents, Draw, Pipeline, Program, Setting, State, StencilOps, Step};
use crate::harness::rect;

/// Sets all state and draws, runs `between`, and draws a front face over the top half and a back
/// face over the bottom half.
pub fn probe(between: &[Setting]) -> Program {
    let mut initial =
        Contents::filled(vk::Format::D24_UNORM_S8_UINT, vk::Extent2D { width: 8, height: 8 }, 1.0, 0);
    initial.stencil = (0..64).collect();
    let state = State::stencil(StencilOps::when(CompareOp::NOT_EQUAL, StencilOp::REPLACE), 0xc5);
    let first = [Draw::rect(rect(0, 0, 1, 1), 0.5), Draw::rect(rect(0, 4, 1, 1), 0.5).reversed()];
    let second = [Draw::rect(rect(0, 0, 8, 4), 0.5), Draw::rect(rect(0, 4, 8, 4), 0.5).reversed()];
    let mut body = Pipeline::fixed(state).by_commands();
    body.extend(first.map(Step::Draw));
    body.extend(between.iter().copied().map(Step::Set));
    body.extend(second.map(Step::Draw));
    Program::one_pass(initial, body)
}

/// The four `vkCmdSetStencil*` commands, with values that each change the probe's picture.
pub fn stencil_commands(faces: StencilFaceFlags) -> [Setting; 4] {
    let ops = StencilOps {
        compare: CompareOp::LESS,
        fail: StencilOp::INVERT,
        depth_fail: StencilOp::ZERO,
        pass: StencilOp::DECREMENT_AND_WRAP,
    };
    Face { compare_mask: 0x0f, write_mask: 0x3c, reference: 0x99, ops }.settings(faces)
}
