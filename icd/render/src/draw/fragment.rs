//! Runs the fragment shader over the quads of a block.

use frisket_driver::{BLOCK_SAMPLES, BLOCK_SIZE, Block, Coverage, Face, Rect};
use frisket_shader::{BoundShader, Invocations, Lanes, Reflection};

use super::color::ColorWriter;
use super::interpolate::{Interpolator, Varying, centroids, match_tested_depth, sort_inputs};
use super::quad::{Quad, QuadColor, each_lane};
use super::samples::{CENTRE, Covered, PerSample, locations};
use super::setup::Primitive;
use crate::{Draw, Targets};

const CHANNELS: usize = 4;
/// The output that alpha to coverage reads: the alpha of location 0.
const ALPHA: usize = 3;

/// A draw's fragment shader and the attachments that it writes.
pub(super) struct FragmentStage<'a> {
    pub reflection: &'a Reflection,
    shader: BoundShader<'a>,
    writers: Vec<ColorWriter<'a>>,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    /// The shader runs once for each sample, not once for each pixel.
    per_sample: bool,
    /// It reads `FragCoord.z`, and there is a depth attachment for that to agree with.
    reads_depth: bool,
}

impl<'a> FragmentStage<'a> {
    pub fn new(draw: &'a Draw, targets: &'a Targets, samples: usize) -> Option<Self> {
        let (shader, state) = (draw.shaders.fragment.as_deref()?, &draw.state);
        let reflection = shader.reflection();
        let writers = targets.colors.iter().enumerate().filter_map(|(location, attachment)| {
            reflection.outputs.iter().find(|&component| component / CHANNELS == location)?;
            ColorWriter::new(location, &attachment.as_ref()?.plane, state)
        });
        Some(Self {
            reflection,
            shader: shader.bind(&*draw.bindings),
            writers: writers.collect(),
            alpha_to_coverage: state.alpha_to_coverage && reflection.outputs.contains(&ALPHA),
            alpha_to_one: state.alpha_to_one,
            reads_depth: shader.reads_depth() && targets.depth.is_some(),
            per_sample: samples > 1
                && (reflection.runs_per_sample || state.min_sample_shading * samples as f32 > 1.0),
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
        let Reflection { discards, writes_depth, writes_stencil, has_side_effects, .. } = *self.reflection;
        !self.reflection.early_fragment_tests
            && (discards || writes_depth || writes_stencil || has_side_effects || self.alpha_to_coverage)
    }

    /// Blends the samples that `passed`, of the quads that [`Fragments::shade_for_tests`] kept for a block.
    pub fn blend_shaded(&self, quads: &[Quad], colors: &[QuadColor], layer: u32, passed: Covered) {
        let mut colors = colors;
        for quad in quads {
            for writer in &self.writers {
                let sources = colors.split_off(..writer.sources().len()).expect("each writer's colours wait");
                writer.write(quad.within(passed), layer, sources);
            }
        }
    }
}

/// Shaded quads that wait for their tests.
#[derive(Default)]
pub(super) struct Waiting {
    pub quads: Vec<Quad>,
    /// For each quad, the sources of each attachment that its draw writes.
    pub colors: Vec<QuadColor>,
}

/// The memory in which one thread shades.
pub(super) struct Shading<'a> {
    vertex_outputs: &'a [u32],
    invocations: Invocations,
    varyings: Vec<Varying>,
}

impl<'a> Shading<'a> {
    pub fn new(vertex_outputs: &'a [u32], samples: usize) -> Self {
        let mut invocations = Invocations::default();
        for (register, location) in invocations.registers.sample_locations.iter_mut().zip(locations(samples))
        {
            *register = location.to_array().map(|axis| Lanes::splat(axis.to_bits()));
        }
        Self { vertex_outputs, invocations, varyings: Vec::new() }
    }

