//! Texture sampling, in the order of the specification's chapter "Sampling": level of detail, level
//! selection, texel addressing, depth comparison, filtering, swizzle.

mod cube;
mod filter;
mod sampler;
#[cfg(test)]
mod tests;

use std::array;

use ash::vk::{self, ImageViewType as Kind};
use frisket_shader::{Lod, Sample};

use self::cube::Face;
pub(crate) use self::filter::{Footprint, mix};
pub use self::sampler::{MAX_LOD_BIAS, Sampler};
use crate::{Format, ImageView, Plane, Texel};

/// An image view with the sampler that reads it.
pub(crate) struct Texture<'a> {
    view: &'a ImageView,
    sampler: &'a Sampler,
    base: &'a Plane,
    /// How many coordinates filter and wrap.
    dimensions: usize,
}

/// One lane's place in a texture, the same at every mip level.
struct Point {
    coordinates: [f32; 3],
    offset: [i32; 3],
    /// The array layer, or the first face of the cube.
    slice: u32,
    face: Option<Face>,
    depth_reference: Option<f32>,
}

impl<'a> Texture<'a> {
    /// `None` if the view holds no texel.
    pub fn new(view: &'a ImageView, sampler: &'a Sampler) -> Option<Self> {
        let dimensions = match view.kind {
            Kind::TYPE_1D | Kind::TYPE_1D_ARRAY => 1,
            Kind::TYPE_3D => 3,
            _ => 2,
        };
        let base = view.levels.first().filter(|plane| !plane.size.contains(&0))?;
        Some(Self { view, sampler, base, dimensions })
    }

    /// The result of a request for one lane.
    pub fn sample(&self, request: &Sample, lane: usize) -> Texel {
        let point = self.point(request, lane);
        if let Some(channel) = request.gather {
            return self.gather(&point, channel as usize);
        }
        let Sampler { mag_filter, min_filter, .. } = *self.sampler;
        let lod_matters = self.view.levels.len() > 1 || mag_filter != min_filter;
        let lod = if lod_matters { self.level_of_detail(request, lane) } else { 0.0 };
        let filter = if self.sampler.clamp_lod(lod) <= 0.0 { mag_filter } else { min_filter };
        let level = self.mip_level(lod);
        let filtered = |level: usize| {
            let plane = &self.view.levels[level];
            self.footprint(plane, &point, filter).filter(|index| self.texel(plane, &point, index))
        };
        let mut texel = filtered(level as usize);
        if level.fract() > 0.0 {
            texel = mix(texel, filtered(level as usize + 1), level.fract());
        }
        swizzle(self.view, self.base.format, texel)
    }

