//! Which of the [`Registers`] each built-in variable is.

use std::mem::offset_of;

use rspirv::spirv::{BuiltIn, StorageClass};

use super::Lowering;
use crate::error::{Result, unsupported};
use crate::ir::{Place, Value};
use crate::{Lanes, Registers, Stage};

impl Lowering<'_> {
    /// The offset of a built-in variable's field, and how many scalars that has.
    pub(super) fn built_in(&mut self, built_in: BuiltIn, class: StorageClass) -> Result<(usize, usize)> {
        use Stage::{Compute, Fragment, Geometry, Vertex};
        use StorageClass::{Input, Output};
        let reflection = &mut self.reflection;
        Ok(match (self.source.stage, class, built_in) {
            (Vertex, Input, BuiltIn::VertexIndex) => (offset_of!(Registers, vertex_index), 1),
            (Vertex, Input, BuiltIn::InstanceIndex) => (offset_of!(Registers, instance_index), 1),
            (Vertex, Input, BuiltIn::BaseVertex) => (offset_of!(Registers, base_vertex), 1),
            (Vertex, Input, BuiltIn::BaseInstance) => (offset_of!(Registers, base_instance), 1),
            (Vertex, Input, BuiltIn::DrawIndex) => (offset_of!(Registers, draw_index), 1),
            (Vertex | Geometry | Fragment, Input, BuiltIn::ViewIndex) => {
                (offset_of!(Registers, view_index), 1)
            }
            (Vertex | Geometry, Output, BuiltIn::Layer) | (Fragment, Input, BuiltIn::Layer) => {
                (offset_of!(Registers, layer), 1)
            }
            (Vertex | Geometry, Output, BuiltIn::ViewportIndex)
            | (Fragment, Input, BuiltIn::ViewportIndex) => {
                reflection.writes_viewport |= class == Output;
                (offset_of!(Registers, viewport_index), 1)
            }
            (Geometry, _, BuiltIn::PrimitiveId) | (Fragment, Input, BuiltIn::PrimitiveId) => {
                (offset_of!(Registers, primitive_id), 1)
            }
            (Geometry, Input, BuiltIn::InvocationId) => (offset_of!(Registers, invocation_id), 1),
            (Vertex | Geometry, Output, BuiltIn::Position) => (offset_of!(Registers, position), 4),
            (Vertex | Geometry, Output, BuiltIn::PointSize) => (offset_of!(Registers, point_size), 1),
            (Fragment, Input, BuiltIn::FragCoord) => {
                reflection.reads_position = true;
                (offset_of!(Registers, frag_coord), 4)
            }
            (Fragment, Input, BuiltIn::FrontFacing) => (offset_of!(Registers, front_facing), 1),
            (Fragment, Input, BuiltIn::PointCoord) => {
                reflection.reads_position = true;
                (offset_of!(Registers, point_coord), 2)
            }
            (Fragment, Output, BuiltIn::FragDepth) => {
                reflection.writes_depth = true;
                (offset_of!(Registers, frag_depth), 1)
            }
            (Fragment, _, BuiltIn::SampleMask) => {
                reflection.discards |= class == Output;
                reflection.reads_raster_coverage |= class == Input && !self.post_depth_coverage;
                (offset_of!(Registers, sample_mask), 1)
            }
            (Fragment, Output, BuiltIn::FragStencilRefEXT) => {
                reflection.writes_stencil = true;
                (offset_of!(Registers, stencil_reference), 1)
            }
            (Fragment, Input, BuiltIn::SampleId) => (offset_of!(Registers, sample_id), 1),
            (Fragment, Input, BuiltIn::SamplePosition) => (offset_of!(Registers, sample_position), 2),
            (_, Input, BuiltIn::DeviceIndex) => (offset_of!(Registers, device_index), 1),
            (_, Input, BuiltIn::SubgroupSize) => (offset_of!(Registers, subgroup_size), 1),
            (_, Input, BuiltIn::SubgroupLocalInvocationId) => {
                (offset_of!(Registers, subgroup_local_invocation_id), 1)
            }
            (Compute, Input, BuiltIn::SubgroupId) => (offset_of!(Registers, subgroup_id), 1),
            (Compute, Input, BuiltIn::NumSubgroups) => (offset_of!(Registers, num_subgroups), 1),
            (Compute, Input, BuiltIn::NumWorkgroups) => (offset_of!(Registers, num_workgroups), 3),
            (Compute, Input, BuiltIn::WorkgroupId) => (offset_of!(Registers, workgroup_id), 3),
            (Compute, Input, BuiltIn::LocalInvocationId) => (offset_of!(Registers, local_invocation_id), 3),
            (Compute, Input, BuiltIn::GlobalInvocationId) => (offset_of!(Registers, global_invocation_id), 3),
            (Compute, Input, BuiltIn::LocalInvocationIndex) => {
                (offset_of!(Registers, local_invocation_index), 1)
            }
            _ => return Err(unsupported(format!("`OpDecorate` with BuiltIn {built_in:?}"))),
        })
    }

    /// One component of `FragCoord`, whether or not the shader declares it.
    pub(super) fn frag_coord(&mut self, component: usize) -> Value {
        self.reflection.reads_position = true;
        self.code.load(Place::Register(offset_of!(Registers, frag_coord) + component * size_of::<Lanes>()))
    }
}