    pub fn begin<'s>(&'s mut self, primitive: &'s Primitive, stage: &'s FragmentStage) -> Fragments<'s> {
        let (reflection, plan) = (stage.reflection, primitive.plan);
        let registers = &mut self.invocations.registers;
        sort_inputs(primitive, &reflection.inputs, self.vertex_outputs, registers, &mut self.varyings);
        registers.front_facing = Lanes::splat(if primitive.face == Face::Front { u32::MAX } else { 0 });
        let (view, layer) = if plan.is_multiview { (primitive.layer, 0) } else { (0, primitive.layer) };
        (registers.view_index, registers.layer) = (Lanes::splat(view), Lanes::splat(layer));
        registers.viewport_index = Lanes::splat(primitive.window.index as u32);
        registers.primitive_id = Lanes::splat(primitive.id);
        // Channels that the shader leaves out must not depend on what this thread drew before.
        for writer in &stage.writers {
            registers.outputs.as_chunks_mut().0[writer.sources()].fill(QuadColor::default());
        }

        let varies = !self.varyings.is_empty() || reflection.reads_position;
        let mut fragments = Fragments {
            primitive,
            stage,
            invocations: &mut self.invocations,
            varyings: &self.varyings,
            interpolator: varies.then(|| Interpolator::new(primitive)),
            survivors_everywhere: None,
            solid: None,
        };
        if !varies && plan.samples == 1 && !reflection.needs_helpers && !reflection.has_side_effects {
            let whole = Quad { x: 0, y: 0, mask: u16::MAX }.only_sample(0);
            let survivors = fragments.run_shader(whole, whole);
            fragments.survivors_everywhere = Some(survivors);
            if let ([writer], true) = (&stage.writers[..], whole.keep(survivors).mask == whole.mask) {
                fragments.solid = writer.solid_texel(fragments.colors(writer)).map(|texel| (writer, texel));
            }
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
    survivors_everywhere: Option<u16>,
    /// Set if that result is one texel, in one attachment.
    solid: Option<(&'s ColorWriter<'s>, u32)>,
}

impl Fragments<'_> {
    /// Shades samples that have passed their tests, or have none.
    pub fn shade_and_blend(&mut self, passed: Covered) {
        if let Some((writer, texel)) = self.solid {
            return writer.write_solid(passed.of_sample(0), self.primitive.layer, texel);
        }
        let (mut rasterized, reflection) = (passed, self.stage.reflection);
        if self.primitive.plan.samples > 1 && (reflection.reads_raster_coverage || reflection.reads_centroid)
        {
            let block = Rect::new(passed.x, passed.y, BLOCK_SIZE, BLOCK_SIZE);
            self.primitive.shape.walk(block, |covered| rasterized = covered);
        }
        self.shade(passed, rasterized, |this, quad| {
            for writer in &this.stage.writers {
                writer.write(quad, this.primitive.layer, this.colors(writer));
            }
        });
    }

    /// Gives each sample index the fragments that the shader keeps, and has their colours wait.
    pub fn shade_for_tests(&mut self, covered: Covered, waiting: &mut Waiting) -> PerSample<Block> {
        let (plan, reflection) = (self.primitive.plan, self.stage.reflection);
        let mut blocks: PerSample<Block> = [Block {
            coverage: Coverage { mask: 0, ..covered.of_sample(0) },
            depths: [0; BLOCK_SAMPLES],
            references: reflection.writes_stencil.then_some([0; BLOCK_SAMPLES]),
        }; _];
        for (sample, triangle) in self.primitive.shape.triangles().filter(|_| !reflection.writes_depth) {
            blocks[sample].depths = triangle.depths(covered.x, covered.y);
        }
        self.shade(covered, covered, |this, quad| {
            if quad.mask != 0 && this.stage.writes_color() {
                waiting.quads.push(quad);
                waiting.colors.extend(this.stage.writers.iter().flat_map(|writer| this.colors(writer)));
            }
            let registers = &this.invocations.registers;
            for (sample, block) in blocks[..plan.samples].iter_mut().enumerate() {
                for lane in each_lane(quad.lanes_of(sample)) {
                    let place = quad.place_in_block(lane);
                    block.coverage.mask |= 1 << place;
                    if reflection.writes_depth {
                        let depth = this.primitive.window.clamp_depth(registers.frag_depth.floats()[lane]);
                        block.depths[place] = plan.tests.format.encode_depth(depth);
                    }
                    if let Some(references) = &mut block.references {
                        references[place] = registers.stencil_reference.0[lane] as u8;
                    }
                }
            }
        });
        blocks
    }

