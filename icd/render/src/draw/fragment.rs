//! Runs the fragment shader over the quads of a block.

use frisket_driver::{BLOCK_SIZE, Block, Coverage, Face};
use frisket_shader::{BoundShader, Invocations, Lanes, Reflection};

use super::color::ColorWriter;
use super::interpolate::{Interpolator, Varying, sort_inputs};
use super::setup::Primitive;
use crate::{Draw, Targets};

/// Red, green, blue and alpha for the four pixels of a quad.
pub(super) type QuadColor = [Lanes; 4];

pub(super) const ALL_LANES: u8 = 0b1111;
const CHANNELS: usize = 4;
/// The output that alpha to coverage reads: the alpha of location 0.
const FIRST_ALPHA: usize = 3;
/// The alpha from which a pixel's one sample is covered.
const COVERING_ALPHA: f32 = 0.5;

/// A draw's fragment shader and the attachments that it writes.
pub(super) struct FragmentStage<'a> {
    pub reflection: &'a Reflection,
    shader: BoundShader<'a>,
    writers: Vec<ColorWriter<'a>>,
    alpha_to_coverage: bool,
}

impl<'a> FragmentStage<'a> {
    pub fn new(draw: &'a Draw, targets: &'a Targets) -> Option<Self> {
        let shader = draw.shaders.fragment.as_deref()?;
        let reflection = shader.reflection();
        let attachments = targets.colors.iter().zip(draw.state.blend.iter()).enumerate();
        let writers = attachments.filter_map(|(location, (attachment, blend))| {
            reflection.outputs.iter().find(|&component| component / CHANNELS == location)?;
            ColorWriter::new(location, &attachment.as_ref()?.plane, blend, draw.state.blend_constants)
        });
        Some(Self {
            reflection,
            shader: shader.bind(&*draw.bindings),
            writers: writers.collect(),
            alpha_to_coverage: draw.state.alpha_to_coverage && reflection.outputs.contains(&FIRST_ALPHA),
        })
    }

    pub fn writes_color(&self) -> bool {
        !self.writers.is_empty()
    }

    pub fn has_effect(&self) -> bool {
        self.writes_color() || self.reflection.has_side_effects
    }

    /// Whether testing first would give another result than Vulkan's order, in which the shader comes first.
    pub fn precedes_tests(&self) -> bool {
        let Reflection { discards, writes_depth, has_side_effects, early_fragment_tests, .. } =
            *self.reflection;
        !early_fragment_tests && (discards || writes_depth || has_side_effects || self.alpha_to_coverage)
    }

    /// Blends the samples that `passed`, of a block whose colours [`Fragments::shade_for_tests`] kept.
    pub fn blend_shaded(&self, shaded: Coverage, passed: u16, colors: &[QuadColor]) {
        for (quad, colors) in Quad::all(shaded).zip(colors.chunks(self.writers.len())) {
            let quad = Quad { lanes: quad.lanes & Quad::lanes_of(passed, quad.first_sample), ..quad };
            self.writers.iter().zip(colors).for_each(|(writer, color)| writer.write(quad, color));
        }
    }
}

/// Two by two pixels of a block.
#[derive(Clone, Copy)]
pub(super) struct Quad {
    pub x: u32,
    pub y: u32,
    /// A bit for each pixel that takes part, row by row.
    pub lanes: u8,
    /// The index of its first pixel in the block.
    first_sample: u32,
}

impl Quad {
    /// Where each lane's sample is in the block, from the quad's first.
    const SAMPLES: [u32; 4] = [0, 1, BLOCK_SIZE, BLOCK_SIZE + 1];

    /// The quads in which a sample is covered.
    #[inline]
    fn all(block: Coverage) -> impl Iterator<Item = Self> {
        let quad = move |first_sample| Self {
            x: block.x + first_sample % BLOCK_SIZE,
            y: block.y + first_sample / BLOCK_SIZE,
            lanes: Self::lanes_of(block.mask, first_sample),
            first_sample,
        };
        Self::SAMPLES.into_iter().map(move |sample| quad(2 * sample)).filter(|quad| quad.lanes != 0)
    }

    #[inline]
    fn lanes_of(mask: u16, first_sample: u32) -> u8 {
        let row = |row: u32| (mask >> (first_sample + row * BLOCK_SIZE)) as u8 & 0b11;
        row(0) | row(1) << 2
    }

    /// The lanes that take part.
    #[inline]
    pub fn each_lane(self) -> impl Iterator<Item = usize> {
        (0..Self::SAMPLES.len()).filter(move |lane| self.lanes >> lane & 1 == 1)
    }
}

