//! Triangles of varying depth. Vulkan leaves their last bits open, but one triangle must get the
//! same ones each time, whether the unit walks it or the host sends it block by block.

use ash::vk::{self, CompareOp};

use crate::harness::{Driver, pixels};
use crate::model::{Contents, Draw, FORMATS, Pipeline, Program, Shader, State, Step, has_depth, play};

/// Two tiles each way.
const EXTENT: vk::Extent2D = vk::Extent2D { width: 171, height: 139 };

fn bind(state: State, discards: bool) -> Step {
    Step::Bind(Pipeline { shader: Some(Shader { discards, ..Shader::default() }), ..Pipeline::fixed(state) })
}

/// In perspective, and at times a sliver or reaching through the near and far planes.
fn random_triangle(random: &mut fastrand::Rng) -> Draw {
    let (reach, depth_reach) =
        ([200.0, 200.0, 3000.0][random.usize(..3)], [0.01, 1.0, 1.6][random.usize(..3)]);
    let mut corners = [(); 3].map(|()| {
        let mut around = |middle: f32, reach: f32| middle + (random.f32() - 0.5) * reach;
        [around(85.0, reach), around(70.0, reach), around(0.5, depth_reach), around(2.0, 3.0)]
    });
    if random.u8(..4) == 0 {
        (corners[2][0], corners[2][1]) = (corners[1][0] + 1.3, corners[1][1] - 0.7);
    }
    Draw::triangles(vec![corners])
}

#[test]
fn a_second_pass_with_equal_passes_everywhere_with_and_without_discard() {
    const TRIANGLES: usize = 24;
    let (gpu, mut random) = (Driver::Frisket.open(), fastrand::Rng::with_seed(1));
    let equal = State { depth_write: false, ..State::depth(CompareOp::EQUAL) };
    for format in FORMATS.into_iter().filter(|&format| has_depth(format)) {
        let mut body = vec![];
        for _ in 0..TRIANGLES {
            let draw = Step::Draw(random_triangle(&mut random));
            for (state, discards) in
                [(State::depth(CompareOp::ALWAYS), random.bool()), (equal, false), (equal, true)]
            {
                body.extend([bind(state, discards), Step::Count(vec![draw.clone()])]);
            }
        }
        let counts = play(&gpu, &Program::one_pass(Contents::filled(format, EXTENT, 1.0, 0), body)).counts;
        for (triangle, &[drawn, again, with_discard]) in counts.as_chunks().0.iter().enumerate() {
            assert_eq!((again, with_discard), (drawn, drawn), "{format:?}, triangle {triangle}");
        }
        assert!(counts.iter().sum::<u64>() > 100_000, "the triangles cover too little: {counts:?}");
    }
}

#[test]
fn depth_follows_the_plane_through_the_corners() {
    let plane = |x: f64, y: f64| 0.125 + x / 512.0 + y / 1024.0;
    let mut draw = Draw::rect(EXTENT.into(), 0.0);
    for [x, y, z, w] in draw.triangles.as_flattened_mut() {
        // Depth is linear on the screen, whatever w is.
        (*z, *w) = (plane((*x).into(), (*y).into()) as f32, if *x > 0.0 { 4.0 } else { 1.0 });
    }
    let gpu = Driver::Frisket.open();
    for format in FORMATS.into_iter().filter(|&format| has_depth(format)) {
        let body = vec![bind(State::depth(CompareOp::LESS), false), Step::Draw(draw.clone())];
        let result = play(&gpu, &Program::one_pass(Contents::filled(format, EXTENT, 1.0, 0), body));
        let tolerance = result.depth_value(1).max(f32::EPSILON.into());
        for ((x, y), &stored) in pixels(EXTENT).zip(&result.depth) {
            let error = result.depth_value(stored) - plane(f64::from(x) + 0.5, f64::from(y) + 0.5);
            assert!(error.abs() <= tolerance, "{format:?}: depth at ({x}, {y}) is out by {error:e}");
        }
    }
}
