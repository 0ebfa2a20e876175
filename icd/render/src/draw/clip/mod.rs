//! Clips primitives to the view volume and by their clip distances.
//!
//! A primitive can pass as near to the eye as it likes, where the division by w turns any rounding error into
//! whole screens. So a primitive that a plane cuts is clipped without rounding. Each point of it is a weighted
//! sum of its vertices, each plane is a linear condition on those weights, and each new corner is where two
//! such conditions meet. Only the finished corners are rounded, so two triangles that share an edge also share
//! the corners on it.

mod exact;

use glam::{DVec2, DVec3};

use self::exact::{Exact, Triple, cross, dot, sum};

/// Clip coordinates: x, y, z and w.
pub type Position = [f32; 4];

const Z: usize = 2;
const W: usize = 3;

/// Positions are inside where `sign * position[axis] + reach * w` is not negative.
#[derive(Clone, Copy)]
pub struct Plane {
    axis: usize,
    sign: f32,
    reach: f32,
}

impl Plane {
    /// The two planes that keep a normalized coordinate between two values.
    pub const fn between(axis: usize, least: f32, greatest: f32) -> [Self; 2] {
        [Self { axis, sign: 1.0, reach: -least }, Self { axis, sign: -1.0, reach: greatest }]
    }

    /// The near and the far plane.
    pub const fn near_and_far(from_minus_one: bool) -> [Self; 2] {
        Self::between(Z, if from_minus_one { -1.0 } else { 0.0 }, 1.0)
    }

    /// The products are exact, and rounding their sum keeps its sign.
    #[inline(always)]
    fn holds_at(self, coordinate: f32, w: f32) -> bool {
        f64::from(self.sign * coordinate) + f64::from(self.reach) * f64::from(w) >= 0.0
    }

    #[inline]
    fn holds(self, position: &Position) -> bool {
        self.holds_at(position[self.axis], position[W])
    }

    /// Sets `flag` for each of some positions that is outside.
    #[inline(always)]
    pub fn flag_outside<const N: usize>(self, positions: &[[f32; N]; 4], flag: u32, flags: &mut [u32; N]) {
        for ((flags, &coordinate), &w) in flags.iter_mut().zip(&positions[self.axis]).zip(&positions[W]) {
            *flags |= if self.holds_at(coordinate, w) { 0 } else { flag };
        }
    }

    fn distance(self, position: &Position) -> Exact {
        Exact::from(self.sign * position[self.axis]) + &Exact::from(self.reach) * &Exact::from(position[W])
    }
}

/// A corner of what is left of a primitive.
#[derive(Clone, Copy)]
pub struct ClipVertex {
    /// Its normalized device coordinates: x, y and z over w.
    pub normalized: DVec3,
    pub w: f64,
    /// The weights of the primitive's second and third vertex, from which the fragment shader's inputs follow.
    pub weights: DVec2,
}

/// A primitive before clipping. A line or a point repeats its last vertex.
#[derive(Clone, Copy)]
pub struct Unclipped<'a> {
    pub positions: [Position; 3],
    /// Each clip distance that is negative at some vertex, at all three.
    pub distances: &'a [[f32; 3]],
}

/// A corner while it is being clipped.
#[derive(Clone)]
struct Corner {
    /// None is negative, and only their ratios matter.
    weights: Triple,
    /// The condition whose border leads from here to the next corner.
    border: Triple,
}

