//! From Vulkan's depth and stencil state to the unit's.

use frisket_driver::{Aspects, CompareOp, FaceState, Format, State, StencilOp};

use crate::{GraphicsState, StencilFace, Targets};

/// The state that the unit tests a draw with.
///
/// This is the one place that applies the rules of the specification's "Fragment Operations" for a missing
/// attachment, or one that the pipeline does not use: without depth, the depth test and the depth bounds test are
/// off, and without stencil, the stencil test is off. Depth is written only if it is tested.
pub fn unit_state(state: &GraphicsState, targets: &Targets) -> State {
    let format = unit_format(targets);
    let has = Aspects {
        depth: format.aspects().depth && !state.unused.depth,
        stencil: format.aspects().stencil && !state.unused.stencil,
    };
    let state = &state.depth_stencil;
    State {
        format,
        depth_test: has.depth && state.depth_test,
        depth_write: has.depth && state.depth_test && state.depth_write,
        depth_compare: compare_op(state.depth_compare),
        bounds_test: has.depth && state.bounds_test,
        bounds: state.bounds,
        stencil_test: has.stencil && state.stencil_test,
        front: face_state(&state.front),
        back: face_state(&state.back),
    }
}

/// The format that has just the aspects that are attached.
pub fn unit_format(targets: &Targets) -> Format {
    let depth_bits = targets.depth.as_ref().map_or(0, |depth| depth.plane.format.channels[0].bits.into());
    let fits = |format: &Format| {
        format.depth_bits() == depth_bits && format.aspects().stencil == targets.stencil.is_some()
    };
    Format::ALL.into_iter().find(fits).expect("the unit has every depth format, with and without stencil")
}

fn face_state(face: &StencilFace) -> FaceState {
    let op = |op: ash::vk::StencilOp| StencilOp::ALL[op.as_raw() as usize];
    FaceState {
        fail: op(face.ops.fail),
        pass: op(face.ops.pass),
        depth_fail: op(face.ops.depth_fail),
        compare: compare_op(face.ops.compare),
        compare_mask: face.compare_mask,
        write_mask: face.write_mask,
        reference: face.reference,
    }
}

fn compare_op(op: ash::vk::CompareOp) -> CompareOp {
    CompareOp::ALL[op.as_raw() as usize]
}