/// The memory in which one thread shades.
pub(super) struct Shading<'a> {
    vertex_outputs: &'a [u32],
    invocations: Invocations,
    varyings: Vec<Varying>,
}

impl<'a> Shading<'a> {
    pub fn new(vertex_outputs: &'a [u32]) -> Self {
        Self { vertex_outputs, invocations: Invocations::default(), varyings: Vec::new() }
    }

    pub fn begin<'s>(&'s mut self, primitive: &'s Primitive, stage: &'s FragmentStage) -> Fragments<'s> {
        let reflection = stage.reflection;
        let registers = &mut self.invocations.registers;
        sort_inputs(primitive, &reflection.inputs, self.vertex_outputs, registers, &mut self.varyings);
        registers.front_facing = Lanes::from_mask(if primitive.face == Face::Front { ALL_LANES } else { 0 });
        // Channels that the shader leaves out must not depend on what this thread drew before.
        for writer in &stage.writers {
            registers.outputs.as_chunks_mut().0[writer.location] = QuadColor::default();
        }

        let varies = !self.varyings.is_empty() || reflection.reads_position;
        let mut fragments = Fragments {
            primitive,
            stage,
            invocations: &mut self.invocations,
            varyings: &self.varyings,
            interpolator: varies.then(|| Interpolator::new(primitive)),
            survivors_everywhere: None,
        };
        if !varies && !reflection.needs_helpers && !reflection.has_side_effects {
            fragments.survivors_everywhere = Some(fragments.run_shader(ALL_LANES));
        }
        fragments
    }
}

/// Shades the blocks of one primitive.
pub(super) struct Fragments<'s> {
    primitive: &'s Primitive<'s>,
    stage: &'s FragmentStage<'s>,
    invocations: &'s mut Invocations,
    varyings: &'s [Varying],
    interpolator: Option<Interpolator>,
    /// Set if every quad would get the same result, which is then in the registers already.
    survivors_everywhere: Option<u8>,
}

impl Fragments<'_> {
    pub fn shade_and_blend(&mut self, coverage: Coverage) {
        for quad in Quad::all(coverage) {
            let quad = self.shade(quad);
            self.stage.writers.iter().for_each(|writer| writer.write(quad, self.color(writer)));
        }
    }

    /// Gives the fragments that the shader keeps, and appends the colours of their quads to `colors`.
    pub fn shade_for_tests(&mut self, coverage: Coverage, colors: &mut Vec<QuadColor>) -> Block {
        let Primitive { plan, triangle, .. } = self.primitive;
        let depths = triangle.depths(coverage.x, coverage.y);
        let mut block = Block { coverage: Coverage { mask: 0, ..coverage }, depths, references: None };
        for quad in Quad::all(coverage) {
            let quad = self.shade(quad);
            if quad.lanes != 0 {
                colors.extend(self.stage.writers.iter().map(|writer| self.color(writer)));
            }
            for lane in quad.each_lane() {
                let sample = quad.first_sample + Quad::SAMPLES[lane];
                block.coverage.mask |= 1 << sample;
                if self.stage.reflection.writes_depth {
                    let [least, greatest] = plan.depth_range;
                    let depth = self.invocations.registers.frag_depth.floats()[lane].max(least).min(greatest);
                    block.depths[sample as usize] = plan.tests.format.encode_depth(depth);
                }
            }
        }
        block
    }

    /// Gives the quad with only the lanes that survive.
    #[inline]
    fn shade(&mut self, quad: Quad) -> Quad {
        if let Some(interpolator) = &self.interpolator {
            interpolator.fill(quad.x, quad.y, self.varyings, &mut self.invocations.registers);
        }
        let survivors = self.survivors_everywhere.unwrap_or_else(|| self.run_shader(quad.lanes));
        Quad { lanes: quad.lanes & survivors, ..quad }
    }

    #[inline]
    fn run_shader(&mut self, lanes: u8) -> u8 {
        self.invocations.registers.sample_mask = Lanes::splat(1);
        let mut survivors = self.stage.shader.run(self.invocations, lanes);
        let registers = &self.invocations.registers;
        let lanes_where = |holds: [bool; 4]| glam::BVec4::from(holds).bitmask() as u8;
        if self.stage.reflection.discards {
            survivors &= lanes_where(registers.sample_mask.0.map(|mask| mask & 1 == 1));
        }
        if self.stage.alpha_to_coverage {
            survivors &=
                lanes_where(registers.outputs[FIRST_ALPHA].floats().map(|alpha| alpha >= COVERING_ALPHA));
        }
        survivors
    }

    #[inline]
    fn color(&self, writer: &ColorWriter) -> &QuadColor {
        &self.invocations.registers.outputs.as_chunks().0[writer.location]
    }
}
