//! Clipping, against a rasteriser that neither clips nor rounds.

use std::sync::Arc;

use ash::vk::{self, PolygonMode, PrimitiveTopology as Topology};
use num_bigint::{BigInt, Sign};
use num_traits::Float;

use super::RGBA8;
use super::bench::{Bench, WHITE, vertex_shader};

const SIDE: u32 = 16;
/// A sample that is nearer to an edge than one part in this of a pixel may go either way, as vertices snap.
const CLOSENESS: i64 = 128;

type Triangle = [[f32; 4]; 3];
type Triple = [BigInt; 3];

/// The value in steps of the least float.
fn whole(value: f32) -> BigInt {
    let (mantissa, exponent, sign) = value.integer_decode();
    (BigInt::from(mantissa) * sign) << (exponent + 150)
}

/// Olano and Greer's rasterisation in homogeneous coordinates. A pixel's ray meets the triangle's plane at a
/// weighted sum of its vertices, and the pixel is covered if no weight is negative. Each weight is linear on the
/// screen, and so is each distance from the near and the far plane.
struct Oracle {
    /// The factors of x, y and 1 in each function that must not be negative.
    limits: Vec<Triple>,
    is_edge_on: bool,
}

impl Oracle {
    fn new(triangle: &Triangle, clips_depth: bool) -> Self {
        let vertices = triangle.map(|[x, y, _, w]| [x, y, w].map(whole));
        let mut weights: Vec<Triple> = Vec::from_iter([(1, 2), (2, 0), (0, 1)].map(|(one, other)| {
            let (a, b) = (&vertices[one], &vertices[other]);
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &a[i] * &b[j] - &a[j] * &b[i])
        }));
        let volume: BigInt = (0..3).map(|axis| &weights[0][axis] * &vertices[0][axis]).sum();
        if volume.sign() == Sign::Minus {
            weights.iter_mut().flatten().for_each(|factor| *factor = -&*factor);
        }
        let across = |values: Triple| -> Triple {
            [0, 1, 2].map(|axis| (0..3).map(|vertex| &weights[vertex][axis] * &values[vertex]).sum())
        };
        let near = across(triangle.map(|[.., z, _]| whole(z)));
        let far = across(triangle.map(|[.., z, w]| whole(w) - whole(z)));
        let limits = weights.into_iter().chain([near, far].into_iter().filter(|_| clips_depth)).collect();
        Self { limits, is_edge_on: volume.sign() == Sign::NoSign }
    }

    /// `None` on an edge.
    fn covers(&self, x: u32, y: u32) -> Option<bool> {
        if self.is_edge_on {
            return Some(false);
        }
        let half = i64::from(SIDE) / 2 * CLOSENESS;
        let [x, y] = [x, y].map(|pixel| i64::from(pixel) * CLOSENESS + CLOSENESS / 2 - half);
        let mut is_sure = true;
        for [along_x, along_y, constant] in &self.limits {
            let value = along_x * x + along_y * y + constant * half;
            if value.magnitude() < &(along_x.magnitude() + along_y.magnitude()) {
                is_sure = false;
            } else if value.sign() == Sign::Minus {
                return Some(false);
            }
        }
        is_sure.then_some(true)
    }
}

/// Small whole numbers make triangles through the eye and vertices on planes. The others are near those, or wild.
fn random_triangle(random: &mut fastrand::Rng) -> Triangle {
    let kind = random.u8(..6);
    let mut triangle = [[0.0; 4]; 3].map(|vertex| {
        vertex.map(|_: f32| match kind {
            0 | 1 => f32::from(random.i8(-3..=3)),
            2 | 3 => random.f32() * 4.0 - 2.0,
            4 => (random.f32() - 0.5) * 2f32.powi(random.i32(-12..12)),
            _ => (random.f32() - 0.5) * 2f32.powi(random.i32(-120..120)),
        })
    });
    match kind {
        1 => triangle[0] = triangle[0].map(|value| if random.bool() { value.next_up() } else { value }),
        // But for rounding, the eye is in the middle of this one.
        3 => [0, 1, 3]
            .into_iter()
            .for_each(|axis| triangle[2][axis] = -(triangle[0][axis] + triangle[1][axis])),
        _ => (),
    }
    triangle
}

/// How many fragments each pixel gets from each of `triangles`. Each has a viewport of its own in a square grid.
fn count_fragments(triangles: &[Triangle], is_clamped: bool) -> impl Fn(usize, u32, u32) -> u32 + use<> {
    let columns = (triangles.len() as f64).sqrt().ceil() as u32;
    let corner = move |index: usize| (index as u32 % columns * SIDE, index as u32 / columns * SIDE);
    let mut bench = Bench::new(columns * SIDE, RGBA8, "");
    bench.count_in_stencil();
    bench.state.depth_stencil.back = bench.state.depth_stencil.front;
    bench.state.depth_clamp = is_clamped;
    for (index, triangle) in triangles.iter().enumerate() {
        let (x, y) = corner(index);
        let viewport = &mut Arc::make_mut(&mut bench.state.viewports)[0];
        *viewport = viewport.x(x as f32).y(y as f32).width(SIDE as f32).height(SIDE as f32);
        bench.draw(&triangle.map(|position| [position, WHITE]));
    }
    bench.render();
    let counts = bench.stencils();
    move |index, x, y| counts[((corner(index).1 + y) * columns * SIDE + corner(index).0 + x) as usize]
}

fn pixels() -> impl Iterator<Item = (u32, u32)> {
    (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE))
}