impl Unclipped<'_> {
    /// Whether one plane or one clip distance has all of it outside.
    #[inline]
    pub fn lies_outside(&self, planes: &[Plane]) -> bool {
        planes.iter().any(|plane| self.positions.iter().all(|position| !plane.holds(position)))
            || self.distances.iter().any(|distances| distances.iter().all(|&distance| distance < 0.0))
    }

    /// One of its own vertices, if that is inside.
    #[inline]
    pub fn vertex(&self, index: usize, planes: &[Plane]) -> Option<ClipVertex> {
        let position = &self.positions[index];
        let is_inside = position[W] > 0.0
            && planes.iter().all(|plane| plane.holds(position))
            && !self.distances.iter().any(|distances| distances[index] < 0.0);
        is_inside.then(|| {
            let [x, y, z, w] = position.map(f64::from);
            ClipVertex {
                normalized: DVec3::new(x, y, z) / w,
                w,
                weights: [DVec2::ZERO, DVec2::X, DVec2::Y][index],
            }
        })
    }

    /// The part that is inside of the line from vertex `first` to the next.
    pub fn line(&self, first: usize, planes: &[Plane]) -> Option<[ClipVertex; 2]> {
        let ends = [first, (first + 1) % 3];
        if let [Some(start), Some(end)] = ends.map(|end| self.vertex(end, planes)) {
            return Some([start, end]);
        }
        self.cut_line(ends.map(unit), &unit((first + 2) % 3), planes)
    }

    /// Gives the part of the triangle that is inside, as a convex polygon of the same winding.
    #[inline]
    pub fn triangle(&self, planes: &[Plane], emit: impl FnOnce(&[ClipVertex])) {
        if let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|index| self.vertex(index, planes)) {
            return emit(&[a, b, c]);
        }
        let coordinates = self.coordinates();
        // A triangle whose plane holds the eye is seen edge on. Any other has w > 0 wherever it is inside.
        if !dot(&cross(&coordinates[0], &coordinates[1]), &coordinates[W]).is_zero() {
            let corners = self.polygon(planes);
            let rounded = corners.iter().filter_map(|corner| self.round(&coordinates, &corner.weights));
            emit(&Vec::from_iter(rounded));
        }
    }

    /// The edges of the polygon that `planes` and the clip distances leave, each cut down to what `all_planes` hold.
    pub fn outline(&self, planes: &[Plane], all_planes: &[Plane]) -> Vec<[ClipVertex; 2]> {
        if self.conditions(planes).next().is_none() {
            return (0..3).filter_map(|first| self.line(first, all_planes)).collect();
        }
        let corners = self.polygon(planes);
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        edges
            .filter_map(|(from, to)| {
                self.cut_line([from.weights.clone(), to.weights.clone()], &from.border, all_planes)
            })
            .collect()
    }

    /// For each plane and clip distance that cuts the primitive, its distance from each vertex.
    fn conditions(&self, planes: &[Plane]) -> impl Iterator<Item = Triple> {
        let cutting =
            planes.iter().filter(|plane| !self.positions.iter().all(|position| plane.holds(position)));
        cutting
            .map(|plane| self.positions.each_ref().map(|position| plane.distance(position)))
            .chain(self.distances.iter().map(|distances| distances.map(Exact::from)))
    }

    fn polygon(&self, planes: &[Plane]) -> Vec<Corner> {
        let whole = (0..3).map(|index| Corner { weights: unit(index), border: unit((index + 2) % 3) });
        self.conditions(planes).fold(whole.collect(), |polygon, condition| cut_polygon(polygon, &condition))
    }

    /// Both `ends` lie on `border`.
    fn cut_line(&self, mut ends: [Triple; 2], border: &Triple, planes: &[Plane]) -> Option<[ClipVertex; 2]> {
        for condition in self.conditions(planes) {
            match ends.each_ref().map(|end| dot(end, &condition).is_negative()) {
                [false, false] => (),
                [true, true] => return None,
                [start_is_outside, _] => ends[usize::from(!start_is_outside)] = meet(border, &condition),
            }
        }
        let coordinates = self.coordinates();
        Some([self.round(&coordinates, &ends[0])?, self.round(&coordinates, &ends[1])?])
    }

    fn coordinates(&self) -> [Triple; 4] {
        std::array::from_fn(|axis| self.positions.map(|position| position[axis].into()))
    }

    /// `None` for the eye itself.
    fn round(&self, coordinates: &[Triple; 4], weights: &Triple) -> Option<ClipVertex> {
        let mut involved = (0..3).filter(|&index| !weights[index].is_zero());
        if let (Some(only), None) = (involved.next(), involved.next()) {
            return self.vertex(only, &[]);
        }
        let ([x, y, z, w], total) = (coordinates.each_ref().map(|axis| dot(axis, weights)), sum(weights));
        (!w.is_zero()).then(|| ClipVertex {
            normalized: DVec3::new(x.over(&w), y.over(&w), z.over(&w)),
            w: w.over(&total),
            weights: DVec2::new(weights[1].over(&total), weights[2].over(&total)),
        })
    }
}

/// As weights, one vertex. As a condition, the edge that lies opposite it.
fn unit(index: usize) -> Triple {
    [0, 1, 2].map(|place| Exact::from(f32::from(place == index)))
}

/// The point of the triangle at which two conditions are both zero.
fn meet(one: &Triple, other: &Triple) -> Triple {
    let weights = cross(one, other);
    if weights.iter().any(Exact::is_negative) { weights.map(|weight| -weight) } else { weights }
}

fn cut_polygon(polygon: Vec<Corner>, condition: &Triple) -> Vec<Corner> {
    let distances = Vec::from_iter(polygon.iter().map(|corner| dot(&corner.weights, condition)));
    let mut cut = Vec::with_capacity(polygon.len() + 1);
    for ((corner, here), next) in polygon.into_iter().zip(&distances).zip(distances.iter().cycle().skip(1)) {
        let crossing = || meet(&corner.border, condition);
        match (here.is_negative(), next.is_negative()) {
            (false, false) => cut.push(corner),
            (false, true) if here.is_zero() => cut.push(Corner { border: condition.clone(), ..corner }),
            (false, true) => {
                let leaving = Corner { weights: crossing(), border: condition.clone() };
                cut.extend([corner, leaving]);
            }
            (true, false) if !next.is_zero() => cut.push(Corner { weights: crossing(), ..corner }),
            (true, _) => (),
        }
    }
    cut
}
