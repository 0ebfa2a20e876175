//! Finds a fragment shader's inputs at the four pixels of a quad.

use frisket_shader::{Input, Interpolation, Lanes, Registers};
use glam::{DVec2, DVec4, Vec2, Vec4};

use super::quad::{Quad, each_lane};
use super::samples::{CENTRE, locations};
use super::setup::Primitive;

/// Where each lane's pixel is in its quad.
const LANE_X: Vec4 = Vec4::new(0.0, 1.0, 0.0, 1.0);
const LANE_Y: Vec4 = Vec4::new(0.0, 0.0, 1.0, 1.0);

/// One input that changes across the primitive.
pub(super) struct Varying {
    component: usize,
    is_linear: bool,
    is_centroid: bool,
    /// At the first vertex.
    first: f32,
    /// From there to the second vertex and to the third.
    to_others: [f32; 2],
}

/// Sets the inputs that are the same all over `primitive`, and lists the others in `varyings`.
pub(super) fn sort_inputs(
    primitive: &Primitive,
    inputs: &[Input],
    vertex_outputs: &[u32],
    registers: &mut Registers,
    varyings: &mut Vec<Varying>,
) {
    varyings.clear();
    let provoking = primitive.plan.draw.state.provoking_corner();
    for (index, &Input { component, interpolation, centroid }) in inputs.iter().enumerate() {
        let bits = primitive.varyings.map(|start| vertex_outputs[start as usize + index]);
        if interpolation == Interpolation::Flat || bits == [bits[0]; 3] {
            registers.inputs[component] = Lanes::splat(bits[provoking]);
            continue;
        }
        let [first, second, third] = bits.map(f32::from_bits);
        let is_linear = interpolation == Interpolation::Linear;
        let is_centroid = centroid && primitive.plan.samples > 1;
        varyings.push(Varying {
            component,
            is_linear,
            is_centroid,
            first,
            to_others: [second - first, third - first],
        });
    }
}

/// For each pixel, a place that is covered: its centre if all of it is, and else its first covered sample.
pub(super) fn centroids(quad: Quad, samples: usize) -> [Lanes; 2] {
    let places = quad.sample_masks().0.map(|mask| match mask.count_ones() as usize % samples {
        0 => CENTRE,
        _ => locations(samples)[mask.trailing_zeros() as usize],
    });
    [0, 1].map(|axis| Lanes::from_floats(places.map(|place| place[axis])))
}

/// Makes `FragCoord.z` the depth that the unit tests, at each pixel of `quad` that has `sample`.
///
/// The interpolated value stays wherever it leads to that depth. It is finer than a UNORM format, and Vulkan
/// gives a shader the depth from before the clamp.
pub(super) fn match_tested_depth(
    primitive: &Primitive,
    quad: Quad,
    sample: usize,
    registers: &mut Registers,
) {
    let Some(triangle) = primitive.shape.of_sample(sample) else { return };
    let (format, depths) = (primitive.plan.tests.format, &mut registers.frag_coord[2].0);
    for lane in each_lane(quad.lanes_of(sample)) {
        let tested = triangle.depth_at(quad.x + lane as u32 % 2, quad.y + lane as u32 / 2);
        if format.encode_depth(primitive.window.clamp_depth(f32::from_bits(depths[lane]))) != tested {
            let fraction = || (f64::from(tested) / f64::from(format.depth_mask())) as f32;
            depths[lane] = if format.is_float() { tested } else { fraction().to_bits() };
        }
    }
}

/// The planes of the four values in [`Primitive::corners`], over the snapped triangle.
pub(super) struct Interpolator {
    /// At the framebuffer's corner. That can be far off, hence the precision.
    origin: DVec4,
    slope_x: DVec4,
    slope_y: DVec4,
    /// For each value, what each lane adds to that of the quad's first pixel.
    lane_steps: [Vec4; 4],
    /// The clip w of the second and third vertex.
    w: [f32; 2],
}

impl Interpolator {
    pub fn new(primitive: &Primitive) -> Self {
        let [a, b, c]: [DVec2; 3] = primitive.positions.map(|corner| corner.as_dvec2());
        let [at_a, at_b, at_c] = primitive.corners.map(|values| values.as_dvec4());
        let (ab, ac) = (b - a, c - a);
        let per_area = ab.perp_dot(ac).recip();
        let slope_x = ((at_b - at_a) * ac.y - (at_c - at_a) * ab.y) * per_area;
        let slope_y = ((at_c - at_a) * ab.x - (at_b - at_a) * ac.x) * per_area;
        Self {
            origin: at_a - slope_x * a.x - slope_y * a.y,
            slope_x,
            slope_y,
            lane_steps: [0, 1, 2, 3]
                .map(|value| LANE_X * slope_x[value] as f32 + LANE_Y * slope_y[value] as f32),
            w: primitive.w,
        }
    }

    /// Sets `varyings`, `FragCoord` and `PointCoord` to their values at `position` in each pixel of `quad`.
    #[inline]
    pub fn fill(&self, quad: Quad, position: Vec2, varyings: &[Varying], registers: &mut Registers) {
        let at = Vec2::new(quad.x as f32, quad.y as f32) + position;
        let first = (self.origin + self.slope_x * f64::from(at.x) + self.slope_y * f64::from(at.y)).as_vec4();
        let values = [0, 1, 2, 3].map(|value| self.lane_steps[value] + first[value]);
        let weights = self.weights(values);
        for varying in varyings {
            let weights = if varying.is_centroid {
                self.centroid_weights(values, position, registers)
            } else {
                weights
            };
            let [second, third] = weights[usize::from(varying.is_linear)];
            let value = second * varying.to_others[0] + third * varying.to_others[1] + varying.first;
            registers.inputs[varying.component] = bytemuck::cast(value);
        }

        let [.., depth, inverse_w] = values;
        registers.frag_coord = bytemuck::cast([LANE_X + at.x, LANE_Y + at.y, depth, inverse_w]);
        registers.point_coord = bytemuck::cast(weights[0]);
    }

    /// The weights of the second and third vertex: with perspective, and then without.
    #[inline]
    fn weights(&self, [second_over_w, third_over_w, _, inverse_w]: [Vec4; 4]) -> [[Vec4; 2]; 2] {
        let w = inverse_w.recip();
        [[second_over_w * w, third_over_w * w], [second_over_w * self.w[0], third_over_w * self.w[1]]]
    }

    fn centroid_weights(&self, values: [Vec4; 4], position: Vec2, registers: &Registers) -> [[Vec4; 2]; 2] {
        let [x, y] = [0, 1].map(|axis| Vec4::from(registers.centroid[axis].floats()) - position[axis]);
        self.weights(
            [0, 1, 2, 3].map(|it| values[it] + x * self.slope_x[it] as f32 + y * self.slope_y[it] as f32),
        )
    }
}
