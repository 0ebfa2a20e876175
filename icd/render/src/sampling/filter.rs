//! Nearest and linear filtering, for samplers and blits alike.

use std::array;

use ash::vk;

use crate::Texel;

/// The texels that a filter reads: along each axis `first`, and the one after it if that has any weight.
pub(crate) struct Footprint {
    pub first: [i64; 3],
    weights: [f32; 3],
}

impl Footprint {
    /// The footprint around a point given in texels. Axes from `dimensions` on stay at 0.
    pub fn new(point: [f32; 3], dimensions: usize, filter: vk::Filter) -> Self {
        let mut footprint = Self { first: [0; 3], weights: [0.0; 3] };
        let linear = filter == vk::Filter::LINEAR;
        for (axis, &coordinate) in point[..dimensions].iter().enumerate() {
            let start = if linear { coordinate - 0.5 } else { coordinate };
            // Going through `i32` leaves room to step on from the largest value.
            footprint.first[axis] = (start.floor() as i32).into();
            footprint.weights[axis] = if linear { start - start.floor() } else { 0.0 };
        }
        footprint
    }

    /// Blends the texels that `fetch` gives. A single texel comes through bit for bit, as integers need.
    pub fn filter(&self, fetch: impl Fn([i64; 3]) -> Texel) -> Texel {
        self.along(2, |z| self.along(1, |y| self.along(0, |x| fetch([x, y, z]))))
    }

    fn along(&self, axis: usize, fetch: impl Fn(i64) -> Texel) -> Texel {
        let (first, weight) = (self.first[axis], self.weights[axis]);
        let near = fetch(first);
        if weight > 0.0 { mix(near, fetch(first + 1), weight) } else { near }
    }
}

/// The float texel that lies `weight` of the way from `near` to `far`.
pub(crate) fn mix(near: Texel, far: Texel, weight: f32) -> Texel {
    array::from_fn(|component| {
        let (near, far) = (f32::from_bits(near[component]), f32::from_bits(far[component]));
        (near + (far - near) * weight).to_bits()
    })
}
