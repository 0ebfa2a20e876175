//! Turns a shaded primitive into the triangles that the unit walks: clipping, the viewport, depth bias,
//! facing and culling. A point becomes a square and a line a parallelogram, both facing front.

use ash::vk;
use frisket_driver::{Face, Format, Triangle, Vertex};
use glam::{DVec2, DVec3, Vec4};

use super::clip::{ClipVertex, Volume};
use super::plan::Plan;
use super::vertex::ShadedVertex;
use crate::DepthBias;

/// Half the size of a point, and half the width of a line.
const HALF_WIDTH: f64 = 0.5;

/// A triangle that is ready for any tile.
pub(super) struct Primitive<'a> {
    pub plan: &'a Plan<'a>,
    pub triangle: Triangle,
    pub face: Face,
    /// At each corner, the values that are linear on the screen: the weights of the second and third vertex,
    /// each over w, then depth, then 1 over w. A point's weights are its `PointCoord`.
    pub corners: [Vec4; 3],
    /// The vertices from before clipping.
    pub vertices: [ShadedVertex; 3],
}

/// A vertex in the framebuffer.
#[derive(Clone, Copy)]
struct Corner {
    pixel: DVec2,
    depth: f64,
    weights: DVec2,
    w: f64,
}

pub(super) fn set_up<'a>(
    plan: &'a Plan<'a>,
    vertices: [ShadedVertex; 3],
    mut emit: impl FnMut(Primitive<'a>),
) {
    if !vertices.iter().all(|vertex| Vec4::from(vertex.position).is_finite()) {
        return;
    }
    let state = &*plan.draw.state;
    let weights = [DVec2::ZERO, DVec2::X, DVec2::Y];
    let clip =
        [0, 1, 2].map(|index| ClipVertex::new(vertices[index].position, weights[index], &state.viewport));
    let volume = Volume::new(state.depth_clamp);
    let project = |vertex| Corner::project(plan, &vertex);

    let mut triangle = |corners: [Corner; 3], is_polygon: bool| {
        let points = corners.map(|Corner { pixel, depth, .. }| Vertex {
            x: pixel.x as f32,
            y: pixel.y as f32,
            z: depth,
        });
        let Some(triangle) = Triangle::new(points, plan.tests.format, plan.depth_range) else { return };
        let face = if is_polygon { facing(plan, &triangle) } else { Some(Face::Front) };
        if let Some(face) = face {
            emit(Primitive { plan, triangle, face, corners: corners.map(Corner::linear_values), vertices });
        }
    };
    let quadrilateral = match plan.topology.vertices_per_primitive() {
        1 => {
            (is_in_view(vertices[0].position) && volume.contains(&clip[0])).then(|| square(project(clip[0])))
        }
        2 => volume.clip_line([clip[0], clip[1]]).map(|ends| parallelogram(ends.map(project))),
        _ => return volume.clip_triangle(clip, |corners| triangle(biased(plan, corners.map(project)), true)),
    };
    if let Some([first, second, third, fourth]) = quadrilateral {
        triangle([first, second, third], false);
        triangle([first, third, fourth], false);
    }
}

impl Corner {
    fn project(plan: &Plan, vertex: &ClipVertex) -> Self {
        let state = &plan.draw.state;
        let w = vertex.position.w;
        // A vertex that clipping made may lie a rounding error outside its plane.
        let z =
            if state.depth_clamp { vertex.position.z / w } else { (vertex.position.z / w).clamp(0.0, 1.0) };
        let (near, far) = (f64::from(state.viewport.min_depth), f64::from(state.viewport.max_depth));
        Self { pixel: vertex.pixel(), depth: near + z * (far - near), weights: vertex.weights, w }
    }

    fn linear_values(self) -> Vec4 {
        (self.weights / self.w).extend(self.depth).extend(self.w.recip()).as_vec4()
    }

    fn moved(self, by: DVec2) -> Self {
        Self { pixel: self.pixel + by, ..self }
    }
}

/// `None` if the triangle is culled.
fn facing(plan: &Plan, triangle: &Triangle) -> Option<Face> {
    let state = &plan.draw.state;
    let (face, flag) = match triangle.is_clockwise() == (state.front_face == vk::FrontFace::CLOCKWISE) {
        true => (Face::Front, vk::CullModeFlags::FRONT),
        false => (Face::Back, vk::CullModeFlags::BACK),
    };
    (!state.cull_mode.contains(flag)).then_some(face)
}

/// Whether a position is between the sides of the view volume. A point that is not is dropped whole.
fn is_in_view([x, y, _, w]: [f32; 4]) -> bool {
    x.abs() <= w && y.abs() <= w
}

fn square(centre: Corner) -> [Corner; 4] {
    [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]
        .map(|weights| Corner { weights, ..centre.moved((weights * 2.0 - 1.0) * HALF_WIDTH) })
}

/// Vulkan's rule for lines that are not strict: the ends run along the minor axis.
fn parallelogram([start, end]: [Corner; 2]) -> [Corner; 4] {
    let span = (end.pixel - start.pixel).abs();
    let across = if span.x >= span.y { DVec2::Y } else { DVec2::X } * HALF_WIDTH;
    [start.moved(-across), start.moved(across), end.moved(across), end.moved(-across)]
}

fn biased(plan: &Plan, corners: [Corner; 3]) -> [Corner; 3] {
    if !plan.draw.state.depth_bias_enable {
        return corners;
    }
    let DepthBias { constant, clamp, slope } = plan.draw.state.depth_bias;
    let [a, b, c]: [DVec3; 3] = corners.map(|corner| corner.pixel.extend(corner.depth));
    let normal = (b - a).cross(c - a);
    let steepness =
        if normal.z == 0.0 { 0.0 } else { normal.truncate().abs().max_element() / normal.z.abs() };
    let step = depth_step(plan.tests.format, DVec3::new(a.z, b.z, c.z).abs().max_element());

    let offset = steepness * f64::from(slope) + step * f64::from(constant);
    let offset = match f64::from(clamp) {
        limit if limit > 0.0 => offset.min(limit),
        limit if limit < 0.0 => offset.max(limit),
        _ => offset,
    };
    corners.map(|corner| Corner { depth: corner.depth + offset, ..corner })
}

/// The least difference in depth that `format` resolves, for depths up to `greatest`.
fn depth_step(format: Format, greatest: f64) -> f64 {
    match format.depth_mask() {
        0 => 0.0,
        _ if format.is_float() => f64::from((greatest as f32).next_up() - greatest as f32),
        one => f64::from(one).recip(),
    }
}
