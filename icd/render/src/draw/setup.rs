//! Turns a shaded primitive into the triangles that the unit walks: clipping, the viewport, depth bias,
//! facing and culling. A point becomes a square and a line a parallelogram, both facing front.

use ash::vk;
use frisket_driver::{Face, Format};
use glam::{DVec2, DVec3, Vec2, Vec4};

use super::clip::ClipVertex;
use super::plan::Plan;
use super::samples::{Shape, snap};
use super::vertex::ShadedVertex;
use super::window::Window;
use crate::{DepthBias, MAX_WIDTH};

/// A triangle that is ready for any tile.
pub(super) struct Primitive<'a> {
    pub plan: &'a Plan<'a>,
    pub window: &'a Window,
    pub shape: Shape,
    pub face: Face,
    /// The layer of the attachments, which with multiview is the view.
    pub layer: u32,
    /// Its `PrimitiveId`.
    pub id: u32,
    /// The corners in the framebuffer, snapped.
    pub positions: [Vec2; 3],
    /// At each corner, the values that are linear on the screen: the weights of the second and third vertex,
    /// each over w, then depth, then 1 over w. A point's weights are its `PointCoord`.
    pub corners: [Vec4; 3],
    /// Where the outputs of the vertices from before clipping start.
    pub varyings: [u32; 3],
    /// The clip w of the second and third of those vertices.
    pub w: [f32; 2],
}

/// A vertex in the framebuffer.
#[derive(Clone, Copy)]
struct Corner {
    pixel: DVec2,
    depth: f64,
    weights: DVec2,
    w: f64,
}

/// One primitive on its way to being triangles.
struct SetUp<'a, Emit> {
    plan: &'a Plan<'a>,
    window: &'a Window,
    vertices: [ShadedVertex; 3],
    emit: Emit,
}

/// `outputs` is the list that the vertices point into.
pub(super) fn set_up<'a>(
    plan: &'a Plan<'a>,
    vertices: [ShadedVertex; 3],
    outputs: &[u32],
    emit: impl FnMut(Primitive<'a>),
) {
    let distances =
        |index: usize| vertices.map(|vertex| f32::from_bits(outputs[vertex.varyings as usize + index]));
    let is_culled = plan.cull_distances.clone().any(|index| distances(index).iter().all(|&it| it < 0.0));
    if is_culled || !vertices.iter().all(|vertex| Vec4::from(vertex.position).is_finite()) {
        return;
    }
    let weights = [DVec2::ZERO, DVec2::X, DVec2::Y];
    let state = &plan.draw.state;
    let chosen = vertices[state.provoking_corner()].viewport_index;
    let window = plan.windows.get(chosen as usize).unwrap_or(&plan.windows[0]);
    let clip = [0, 1, 2].map(|index| {
        ClipVertex::new(
            vertices[index].position,
            weights[index],
            &window.viewport,
            state.depth_from_minus_one,
        )
    });
    let volume = window.volume.cut_by(plan.clip_distances.clone().map(distances));
    let mut set_up = SetUp { plan, window, vertices, emit };
    match plan.corners {
        1 if volume.contains(&clip[0]) => set_up.point(set_up.project(&clip[0]), Face::Front, true),
        1 => {}
        2 => {
            if let Some(ends) = volume.clip_line([clip[0], clip[1]]) {
                set_up.line(ends.map(|end| set_up.project(&end)), Face::Front);
            }
        }
        _ => volume.clip_triangle(clip, |polygon| set_up.polygon(polygon)),
    }
}

