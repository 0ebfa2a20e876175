//! Clips primitives to the view volume and by their clip distances.
//!
//! Only positions are clipped. Each new vertex notes its place in the primitive, from which the fragment
//! shader's inputs are found.

use std::borrow::Cow;

use ash::vk;
use frisket_driver::GUARD_BAND;
use glam::{DVec2, DVec4};

use crate::MAX_WIDTH;

/// Leaves room for the width of a line.
const BAND: f64 = (GUARD_BAND - MAX_WIDTH) as f64;

/// A vertex is inside if its distance is not negative.
#[derive(Clone, Copy)]
enum Plane {
    /// The distance is the dot product with the position. Of x, y and z, one is 1 or -1 and the others are 0.
    Fixed(DVec4),
    /// The distances of the primitive's three vertices.
    Given([f64; 3]),
}

#[derive(Clone, Copy)]
pub(super) struct ClipVertex {
    /// Clip coordinates, with x and y scaled and moved so that dividing by w gives pixels.
    pub position: DVec4,
    /// The weights of the primitive's second and third vertex.
    pub weights: DVec2,
}

impl ClipVertex {
    pub fn new(
        position: [f32; 4],
        weights: DVec2,
        viewport: &vk::Viewport,
        depth_from_minus_one: bool,
    ) -> Self {
        let [x, y, z, w] = position.map(f64::from);
        let z = if depth_from_minus_one { (z + w) / 2.0 } else { z };
        let place =
            |clip: f64, start: f32, size: f32| (clip + w) * f64::from(size) / 2.0 + w * f64::from(start);
        let (x, y) = (place(x, viewport.x, viewport.width), place(y, viewport.y, viewport.height));
        Self { position: DVec4::new(x, y, z, w), weights }
    }

    /// The position in the framebuffer, which rounding cannot take out of the guard band.
    pub fn pixel(&self) -> DVec2 {
        let DVec4 { x, y, w, .. } = self.position;
        DVec2::new((x / w).clamp(-BAND, BAND), (y / w).clamp(-BAND, BAND))
    }

    /// Where the edge from here, inside, to `outside` meets `plane`. Always going outwards gives two triangles
    /// the same point on the edge that they share.
    fn towards(&self, outside: &Self, plane: Plane) -> Self {
        let (near, far) = (self.distance(plane), outside.distance(plane));
        let share = near / (near - far);
        let mut position = self.position + (outside.position - self.position) * share;
        if let Plane::Fixed(normal) = plane {
            // On a huge edge, rounding would leave the point far from the plane.
            let axis = normal.truncate().abs().max_position();
            position[axis] = -normal[axis] * normal.w * position.w;
        }
        Self { position, weights: self.weights + (outside.weights - self.weights) * share }
    }

    fn distance(&self, plane: Plane) -> f64 {
        match plane {
            Plane::Fixed(normal) => normal.dot(self.position),
            Plane::Given([a, b, c]) => {
                a * (1.0 - self.weights.element_sum()) + self.weights.dot(DVec2::new(b, c))
            }
        }
    }

    fn is_inside(&self, plane: Plane) -> bool {
        self.distance(plane) >= 0.0
    }
}

/// The planes that primitives are clipped to.
#[derive(Clone)]
pub(super) struct Volume(Vec<Plane>);

impl Volume {
    /// Filled polygons are clipped only to the guard band, and the viewport acts as a scissor on them. Lines
    /// and points are clipped to the viewport, and then their width may reach beyond it.
    pub fn new(viewport: &vk::Viewport, clips_depth: bool, is_filled: bool) -> Self {
        let span = |start: f32, size: f32| match [start, start + size].map(f64::from) {
            _ if is_filled => [-BAND, BAND],
            [start, end] => [start.min(end), start.max(end)],
        };
        let [left, right] = span(viewport.x, viewport.width);
        let [top, bottom] = span(viewport.y, viewport.height);
        let sides = [
            DVec4::new(1.0, 0.0, 0.0, -left),
            DVec4::new(-1.0, 0.0, 0.0, right),
            DVec4::new(0.0, 1.0, 0.0, -top),
            DVec4::new(0.0, -1.0, 0.0, bottom),
        ];
        let near_and_far = [DVec4::Z, DVec4::W - DVec4::Z].into_iter().filter(|_| clips_depth);
        Self(sides.into_iter().chain(near_and_far).map(Plane::Fixed).collect())
    }

    /// With a plane more for each of a primitive's clip distances that cuts it.
    pub fn cut_by(&self, distances: impl Iterator<Item = [f32; 3]>) -> Cow<'_, Self> {
        let mut volume = Cow::Borrowed(self);
        for distances in distances.filter(|distances| distances.iter().any(|&distance| distance < 0.0)) {
            volume.to_mut().0.push(Plane::Given(distances.map(f64::from)));
        }
        volume
    }

    pub fn contains(&self, vertex: &ClipVertex) -> bool {
        self.0.iter().all(|&plane| vertex.is_inside(plane))
    }

    pub fn clip_line(&self, ends: [ClipVertex; 2]) -> Option<[ClipVertex; 2]> {
        self.0.iter().try_fold(ends, |[start, end], &plane| {
            match (start.is_inside(plane), end.is_inside(plane)) {
                (true, true) => Some([start, end]),
                (true, false) => Some([start, start.towards(&end, plane)]),
                (false, true) => Some([end.towards(&start, plane), end]),
                (false, false) => None,
            }
        })
    }

    /// Gives the part of the triangle that is inside, as a convex polygon of the same winding.
    pub fn clip_triangle(&self, corners: [ClipVertex; 3], emit: impl FnOnce(&[ClipVertex])) {
        if corners.iter().all(|corner| self.contains(corner)) {
            return emit(&corners);
        }
        if self.0.iter().any(|&plane| corners.iter().all(|corner| !corner.is_inside(plane))) {
            return;
        }
        emit(&self.0.iter().fold(corners.to_vec(), |polygon, &plane| clip_polygon(&polygon, plane)));
    }
}

fn clip_polygon(polygon: &[ClipVertex], plane: Plane) -> Vec<ClipVertex> {
    let mut clipped = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        match (from.is_inside(plane), to.is_inside(plane)) {
            (true, true) => clipped.push(*from),
            (true, false) => clipped.extend([*from, from.towards(to, plane)]),
            (false, true) => clipped.push(to.towards(from, plane)),
            (false, false) => {}
        }
    }
    clipped
}
