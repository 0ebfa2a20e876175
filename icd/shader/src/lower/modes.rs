//! Reads the execution modes of the entry point.

use rspirv::spirv::{ExecutionMode as Mode, Op};

use super::Lowering;
use crate::error::{Result, malformed};
use crate::spirv::Id;
use crate::{Emission, Stage, limits};

impl Lowering<'_> {
    pub(super) fn execution_modes(&mut self, entry_point: Id) -> Result<()> {
        // A constant with the `WorkgroupSize` decoration, if there was one, takes precedence.
        let mut size = self.reflection.workgroup_size;
        let size_is_set = size != [0; 3];
        let mut emission = Emission { invocations: 1, ..Emission::default() };
        for instruction in &self.module.execution_modes {
            if instruction.word(0)? != entry_point {
                continue;
            }
            match instruction.enumerant(1, Mode::from_u32)? {
                Mode::EarlyFragmentTests => self.reflection.early_fragment_tests = true,
                Mode::PostDepthCoverage => self.post_depth_coverage = true,
                Mode::LocalSize | Mode::LocalSizeId if size_is_set => {}
                Mode::LocalSize | Mode::LocalSizeId => {
                    for (axis, extent) in size.iter_mut().enumerate() {
                        let word = instruction.word(2 + axis)?;
                        let is_id = instruction.op == Op::ExecutionModeId;
                        *extent = if is_id { self.constant(word)? } else { word };
                    }
                }
                Mode::Invocations => emission.invocations = instruction.word(2)?.max(1),
                Mode::OutputVertices => emission.vertices = instruction.word(2)? as usize,
                Mode::OutputPoints => emission.corners = 1,
                Mode::OutputLineStrip => emission.corners = 2,
                Mode::OutputTriangleStrip => emission.corners = 3,
                // The draw's topology says the same.
                Mode::InputPoints
                | Mode::InputLines
                | Mode::InputLinesAdjacency
                | Mode::Triangles
                | Mode::InputTrianglesAdjacency => {}
                Mode::OriginUpperLeft
                | Mode::StencilRefReplacingEXT
                | Mode::Xfb
                | Mode::DepthReplacing
                | Mode::DepthGreater
                | Mode::DepthLess
                | Mode::DepthUnchanged => {}
                mode => return Err(instruction.unsupported_with(format_args!("{mode:?}"))),
            }
        }
        match self.source.stage {
            Stage::Compute => self.reflection.workgroup_size = checked_size(size)?,
            Stage::Geometry => self.reflection.emission = checked_emission(emission)?,
            Stage::Vertex | Stage::Fragment => {}
        }
        Ok(())
    }
}

fn checked_size(size: [u32; 3]) -> Result<[u32; 3]> {
    let invocations = size.iter().fold(1, |product: usize, &size| product.saturating_mul(size as usize));
    match limits::WORKGROUP_SIZE.check(invocations)? {
        0 => Err(malformed("the compute shader has no workgroup size")),
        _ => Ok(size),
    }
}

fn checked_emission(emission: Emission) -> Result<Emission> {
    limits::GEOMETRY_INVOCATIONS.check(emission.invocations as usize)?;
    limits::GEOMETRY_VERTICES.check(emission.vertices)?;
    match emission.corners {
        0 => Err(malformed("the geometry shader has no output primitive")),
        _ => Ok(emission),
    }
}
