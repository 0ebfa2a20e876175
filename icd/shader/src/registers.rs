//! The values that enter and leave a shader. [`Registers`] lays them out, and a [`Register`] names one.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};

/// The invocations of a subgroup, which are those of a quad.
pub const SUBGROUP_SIZE: u32 = 4;

/// How many locations a stage's inputs, and its outputs, may take.
pub const MAX_LOCATIONS: usize = 32;

/// How many clip distances, and how many cull distances, a vertex may have.
pub const MAX_DISTANCES: usize = 8;
/// The component of the first clip distance. Distances are interpolated like the components before them.
pub const CLIP_DISTANCES: usize = 4 * MAX_LOCATIONS;
/// The component of the first cull distance.
pub const CULL_DISTANCES: usize = CLIP_DISTANCES + MAX_DISTANCES;
const COMPONENTS: usize = CULL_DISTANCES + MAX_DISTANCES;
/// Those components, `Position` and `PointSize`.
pub(crate) const VERTEX_COMPONENTS: usize = COMPONENTS + 4 + 1;

/// The vertices of a triangle with adjacency.
pub const MAX_PRIMITIVE_VERTICES: usize = 6;

/// One 32-bit value for each of four invocations. A boolean is all ones or all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Lanes(pub [u32; 4]);

impl Lanes {
    /// The same bits in every lane.
    #[inline]
    pub const fn splat(bits: u32) -> Self {
        Self([bits; 4])
    }

    /// The bits of four floats.
    #[inline]
    pub fn from_floats(floats: [f32; 4]) -> Self {
        bytemuck::cast(floats)
    }

    /// The lanes read as floats.
    #[inline]
    pub fn floats(self) -> [f32; 4] {
        bytemuck::cast(self)
    }

    /// Booleans from the low four bits of `mask`.
    #[inline]
    pub fn from_mask(mask: u8) -> Self {
        Self([1, 2, 4, 8].map(|bit| if u32::from(mask) & bit == 0 { 0 } else { u32::MAX }))
    }

    /// One bit for each lane that holds true.
    #[inline]
    pub fn mask(self) -> u8 {
        let [first, second, third, fourth] = self.0;
        (first & 1 | second & 2 | third & 4 | fourth & 8) as u8
    }
}

/// The inputs and outputs of four invocations. The built-in variables have their SPIR-V names.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    /// Inputs, at four times the location plus the component.
    pub inputs: [Lanes; COMPONENTS],
    /// Outputs, at four times the location plus the component.
    pub outputs: [Lanes; COMPONENTS],
    /// `VertexIndex`.
    pub vertex_index: Lanes,
    /// `InstanceIndex`.
    pub instance_index: Lanes,
    /// `BaseVertex`.
    pub base_vertex: Lanes,
    /// `BaseInstance`.
    pub base_instance: Lanes,
    /// `DrawIndex`.
    pub draw_index: Lanes,
    /// `ViewIndex`.
    pub view_index: Lanes,
    /// `Layer`. Input attachments are read in this layer plus `view_index`.
    pub layer: Lanes,
    /// `ViewportIndex`.
    pub viewport_index: Lanes,
    /// `PrimitiveId`.
    pub primitive_id: Lanes,
    /// `InvocationId`.
    pub invocation_id: Lanes,
    /// `Position`.
    pub position: [Lanes; 4],
    /// `PointSize`.
    pub point_size: Lanes,
    /// `FragCoord`.
    pub frag_coord: [Lanes; 4],
    /// `FrontFacing`.
    pub front_facing: Lanes,
    /// `PointCoord`.
    pub point_coord: [Lanes; 2],
    /// `FragDepth`.
    pub frag_depth: Lanes,
    /// `SampleMask`: the coverage on the way in, and the shader's own mask, if it writes one, on the way out.
    pub sample_mask: Lanes,
    /// `FragStencilRefEXT`.
    pub stencil_reference: Lanes,
    /// `SampleId`.
    pub sample_id: Lanes,
    /// `SamplePosition`: where the inputs were evaluated, from the pixel's corner.
    pub sample_position: [Lanes; 2],
    /// A place in the pixel that the primitive covers.
    pub centroid: [Lanes; 2],
    /// Where each sample lies in the pixel.
    pub sample_locations: [[Lanes; 2]; 4],
    /// `DeviceIndex`, which is always 0.
    pub(crate) device_index: Lanes,
    pub(crate) subgroup_size: Lanes,
    pub(crate) subgroup_local_invocation_id: Lanes,
    pub(crate) subgroup_id: Lanes,
    pub(crate) num_subgroups: Lanes,
    pub(crate) num_workgroups: [Lanes; 3],
    pub(crate) workgroup_id: [Lanes; 3],
    pub(crate) local_invocation_id: [Lanes; 3],
    pub(crate) global_invocation_id: [Lanes; 3],
    pub(crate) local_invocation_index: Lanes,
    /// The lanes that are real invocations, not helpers, and have not been discarded.
    pub(crate) live: Lanes,
    /// The lanes that start, helpers included.
    pub(crate) running: Lanes,
    /// Where a geometry shader has stopped: the lanes that emit a vertex, and those that end a strip.
    pub(crate) emitting: Lanes,
    pub(crate) ending: Lanes,
    /// For each vertex of a geometry shader's primitive, its
    /// [`Reflection::vertex_inputs`](crate::Reflection::vertex_inputs).
    pub vertices: [[Lanes; VERTEX_COMPONENTS]; MAX_PRIMITIVE_VERTICES],
}

