//! What a compiled shader needs from the pipeline around it, and what it does to it.

use crate::Register;

/// The number of transform feedback buffers.
pub const CAPTURE_BUFFERS: usize = 4;

/// What a compiled shader reads, writes and does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reflection {
    /// The components of [`Registers::inputs`](crate::Registers::inputs) that it reads.
    pub inputs: Vec<Input>,
    /// The components of [`Registers::outputs`](crate::Registers::outputs) that it writes.
    pub outputs: Vec<usize>,
    /// The vertex shader's outputs that a geometry shader reads, in the order of
    /// [`Registers::vertices`](crate::Registers::vertices).
    pub vertex_inputs: Vec<Register>,
    /// What a geometry shader makes of a primitive.
    pub emission: Emission,
    /// The outputs that transform feedback writes.
    pub captures: Vec<Capture>,
    /// The bytes of a vertex in each transform feedback buffer.
    pub capture_strides: [usize; CAPTURE_BUFFERS],
    /// It reads `FragCoord` or `PointCoord`.
    pub reads_position: bool,
    /// It needs to know where the primitive covers each pixel.
    pub reads_centroid: bool,
    /// It reads `SampleMask`, and wants the coverage from before any early tests.
    pub reads_raster_coverage: bool,
    /// It has to run once for each sample.
    pub runs_per_sample: bool,
    /// It takes derivatives, so the uncovered pixels of a quad have to run too.
    pub needs_helpers: bool,
    /// It can take coverage away: by discarding, or by writing `SampleMask`.
    pub discards: bool,
    /// It writes `ViewportIndex`.
    pub writes_viewport: bool,
    /// It writes `FragDepth`.
    pub writes_depth: bool,
    /// It writes `FragStencilRefEXT`.
    pub writes_stencil: bool,
    /// It asks for the depth and stencil tests to run before it does.
    pub early_fragment_tests: bool,
    /// It writes to buffers or images.
    pub has_side_effects: bool,
    /// The size of a compute shader's workgroup.
    pub workgroup_size: [u32; 3],
}

/// What a geometry shader makes of a primitive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Emission {
    /// How many times it runs.
    pub invocations: u32,
    /// The most vertices that one run emits.
    pub vertices: usize,
    /// 1 if they are points, 2 if they make strips of lines, and 3 for strips of triangles.
    pub corners: usize,
}

/// What one invocation of a geometry shader does to its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// It adds the vertex that is in the registers.
    Vertex,
    /// It ends the strip.
    End,
}

/// One 32-bit output, and its place in a vertex of a transform feedback buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture {
    /// Where the shader leaves it.
    pub register: Register,
    /// Below [`CAPTURE_BUFFERS`].
    pub buffer: usize,
    /// In bytes.
    pub offset: usize,
}

/// One 32-bit component that a shader reads from the stage before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// Four times the location, plus the component.
    pub component: usize,
    /// How it varies across a primitive.
    pub interpolation: Interpolation,
    /// It is evaluated where the primitive covers the pixel, not at the pixel's centre.
    pub centroid: bool,
}

/// How a fragment shader's input varies across a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// Linearly in clip space.
    Perspective,
    /// Linearly on the screen.
    Linear,
    /// Not at all: it has the provoking vertex's value.
    Flat,
}
