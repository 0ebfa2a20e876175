//! Three gates to other landscapes, standing in a pool that mirrors them.
//!
//! The stencil value says which world a sample shows: its top bit is set inside the mirror, and its
//! low bits number the gate. The masks let the gates be drawn inside the mirror without leaving it.

use std::f32::consts::PI;

use anyhow::Result;
use ash::vk::{self, CompareOp, StencilOp};
use glam::{Mat4, Vec3, vec2, vec3};

use super::landscape;
use super::mesh::{Mesh, gradient, rgb};
use super::studio::{BOTH_FACES, Depth, Frame, Lighting, Studio, Surface, camera};

const IN_MIRROR: u32 = 0x80;
const ALL_BITS: u32 = 0xff;

const EYE: Vec3 = vec3(0.0, 3.6, 21.0);
const FOCUS: Vec3 = vec3(0.0, 0.55, 0.0);
const POOL_CENTER: Vec3 = vec3(0.0, 0.0, 3.4);
const POOL_RADIUS: f32 = 8.2;
const MIST: u32 = 0xf3d9c8;
const SLATE: u32 = 0x3a4468;
const STONE: u32 = 0xfaf0e6;

/// A round opening, and what is seen through it.
struct Gate {
    opening: Mesh,
    beyond: Mesh,
}

struct World {
    sky: Mesh,
    solids: Mesh,
    gates: Vec<Gate>,
    lighting: Lighting,
}

pub fn draw(studio: &Studio) -> Result<()> {
    let world = World::new();
    let water = Mesh::lathe(&[(POOL_RADIUS, 0.0), (0.0, 0.0)], 128).moved(POOL_CENTER);
    let ground =
        Mesh::lathe(&[(120.0, 0.0), (POOL_RADIUS, 0.0)], 128).moved(POOL_CENTER).colored(rgb(0xe8b8a4));
    let view = camera(EYE, FOCUS, 27.0);
    let mirrored_view = view * Mat4::from_scale(vec3(1.0, -1.0, 1.0));

    studio.shoot(rgb(MIST), |frame| {
        frame.look_through(view, vk::FrontFace::COUNTER_CLOCKWISE);
        frame.draw(&world.sky, Surface::Painted)?;
        frame.commands.set_stencil_test_enable(true);
        frame.stencil_test(CompareOp::EQUAL, StencilOp::REPLACE);
        set_stencil(frame, IN_MIRROR, 0, IN_MIRROR);
        frame.draw(&water, Surface::Invisible)?;

        // A mirror turns every winding round.
        frame.look_through(mirrored_view, vk::FrontFace::CLOCKWISE);
        set_stencil(frame, IN_MIRROR, IN_MIRROR, 0);
        frame.draw(&world.sky, Surface::Painted)?;
        world.draw(frame, IN_MIRROR)?;

        frame.look_through(view, vk::FrontFace::COUNTER_CLOCKWISE);
        set_stencil(frame, IN_MIRROR, IN_MIRROR, 0);
        // Water reflects less the more steeply one looks into it.
        let tint = |point: Vec3| rgb(0x0c4458) * (0.3 + 0.042 * point.z);
        frame.draw(&water.clone().painted(tint), Surface::Painted)?;

        frame.clear(vk::ImageAspectFlags::DEPTH);
        frame.depth_test(Depth::Write);
        set_stencil(frame, 0, 0, 0);
        frame.draw(&ground, Surface::Lit(world.lighting))?;
        world.draw(frame, 0)
    })
}

/// With EQUAL and REPLACE: draws where the bits of `compare` match `reference`, and there writes
/// its bits of `write`.
fn set_stencil(frame: &Frame, reference: u32, compare: u32, write: u32) {
    frame.commands.set_stencil_reference(BOTH_FACES, reference);
    frame.commands.set_stencil_compare_mask(BOTH_FACES, compare);
    frame.commands.set_stencil_write_mask(BOTH_FACES, write);
}

