//! A ring of columns under the moon and around a lantern, with shadow volumes for both.
//!
//! A shadow volume is the space that a solid hides from a lamp. Behind any visible point, the back
//! faces of the volumes outnumber their front faces by the number of shadows that the point is in.
//! One two-sided draw counts that in the stencil buffer, and the lamp then shines where it is 0.

use std::collections::HashSet;
use std::f32::consts::TAU;

use anyhow::Result;
use ash::vk::{self, CompareOp, StencilFaceFlags, StencilOp};
use glam::{Mat4, Quat, Vec3, Vec4, vec3};

use super::mesh::{Mesh, rgb};
use super::studio::{Depth, Frame, Lighting, Studio, Surface, camera};

const EYE: Vec3 = vec3(0.0, 7.6, 18.0);
const FOCUS: Vec3 = vec3(0.0, 1.0, 0.6);
const LANTERN: Vec3 = vec3(0.0, 2.2, 0.0);
const NIGHT: u32 = 0x0b1026;
const MARBLE: u32 = 0xf4ece0;

pub fn draw(studio: &Studio) -> Result<()> {
    let dark = Lighting { lamp_reach: 1.0, haze_distance: 32.0, ..Lighting::default() };
    let sky = Lighting { sky_color: rgb(0x1c2250), haze_color: rgb(NIGHT).truncate(), ..dark };
    let moon = Lighting {
        lamp_position: vec3(-34.0, 36.0, 16.0),
        lamp_reach: 1000.0,
        lamp_color: rgb(0x2c5080),
        ..dark
    };
    let lantern =
        Lighting { lamp_position: LANTERN, lamp_reach: 18.0, lamp_color: rgb(0xff9a4c) * 8.0, ..dark };

    let temple = temple();
    let ground = Mesh::lathe(&[(60.0, 0.0), (0.0, 0.0)], 16).colored(rgb(0xe6d2c0));
    let world: Mesh = [temple.clone(), ground].into_iter().collect();

    studio.shoot(rgb(NIGHT), |frame| {
        frame.look_through(camera(EYE, FOCUS, 34.0), vk::FrontFace::COUNTER_CLOCKWISE);
        frame.depth_test(Depth::Write);
        frame.draw(&world, Surface::Lit(sky))?;

        frame.commands.set_stencil_test_enable(true);
        for (lamp, shadow_length) in [(moon, 9.0), (lantern, lantern.lamp_reach)] {
            count_shadows(frame, &shadow_volume(&temple, lamp.lamp_position, shadow_length))?;
            frame.depth_test(Depth::Match);
            frame.stencil_test(CompareOp::EQUAL, StencilOp::KEEP);
            frame.draw(&world, Surface::Relit(lamp))?;
        }

        frame.commands.set_stencil_test_enable(false);
        frame.depth_test(Depth::Ignore);
        frame.draw(&flame(), Surface::Painted)
    })
}

/// Leaves in the stencil buffer how many shadows each visible point is in. Counting the faces that
/// fail the depth test stays right when the eye is itself in a shadow.
fn count_shadows(frame: &Frame, volume: &Mesh) -> Result<()> {
    frame.clear(vk::ImageAspectFlags::STENCIL);
    frame.depth_test(Depth::Test);
    for (face, depth_fail) in [
        (StencilFaceFlags::BACK, StencilOp::INCREMENT_AND_WRAP),
        (StencilFaceFlags::FRONT, StencilOp::DECREMENT_AND_WRAP),
    ] {
        frame.commands.set_stencil_op(face, StencilOp::KEEP, StencilOp::KEEP, depth_fail, CompareOp::ALWAYS);
    }
    frame.draw(volume, Surface::Invisible)
}

