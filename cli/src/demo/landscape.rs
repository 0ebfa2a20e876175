//! The views beyond the gates: painted flats, listed from the back, as on a stage. Each is made for
//! a gate of radius 1 at the origin, and is much larger, so that only the stencil keeps it inside.

use glam::{Vec3, vec2, vec3};

use super::mesh::{Mesh, fractions, gradient, rgb};

/// Half the width and height of a flat.
const REACH: f32 = 1.5;
const SKY_Z: f32 = -0.7;

pub fn desert() -> Mesh {
    let sky = sky(&[0xffe08a, 0xffb060, 0xf5705a, 0xb8467a, 0x5c3478]);
    let sun = Mesh::glow(0.27, rgb(0xfff6d8), 0.9, rgb(0xffe9a0) * 0.9).moved(vec3(0.22, 0.2, SKY_Z));
    let dunes = ridges(&[0xf59a62, 0xe0704f, 0xb84a4c, 0x80304c, 0x4a1f44], 0xffb070, |x, layer| {
        0.09 * (2.3 * x + 2.4 * layer).sin() + 0.035 * (4.7 * x + 4.1 * layer).sin()
    });
    [sky, sun].into_iter().chain(dunes).collect()
}

pub fn forest() -> Mesh {
    let sky = sky(&[0xfdf6c8, 0xdcf0c4, 0xa4dcc4, 0x6cc0c0]);
    let sun = Mesh::glow(0.15, rgb(0xffffff), 0.7, rgb(0xfffbe0) * 0.8).moved(vec3(-0.4, 0.48, SKY_Z));
    let woods = ridges(&[0x94ccb0, 0x5cb098, 0x2f8c80, 0x176464, 0x0b3c48], 0xc8ecc0, |x, layer| {
        let trees = (30.0 - 5.2 * layer) * x;
        let tree_height = (0.05 + 0.045 * layer) * (0.7 + 0.3 * (12.9 * trees.floor()).sin());
        0.09 * (1.9 * x + 2.0 * layer + 1.0).sin() + tree_height * zigzag(trees) - 0.02 * layer
    });
    [sky, sun].into_iter().chain(woods).collect()
}

pub fn peaks() -> Mesh {
    let sky = sky(&[0x8c9ce0, 0x4858b0, 0x242c78, 0x101444]);
    let mut random = fastrand::Rng::with_seed(1);
    let stars = (0..130).map(|_| {
        let place = vec3((2.0 * random.f32() - 1.0) * REACH, random.f32() * REACH, SKY_Z);
        Mesh::ball(0.004 + 0.008 * random.f32().powi(3), 6).moved(place)
    });
    let moon = Mesh::glow(0.14, rgb(0xf8f8ff), 0.6, rgb(0xb8c8ff) * 0.6).moved(vec3(0.48, 0.58, SKY_Z));
    let ranges = ridges(&[0xd4dcfa, 0x8c9ce0, 0x5464b8, 0x2e3884, 0x161c50], 0x7484d0, |x, layer| {
        let octave = |frequency: f32| (zigzag(frequency * x + 0.37 * layer + 0.6) - 0.5) / frequency;
        (0.42 - 0.05 * layer) * (octave(0.9) + 0.6 * octave(2.3) + 0.4 * octave(6.1))
    });
    [sky].into_iter().chain(stars).chain([moon]).chain(ranges).collect()
}

/// Rises from 0 to 1 and falls again between each two whole numbers.
fn zigzag(position: f32) -> f32 {
    1.0 - (2.0 * position.rem_euclid(1.0) - 1.0).abs()
}

/// `colors` run from the horizon upwards.
fn sky(colors: &[u32]) -> Mesh {
    const TOP: f32 = 1.1;
    let flat = Mesh::rectangle(vec2(-REACH, -REACH), vec2(REACH, REACH), 24);
    flat.painted(|point| gradient(colors, point.y / TOP)).moved(Vec3::Z * SKY_Z)
}

/// One ridge for each colour, each lower and nearer than the last, and fading into `mist` at its
/// foot. `outline` gives a ridge's rise at x, for the layers 0, 1, 2 and so on.
fn ridges(colors: &[u32], mist: u32, outline: impl Fn(f32, f32) -> f32) -> Vec<Mesh> {
    const COLUMNS: usize = 360;
    const MIST_DEPTH: f32 = 0.5;
    let across: Vec<f32> = fractions(COLUMNS).map(|fraction| (2.0 * fraction - 1.0) * REACH).collect();
    let ridge = |(layer, &color): (usize, &u32)| {
        let nearness = layer as f32 / colors.len() as f32;
        let (level, z) = (0.02 - 0.85 * nearness, SKY_Z * (0.9 - nearness));
        let height = |x, row| if row == 0 { level - MIST_DEPTH } else { level + outline(x, layer as f32) };
        let mistiness = 0.7 * (1.0 - nearness).powi(2) / MIST_DEPTH;
        Mesh::sheet(COLUMNS, 1, |column, row| vec3(across[column], height(across[column], row), z))
            .painted(|point| rgb(color).lerp(rgb(mist), ((level - point.y) * mistiness).max(-0.02)))
    };
    colors.iter().enumerate().map(ridge).collect()
}