impl World {
    fn new() -> Self {
        const FRAME_WIDTH: f32 = 0.11;
        const FRAME_DEPTH: f32 = 0.4;
        let mut solids = vec![
            Mesh::ring(POOL_RADIUS - 0.05, POOL_RADIUS + 0.3, 0.1, 128)
                .moved(POOL_CENTER)
                .colored(rgb(STONE)),
        ];
        let mut gates = vec![];
        // (landscape, x, z, radius, turn)
        for (beyond, x, z, radius, turn) in [
            (landscape::forest(), -4.45, 1.2, 1.55, 0.5),
            (landscape::desert(), 0.0, 0.0, 2.15, 0.0),
            (landscape::peaks(), 4.45, 1.2, 1.55, -0.5),
        ] {
            let center = Mat4::from_translation(vec3(x, radius + FRAME_WIDTH + 0.12, z));
            let place = center * Mat4::from_rotation_y(turn);
            let upright =
                Mat4::from_rotation_x(PI / 2.0) * Mat4::from_translation(Vec3::NEG_Y * FRAME_DEPTH / 2.0);
            let frame =
                Mesh::ring(radius, radius + FRAME_WIDTH, FRAME_DEPTH, 96).transformed(place * upright);
            let plinth = Mesh::turned(&[(0.9, 0.0), (0.9, 0.09), (0.65, 0.09), (0.65, 0.2)], 48)
                .moved(vec3(x, 0.0, z));
            solids.extend([frame.colored(rgb(SLATE)), plinth.colored(rgb(STONE))]);
            gates.push(Gate {
                opening: Mesh::disc(radius + FRAME_WIDTH / 2.0, 1).transformed(place),
                beyond: beyond.transformed(center * Mat4::from_scale(Vec3::splat(radius))),
            });
        }
        // (x, z, radius, colour)
        for (x, z, radius, color) in
            [(-2.1, 4.2, 0.42, 0xff7a5c), (2.5, 6.0, 0.27, 0xffc860), (1.75, 4.4, 0.17, STONE)]
        {
            solids.push(Mesh::ball(radius, 64).moved(vec3(x, radius + 0.12, z)).colored(rgb(color)));
        }

        const SKY_HEIGHT: f32 = 26.0;
        let sky = Mesh::rectangle(vec2(-60.0, 0.0), vec2(60.0, SKY_HEIGHT), 24)
            .painted(|point| {
                gradient(
                    &[MIST, MIST, 0xd9cfd2, 0xb4c4d0, 0x94b4c8, 0x7aa4c0, 0x6494b8],
                    point.y / SKY_HEIGHT,
                )
            })
            .moved(Vec3::NEG_Z * 60.0);
        let lighting = Lighting {
            lamp_position: vec3(-40.0, 34.0, 30.0),
            lamp_reach: 1000.0,
            lamp_color: rgb(0xffe2c0) * 2.6,
            sky_color: rgb(0xb4b4dc) * 1.1,
            haze_color: rgb(MIST).truncate(),
            haze_distance: 42.0,
        };
        Self { sky, solids: solids.into_iter().collect(), gates, lighting }
    }

    /// Draws where the stencil has all bits of `within`, and leaves those bits alone.
    fn draw(&self, frame: &Frame, within: u32) -> Result<()> {
        frame.depth_test(Depth::Write);
        set_stencil(frame, within, within, !within);
        frame.draw(&self.solids, Surface::Lit(self.lighting))?;
        for (number, gate) in (1..).zip(&self.gates) {
            frame.depth_test(Depth::Test);
            set_stencil(frame, within | number, within, !within);
            frame.draw(&gate.opening, Surface::Invisible)?;

            frame.depth_test(Depth::Ignore);
            set_stencil(frame, within | number, ALL_BITS, 0);
            frame.draw(&gate.beyond, Surface::Painted)?;
        }
        Ok(())
    }
}
