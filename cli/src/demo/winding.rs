//! One path that crosses itself, filled by the non-zero rule (left) and the even-odd rule (right).
//!
//! A fan of triangles over the path's segments leaves each sample's winding number in the stencil
//! buffer, if front faces count up and back faces down. The two rules then differ only in the
//! compare mask of the ink that is rolled over it: all bits, or the lowest.

use std::f32::consts::TAU;

use anyhow::Result;
use ash::vk::{self, CompareOp, StencilFaceFlags, StencilOp};
use glam::{Mat4, Vec2, Vec3, vec2, vec3};

use super::mesh::{Mesh, gradient, rgb};
use super::studio::{ASPECT_RATIO, BOTH_FACES, Frame, Studio, Surface};

const NON_ZERO: u32 = 0xff;
const EVEN_ODD: u32 = 0x01;

const PAPER: u32 = 0xf7f0e1;
const OUTLINE: u32 = 0x1c1a30;
const WARM_INK: [u32; 4] = [0xffd25a, 0xfa9a3c, 0xe8503c, 0xa8285a];
const COOL_INK: [u32; 4] = [0x8ce0c4, 0x2cb0b4, 0x2468b0, 0x2c2c80];

pub fn draw(studio: &Studio) -> Result<()> {
    // The sheet runs from -1 to 1 upwards.
    let sheet = Mat4::from_scale(vec3(1.0 / ASPECT_RATIO, -1.0, 1.0));
    studio.shoot(rgb(PAPER), |frame| {
        for (x, rule, ink) in [(-0.77, NON_ZERO, WARM_INK), (0.77, EVEN_ODD, COOL_INK)] {
            // (path, y, radius, line width)
            for (path, y, radius, line) in [(rosette(), 0.12, 0.71, 0.003), (pentagram(), -0.79, 0.11, 0.003)]
            {
                let place =
                    Mat4::from_translation(vec3(x, y, 0.5)) * Mat4::from_scale(vec3(radius, radius, 0.0));
                frame.look_through(sheet * place, vk::FrontFace::COUNTER_CLOCKWISE);
                fill(frame, &path, rule, &ink)?;
                frame.draw(&stroke(&path, line / radius).colored(rgb(OUTLINE)), Surface::Painted)?;
            }
        }
        Ok(())
    })
}

/// Inks the inside of a closed path that lies within the unit circle.
fn fill(frame: &Frame, path: &[Vec2], rule: u32, ink: &[u32]) -> Result<()> {
    let mut fan = Mesh::default();
    for (from, to) in segments(path) {
        fan.add_triangle([Vec3::ZERO, from.extend(0.0), to.extend(0.0)]);
    }
    frame.commands.set_stencil_test_enable(true);
    for (face, count) in [
        (StencilFaceFlags::FRONT, StencilOp::INCREMENT_AND_WRAP),
        (StencilFaceFlags::BACK, StencilOp::DECREMENT_AND_WRAP),
    ] {
        frame.commands.set_stencil_op(face, StencilOp::KEEP, count, StencilOp::KEEP, CompareOp::ALWAYS);
    }
    frame.draw(&fan, Surface::Invisible)?;

    frame.commands.set_stencil_compare_mask(BOTH_FACES, rule);
    frame.stencil_test(CompareOp::NOT_EQUAL, StencilOp::KEEP);
    frame.draw(&Mesh::disc(1.01, 12).painted(|point| gradient(ink, point.length())), Surface::Painted)?;
    frame.commands.set_stencil_test_enable(false);
    Ok(())
}

fn segments(path: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    path.iter().copied().zip(path.iter().copied().cycle().skip(1))
}

fn stroke(path: &[Vec2], width: f32) -> Mesh {
    let mut line = Mesh::default();
    for (from, to) in segments(path) {
        let along = (to - from).normalize() * width / 2.0;
        let (start, end, aside) = (from - along, to + along, along.perp());
        line.add_quad(
            [start - aside, end - aside, end + aside, start + aside].map(|corner| corner.extend(0.0)),
        );
    }
    line
}

/// The track of a pen on three wheels, each riding on the last. Their speeds differ by multiples
/// of nine, which gives the figure nine-fold symmetry.
fn rosette() -> Vec<Vec2> {
    const POINTS: usize = 1440;
    /// (turns for each round of the path, radius)
    const WHEELS: [(f32, f32); 3] = [(2.0, 0.5), (-7.0, 0.2), (29.0, 0.3)];
    let pen = |round: f32| {
        WHEELS.iter().map(|(turns, radius)| Vec2::from_angle(TAU * turns * round).perp() * radius).sum()
    };
    (0..POINTS).map(|point| pen(point as f32 / POINTS as f32)).collect()
}

/// The textbook's example of the two rules, as a key to the picture.
fn pentagram() -> Vec<Vec2> {
    (0..5_u8).map(|point| Vec2::from_angle(TAU * 0.4 * f32::from(point)).rotate(vec2(0.0, 1.0))).collect()
}
