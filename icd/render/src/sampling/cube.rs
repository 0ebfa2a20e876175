//! Cube maps: from a direction to a place on a face, and across the edges between faces.

/// An axis of a direction, and the sign that it is taken with.
type SignedAxis = (usize, f32);

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

/// For each face in layer order: its s axis, its t axis, and the axis that it faces along.
const AXES: [[SignedAxis; 3]; Face::COUNT as usize] = [
    [(Z, -1.0), (Y, -1.0), (X, 1.0)],
    [(Z, 1.0), (Y, -1.0), (X, -1.0)],
    [(X, 1.0), (Z, 1.0), (Y, 1.0)],
    [(X, 1.0), (Z, -1.0), (Y, -1.0)],
    [(X, 1.0), (Y, -1.0), (Z, 1.0)],
    [(X, -1.0), (Y, -1.0), (Z, -1.0)],
];

/// One face of a cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Face(usize);

impl Face {
    pub const COUNT: u32 = 6;

    /// The face that a direction points at. Ties go to z, then to y.
    pub fn hit_by(direction: [f32; 3]) -> Self {
        let [x, y, z] = direction.map(f32::abs);
        let major = if z >= x.max(y) {
            Z
        } else if y >= x {
            Y
        } else {
            X
        };
        Self(2 * major + usize::from(direction[major] < 0.0))
    }

    pub fn layer(self) -> u32 {
        self.0 as u32
    }

    /// Where a direction meets this face, in 0..=1.
    pub fn project(self, direction: [f32; 3]) -> [f32; 3] {
        let [s, t, distance] = self.rotate(direction);
        [0.5 * s / distance + 0.5, 0.5 * t / distance + 0.5, 0.0]
    }

    /// How the result of [`Self::project`] changes when the direction changes by `gradient`.
    pub fn project_gradient(self, direction: [f32; 3], gradient: [f32; 3]) -> [f32; 3] {
        let ([s, t, distance], [ds, dt, growth]) = (self.rotate(direction), self.rotate(gradient));
        let scale = 0.5 / (distance * distance);
        [scale * (ds * distance - s * growth), scale * (dt * distance - t * growth), 0.0]
    }

    /// The face and the texel that an index stands for, which is on a neighbour if it lies past an edge.
    pub fn cross_edge(self, index: [i64; 2], size: u32) -> (Self, [u32; 2]) {
        if index.iter().all(|index| (0..i64::from(size)).contains(index)) {
            return (self, index.map(|index| index as u32));
        }
        let [s, t] = index.map(|index| (2.0 * index as f32 + 1.0) / size as f32 - 1.0);
        let mut direction = [0.0; 3];
        for ((axis, sign), value) in AXES[self.0].into_iter().zip([s, t, 1.0]) {
            direction[axis] = sign * value;
        }
        let neighbour = Self::hit_by(direction);
        let [s, t, _] = neighbour.project(direction);
        (neighbour, [s, t].map(|coordinate| ((coordinate * size as f32) as u32).min(size - 1)))
    }

    fn rotate(self, vector: [f32; 3]) -> [f32; 3] {
        AXES[self.0].map(|(axis, sign)| sign * vector[axis])
    }
}
