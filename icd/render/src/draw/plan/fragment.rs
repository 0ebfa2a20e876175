//! A draw's fragment shader, and the attachments that it writes.

use frisket_shader::batch::BatchShader;
use frisket_shader::{Reflection, Register};

use crate::draw::color::{CHANNELS, ColorWriter};
use crate::{Draw, Targets};

pub struct FragmentStage<'a> {
    pub reflection: &'a Reflection,
    pub shader: BatchShader<'a>,
    pub writers: Vec<ColorWriter<'a>>,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The shader runs once for each sample, not once for each pixel.
    pub per_sample: bool,
    /// It reads `FragCoord.z`, and there is a depth attachment for that to agree with.
    pub reads_depth: bool,
    /// What was in an attachment has a part in what it writes there.
    pub reads_destination: bool,
    /// A sample that it writes keeps nothing of any earlier colour, in any attachment.
    pub is_opaque: bool,
}

impl<'a> FragmentStage<'a> {
    /// The output that alpha to coverage reads: the alpha of location 0.
    pub const ALPHA: usize = 3;

    pub fn new(draw: &'a Draw, targets: &'a Targets, samples: usize) -> Option<Self> {
        let (shader, state) = (draw.shaders.fragment.as_deref()?, &draw.state);
        let reflection = shader.reflection();
        let writers =
            Vec::from_iter(targets.colors.iter().enumerate().filter_map(|(location, attachment)| {
                reflection.outputs.iter().find(|&component| component / CHANNELS == location)?;
                ColorWriter::new(location, &attachment.as_ref()?.plane, state)
            }));
        let reads_destination = writers.iter().any(ColorWriter::reads_destination);
        Some(Self {
            reflection,
            shader: shader.bind_batches(&*draw.bindings),
            alpha_to_coverage: state.alpha_to_coverage && reflection.outputs.contains(&Self::ALPHA),
            alpha_to_one: state.alpha_to_one,
            reads_depth: shader.uses(Register::FRAG_COORD.at(2)) && targets.depth.is_some(),
            per_sample: samples > 1
                && (reflection.runs_per_sample || state.min_sample_shading * samples as f32 > 1.0),
            is_opaque: !reads_destination && writers.len() == targets.colors.iter().flatten().count(),
            reads_destination,
            writers,
        })
    }

    pub fn writes_color(&self) -> bool {
        !self.writers.is_empty()
    }

    pub fn has_effect(&self) -> bool {
        self.writes_color() || self.reflection.has_side_effects
    }

    /// Whether a covered sample can go unwritten.
    #[inline]
    pub fn drops_samples(&self) -> bool {
        self.reflection.discards || self.alpha_to_coverage
    }

    /// Whether testing first would give another result than Vulkan's order, in which the shader comes first.
    pub fn precedes_tests(&self) -> bool {
        let Reflection { writes_depth, writes_stencil, has_side_effects, .. } = *self.reflection;
        !self.reflection.early_fragment_tests
            && (self.drops_samples() || writes_depth || writes_stencil || has_side_effects)
    }
}
