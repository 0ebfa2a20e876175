//! Triangles that share edges, through the unit's walker: each sample is hit once, with the host's depth.

use fastrand::Rng;
use frisket_driver::*;

/// Snapped coordinates, in which every sum here is exact.
type Point = [i64; 2];
const ONE: i64 = 1 << SUBPIXEL_BITS;
const LIMIT: i64 = GUARD_BAND as i64 * ONE;

fn double_area([a, b, c]: [Point; 3]) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
}

/// A place for a new vertex: one where rasterisers go wrong.
fn random_point(rng: &mut Rng, tile: [i64; 2], mesh: &[[Point; 3]]) -> Point {
    let [a, b, _] = mesh[rng.usize(..mesh.len())];
    let near = tile.map(|start| start + rng.i64(-8 * ONE..136 * ONE));
    let point = match rng.u8(..8) {
        // Edges between the centres of samples pass through other centres, the more so on a coarse grid.
        0 => near.map(|at| at / ONE * ONE + ONE / 2),
        1..=2 => near.map(|at| at / (16 * ONE) * 16 * ONE + ONE / 2),
        3 => near,
        4 => [(); 2].map(|()| rng.i64(-LIMIT..=LIMIT)),
        // Slivers: next to a vertex, and next to an edge.
        5 => a.map(|at| at + rng.i64(-40..=40)),
        _ => [0, 1].map(|axis| (a[axis] + b[axis]) / 2 + rng.i64(-20..=20)),
    };
    point.map(|at| at.clamp(-LIMIT, LIMIT))
}

/// Clockwise triangles that fill the guard band's square, with no overlap. The square lies around the origin, or
/// around the middle of the largest target.
fn random_mesh(rng: &mut Rng, tile: Rect) -> Vec<[Point; 3]> {
    let is_far = tile.right.max(tile.bottom) > GUARD_BAND as u32 - TILE_SIZE;
    let centre = if is_far || rng.bool() { i64::from(MAX_TARGET_SIDE) / 2 * ONE } else { 0 };
    let tile = [tile.left, tile.top].map(|start| i64::from(start) * ONE - centre);
    let [a, b, c, d] = [[-LIMIT, -LIMIT], [LIMIT, -LIMIT], [LIMIT, LIMIT], [-LIMIT, LIMIT]];
    let mut mesh = vec![[a, b, c], [a, c, d]];
    for _ in 0..rng.usize(..120) {
        let point = random_point(rng, tile, &mesh);
        let split = |&[a, b, c]: &[Point; 3]| {
            let parts = [[a, b, point], [b, c, point], [c, a, point]];
            let holds_point = parts.iter().all(|&part| double_area(part) >= 0);
            if holds_point { parts.to_vec() } else { vec![[a, b, c]] }
        };
        mesh = mesh.iter().flat_map(split).filter(|&part| double_area(part) > 0).collect();
    }
    mesh.iter().map(|corners| corners.map(|corner| corner.map(|at| at + centre))).collect()
}

/// What the meshes held, to show that they were hard ones.
#[derive(Debug, Default)]
struct Tally {
    samples_on_an_edge: usize,
    slivers: usize,
    huge: usize,
}

impl Tally {
    fn add(&mut self, [a, b, c]: [Point; 3], samples: &[(u32, u32)]) {
        let edges = [[a, b], [b, c], [c, a]];
        let centres = samples.iter().map(|&(x, y)| [x, y].map(|at| i64::from(at) * ONE + ONE / 2));
        let is_on_an_edge = |centre: &Point| edges.iter().any(|&[a, b]| double_area([a, b, *centre]) == 0);
        self.samples_on_an_edge += centres.filter(is_on_an_edge).count();
        if !samples.is_empty() {
            let length =
                edges.iter().map(|[a, b]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs())).max().unwrap();
            self.slivers += usize::from(length > 32 * ONE && double_area([a, b, c]) < length * ONE / 2);
            self.huge += usize::from(length > LIMIT);
        }
    }
}

fn check_mesh(device: &mut Device, rng: &mut Rng, tally: &mut Tally) {
    let format = rng.choice([Format::D16S8, Format::D24S8, Format::D32FS8]).unwrap();
    let counting = FaceState { pass: StencilOp::IncrementAndClamp, ..FaceState::default() };
    let mut state = State { format, front: counting, ..State::default() };
    (state.depth_test, state.depth_write, state.stencil_test) = (true, true, true);
    let last = MAX_TARGET_SIDE - 1;
    let places = rng.choice([0..=0, 0..=4095, 0..=last, last..=last]).unwrap();
    let mut batch = Batch::new(rng.u32(places.clone()), rng.u32(places), &state);
    let tile = batch.tile();
    batch.clear(tile, Aspects::BOTH, Sample::default());

    // The depth that the host gives each sample.
    let mut depths = vec![None; (TILE_SIZE * TILE_SIZE) as usize];
    let place = |x, y| ((y - tile.top) * TILE_SIZE + x - tile.left) as usize;
    let mut drawn = Vec::new();
    for mut corners in random_mesh(rng, tile) {
        rng.shuffle(&mut corners);
        let vertices =
            corners.map(|[x, y]| Vertex { x: x as f32 / ONE as f32, y: y as f32 / ONE as f32, z: rng.f64() });
        let Some(triangle) = Triangle::new(vertices, format, [0.0, 1.0]) else { continue };
        let (mut blocks, mut samples) = (Vec::new(), Vec::new());
        triangle.walk(tile, |block| blocks.extend((block.mask != 0).then_some(block)));
        for block in &blocks {
            let values = (0..).zip(triangle.depths(block.x, block.y));
            for (index, depth) in values.filter(|(index, _)| block.mask >> index & 1 == 1) {
                let (x, y) = (block.x + index % BLOCK_SIZE, block.y + index / BLOCK_SIZE);
                assert_eq!(depths[place(x, y)].replace(depth), None, "the host hits ({x}, {y}) twice");
                samples.push((x, y));
            }
        }
        tally.add(corners, &samples);
        // Without masks, 32 lanes take two blocks at once.
        let reply = if rng.bool() { Reply::Masks } else { Reply::Nothing };
        let ticket = batch.triangle(&triangle, tile, Face::Front, reply);
        drawn.extend((reply == Reply::Masks).then_some((ticket, blocks, corners)));
    }

    let store = batch.store(tile, Aspects::BOTH);
    let replies = device.run(&batch).unwrap();
    for (ticket, blocks, corners) in drawn {
        assert_eq!(replies.masks(ticket), blocks, "{corners:?} in {tile:?}");
    }
    assert!(depths.iter().all(Option::is_some), "the host leaves a gap in {tile:?}");
    replies.stored(store, |x, y, Sample { depth, stencil }| {
        assert_eq!((stencil, Some(depth)), (1, depths[place(x, y)]), "{format:?} at ({x}, {y})");
    });
}

#[test]
fn a_mesh_of_slivers_and_huge_triangles_hits_each_sample_once_with_the_hosts_depth() {
    let (mut rng, mut tally) = (Rng::with_seed(1), Tally::default());
    for (name, meshes) in [("sim", 160), ("sim:32", 50), ("sim:4", 20), ("sim:1", 10)] {
        let mut config = Config::default();
        config.device = name.parse().unwrap();
        let mut device = Device::open(&config).unwrap();
        (0..meshes).for_each(|_| check_mesh(&mut device, &mut rng, &mut tally));
    }
    assert!(tally.samples_on_an_edge > 2000 && tally.slivers > 500 && tally.huge > 500, "{tally:?}");
}
