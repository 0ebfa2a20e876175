//! The driver on the simulated unit.

use std::collections::BTreeMap;

use fastrand::Rng;
use frisket_driver::*;

fn open(device: &str, writes: Writes) -> Device {
    let mut config = Config::default();
    (config.device, config.writes) = (device.parse().unwrap(), writes);
    Device::open(&config).unwrap()
}

fn stored(replies: &Replies, ticket: StoreTicket) -> BTreeMap<(u32, u32), Sample> {
    let mut samples = BTreeMap::new();
    replies.stored(ticket, |x, y, sample| assert!(samples.insert((x, y), sample).is_none()));
    samples
}

/// A triangle near `tile`: small, large, a sliver, or reaching to the guard band.
fn random_triangle(rng: &mut Rng, tile: Rect, format: Format) -> Triangle {
    loop {
        let reach = rng.choice([6.0, 60.0, 400.0, GUARD_BAND - 1000.0]).unwrap();
        let centre = [tile.left, tile.top].map(|start| start as f32 + rng.f32() * TILE_SIZE as f32);
        let mut vertices = [(); 3].map(|()| {
            let [x, y] = centre.map(|centre| centre + (rng.f32() * 2.0 - 1.0) * reach);
            Vertex { x, y, z: rng.f64() }
        });
        if rng.u8(..4) == 0 {
            let [a, ..] = vertices;
            (vertices[1].x, vertices[1].y) = (2.0 * centre[0] - a.x, 2.0 * centre[1] - a.y);
            (vertices[2].x, vertices[2].y) = (centre[0] + rng.f32(), centre[1] + rng.f32());
        }
        if let Some(triangle) = Triangle::new(vertices, format, [0.0, 1.0]) {
            return triangle;
        }
    }
}

#[test]
fn the_unit_says_what_it_is() {
    for (name, lanes) in [("sim:32", 32), ("sim", 16), ("sim:4", 4), ("sim:1", 1)] {
        let info = open(name, Writes::Batched).info();
        assert_eq!((&info.identity.to_be_bytes(), info.lanes, info.tile_size), (b"FRSK", lanes, TILE_SIZE));
    }
}

#[test]
fn the_walker_and_the_host_give_a_triangle_the_same_coverage_and_depth() {
    let (mut rng, mut device) = (Rng::with_seed(1), open("sim", Writes::Batched));
    let mut covered = 0;
    for _ in 0..600 {
        let format = rng.choice([Format::D16, Format::D24S8, Format::D32F]).unwrap();
        let mut state = State { format, depth_test: true, depth_write: true, ..State::default() };
        let mut batch = Batch::new(rng.u32(..700), rng.u32(..700), &state);
        let tile = batch.tile();
        let triangle = random_triangle(&mut rng, tile, format);
        let scissor =
            Rect::new(tile.left + rng.u32(..40), tile.top + rng.u32(..40), rng.u32(60..), rng.u32(60..200));
        let walked = batch.triangle(&triangle, scissor, Face::Front, Reply::Masks);

        // The host's own blocks must find exactly the depth that the walker left.
        state.depth_compare = CompareOp::Equal;
        batch.set_state(&state);
        let mut blocks = Vec::new();
        triangle.walk(scissor.intersect(tile), |coverage| {
            let block = Block { coverage, depths: triangle.depths(coverage.x, coverage.y), references: None };
            blocks.extend(
                (coverage.mask != 0).then(|| (coverage, batch.block(&block, Face::Front, Reply::Masks))),
            );
        });

        let replies = device.run(&batch).unwrap();
        assert_eq!(replies.masks(walked), blocks.iter().map(|block| block.0).collect::<Vec<_>>());
        for (coverage, ticket) in blocks {
            assert_eq!(replies.masks(ticket), [coverage], "{triangle:?}");
            covered += coverage.mask.count_ones();
        }
    }
    assert!(covered > 200_000, "{covered}");
}

#[test]
fn a_load_comes_back_whole_and_touches_nothing_else() {
    let (mut rng, mut device) = (Rng::with_seed(2), open("sim", Writes::Batched));
    for format in &Format::ALL[1..] {
        for aspects in [Aspects::DEPTH, Aspects::STENCIL, Aspects::BOTH] {
            let mut batch = Batch::new(128, 256, &State { format: *format, ..State::default() });
            let background = Sample { depth: 0x8765_4321, stencil: 0xA5 };
            let source = |x: u32, y: u32| Sample {
                depth: (x << 16 | y).wrapping_mul(0x9E37_79B9),
                stencil: (x + 3 * y) as u8,
            };
            let area = Rect::new(rng.u32(100..200), rng.u32(250..300), rng.u32(30..150), rng.u32(7..150));
            batch.clear(batch.tile(), Aspects::BOTH, background);
            batch.load(area, aspects, source);
            let ticket = batch.store(Rect::new(129, 0, 126, 383), Aspects::BOTH);

            let samples = stored(&device.run(&batch).unwrap(), ticket);
            assert_eq!(samples.len(), 126 * 127);
            for ((x, y), sample) in samples {
                let from =
                    |chosen: bool| if chosen && area.contains(x, y) { source(x, y) } else { background };
                let stencil = if format.aspects().stencil { from(aspects.stencil).stencil } else { 0 };
                let expected = Sample { depth: from(aspects.depth).depth & format.depth_mask(), stencil };
                assert_eq!(sample, expected, "{format:?} {aspects:?} at ({x}, {y})");
            }
        }
    }
}