impl<'a, Emit: FnMut(Primitive<'a>)> SetUp<'a, Emit> {
    fn project(&self, vertex: &ClipVertex) -> Corner {
        let (viewport, w) = (&self.window.viewport, vertex.position.w);
        let z = vertex.position.z / w;
        // A vertex that clipping made may lie a rounding error outside its plane.
        let z = if self.plan.draw.state.clips_depth() { z.clamp(0.0, 1.0) } else { z };
        let (near, far) = (f64::from(viewport.min_depth), f64::from(viewport.max_depth));
        Corner { pixel: vertex.pixel(), depth: near + z * (far - near), weights: vertex.weights, w }
    }

    /// Draws a convex polygon as a fan, of which only the outline shows unless it is filled.
    fn polygon(&mut self, polygon: &[ClipVertex]) {
        let plan = self.plan;
        for second in 1..polygon.len().saturating_sub(1) {
            let corners = [0, second, second + 1].map(|index| self.project(&polygon[index]));
            let Some(face) = facing(plan, corners) else { continue };
            let [a, b, c] = biased(plan, corners);
            let outline = [(second == 1, [a, b]), (true, [b, c]), (second + 2 == polygon.len(), [c, a])];
            let edges = outline.into_iter().filter_map(|(is_outside, edge)| is_outside.then_some(edge));
            match plan.draw.state.polygon_mode {
                vk::PolygonMode::LINE => edges.for_each(|edge| self.line(edge, face)),
                vk::PolygonMode::POINT => edges.for_each(|[start, _]| self.point(start, face, false)),
                _ => self.triangle([a, b, c], face),
            }
        }
    }

    fn point(&mut self, centre: Corner, face: Face, has_point_coord: bool) {
        let [first, second, third] = self.vertices.map(|vertex| f64::from(vertex.point_size));
        let size = limited(first + centre.weights.dot(DVec2::new(second - first, third - first)));
        let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|place| Corner {
            weights: if has_point_coord { place } else { centre.weights },
            ..centre.moved((place - 0.5) * size)
        });
        self.quadrilateral(corners, face);
    }

    /// Unless a line is rectangular, its ends run along the minor axis: Vulkan's rule for lines that are not strict.
    fn line(&mut self, [start, end]: [Corner; 2], face: Face) {
        let (state, span) = (&self.plan.draw.state, end.pixel - start.pixel);
        let direction = match span.abs() {
            _ if state.rectangular_lines => span.perp().normalize_or_zero(),
            DVec2 { x, y } if x >= y => DVec2::Y,
            _ => DVec2::X,
        };
        let across = direction * (limited(state.line_width.into()) / 2.0);
        self.quadrilateral(
            [start.moved(-across), start.moved(across), end.moved(across), end.moved(-across)],
            face,
        );
    }

    fn quadrilateral(&mut self, [first, second, third, fourth]: [Corner; 4], face: Face) {
        self.triangle([first, second, third], face);
        self.triangle([first, third, fourth], face);
    }

    fn triangle(&mut self, corners: [Corner; 3], face: Face) {
        let (plan, window, positions) = (self.plan, self.window, corners.map(Corner::position));
        let provoking = self.vertices[plan.draw.state.provoking_corner()];
        (self.emit)(Primitive {
            plan,
            window,
            shape: Shape::new(plan, window.depth_range, positions, corners.map(|corner| corner.depth)),
            face,
            layer: provoking.layer,
            id: provoking.primitive_id,
            positions,
            corners: corners.map(Corner::linear_values),
            varyings: self.vertices.map(|vertex| vertex.varyings),
            w: [1, 2].map(|vertex| self.vertices[vertex].position[3]),
        });
    }
}

/// A point size or a line width, brought into the device's range.
fn limited(width: f64) -> f64 {
    if width > 1.0 { width.min(MAX_WIDTH.into()) } else { 1.0 }
}

impl Corner {
    fn position(self) -> Vec2 {
        snap(self.pixel.as_vec2())
    }

    fn linear_values(self) -> Vec4 {
        (self.weights / self.w).extend(self.depth).extend(self.w.recip()).as_vec4()
    }

    fn moved(self, by: DVec2) -> Self {
        Self { pixel: self.pixel + by, ..self }
    }
}

/// `None` if the triangle is culled.
fn facing(plan: &Plan, corners: [Corner; 3]) -> Option<Face> {
    let state = &plan.draw.state;
    let [a, b, c] = corners.map(|corner| corner.position().as_dvec2());
    let area = (b - a).perp_dot(c - a);
    let is_front = if state.front_face == vk::FrontFace::CLOCKWISE { area > 0.0 } else { area < 0.0 };
    let (face, flag) = match is_front {
        true => (Face::Front, vk::CullModeFlags::FRONT),
        false => (Face::Back, vk::CullModeFlags::BACK),
    };
    (!state.cull_mode.contains(flag)).then_some(face)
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