/// The closed surface around what `solid` hides from `lamp`, up to `length` behind it.
fn shadow_volume(solid: &Mesh, lamp: Vec3, length: f32) -> Mesh {
    /// The volume starts just under the lit surface, which would otherwise shadow itself.
    const INSET: f32 = 0.02;
    let pushed = |point: Vec3, distance: f32| point + (point - lamp).normalize() * distance;
    // Adding zero makes -0 and +0 the same key.
    let key = |point: Vec3| (point + Vec3::ZERO).to_array().map(f32::to_bits);
    let edges = |[first, second, third]: [Vec3; 3]| [(first, second), (second, third), (third, first)];

    let facing_lamp = solid.faces.iter().filter(|face| face.normal().dot(lamp - face.corners[0]) > 0.0);
    let lit: Vec<_> = facing_lamp.map(|face| face.corners).collect();
    let lit_edges: HashSet<_> =
        lit.iter().copied().flat_map(edges).map(|(from, to)| (key(from), key(to))).collect();

    let mut volume = Mesh::default();
    for corners @ [first, second, third] in lit {
        volume.add_triangle(corners.map(|corner| pushed(corner, INSET)));
        volume.add_triangle([third, second, first].map(|corner| pushed(corner, length)));
        // An edge that no other lit face shares is on the silhouette.
        for (from, to) in
            edges(corners).into_iter().filter(|&(from, to)| !lit_edges.contains(&(key(to), key(from))))
        {
            volume.add_quad([
                pushed(to, INSET),
                pushed(from, INSET),
                pushed(from, length),
                pushed(to, length),
            ]);
        }
    }
    volume
}

fn temple() -> Mesh {
    const FLOOR: f32 = 0.16;
    const COLUMNS: usize = 14;
    const RADIUS: f32 = 3.9;
    const HEIGHT: f32 = 4.1;
    let steps = Mesh::turned(&[(4.55, -0.1), (4.55, FLOOR)], 84);
    let altar =
        Mesh::turned(&[(0.5, 0.0), (0.5, 0.3), (0.26, 0.42), (0.12, 1.1), (0.24, 1.3), (0.24, 1.36)], 12);
    let cornice = Mesh::ring(RADIUS - 0.3, RADIUS + 0.3, 0.3, 84).moved(Vec3::Y * (FLOOR + HEIGHT));
    let column = Mesh::turned(
        &[
            (0.36, -0.1),
            (0.36, 0.14),
            (0.25, 0.22),
            (0.2, HEIGHT - 0.25),
            (0.3, HEIGHT - 0.1),
            (0.3, HEIGHT + 0.1),
        ],
        12,
    );
    let around =
        |turns: f32, radius: f32, height: f32| Quat::from_rotation_y(TAU * turns) * vec3(0.0, height, radius);
    let columns = (0..COLUMNS)
        .map(|index| column.clone().moved(around((index as f32 + 0.5) / COLUMNS as f32, RADIUS, FLOOR)));
    let marble: Mesh = [steps, altar, cornice].into_iter().chain(columns).collect();

    // Each stands in the light between two columns: (gap, distance, radius, colour).
    let balls = [
        (2.0, 7.2, 0.62, 0xf0705a),
        (-1.0, 6.7, 0.42, 0x80b8f0),
        (-3.0, 7.6, 0.8, MARBLE),
        (5.0, 8.6, 0.7, 0x80b8f0),
        (-5.0, 9.0, 0.5, 0xf0705a),
    ];
    let balls = balls.map(|(gap, distance, radius, color)| {
        Mesh::ball(radius, 32).colored(rgb(color)).moved(around(gap / COLUMNS as f32, distance, radius))
    });
    balls.into_iter().chain([marble.colored(rgb(MARBLE))]).collect()
}

fn flame() -> Mesh {
    let towards_eye = Quat::from_rotation_arc(Vec3::Z, (EYE - LANTERN).normalize());
    // With no alpha, the halo only adds light.
    let halo = rgb(0xffc070) * Vec4::new(0.9, 0.9, 0.9, 0.0);
    Mesh::glow(0.3, rgb(0xfffbe8), 2.2, halo)
        .transformed(Mat4::from_rotation_translation(towards_eye, LANTERN))
}