#[test]
fn a_block_can_bring_its_own_references() {
    let mut state = State { format: Format::S8, stencil_test: true, ..State::default() };
    state.back.pass = StencilOp::Replace;
    let mut batch = Batch::new(0, 0, &state);
    let references = std::array::from_fn(|sample| 100 + sample as u8);
    let coverage = Coverage { x: 4, y: 8, mask: 0x0FF0 };
    batch.clear(batch.tile(), Aspects::STENCIL, Sample::default());
    batch.block(
        &Block { coverage, depths: [0; 16], references: Some(references) },
        Face::Back,
        Reply::Nothing,
    );
    let ticket = batch.store(Rect::new(5, 8, 1, 4), Aspects::STENCIL);
    let samples = stored(&open("sim", Writes::Batched).run(&batch).unwrap(), ticket);
    assert_eq!(samples.values().map(|sample| sample.stencil).collect::<Vec<_>>(), [0, 105, 109, 0]);
}

fn banks(device: &mut Device) -> Vec<(Register, u32)> {
    let registers = [Faces::Front, Faces::Back]
        .map(|faces| StencilRegister::ALL.map(|index| Register::Stencil(faces, index)));
    registers.concat().into_iter().map(|register| (register, device.read(register).unwrap())).collect()
}

#[test]
fn each_stencil_command_is_one_write_to_the_banks_of_its_face_mask() {
    type Command = fn(&mut FaceState);
    let commands: [(StencilRegister, Command, u32); 4] = [
        (StencilRegister::CompareMask, |face| face.compare_mask = 0x5A, 0x5A),
        (StencilRegister::WriteMask, |face| face.write_mask = 0x3C, 0x3C),
        (StencilRegister::Reference, |face| face.reference = 0x81, 0x81),
        (
            StencilRegister::Ops,
            |face| (face.fail, face.depth_fail) = (StencilOp::Zero, StencilOp::Invert),
            0o7501,
        ),
    ];
    for writes in [Writes::Batched, Writes::Direct] {
        let mut device = open("sim", writes);
        for ((index, command, value), faces) in
            commands.iter().flat_map(|&row| Faces::ALL.map(|faces| (row, faces)))
        {
            let mut state = State::default();
            let mut batch = Batch::new(0, 0, &state);
            device.run(&batch).unwrap();
            let (mut expected, baseline) =
                (banks(&mut device), device.take_report().unwrap().register_writes);

            for (chosen, bank, face) in [
                (faces.front(), Faces::Front, &mut state.front),
                (faces.back(), Faces::Back, &mut state.back),
            ] {
                if chosen {
                    command(face);
                    expected.iter_mut().find(|entry| entry.0 == Register::Stencil(bank, index)).unwrap().1 =
                        value;
                }
            }
            batch.set_state(&state);
            device.run(&batch).unwrap();
            assert_eq!(banks(&mut device), expected, "{writes} {index:?} {faces:?}");
            assert_eq!(device.take_report().unwrap().register_writes, baseline + 1);
        }
    }
}

#[test]
fn every_lane_count_and_way_to_write_gives_the_same_tile() {
    let mut rng = Rng::with_seed(3);
    let mut state = State { format: Format::D24S8, depth_test: true, stencil_test: true, ..State::default() };
    let mut batch = Batch::new(0, 0, &state);
    batch.clear(batch.tile(), Aspects::BOTH, Sample { depth: 0x80_0000, stencil: 0 });
    for _ in 0..150 {
        let face = if rng.bool() { &mut state.front } else { &mut state.back };
        (face.reference, face.write_mask) = (rng.u8(..), rng.u8(..));
        (face.pass, face.depth_fail, face.compare) =
            (rng.u8(..).into(), rng.u8(..).into(), rng.u8(..).into());
        (state.depth_write, state.depth_compare) = (rng.bool(), rng.u8(..).into());
        batch.set_state(&state);
        let triangle = random_triangle(&mut rng, batch.tile(), state.format);
        batch.triangle(
            &triangle,
            batch.tile(),
            rng.choice([Face::Front, Face::Back]).unwrap(),
            Reply::Nothing,
        );
    }
    let (count, tile) = (batch.count_passed(), batch.store(batch.tile(), Aspects::BOTH));
    let run = |name, writes| {
        let replies = open(name, writes).run(&batch).unwrap();
        (replies.passed(count), stored(&replies, tile))
    };
    let expected = run("sim", Writes::Batched);
    assert!(expected.0 > 10_000);
    for (name, writes) in [("sim", Writes::Direct), ("sim:4", Writes::Direct), ("sim:1", Writes::Batched)] {
        assert!(run(name, writes) == expected, "{name} {writes}");
    }
}

#[test]
fn an_error_in_the_unit_is_named_until_a_reset() {
    let mut device = open("sim", Writes::Batched);
    let batch = Batch::new(0, 0, &State::default());
    assert!(matches!(device.write(Register::Identity, 0), Err(Error::Refused(Register::Identity))));
    device.write(Register::Depth(DepthRegister::Format), 1).unwrap();
    let message = device.run(&batch).unwrap_err().to_string();
    assert!(message.contains("bad_format") && message.contains("reset it"), "{message}");
    device.reset().unwrap();
    device.run(&batch).unwrap();
}