#[test]
fn any_triangle_covers_what_an_exact_rasteriser_covers_except_on_edges() {
    for (seed, is_clamped) in [(1, false), (2, true)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let triangles = Vec::from_iter((0..4096).map(|_| random_triangle(&mut random)));
        let fragments = count_fragments(&triangles, is_clamped);
        let (mut on_edges, mut edge_on, mut partly_behind) = (0, 0, 0);
        for (index, triangle) in triangles.iter().enumerate() {
            let (oracle, mut covered) = (Oracle::new(triangle, !is_clamped), 0);
            for (x, y) in pixels() {
                let Some(expected) = oracle.covers(x, y).map(u32::from) else {
                    on_edges += 1;
                    continue;
                };
                assert_eq!(
                    fragments(index, x, y),
                    expected,
                    "({x}, {y}) of {triangle:?}, clamp {is_clamped}"
                );
                covered += expected;
            }
            edge_on += u32::from(oracle.is_edge_on);
            partly_behind += u32::from(covered > 0 && triangle.iter().any(|&[.., w]| w < 0.0));
        }
        let tally = format!("{on_edges} on edges, {edge_on} edge on, {partly_behind} partly behind");
        assert!(on_edges < 10_000 && edge_on > 100 && partly_behind > 400, "{tally}");
    }
}

#[test]
fn triangles_that_are_clipped_still_meet_without_a_gap_or_an_overlap() {
    let mut random = fastrand::Rng::with_seed(3);
    // The faces of a tetrahedron around the eye cover the screen once.
    let mut faces = Vec::new();
    for _ in 0..256 {
        let corners =
            [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]].map(|corner| {
                let length = 2f32.powi(random.i32(-20..20));
                let [x, y, w] = corner.map(|axis: f32| (axis + f32::from(random.i8(-2..=2)) / 8.0) * length);
                [x, y, 0.0, w]
            });
        faces.extend(
            [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]].map(|face| face.map(|corner| corners[corner])),
        );
    }
    let fragments = count_fragments(&faces, true);
    for first in (0..faces.len()).step_by(4) {
        for (x, y) in pixels() {
            assert_eq!((first..first + 4).map(|face| fragments(face, x, y)).sum::<u32>(), 1);
        }
    }
}

#[test]
fn a_triangle_or_a_line_through_the_eye_covers_nothing() {
    let mut bench = Bench::new(64, RGBA8, "");
    bench.count_in_stencil();
    bench.state.depth_clamp = true;
    let viewport = &mut Arc::make_mut(&mut bench.state.viewports)[0];
    *viewport = viewport.width(60.0).height(50.0);
    bench.draw(&[[-1.0, 0.0, 0.0, -1.0], [2.0, 0.0, 0.0, -2.0], [0.0, 0.0, 0.0, 3.0]].map(|at| [at, WHITE]));
    bench.state.topology = Topology::LINE_LIST;
    bench.draw(&[[0.3, 0.1, 0.0, 0.7], [-0.6, -0.2, 0.0, -1.4]].map(|at| [at, WHITE]));
    assert_eq!(bench.render().samples_tested, 0);
}

#[test]
fn wide_lines_and_large_points_stay_inside_the_viewport() {
    for topology in [Topology::LINE_LIST, Topology::POINT_LIST] {
        let mut bench = Bench::new(16, RGBA8, "");
        bench.count_in_stencil();
        bench.shaders.vertex = vertex_shader("gl_PointSize = 64.0;");
        (bench.state.topology, bench.state.line_width) = (topology, 64.0);
        let viewport = &mut Arc::make_mut(&mut bench.state.viewports)[0];
        *viewport = viewport.x(4.0).y(6.0).width(8.0).height(4.0);
        bench.draw(&[[[-1.0, 0.0, 0.0, 1.0], WHITE], [[2.0, 0.0, 0.0, 1.0], WHITE]]);
        bench.render();
        let inside = bench.expect(|x, y| u32::from((4..12).contains(&x) && (6..10).contains(&y)));
        assert_eq!(bench.stencils(), inside, "{topology:?}");
    }
}

#[test]
fn clipping_adds_no_point_to_a_polygon_and_no_edge_along_the_viewport() {
    let drawn = |mode, far_corner_depth| {
        let mut bench = Bench::new(8, RGBA8, "");
        bench.count_in_stencil();
        bench.shaders.vertex = vertex_shader("gl_PointSize = 1.0;");
        (bench.state.polygon_mode, bench.state.cull_mode) = (mode, vk::CullModeFlags::BACK);
        let corners = [(2.5, 1.5, 0.0), (2.5, 1000.0, 0.0), (1000.0, 1.5, far_corner_depth)];
        bench.draw(&corners.map(|(x, y, z)| bench.at(x, y, z, WHITE)));
        bench.render();
        let pixels = bench.expect(|x, y| (x, y)).into_iter().zip(bench.stencils());
        Vec::from_iter(pixels.filter(|&(_, count)| count > 0).map(|(pixel, _)| pixel))
    };
    assert_eq!(drawn(PolygonMode::POINT, 0.0), [(2, 1)]);
    assert_eq!(drawn(PolygonMode::POINT, 300.0), [(2, 1)]);
    let edges = drawn(PolygonMode::LINE, 0.0);
    assert!(edges.len() >= 11 && edges.iter().all(|&(x, y)| x == 2 || y == 1), "{edges:?}");
    // The far plane cuts the polygon at x = 5.8, and that cut is an edge of it.
    assert!(drawn(PolygonMode::LINE, 300.0).contains(&(5, 4)));
}