    /// The biased level of detail, before any clamp.
    pub fn level_of_detail(&self, request: &Sample, lane: usize) -> f32 {
        let at = |vector: [[f32; 4]; 3], lane: usize| vector.map(|axis| axis[lane]);
        let from_gradients = |gradients: [[f32; 3]; 2]| {
            let [x, y] =
                gradients.map(|gradient| self.squared_texels(at(request.coordinates, lane), gradient));
            x.max(y).log2() / 2.0
        };
        let (lod, bias) = match request.lod {
            Lod::Explicit(lod) => (lod[lane], 0.0),
            Lod::Gradients { dx, dy } => (from_gradients([at(dx, lane), at(dy, lane)]), 0.0),
            Lod::Implicit { bias } => {
                let towards = |neighbour: usize| request.coordinates.map(|axis| axis[neighbour] - axis[0]);
                let (right, below) = (1, 2);
                (from_gradients([towards(right), towards(below)]), bias[lane])
            }
        };
        lod + (self.sampler.lod_bias + bias).clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS)
    }

    /// The level that a level of detail reads. A fraction blends two levels.
    pub fn mip_level(&self, lod: f32) -> f32 {
        let last = (self.view.levels.len() - 1) as f32;
        let level = self.sampler.clamp_lod(lod).max(0.0).min(last);
        match self.sampler.mipmap_mode {
            vk::SamplerMipmapMode::LINEAR => level,
            _ => (level + 0.5).ceil() - 1.0,
        }
    }

    fn is_cube(&self) -> bool {
        matches!(self.view.kind, Kind::CUBE | Kind::CUBE_ARRAY)
    }

    /// The square of a gradient's length, in texels of the first level.
    fn squared_texels(&self, coordinates: [f32; 3], mut gradient: [f32; 3]) -> f32 {
        if self.is_cube() {
            gradient = Face::hit_by(coordinates).project_gradient(coordinates, gradient);
        }
        (0..self.dimensions).map(|axis| (gradient[axis] * self.base.size[axis] as f32).powi(2)).sum()
    }

    fn point(&self, request: &Sample, lane: usize) -> Point {
        let coordinates = request.coordinates.map(|axis| axis[lane]);
        let face = self.is_cube().then(|| Face::hit_by(coordinates));
        let slices_per_layer = if self.is_cube() { Face::COUNT } else { 1 };
        let last_layer = (self.base.size[2] / slices_per_layer).saturating_sub(1);
        let clamp_reference = self.base.format.numeric == crate::Numeric::Unorm;
        Point {
            coordinates: face.map_or(coordinates, |face| face.project(coordinates)),
            offset: request.offset.map(|axis| axis[lane]),
            slice: (request.layer[lane].round_ties_even() as u32).min(last_layer) * slices_per_layer,
            face,
            depth_reference: request
                .depth_reference
                .map(|depth| if clamp_reference { depth[lane].clamp(0.0, 1.0) } else { depth[lane] }),
        }
    }

    fn footprint(&self, plane: &Plane, point: &Point, filter: vk::Filter) -> Footprint {
        let in_texels = array::from_fn(|axis| {
            let scale = if self.sampler.unnormalized { 1.0 } else { plane.size[axis] as f32 };
            let scaled = point.coordinates[axis] * scale + point.offset[axis] as f32;
            // A direction on a cube's very edge still belongs to the face that it hit.
            if point.face.is_some() { scaled.min(scale.next_down()) } else { scaled }
        });
        Footprint::new(in_texels, self.dimensions, filter)
    }

    /// One channel of the four texels that a linear filter would blend.
    fn gather(&self, point: &Point, channel: usize) -> Texel {
        let [left, top, _] = self.footprint(self.base, point, vk::Filter::LINEAR).first;
        [[0, 1], [1, 1], [1, 0], [0, 0]].map(|[x, y]| {
            let texel = self.texel(self.base, point, [left + x, top + y, 0]);
            swizzle(self.view, self.base.format, texel).get(channel).copied().unwrap_or(0)
        })
    }

    /// The texel at an index that may lie outside the plane, compared with the depth reference if any.
    fn texel(&self, plane: &Plane, point: &Point, index: [i64; 3]) -> Texel {
        let position = match point.face {
            Some(face) => {
                let (face, [x, y]) = face.cross_edge([index[0], index[1]], plane.size[0]);
                Some([x, y, (point.slice + face.layer()).min(plane.size[2] - 1)])
            }
            None => (0..self.dimensions).try_fold([0, 0, point.slice], |mut position, axis| {
                position[axis] = self.sampler.wrap(axis, index[axis], plane.size[axis])?;
                Some(position)
            }),
        };
        let mut texel = position.map_or_else(|| self.sampler.border(plane.format), |at| plane.read(at));
        if let Some(reference) = point.depth_reference {
            texel[0] = f32::from(self.sampler.compare(reference, f32::from_bits(texel[0]))).to_bits();
        }
        texel
    }
}

/// Rearranges a texel's components as the view says.
pub(crate) fn swizzle(view: &ImageView, format: &Format, texel: Texel) -> Texel {
    let vk::ComponentMapping { r, g, b, a } = view.swizzle;
    array::from_fn(|component| match [r, g, b, a][component] {
        vk::ComponentSwizzle::ZERO => 0,
        vk::ComponentSwizzle::ONE => format.one(),
        vk::ComponentSwizzle::R => texel[0],
        vk::ComponentSwizzle::G => texel[1],
        vk::ComponentSwizzle::B => texel[2],
        vk::ComponentSwizzle::A => texel[3],
        _ => texel[component],
    })
}
