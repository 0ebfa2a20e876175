//! Fills a star by the non-zero rule with the stencil unit, and prints it. No Vulkan is involved.
//!
//! Run it with `cargo run --release -p frisket-driver --example star`.

use std::f32::consts::TAU;

use frisket_driver::{
    Aspects, Batch, Config, Device, Face, Format, Rect, Reply, Result, Sample, State, StencilOp, Triangle,
    Vertex,
};

const WIDTH: usize = 64;
const HEIGHT: usize = 30;

fn star_point(index: u8) -> Vertex {
    let (sin, cos) = (f32::from(index) * TAU * 2.0 / 5.0).sin_cos();
    Vertex { x: 32.0 + 32.0 * sin, y: 16.0 - 16.0 * cos, z: 0.0 }
}

fn main() -> Result<()> {
    let mut device = Device::open(&Config::from_env()?)?;

    // Front faces count up and back faces down, which leaves each sample's winding number.
    let mut state = State { format: Format::S8, stencil_test: true, ..State::default() };
    state.front.pass = StencilOp::IncrementAndWrap;
    state.back.pass = StencilOp::DecrementAndWrap;

    let area = Rect::new(0, 0, WIDTH as u32, HEIGHT as u32);
    let mut batch = Batch::new(0, 0, &state);
    batch.clear(area, Aspects::STENCIL, Sample::default());
    for index in 1..4 {
        let corners = [0, index, index + 1].map(star_point);
        if let Some(triangle) = Triangle::new(corners, state.format, [0.0, 1.0]) {
            let face = if triangle.is_clockwise() { Face::Front } else { Face::Back };
            batch.triangle(&triangle, area, face, Reply::Nothing);
        }
    }
    let stencil = batch.store(area, Aspects::STENCIL);

    let mut picture = [[' '; WIDTH]; HEIGHT];
    device.run(&batch)?.stored(stencil, |x, y, sample| {
        if sample.stencil != 0 {
            picture[y as usize][x as usize] = char::from_digit(sample.stencil.into(), 10).unwrap_or('?');
        }
    });
    for row in picture {
        println!("{}", String::from_iter(row).trim_end());
    }

    let report = device.take_report()?;
    println!("{} samples tested in {} clocks", report.samples_tested, report.cycles);
    Ok(())
}