/// Names one value in the [`Registers`], by its offset in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub(crate) usize);

/// Defines a constant for each of some fields.
macro_rules! named {
    ($($name:ident = $field:ident,)*) => {
        #[doc(hidden)]
        impl Register {
            $(pub const $name: Self = Self(offset_of!(Registers, $field));)*
        }
    };
}

named! {
    INPUTS = inputs, VERTEX_INDEX = vertex_index, INSTANCE_INDEX = instance_index, BASE_VERTEX = base_vertex,
    BASE_INSTANCE = base_instance, DRAW_INDEX = draw_index, VIEW_INDEX = view_index, LAYER = layer,
    VIEWPORT_INDEX = viewport_index, PRIMITIVE_ID = primitive_id, INVOCATION_ID = invocation_id, POSITION = position,
    POINT_SIZE = point_size, FRAG_COORD = frag_coord, FRONT_FACING = front_facing, POINT_COORD = point_coord,
    FRAG_DEPTH = frag_depth, SAMPLE_MASK = sample_mask, STENCIL_REFERENCE = stencil_reference, SAMPLE_ID = sample_id,
    SAMPLE_POSITION = sample_position, CENTROID = centroid, SAMPLE_LOCATIONS = sample_locations,
    DEVICE_INDEX = device_index, SUBGROUP_SIZE = subgroup_size, SUBGROUP_LANE = subgroup_local_invocation_id,
    SUBGROUP_ID = subgroup_id, NUM_SUBGROUPS = num_subgroups, NUM_WORKGROUPS = num_workgroups,
    WORKGROUP_ID = workgroup_id, LOCAL_INVOCATION_ID = local_invocation_id, GLOBAL_INVOCATION_ID = global_invocation_id,
    LOCAL_INVOCATION_INDEX = local_invocation_index, LIVE = live, RUNNING = running, EMITTING = emitting,
    ENDING = ending,
}

impl Register {
    pub(crate) const COUNT: usize = size_of::<Registers>() / size_of::<Lanes>();

    /// Its place among all the registers.
    #[inline]
    pub(crate) fn number(self) -> usize {
        self.0 / size_of::<Lanes>()
    }

    pub(crate) fn is_output(self) -> bool {
        (Self::output(0).0..Self::output(COMPONENTS).0).contains(&self.0)
    }

    /// Of a field that is an array, the element `index` places on.
    #[doc(hidden)]
    #[inline]
    pub const fn at(self, index: usize) -> Self {
        Self(self.0 + index * size_of::<Lanes>())
    }

    /// One of a geometry shader's [`Reflection::vertex_inputs`](crate::Reflection::vertex_inputs).
    #[doc(hidden)]
    pub fn of_vertex(vertex: usize, place: usize) -> Self {
        Self(offset_of!(Registers, vertices)).at(vertex * VERTEX_COMPONENTS + place)
    }

    /// A component of [`Registers::outputs`].
    pub fn output(component: usize) -> Self {
        Self(offset_of!(Registers, outputs)).at(component)
    }

    /// What it holds.
    #[inline]
    pub fn read(self, registers: &Registers) -> Lanes {
        bytemuck::cast_slice(std::slice::from_ref(registers))[self.number()]
    }
}
