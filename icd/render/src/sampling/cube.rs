//! Cube maps: from a direction to a place on a face, and across the edges between faces.

use frisket_simd::prelude::*;

/// One face of a cube in each lane.
#[derive(Clone, Copy)]
pub(super) struct Face<S: Simd> {
    /// It faces along x unless it faces along one of these.
    is_y: Mask<S>,
    is_z: Mask<S>,
    /// 1 or -1.
    sign: Floats<S>,
}

impl<S: Simd> Face<S> {
    pub const COUNT: u32 = 6;

    /// The face that a direction points at. Ties go to z, then to y.
    #[inline(always)]
    pub fn hit_by([x, y, z]: [Floats<S>; 3]) -> Self {
        let is_z = z.abs().simd_ge(x.abs().max(y.abs()));
        let face = Self { is_y: !is_z & y.abs().simd_ge(x.abs()), is_z, sign: Floats::splat(x.simd, 1.0) };
        Self { sign: face.choose(x, y, z).simd_lt(0.0).select(-face.sign, face.sign), ..face }
    }

    #[inline(always)]
    fn choose(self, for_x: Floats<S>, for_y: Floats<S>, for_z: Floats<S>) -> Floats<S> {
        self.is_z.select(for_z, self.is_y.select(for_y, for_x))
    }

    #[inline(always)]
    fn layer(self) -> Words<S> {
        to_words(self.is_y) & 2 | to_words(self.is_z) & 4 | to_words(self.sign.simd_lt(0.0)) & 1
    }

    /// A vector along the face's s axis, its t axis, and the axis that it faces along.
    #[inline(always)]
    fn rotate(self, [x, y, z]: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let sign = self.sign;
        [self.choose(-sign * z, x, sign * x), self.choose(-y, sign * z, -y), sign * self.choose(x, y, z)]
    }

    /// Where a direction meets this face, in 0..=1.
    #[inline(always)]
    pub fn project(self, direction: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let [s, t, distance] = self.rotate(direction);
        [(s / distance).mul_add(0.5, 0.5), (t / distance).mul_add(0.5, 0.5), distance]
    }

    /// How the result of [`Self::project`] changes when the direction changes by `gradient`.
    #[inline(always)]
    pub fn project_gradient(self, direction: [Floats<S>; 3], gradient: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let ([s, t, distance], [ds, dt, growth]) = (self.rotate(direction), self.rotate(gradient));
        let scale = Floats::splat(s.simd, 0.5) / (distance * distance);
        [scale * (ds * distance - s * growth), scale * (dt * distance - t * growth), growth]
    }

    /// The column, the row and the face that an index stands for, which is a neighbour's if it lies past an edge.
    #[inline(always)]
    pub fn cross_edge(self, index: [Ints<S>; 2], size: u32) -> [Words<S>; 3] {
        let [column, row]: [Words<S>; 2] = each!(axis in 2 => index[axis].bitcast());
        let (is_inside, own) = (column.max(row).simd_lt(size), [column, row, self.layer()]);
        if is_inside.all_true() {
            return own;
        }
        let ([s, t], sign) = (
            each!(axis in 2 => index[axis].to_float::<Floats<S>>().mul_add(2.0, 1.0) / size as f32 - 1.0),
            self.sign,
        );
        let direction = [
            self.choose(sign, s, sign * s),
            self.choose(-t, sign, -t),
            self.choose(-sign * s, sign * t, sign),
        ];
        let neighbour = Self::hit_by(direction);
        let place = neighbour.project(direction);
        let [x, y] = each!(axis in 2 => (place[axis] * size as f32).max(0.0).min((size - 1) as f32).to_int::<Ints<S>>().bitcast());
        each!(it in 3 => is_inside.select(own[it], [x, y, neighbour.layer()][it]))
    }
}
