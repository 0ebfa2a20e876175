//! The C header, under a compiler and against the RTL.

use std::fs;

use frisket_driver::{Format, SUBPIXEL_BITS, TILE_SIZE, Triangle, Vertex};
use frisket_regs::shell::ShellRegister;
use frisket_regs::{Beat, DepthPlane, Edge, FenceReply, Header, Opcode, Register};
use frisket_sim::{Lanes, Simulator};

use crate::{Folder, MANUAL};

/// A sample's side, in the example's coordinates.
const ONE: u32 = 1 << SUBPIXEL_BITS;

/// What `main` prints, alike as C and as C++, as hexadecimal numbers. It can call `send` to print a beat.
fn printed(functions: &str, main: &str) -> Vec<Beat> {
    let folder = Folder::of("core", 16);
    let program = format!(
        r#"#include <stdio.h>
        #include "frisket.h"
        void send(frisket_beat beat) {{
            printf("%08x%08x%08x%08x\n", beat.words[3], beat.words[2], beat.words[1], beat.words[0]);
        }}
        {functions}
        int main(void) {{ {main} }}
        "#
    );
    fs::write(folder.path("program.c"), program).unwrap();
    let flags = "-Wall -Wextra -Wconversion -pedantic -Werror -fsanitize=undefined -o program program.c";
    let [c, cpp] = ["gcc -std=c99", "g++ -std=c++11"]
        .map(|compiler| folder.run(&format!("{compiler} {flags} && ./program")));
    assert_eq!(c, cpp);
    c.lines().map(|line| Beat::from_str_radix(line, 16).unwrap_or_else(|_| panic!("{line}"))).collect()
}

#[test]
fn each_register_has_its_address() {
    let core = Register::all().map(|register| (register.to_string(), register.address()));
    let shell = ShellRegister::ALL.map(|register| (register.to_string(), register.address()));
    let print = |name: String| format!("printf(\"%x\\n\", FRISKET_REG_{});\n", name.replace('.', "_"));
    let (main, addresses): (String, Vec<_>) =
        core.chain(shell).map(|(name, address)| (print(name), Beat::from(address))).unzip();
    assert_eq!(printed("", &main), addresses);
}

#[test]
fn fields_lie_where_rust_has_them_even_across_words() {
    let found = printed(
        "",
        r#"frisket_beat plane = {{~0u, ~0u, ~0u, ~0u}}, edge = {{0}};
        FRISKET_SET(&plane, DEPTH_PLANE_SLOPE_X, 0x123456789aULL);
        FRISKET_SET(&edge, EDGE_ERROR, -2);
        FRISKET_SET(&edge, EDGE_LOSS, 0xabcdef);
        send(plane);
        send(edge);
        printf("%llx\n", (unsigned long long)FRISKET_GET(&plane, DEPTH_PLANE_SLOPE_X));
        printf("%llx\n", (unsigned long long)FRISKET_GET(&plane, HEADER_DEPTH));
        printf("%x\n", FRISKET_PACK(STENCIL_OPS_PASS, 0xff));
        printf("%x\n", FRISKET_UNPACK(0x80000000u, RECORD_KIND));"#,
    );
    let (mut plane, mut edge) = (DepthPlane(Beat::MAX), Edge::default());
    plane.set_slope_x(0x12_3456_789A);
    edge.set_error(0xFF_FFFE);
    edge.set_loss(0xAB_CDEF);
    assert_eq!(found, [plane.0, edge.0, 0x12_3456_789A, Header(plane.0).depth().into(), 0b111_000, 2]);
}

#[test]
fn the_example_of_the_manual_draws_on_the_rtl() {
    let manual = fs::read_to_string(MANUAL).unwrap();
    let example = manual.split("```c\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    // A coarse grid puts many samples exactly on an edge, and a small square makes slivers.
    let triangle =
        |(grid, size): (u32, u32)| [(); 3].map(|()| [(); 2].map(|()| grid * rng.u32(..=size / grid)));
    let kinds = [(1, TILE_SIZE * ONE), (ONE / 2, 16 * ONE), (1, 2 * ONE)];
    let triangles: Vec<_> = kinds.repeat(40).into_iter().map(triangle).collect();
    let call = |corners: &[[u32; 2]; 3]| {
        let points = corners.map(|[x, y]| format!("{{{x}, {y}}}")).join(", ");
        format!("{{ point v[] = {{{points}}}; draw(v[0], v[1], v[2]); }}\n")
    };
    let commands = printed(example, &triangles.iter().map(call).collect::<String>());

    let draws: Vec<_> = commands.split_inclusive(|&beat| beat == Opcode::Fence as Beat).collect();
    assert_eq!(draws.len(), triangles.len());
    let mut unit = Simulator::new(Lanes::Sixteen);
    for (draw, corners) in draws.into_iter().zip(triangles) {
        unit.send(draw).unwrap();
        unit.wait_for_fence().unwrap();
        let reply = FenceReply(unit.take_replies().last().unwrap());
        assert_eq!((reply.samples_passed(), reply.errors()), (covered(corners), 0), "{corners:?}");
    }
}

/// How many samples our own driver gives a triangle.
fn covered(corners: [[u32; 2]; 3]) -> u64 {
    let vertices =
        corners.map(|[x, y]| Vertex { x: x as f32 / ONE as f32, y: y as f32 / ONE as f32, z: 0.0 });
    let mut samples = 0;
    if let Some(triangle) = Triangle::new(vertices, Format::S8, [0.0, 1.0]) {
        triangle.walk(triangle.bounds(), |block| samples += u64::from(block.mask.count_ones()));
    }
    samples
}
