//! Vulkan's blend equations and logic ops, for a vector of pixels.

use ash::vk::{self, BlendFactor as Factor, BlendOp};
use frisket_simd::prelude::*;

use crate::format::Texels;
use crate::{Format, Numeric};

const ALPHA: usize = 3;

/// The values that a factor can be made of, by their first places in one list.
const SOURCE: usize = 0;
const DESTINATION: usize = 4;
const SECOND: usize = 8;
const SATURATED: usize = 12;
const ZERO: usize = 13;

/// Vulkan numbers each logic op by its truth table.
#[inline(always)]
pub fn logic<S: Simd>(op: vk::LogicOp, source: Words<S>, destination: Words<S>) -> Words<S> {
    let terms = [source & destination, source & !destination, !source & destination, !source & !destination];
    let [a, b, c, d] = each!(row in 4 => terms[row] & (op.as_raw() as u32 >> row & 1).wrapping_neg());
    a | b | c | d
}

/// A factor is `scale` times one of the values, plus `bias`. So blending needs no branch for each kind.
#[derive(Clone, Copy)]
struct Weight {
    value: usize,
    scale: f32,
    bias: f32,
}

impl Weight {
    fn new(factor: Factor, channel: usize, constants: [f32; 4]) -> Self {
        let plain = |value| Self { value, scale: 1.0, bias: 0.0 };
        let inverse = |value| Self { value, scale: -1.0, bias: 1.0 };
        let constant = |bias| Self { value: ZERO, scale: 0.0, bias };
        match factor {
            Factor::ONE => constant(1.0),
            Factor::SRC_COLOR => plain(SOURCE + channel),
            Factor::ONE_MINUS_SRC_COLOR => inverse(SOURCE + channel),
            Factor::DST_COLOR => plain(DESTINATION + channel),
            Factor::ONE_MINUS_DST_COLOR => inverse(DESTINATION + channel),
            Factor::SRC_ALPHA => plain(SOURCE + ALPHA),
            Factor::ONE_MINUS_SRC_ALPHA => inverse(SOURCE + ALPHA),
            Factor::DST_ALPHA => plain(DESTINATION + ALPHA),
            Factor::ONE_MINUS_DST_ALPHA => inverse(DESTINATION + ALPHA),
            Factor::CONSTANT_COLOR => constant(constants[channel]),
            Factor::ONE_MINUS_CONSTANT_COLOR => constant(1.0 - constants[channel]),
            Factor::CONSTANT_ALPHA => constant(constants[ALPHA]),
            Factor::ONE_MINUS_CONSTANT_ALPHA => constant(1.0 - constants[ALPHA]),
            Factor::SRC_ALPHA_SATURATE if channel == ALPHA => constant(1.0),
            Factor::SRC_ALPHA_SATURATE => plain(SATURATED),
            Factor::SRC1_COLOR => plain(SECOND + channel),
            Factor::ONE_MINUS_SRC1_COLOR => inverse(SECOND + channel),
            Factor::SRC1_ALPHA => plain(SECOND + ALPHA),
            Factor::ONE_MINUS_SRC1_ALPHA => inverse(SECOND + ALPHA),
            _ => constant(0.0),
        }
    }
}

pub struct Blend {
    /// For each channel: the op, and the weights of the source and of the destination.
    equations: [(BlendOp, [Weight; 2]); 4],
    /// The least value of a fixed-point format, to whose range all terms are clamped.
    least: Option<f32>,
    /// A factor takes the shader's second colour.
    pub is_dual_source: bool,
}

impl Blend {
    /// `None` if the colours are written as they are.
    pub fn new(
        state: &vk::PipelineColorBlendAttachmentState,
        constants: [f32; 4],
        format: &Format,
    ) -> Option<Self> {
        if state.blend_enable == vk::FALSE || format.is_integer() {
            return None;
        }
        let equations = each!(channel in 4 => {
            let (op, factors) = match channel {
                ALPHA => (state.alpha_blend_op, [state.src_alpha_blend_factor, state.dst_alpha_blend_factor]),
                _ => (state.color_blend_op, [state.src_color_blend_factor, state.dst_color_blend_factor]),
            };
            (op, factors.map(|factor| Weight::new(factor, channel, constants)))
        });
        let least = match format.numeric {
            Numeric::Unorm | Numeric::Srgb => Some(0.0),
            Numeric::Snorm => Some(-1.0),
            _ => None,
        };
        let is_dual_source = equations
            .iter()
            .flat_map(|(_, weights)| weights)
            .any(|it| (SECOND..SATURATED).contains(&it.value));
        Some(Self { equations, least, is_dual_source })
    }

    #[inline(always)]
    fn clamp<S: Simd>(&self, value: Floats<S>) -> Floats<S> {
        match self.least {
            Some(least) => saturate(value, least),
            None => value,
        }
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, source: Texels<S>, second: Texels<S>, destination: Texels<S>) -> Texels<S> {
        let [r, g, b, a] = each!(it in 4 => self.clamp(source[it].bitcast()));
        let [r1, g1, b1, a1] = each!(it in 4 => self.clamp(second[it].bitcast()));
        let [red, green, blue, alpha]: [Floats<S>; 4] = each!(it in 4 => destination[it].bitcast());
        let values = [
            r,
            g,
            b,
            a,
            red,
            green,
            blue,
            alpha,
            r1,
            g1,
            b1,
            a1,
            a.min(-alpha + 1.0),
            Floats::splat(a.simd, 0.0),
        ];
        each!(channel in 4 => {
            let ((op, weights), new, old) = (&self.equations[channel], values[SOURCE + channel], values[DESTINATION + channel]);
            let [for_new, for_old] = each!(it in 2 => self.clamp(values[weights[it].value].mul_add(weights[it].scale, weights[it].bias)));
            let blended = match *op {
                BlendOp::ADD => new * for_new + old * for_old,
                BlendOp::SUBTRACT => new * for_new - old * for_old,
                BlendOp::REVERSE_SUBTRACT => old * for_old - new * for_new,
                BlendOp::MIN => new.min(old),
                _ => new.max(old),
            };
            blended.bitcast()
        })
    }
}
