//! Vulkan's blend equations, for the four pixels of a quad at once, and its logic ops.

use ash::vk::{self, BlendFactor as Factor, BlendOp};
use glam::Vec4;

use crate::{Format, Numeric, Packed};

/// Each channel, with a lane for each pixel.
pub(super) type Rgba = [Vec4; 4];

const ALPHA: usize = 3;

#[derive(Clone, Copy)]
struct Equation {
    source: Factor,
    destination: Factor,
    op: BlendOp,
}

/// Vulkan numbers each logic op by its truth table.
pub(super) fn logic(op: vk::LogicOp, source: Packed, destination: Packed) -> Packed {
    let terms = [source & destination, source & !destination, !source & destination, !source & !destination];
    terms.into_iter().enumerate().filter(|(row, _)| op.as_raw() >> row & 1 == 1).map(|(_, term)| term).sum()
}

pub(super) struct Blend {
    color: Equation,
    alpha: Equation,
    constants: [f32; 4],
    /// The least value of a fixed-point format, to whose range all terms are clamped.
    least: Option<f32>,
}

/// Clamps to `least..=1`.
#[inline]
pub(super) fn saturate(value: Vec4, least: f32) -> Vec4 {
    value.max(Vec4::splat(least)).min(Vec4::ONE)
}

impl Blend {
    /// `None` if the colours are written as they are.
    pub fn new(
        state: &vk::PipelineColorBlendAttachmentState,
        constants: [f32; 4],
        format: &Format,
    ) -> Option<Self> {
        (state.blend_enable != vk::FALSE && !format.is_integer()).then_some(Self {
            color: Equation {
                source: state.src_color_blend_factor,
                destination: state.dst_color_blend_factor,
                op: state.color_blend_op,
            },
            alpha: Equation {
                source: state.src_alpha_blend_factor,
                destination: state.dst_alpha_blend_factor,
                op: state.alpha_blend_op,
            },
            constants,
            least: match format.numeric {
                Numeric::Unorm | Numeric::Srgb => Some(0.0),
                Numeric::Snorm => Some(-1.0),
                _ => None,
            },
        })
    }

    /// Whether a factor takes the shader's second colour.
    pub fn is_dual_source(&self) -> bool {
        [self.color, self.alpha].iter().any(|it| it.source.max(it.destination) >= Factor::SRC1_COLOR)
    }

    /// `sources` has the shader's colour, and last its second colour if that is needed.
    pub fn apply(&self, sources: &[Rgba], destination: Rgba) -> Rgba {
        let clamp = |value| self.least.map_or(value, |least| saturate(value, least));
        let [source, second] = [sources[0], sources[sources.len() - 1]].map(|color| color.map(clamp));
        std::array::from_fn(|channel| {
            let equation = if channel == ALPHA { self.alpha } else { self.color };
            let weight = |factor| clamp(self.weight(factor, channel, [&source, &second, &destination]));
            let (new, old) = (source[channel], destination[channel]);
            let (weighted_new, weighted_old) =
                (new * weight(equation.source), old * weight(equation.destination));
            match equation.op {
                BlendOp::SUBTRACT => weighted_new - weighted_old,
                BlendOp::REVERSE_SUBTRACT => weighted_old - weighted_new,
                BlendOp::MIN => new.min(old),
                BlendOp::MAX => new.max(old),
                _ => weighted_new + weighted_old,
            }
        })
    }

    #[inline]
    fn weight(&self, factor: Factor, channel: usize, [source, second, destination]: [&Rgba; 3]) -> Vec4 {
        let constant = |channel: usize| Vec4::splat(self.constants[channel]);
        match factor {
            Factor::ONE => Vec4::ONE,
            Factor::SRC_COLOR => source[channel],
            Factor::ONE_MINUS_SRC_COLOR => 1.0 - source[channel],
            Factor::DST_COLOR => destination[channel],
            Factor::ONE_MINUS_DST_COLOR => 1.0 - destination[channel],
            Factor::SRC_ALPHA => source[ALPHA],
            Factor::ONE_MINUS_SRC_ALPHA => 1.0 - source[ALPHA],
            Factor::DST_ALPHA => destination[ALPHA],
            Factor::ONE_MINUS_DST_ALPHA => 1.0 - destination[ALPHA],
            Factor::CONSTANT_COLOR => constant(channel),
            Factor::ONE_MINUS_CONSTANT_COLOR => 1.0 - constant(channel),
            Factor::CONSTANT_ALPHA => constant(ALPHA),
            Factor::ONE_MINUS_CONSTANT_ALPHA => 1.0 - constant(ALPHA),
            Factor::SRC_ALPHA_SATURATE if channel == ALPHA => Vec4::ONE,
            Factor::SRC_ALPHA_SATURATE => source[ALPHA].min(1.0 - destination[ALPHA]),
            Factor::SRC1_COLOR => second[channel],
            Factor::ONE_MINUS_SRC1_COLOR => 1.0 - second[channel],
            Factor::SRC1_ALPHA => second[ALPHA],
            Factor::ONE_MINUS_SRC1_ALPHA => 1.0 - second[ALPHA],
            _ => Vec4::ZERO,
        }
    }
}
