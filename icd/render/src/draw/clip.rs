//! Clips primitives to the guard band and to the near and far planes.
//!
//! Only positions are clipped. Each new vertex notes its place in the primitive, from which the fragment
//! shader's inputs are found.

use ash::vk;
use frisket_driver::GUARD_BAND;
use glam::{DVec2, DVec4};

/// Leaves room for the width of a line.
const BAND: f64 = GUARD_BAND as f64 - 2.0;

/// A position is inside a plane if its dot product with it is not negative.
const PLANES: [DVec4; 6] = [
    DVec4::new(1.0, 0.0, 0.0, BAND),
    DVec4::new(-1.0, 0.0, 0.0, BAND),
    DVec4::new(0.0, 1.0, 0.0, BAND),
    DVec4::new(0.0, -1.0, 0.0, BAND),
    DVec4::new(0.0, 0.0, 1.0, 0.0),
    DVec4::new(0.0, 0.0, -1.0, 1.0),
];
const SIDE_PLANES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct ClipVertex {
    /// Clip coordinates, with x and y scaled and moved so that dividing by w gives pixels.
    pub position: DVec4,
    /// The weights of the primitive's second and third vertex.
    pub weights: DVec2,
}

impl ClipVertex {
    pub fn new(position: [f32; 4], weights: DVec2, viewport: &vk::Viewport) -> Self {
        let [x, y, z, w] = position.map(f64::from);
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
    fn towards(&self, outside: &Self, plane: DVec4) -> Self {
        let (near, far) = (plane.dot(self.position), plane.dot(outside.position));
        let share = near / (near - far);
        Self {
            position: self.position + (outside.position - self.position) * share,
            weights: self.weights + (outside.weights - self.weights) * share,
        }
    }

    fn is_inside(&self, plane: DVec4) -> bool {
        plane.dot(self.position) >= 0.0
    }
}

/// The planes that primitives are clipped to.
#[derive(Clone, Copy)]
pub(super) struct Volume(&'static [DVec4]);

impl Volume {
    pub fn new(depth_clamp: bool) -> Self {
        Self(if depth_clamp { &PLANES[..SIDE_PLANES] } else { &PLANES })
    }

    pub fn contains(self, vertex: &ClipVertex) -> bool {
        self.0.iter().all(|&plane| vertex.is_inside(plane))
    }

    pub fn clip_line(self, ends: [ClipVertex; 2]) -> Option<[ClipVertex; 2]> {
        self.0.iter().try_fold(ends, |[start, end], &plane| {
            match (start.is_inside(plane), end.is_inside(plane)) {
                (true, true) => Some([start, end]),
                (true, false) => Some([start, start.towards(&end, plane)]),
                (false, true) => Some([end.towards(&start, plane), end]),
                (false, false) => None,
            }
        })
    }

    /// Gives the part of the triangle that is inside, as triangles of the same winding.
    pub fn clip_triangle(self, corners: [ClipVertex; 3], mut emit: impl FnMut([ClipVertex; 3])) {
        if corners.iter().all(|corner| self.contains(corner)) {
            return emit(corners);
        }
        if self.0.iter().any(|&plane| corners.iter().all(|corner| !corner.is_inside(plane))) {
            return;
        }
        let polygon = self.0.iter().fold(corners.to_vec(), |polygon, &plane| clip_polygon(&polygon, plane));
        for pair in polygon.windows(2).skip(1) {
            emit([polygon[0], pair[0], pair[1]]);
        }
    }
}

fn clip_polygon(polygon: &[ClipVertex], plane: DVec4) -> Vec<ClipVertex> {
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
