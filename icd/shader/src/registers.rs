//! The values that enter and leave four invocations of a shader.

use bytemuck::{Pod, Zeroable};

/// How many locations a stage's inputs, and its outputs, may take.
pub const MAX_LOCATIONS: usize = 32;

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
    pub inputs: [Lanes; 4 * MAX_LOCATIONS],
    /// Outputs, at four times the location plus the component.
    pub outputs: [Lanes; 4 * MAX_LOCATIONS],
    /// `VertexIndex`.
    pub vertex_index: Lanes,
    /// `InstanceIndex`.
    pub instance_index: Lanes,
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
    pub(crate) num_workgroups: [Lanes; 3],
    pub(crate) workgroup_id: [Lanes; 3],
    pub(crate) local_invocation_id: [Lanes; 3],
    pub(crate) global_invocation_id: [Lanes; 3],
    pub(crate) local_invocation_index: Lanes,
    /// The lanes that are real invocations, not helpers, and have not been discarded.
    pub(crate) live: Lanes,
    /// The lanes that start, helpers included.
    pub(crate) running: Lanes,
}
