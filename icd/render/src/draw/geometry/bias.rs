//! Depth bias: the offset that is added to the depth of a whole polygon.

use ash::vk::DepthBiasRepresentationEXT as Representation;
use frisket_driver::Format;
use glam::DVec3;

use crate::{BiasUnit, DepthBias, GraphicsState};

/// Zink always enables the bias, and sets its terms to zero where there is none.
#[inline]
pub fn applies(state: &GraphicsState) -> bool {
    state.depth_bias_enable && (state.depth_bias.constant != 0.0 || state.depth_bias.slope != 0.0)
}

/// `normal` is that of the polygon in x, y and depth, and `greatest` is the greatest magnitude of its depths.
pub fn offset(state: &GraphicsState, format: Format, normal: DVec3, greatest: f64) -> f64 {
    let DepthBias { constant, clamp, slope } = state.depth_bias;
    let steepness =
        if normal.z == 0.0 { 0.0 } else { normal.truncate().abs().max_element() / normal.z.abs() };
    let offset =
        steepness * f64::from(slope) + step(state.depth_bias_unit, format, greatest) * f64::from(constant);
    match f64::from(clamp) {
        limit if limit > 0.0 => offset.min(limit),
        limit if limit < 0.0 => offset.max(limit),
        _ => offset,
    }
}

/// What the specification calls r.
fn step(unit: BiasUnit, format: Format, greatest: f64) -> f64 {
    let power = |bits: u32| 0.5f64.powi(bits as i32);
    match unit.representation {
        Representation::FLOAT => 1.0,
        _ if !format.aspects().depth => 0.0,
        Representation::LEAST_REPRESENTABLE_VALUE_FORCE_UNORM if format.is_float() => {
            power(f32::MANTISSA_DIGITS)
        }
        _ if format.is_float() => f64::from((greatest as f32).next_up() - greatest as f32),
        _ if unit.is_exact => power(format.depth_bits()),
        _ => f64::from(format.depth_mask()).recip(),
    }
}
