//! Finds a fragment shader's inputs at the four pixels of a quad.

use frisket_shader::{Input, Interpolation, Lanes, Registers};
use glam::{DVec2, DVec4, Vec2, Vec4};

use super::setup::Primitive;

/// Where each lane's pixel is in its quad.
const LANE_X: Vec4 = Vec4::new(0.0, 1.0, 0.0, 1.0);
const LANE_Y: Vec4 = Vec4::new(0.0, 0.0, 1.0, 1.0);
const PIXEL_CENTRE: f32 = 0.5;

/// One input that changes across the primitive.
pub(super) struct Varying {
    component: usize,
    is_linear: bool,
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
    for (index, &Input { component, interpolation }) in inputs.iter().enumerate() {
        let bits = primitive.vertices.map(|vertex| vertex_outputs[vertex.varyings as usize + index]);
        if interpolation == Interpolation::Flat || bits == [bits[0]; 3] {
            registers.inputs[component] = Lanes::splat(bits[0]);
            continue;
        }
        let [first, second, third] = bits.map(f32::from_bits);
        let is_linear = interpolation == Interpolation::Linear;
        varyings.push(Varying { component, is_linear, first, to_others: [second - first, third - first] });
    }
}

/// The planes of the four values in [`Primitive::corners`], over the snapped triangle.
pub(super) struct Interpolator {
    /// At the centre of pixel (0, 0). That can be far off, hence the precision.
    origin: DVec4,
    slope_x: DVec4,
    slope_y: DVec4,
    /// For each value, what each lane adds to that of the quad's first pixel.
    lane_steps: [Vec4; 4],
    /// The clip w of the second and third vertex.
    w: [f32; 2],
    depth_range: [f32; 2],
}

impl Interpolator {
    pub fn new(primitive: &Primitive) -> Self {
        let [a, b, c]: [DVec2; 3] = primitive.triangle.corners().map(|corner| Vec2::from(corner).as_dvec2());
        let [at_a, at_b, at_c] = primitive.corners.map(|values| values.as_dvec4());
        let (ab, ac) = (b - a, c - a);
        let per_area = ab.perp_dot(ac).recip();
        let slope_x = ((at_b - at_a) * ac.y - (at_c - at_a) * ab.y) * per_area;
        let slope_y = ((at_c - at_a) * ab.x - (at_b - at_a) * ac.x) * per_area;
        let to_origin = f64::from(PIXEL_CENTRE) - a;
        Self {
            origin: at_a + slope_x * to_origin.x + slope_y * to_origin.y,
            slope_x,
            slope_y,
            lane_steps: [0, 1, 2, 3]
                .map(|value| LANE_X * slope_x[value] as f32 + LANE_Y * slope_y[value] as f32),
            w: [1, 2].map(|vertex| primitive.vertices[vertex].position[3]),
            depth_range: primitive.plan.depth_range,
        }
    }

    /// Sets `varyings`, `FragCoord` and `PointCoord` for the quad whose first pixel is (`x`, `y`).
    #[inline]
    pub fn fill(&self, x: u32, y: u32, varyings: &[Varying], registers: &mut Registers) {
        let first = (self.origin + self.slope_x * f64::from(x) + self.slope_y * f64::from(y)).as_vec4();
        let [second_over_w, third_over_w, depth, inverse_w] =
            [0, 1, 2, 3].map(|value| self.lane_steps[value] + first[value]);
        let w = inverse_w.recip();
        let perspective = [second_over_w * w, third_over_w * w];
        let linear = [second_over_w * self.w[0], third_over_w * self.w[1]];
        for varying in varyings {
            let [second, third] = if varying.is_linear { linear } else { perspective };
            let value = second * varying.to_others[0] + third * varying.to_others[1] + varying.first;
            registers.inputs[varying.component] = bytemuck::cast(value);
        }

        let [least, greatest] = self.depth_range.map(Vec4::splat);
        let (x, y) = (LANE_X + (x as f32 + PIXEL_CENTRE), LANE_Y + (y as f32 + PIXEL_CENTRE));
        registers.frag_coord = bytemuck::cast([x, y, depth.max(least).min(greatest), inverse_w]);
        registers.point_coord = bytemuck::cast(perspective);
    }
}