    /// After each run of the shader, gives `done` the samples that survive it.
    #[inline]
    fn shade(&mut self, block: Covered, rasterized: Covered, mut done: impl FnMut(&Self, Quad)) {
        for quad in Quad::all(block) {
            if let Some(survivors) = self.survivors_everywhere {
                done(self, quad.keep(survivors));
            } else if self.stage.per_sample {
                for sample in (0..self.primitive.plan.samples).filter(|&sample| quad.lanes_of(sample) != 0) {
                    let quad = quad.only_sample(sample);
                    self.set_inputs(quad, Some(sample));
                    let survivors = self.run_shader(quad, quad);
                    done(self, quad.keep(survivors));
                }
            } else {
                let rasterized = Quad { mask: u16::MAX, ..quad }.within(rasterized);
                self.set_inputs(rasterized, None);
                let survivors = self.run_shader(quad, rasterized);
                done(self, quad.keep(survivors));
            }
        }
    }

    /// Evaluates the inputs at one sample, or else at the centres of the pixels.
    #[inline]
    fn set_inputs(&mut self, quad: Quad, sample: Option<usize>) {
        let (registers, samples) = (&mut self.invocations.registers, self.primitive.plan.samples);
        let position = sample.map_or(CENTRE, |sample| locations(samples)[sample]);
        if samples > 1 {
            registers.sample_id = Lanes::splat(sample.unwrap_or(0) as u32);
            registers.sample_position = position.to_array().map(|axis| Lanes::splat(axis.to_bits()));
            if self.stage.reflection.reads_centroid {
                registers.centroid =
                    if sample.is_some() { registers.sample_position } else { centroids(quad, samples) };
            }
        }
        if let Some(interpolator) = &self.interpolator {
            interpolator.fill(quad, position, self.varyings, registers);
        }
        // The centre of a multisampled pixel is no sample, so the unit tests no depth there.
        if let Some(sample) = sample.or((samples == 1).then_some(0)).filter(|_| self.stage.reads_depth) {
            match_tested_depth(self.primitive, quad, sample, registers);
        }
    }

    /// Gives the mask of the samples that the shader and alpha to coverage let through.
    #[inline]
    fn run_shader(&mut self, quad: Quad, rasterized: Quad) -> u16 {
        let stage = self.stage;
        let shown = if stage.reflection.reads_raster_coverage { rasterized } else { quad };
        self.invocations.registers.sample_mask = shown.sample_masks();
        let mut survivors = Quad::mask_of_lanes(stage.shader.run(self.invocations, quad.lanes()));
        let registers = &mut self.invocations.registers;
        if stage.reflection.discards {
            survivors &= Quad::mask_from(registers.sample_mask.0);
        }
        if stage.alpha_to_coverage {
            let samples = self.primitive.plan.samples as f32;
            let covered = |alpha: f32| (1 << (alpha.clamp(0.0, 1.0) * samples).round() as u32) - 1;
            survivors &= Quad::mask_from(registers.outputs[ALPHA].floats().map(covered));
        }
        if stage.alpha_to_one {
            for writer in stage.writers.iter().filter(|writer| !writer.is_integer()) {
                registers.outputs[writer.location * CHANNELS + ALPHA] = Lanes::from_floats([1.0; 4]);
            }
        }
        survivors
    }

    #[inline]
    fn colors(&self, writer: &ColorWriter) -> &[QuadColor] {
        &self.invocations.registers.outputs.as_chunks().0[writer.sources()]
    }
}
