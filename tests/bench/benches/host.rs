//! The wall time of the driver's hot paths, and of the simulator.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use frisket_driver::{
    Aspects, Batch, Config, Device, Face, Format, Reply, Sample, State, TILE_SIZE, Triangle, Vertex,
};

const TRIANGLES: usize = 256;

fn main() -> anyhow::Result<()> {
    let second = Duration::from_secs(1);
    let mut criterion =
        Criterion::default().warm_up_time(second / 4).measurement_time(second).configure_from_args();
    let state = State { format: Format::D24S8, depth_test: true, depth_write: true, ..State::default() };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut corner = || Vertex { x: rng.f32() * 192.0 - 32.0, y: rng.f32() * 192.0 - 32.0, z: rng.f64() };
    let corners: Vec<_> = (0..TRIANGLES).map(|_| [corner(), corner(), corner()]).collect();
    let set_up = || {
        corners
            .iter()
            .filter_map(|&corners| Triangle::new(corners, state.format, [0.0, 1.0]))
            .collect::<Vec<_>>()
    };
    let triangles = set_up();
    let encode = || {
        let mut batch = Batch::new(0, 0, &state);
        for triangle in &triangles {
            batch.triangle(triangle, batch.tile(), Face::Front, Reply::Masks);
        }
        batch
    };
    let mut device = Device::open(&Config::default())?;

    let mut group = criterion.benchmark_group("triangles");
    group.throughput(Throughput::Elements(TRIANGLES as u64));
    group.bench_function("set up", |bench| bench.iter(set_up));
    group.bench_function("encode", |bench| bench.iter(encode));
    let batch = encode();
    group.sample_size(10).bench_function("simulate", |bench| bench.iter(|| device.run(&batch).unwrap()));
    group.finish();

    let load = || {
        let mut batch = Batch::new(0, 0, &state);
        batch.load(batch.tile(), Aspects::BOTH, |x, y| Sample { depth: x * y, stencil: x as u8 });
        batch
    };
    let mut batch = load();
    let ticket = batch.store(batch.tile(), Aspects::BOTH);
    let replies = device.run(&batch)?;
    let mut group = criterion.benchmark_group("tile");
    group.throughput(Throughput::Elements((TILE_SIZE * TILE_SIZE).into()));
    group.bench_function("load", |bench| bench.iter(load));
    group.bench_function("store", |bench| {
        bench.iter(|| {
            replies.stored_blocks(ticket, |block, depths, stencils| _ = black_box((block, depths, stencils)))
        })
    });
    group.finish();
    criterion.final_summary();
    Ok(())
}
