//! Mistakes that other drivers have shipped. Each test states the right result outright, and tries
//! it in every format that has the aspects in question, with static and with dynamic state.

use std::rc::Rc;

use ash::vk::{self, CompareOp, Format, StencilFaceFlags, StencilOp};
use frisket_client::{Gpu, OPAQUE, Ops, Pass, PipelineRecipe, Target};

use crate::harness::{Driver, glsl, pixels, rect};
use crate::model::{Clear, Contents, Draw, Pipeline, Program, Setting, Shader, State, StencilOps, Step};
use crate::model::{FORMATS, check, encode_depth, has_depth, has_stencil};

const EXTENT: vk::Extent2D = vk::Extent2D { width: 8, height: 8 };
const BOTH: StencilFaceFlags = StencilFaceFlags::FRONT_AND_BACK;
const REPLACE: StencilOps = StencilOps::when(CompareOp::ALWAYS, StencilOp::REPLACE);
const EQUAL: StencilOps = StencilOps::when(CompareOp::EQUAL, StencilOp::KEEP);
const WHITE: [u8; 4] = [0xff; 4];
const BLACK: [u8; 4] = [0; 4];

/// One of the ways in which each case is tried.
struct Variant<'a> {
    gpu: &'a Gpu,
    format: Format,
    dynamic: bool,
}

fn in_formats_with(aspects: fn(Format) -> bool, case: impl Fn(&Variant)) {
    let gpu = &Driver::Frisket.open();
    for format in FORMATS.into_iter().filter(|&format| aspects(format)) {
        for dynamic in [false, true] {
            println!("{format:?}, dynamic: {dynamic}");
            case(&Variant { gpu, format, dynamic });
        }
    }
}

fn has_both(format: Format) -> bool {
    has_depth(format) && has_stencil(format)
}

impl Variant<'_> {
    /// Steps that bring about what a static pipeline describes.
    fn bind(&self, pipeline: Pipeline) -> Vec<Step> {
        if self.dynamic { pipeline.by_commands() } else { vec![Step::Bind(pipeline)] }
    }

    fn set(&self, state: State) -> Vec<Step> {
        self.bind(Pipeline::fixed(state))
    }

    fn holding(&self, depth: f32, stencil: u8) -> Contents {
        Contents::filled(self.format, EXTENT, depth, stencil)
    }

    #[track_caller]
    fn run(&self, initial: Contents, steps: Vec<Step>) -> Contents {
        check(self.gpu, &Program::new(initial, steps))
    }

    /// Runs one render pass, and counts the samples that pass in it.
    #[track_caller]
    fn pass(&self, initial: Contents, body: &[Vec<Step>]) -> Contents {
        check(self.gpu, &Program::one_pass(initial, vec![Step::Count(body.concat())]))
    }

    fn depths(&self, depth: f32) -> [u32; 64] {
        [encode_depth(self.format, depth); 64]
    }
}

fn quad_at(depth: f32) -> Vec<Step> {
    vec![Step::Draw(Draw::rect(EXTENT.into(), depth))]
}

fn quad() -> Vec<Step> {
    quad_at(0.5)
}

fn left() -> Draw {
    Draw::rect(rect(0, 0, 4, 8), 0.5)
}

fn right() -> Draw {
    Draw::rect(rect(4, 0, 4, 8), 0.5)
}

fn halves<T: Copy>(left: T, right: T) -> Vec<T> {
    pixels(EXTENT).map(|(x, _)| if x < 4 { left } else { right }).collect()
}

fn clear_stencil(value: u32) -> Vec<Step> {
    vec![Step::Clear(Clear { rect: EXTENT.into(), stencil: Some(value), ..Clear::default() })]
}

fn whole(ops: Ops) -> Pass {
    Pass::new(EXTENT, ops)
}

#[test]
fn a_clear_leaves_the_state_alone() {
    in_formats_with(has_stencil, |variant| {
        let set = variant.set(State::stencil(EQUAL, 5));
        assert_eq!(
            variant.pass(variant.holding(0.0, 0), &[set.clone(), clear_stencil(5), quad()]).counts,
            [64]
        );
        // Nor does the clear's own value take the reference's place.
        let result = variant.pass(variant.holding(0.0, 5), &[set, quad(), clear_stencil(9), quad()]);
        assert_eq!((result.counts, result.stencil), (vec![64], vec![9; 64]));
    });
}

#[test]
fn dynamic_state_outlasts_binds_until_a_pipeline_has_its_own() {
    in_formats_with(has_stencil, |variant| {
        let dynamic = vec![vk::DynamicState::STENCIL_REFERENCE];
        let [first, second] = [8, 9].map(|unused| {
            Step::Bind(Pipeline {
                dynamic: dynamic.clone(),
                ..Pipeline::fixed(State::stencil(REPLACE, unused))
            })
        });
        let start = vec![Step::Set(Setting::Reference(BOTH, 3)), first, second];
        assert_eq!(variant.pass(variant.holding(0.0, 0), &[start.clone(), quad()]).stencil, [3; 64]);
        let body = [start, quad(), variant.set(State::stencil(REPLACE, 7)), vec![Step::Draw(right())]];
        assert_eq!(variant.pass(variant.holding(0.0, 0), &body).stencil, halves(3, 7));
    });
}

/// Draws an anticlockwise left half and a clockwise right half, with references 1 and, for BACK, 2.
fn draw_both_windings(variant: &Variant, front_face: vk::FrontFace, flipped: bool) -> Vec<u8> {
    let (state, back) =
        (State { front_face, ..State::stencil(REPLACE, 1) }, Setting::Reference(StencilFaceFlags::BACK, 2));
    let set = if variant.dynamic {
        [variant.set(state), vec![Step::Set(back)]].concat()
    } else {
        variant.set(state.with(back))
    };
    let draws = vec![Step::Flip(flipped), Step::Draw(left()), Step::Draw(right().reversed())];
    variant.pass(variant.holding(0.0, 0), &[set, draws]).stencil
}

#[test]
fn each_face_has_its_own_reference() {
    in_formats_with(has_stencil, |variant| {
        assert_eq!(draw_both_windings(variant, vk::FrontFace::COUNTER_CLOCKWISE, false), halves(1, 2));
        assert_eq!(draw_both_windings(variant, vk::FrontFace::CLOCKWISE, false), halves(2, 1));
    });
}

#[test]
fn a_negative_viewport_height_swaps_the_faces() {
    in_formats_with(has_stencil, |variant| {
        assert_eq!(draw_both_windings(variant, vk::FrontFace::COUNTER_CLOCKWISE, true), halves(2, 1));
        assert_eq!(draw_both_windings(variant, vk::FrontFace::CLOCKWISE, true), halves(1, 2));
    });
}

/// Draws in white, with faces that differ only in their references: 1 for the front, and 2 for the back.
fn draw_by_hand(
    gpu: &Gpu,
    target: &Target,
    topology: vk::PrimitiveTopology,
    face: vk::StencilOpState,
    vertices: &[[f32; 2]],
) -> Contents {
    let vertex_shader =
        "layout(location = 0) in vec4 at; void main() { gl_Position = at; gl_PointSize = 1; }";
    let face = face.compare_mask(0xff).write_mask(0xff);
    let recipe = PipelineRecipe {
        vertex_shader: &glsl("vert", vertex_shader),
        fragment_shader: Some(&glsl(
            "frag",
            "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
        )),
        attributes: 1,
        topology: Some(topology),
        depth_stencil: vk::PipelineDepthStencilStateCreateInfo::default()
            .stencil_test_enable(true)
            .front(face.reference(1))
            .back(face.reference(2)),
        blend: OPAQUE,
        ..Default::default()
    };
    let pipeline = gpu.pipeline(target, &recipe).unwrap();
    let buffer = gpu
        .buffer(&Vec::from_iter(vertices.iter().map(|[x, y]| [x / 4.0 - 1.0, y / 4.0 - 1.0, 0.5, 1.0])))
        .unwrap();
    gpu.run(|commands| {
        commands.bind(pipeline);
        commands.bind_vertices(buffer);
        commands.cover(target);
        let draw = || {
            commands.draw(vertices.len() as u32, 1, 0, 0);
            Ok(())
        };
        commands.render(target, &whole(Ops::LOAD), vk::SubpassContents::INLINE, draw).unwrap();
    })
    .unwrap();
    Contents::download(gpu, target)
}

#[test]
fn lines_and_points_use_the_front_bank() {
    use vk::PrimitiveTopology as Topology;
    // Rows run both ways, so that neither direction can pass for a winding.
    let lines = (0..8u8).flat_map(|y| [y % 2, 1 - y % 2].map(|end| [f32::from(8 * end), f32::from(y) + 0.5]));
    let points = pixels(EXTENT).map(|(x, y)| [x as f32 + 0.5, y as f32 + 0.5]);
    let cases =
        [(Topology::LINE_LIST, Vec::from_iter(lines)), (Topology::POINT_LIST, Vec::from_iter(points))];
    in_formats_with(has_stencil, |variant| {
        for (topology, vertices) in &cases {
            let face =
                vk::StencilOpState::default().compare_op(CompareOp::ALWAYS).pass_op(StencilOp::REPLACE);
            let target = variant.holding(0.0, 0).upload(variant.gpu);
            assert_eq!(draw_by_hand(variant.gpu, &target, *topology, face, vertices).stencil, [1; 64]);
        }
    });
}

#[test]
fn a_combined_image_that_is_bound_as_depth_only_has_no_stencil_test() {
    in_formats_with(has_both, |variant| {
        let face = vk::StencilOpState::default().compare_op(CompareOp::NEVER).fail_op(StencilOp::ZERO);
        let target =
            variant.holding(0.25, 7).upload(variant.gpu).without_render_pass(vk::ImageAspectFlags::DEPTH);
        let cover = [[0.0, 0.0], [16.0, 0.0], [0.0, 16.0]];
        let result = draw_by_hand(variant.gpu, &target, vk::PrimitiveTopology::TRIANGLE_LIST, face, &cover);
        assert_eq!((result.color, result.stencil), (vec![WHITE; 64], vec![7; 64]));
    });
}

#[test]
fn a_false_condition_skips_draws_and_clears_but_not_state() {
    in_formats_with(has_stencil, |variant| {
        let skipped = [vec![Step::Set(Setting::Reference(BOTH, 2))], quad(), clear_stencil(5)].concat();
        let body = [
            Pipeline::fixed(State::stencil(REPLACE, 1)).by_commands(),
            vec![Step::If { value: 0, inverted: false, body: skipped }, Step::Draw(right())],
        ];
        let result = variant.pass(variant.holding(0.0, 9), &body);
        assert_eq!((result.counts, result.stencil), (vec![32], halves(9, 2)));
    });
}

#[test]
fn a_secondary_buffer_sets_its_state_each_time_that_it_runs() {
    in_formats_with(has_stencil, |variant| {
        let [first, second] = [(1, left()), (2, right())].map(|(reference, half)| {
            Rc::<[Step]>::from(
                [variant.set(State::stencil(REPLACE, reference)), vec![Step::Draw(half)]].concat(),
            )
        });
        let both = Step::Secondaries(whole(Ops::LOAD), vec![first.clone(), second.clone()]);
        assert_eq!(variant.run(variant.holding(0.0, 9), vec![both.clone()]).stencil, halves(1, 2));
        for steps in [
            vec![both, Step::Secondaries(whole(Ops::CLEAR), vec![first.clone()])],
            vec![Step::Secondaries(
                whole(Ops::LOAD),
                vec![first.clone(), second, clear_stencil(0).into(), first],
            )],
        ] {
            assert_eq!(variant.run(variant.holding(0.0, 9), steps).stencil, halves(1, 0));
        }
    });
}

#[test]
fn stencil_values_keep_their_low_eight_bits() {
    in_formats_with(has_stencil, |variant| {
        let clear_depth_stencil = vk::ClearDepthStencilValue { depth: 0.0, stencil: 0x101 };
        let load_op = Step::Pass(Pass { clear_depth_stencil, ..whole(Ops::CLEAR) }, vec![]);
        assert_eq!(variant.run(variant.holding(0.0, 0), vec![load_op]).stencil, [1; 64]);

        let equal = variant.set(State::stencil(EQUAL, 0x101).with(Setting::CompareMask(BOTH, u32::MAX)));
        let result = variant.pass(variant.holding(0.0, 0), &[clear_stencil(0x101), equal, quad()]);
        assert_eq!((result.counts, &result.stencil[..]), (vec![64], &[1; 64][..]));

        let replace = variant.set(State::stencil(REPLACE, 0x102));
        assert_eq!(variant.pass(variant.holding(0.0, 1), &[replace, quad()]).stencil, [2; 64]);
    });
}

#[test]
fn clears_ignore_the_write_masks() {
    in_formats_with(has_stencil, |variant| {
        let masked = Pipeline::fixed(State::stencil(REPLACE, 0).with(Setting::WriteMask(BOTH, 0x80)));
        let draw =
            [variant.bind(Pipeline { color_mask: vk::ColorComponentFlags::empty(), ..masked }), quad()]
                .concat();
        assert_eq!(variant.pass(variant.holding(0.5, 0xff), std::slice::from_ref(&draw)).stencil, [0x7f; 64]);

        let depth = has_depth(variant.format).then_some(1.0);
        let clear = Step::Clear(Clear { rect: EXTENT.into(), color: Some(WHITE), depth, stencil: Some(0) });
        let result = variant.pass(variant.holding(0.5, 0xff), &[draw.clone(), vec![clear]]);
        assert_eq!((result.stencil, result.color), (vec![0; 64], vec![WHITE; 64]));
        assert_eq!(result.depth, variant.holding(1.0, 0).depth);

        let passes = vec![Step::Pass(whole(Ops::LOAD), draw), Step::Pass(whole(Ops::CLEAR), vec![])];
        assert_eq!(variant.run(variant.holding(0.5, 0xff), passes).stencil, [0; 64]);
    });
}

#[test]
fn the_compare_mask_does_not_touch_what_is_written() {
    in_formats_with(has_stencil, |variant| {
        let state = State::stencil(StencilOps::when(CompareOp::EQUAL, StencilOp::REPLACE), 0x5a)
            .with(Setting::CompareMask(BOTH, 0));
        let result = variant.pass(variant.holding(0.0, 0x33), &[variant.set(state), quad()]);
        assert_eq!((result.counts, result.stencil), (vec![64], vec![0x5a; 64]));
    });
}

#[test]
fn an_op_sees_all_eight_bits_and_the_write_mask_comes_after() {
    in_formats_with(has_stencil, |variant| {
        for (before, op, after) in [
            (0x0f, StencilOp::INCREMENT_AND_CLAMP, 0x00),
            (0xff, StencilOp::INCREMENT_AND_CLAMP, 0xff),
            (0x10, StencilOp::DECREMENT_AND_CLAMP, 0x1f),
            (0xff, StencilOp::INCREMENT_AND_WRAP, 0xf0),
            (0x00, StencilOp::DECREMENT_AND_WRAP, 0x0f),
        ] {
            let state = State::stencil(StencilOps::when(CompareOp::ALWAYS, op), 0)
                .with(Setting::WriteMask(BOTH, 0x0f));
            assert_eq!(
                variant.pass(variant.holding(0.0, before), &[variant.set(state), quad()]).stencil,
                [after; 64]
            );
        }
    });
}

#[test]
fn a_load_op_clears_only_its_own_aspect_and_only_the_render_area() {
    in_formats_with(has_both, |variant| {
        for area in [rect(0, 0, 4, 4), rect(1, 3, 4, 4)] {
            let inside = || pixels(EXTENT).map(|pixel| pixels(area).any(|covered| covered == pixel));
            // Without a draw, a driver may never visit the tile.
            for body in
                [vec![], [variant.set(State::stencil(EQUAL, 7)), vec![Step::Scissor(area)], quad()].concat()]
            {
                let run = |pass| variant.run(variant.holding(0.25, 7), vec![Step::Pass(pass, body.clone())]);
                let result = run(Pass { depth: Ops::CLEAR, ..Pass::new(area, Ops::LOAD) });
                let depths =
                    inside().map(|inside| encode_depth(variant.format, if inside { 1.0 } else { 0.25 }));
                assert_eq!((result.stencil, result.depth), (vec![7; 64], depths.collect()));

                let result = run(Pass { stencil: Ops::CLEAR, ..Pass::new(area, Ops::LOAD) });
                assert_eq!(
                    result.stencil,
                    inside().map(|inside| if inside { 0 } else { 7 }).collect::<Vec<_>>()
                );
                assert_eq!(result.depth, variant.depths(0.25));
            }
        }
    });
}

#[test]
fn a_test_whose_aspect_is_missing_passes_and_writes_nothing() {
    in_formats_with(
        |format| !has_both(format),
        |variant| {
            let state = if has_depth(variant.format) {
                State::stencil(StencilOps { fail: StencilOp::ZERO, ..StencilOps::default() }, 0)
            } else {
                State { bounds_test: true, bounds: (0.5, 0.5), ..State::depth(CompareOp::NEVER) }
            };
            let initial = variant.holding(0.25, 7);
            let result = variant.pass(initial.clone(), &[variant.set(state), quad()]);
            assert_eq!(
                (result.color, result.depth, result.stencil),
                (vec![WHITE; 64], initial.depth, initial.stencil)
            );
        },
    );
}

#[test]
fn a_discard_stops_the_stencil_write_unless_the_tests_come_early() {
    in_formats_with(has_stencil, |variant| {
        for (tests_early, stencil) in [(false, halves(0, 1)), (true, halves(1, 1))] {
            for color_mask in [vk::ColorComponentFlags::RGBA, vk::ColorComponentFlags::empty()] {
                let shader = Some(Shader { discards: true, tests_early, ..Shader::default() });
                let bind = variant.bind(Pipeline {
                    shader,
                    color_mask,
                    ..Pipeline::fixed(State::stencil(REPLACE, 1))
                });
                let draw = Step::Draw(Draw { kept: 0xf0f0_f0f0, ..Draw::rect(EXTENT.into(), 0.5) });
                let result = variant.pass(variant.holding(0.0, 0), &[bind, vec![draw]]);
                assert_eq!(result.stencil, stencil);
                assert_eq!(result.color, halves(BLACK, if color_mask.is_empty() { BLACK } else { WHITE }));
            }
        }
    });
}

#[test]
fn a_draw_that_writes_no_color_still_writes_stencil() {
    in_formats_with(has_stencil, |variant| {
        for shader in [None, Some(Shader::default())] {
            let color_mask = vk::ColorComponentFlags::empty();
            let bind =
                variant.bind(Pipeline { shader, color_mask, ..Pipeline::fixed(State::stencil(REPLACE, 1)) });
            let result = variant.pass(variant.holding(0.0, 0), &[bind, quad()]);
            assert_eq!((result.stencil, result.color), (vec![1; 64], vec![BLACK; 64]));
        }
    });
}

#[test]
fn a_disabled_depth_test_passes_and_writes_nothing() {
    in_formats_with(has_both, |variant| {
        let ops = StencilOps {
            depth_fail: StencilOp::ZERO,
            ..StencilOps::when(CompareOp::ALWAYS, StencilOp::INCREMENT_AND_CLAMP)
        };
        let state = State { depth_write: true, depth_compare: CompareOp::NEVER, ..State::stencil(ops, 0) };
        let result = variant.pass(variant.holding(0.25, 1), &[variant.set(state), quad()]);
        assert_eq!((result.color, result.stencil), (vec![WHITE; 64], vec![2; 64]));
        assert_eq!(result.depth, variant.depths(0.25));
    });
}

#[test]
fn depth_bounds_test_the_stored_depth_before_any_stencil_op() {
    in_formats_with(has_both, |variant| {
        let count = StencilOp::INCREMENT_AND_CLAMP;
        let ops = StencilOps { compare: CompareOp::ALWAYS, fail: count, depth_fail: count, pass: count };
        let set = variant.set(State { bounds_test: true, bounds: (0.4, 0.6), ..State::stencil(ops, 0) });
        for (stored, fragment, color, stencil) in
            [(0.25, 0.5, BLACK, 1), (0.75, 0.5, BLACK, 1), (0.4, 0.9, WHITE, 2), (0.6, 0.1, WHITE, 2)]
        {
            let result = variant.pass(variant.holding(stored, 1), &[set.clone(), quad_at(fragment)]);
            assert_eq!((result.color, result.stencil), (vec![color; 64], vec![stencil; 64]));
        }
    });
}

#[test]
fn clears_and_draws_round_depth_alike() {
    in_formats_with(has_depth, |variant| {
        for depth in [0.5001, 0.5, 1.0 / 3.0, 1e-7, 1.0_f32.next_down()] {
            let draw = [variant.set(State::depth(CompareOp::EQUAL)), quad_at(depth)].concat();
            let clear = Step::Clear(Clear { rect: EXTENT.into(), depth: Some(depth), ..Clear::default() });
            let load_op = Pass {
                clear_depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 },
                ..whole(Ops::CLEAR)
            };
            let passes = [
                Step::Pass(whole(Ops::LOAD), [vec![clear], draw.clone()].concat()),
                Step::Pass(load_op, draw),
            ];
            assert_eq!(
                variant.run(variant.holding(0.1, 0), vec![Step::Count(passes.to_vec())]).counts,
                [128]
            );
        }
    });
}

#[test]
fn depth_one_does_not_overflow() {
    in_formats_with(has_depth, |variant| {
        let one = match variant.format {
            Format::D16_UNORM | Format::D16_UNORM_S8_UINT => 0xffff,
            Format::X8_D24_UNORM_PACK32 | Format::D24_UNORM_S8_UINT => 0xff_ffff,
            _ => 0x3f80_0000,
        };
        let result = variant
            .pass(variant.holding(0.5, 0), &[variant.set(State::depth(CompareOp::GREATER)), quad_at(1.0)]);
        assert_eq!(result.depth, [one; 64]);
    });
}

#[test]
fn negative_zero_equals_zero() {
    in_formats_with(
        |format| [Format::D32_SFLOAT, Format::D32_SFLOAT_S8_UINT].contains(&format),
        |variant| {
            for (compare, passed) in [(CompareOp::EQUAL, 64), (CompareOp::LESS, 0), (CompareOp::GREATER, 0)] {
                for (stored, fragment, replaces_depth) in
                    [(0.0, -0.0, false), (0.0, -0.0, true), (-0.0, 0.0, false)]
                {
                    let state = State { depth_write: false, ..State::depth(compare) };
                    let bind = variant.bind(Pipeline {
                        shader: Some(Shader { replaces_depth, ..Shader::default() }),
                        ..Pipeline::fixed(state)
                    });
                    let draw =
                        Step::Draw(Draw { depths: [fragment; 2], ..Draw::rect(EXTENT.into(), fragment) });
                    assert_eq!(
                        variant.pass(variant.holding(stored, 0), &[bind, vec![draw]]).counts,
                        [passed]
                    );
                }
            }
        },
    );
}

#[test]
fn fragments_at_one_pixel_each_see_the_last_one() {
    in_formats_with(has_stencil, |variant| {
        let one_pixel = [(2.0, 3.0), (2.0, 4.0), (4.0, 4.0)].map(|(x, y)| [x, y, 0.5, 1.0]);
        for (op, expected) in [
            (StencilOp::INCREMENT_AND_WRAP, 44),
            (StencilOp::INCREMENT_AND_CLAMP, 255),
            (StencilOp::DECREMENT_AND_WRAP, 212),
        ] {
            let set = variant.set(State::stencil(StencilOps::when(CompareOp::ALWAYS, op), 0));
            let draw = Step::Draw(Draw { instances: 300, ..Draw::triangles(vec![one_pixel]) });
            let result = variant.pass(variant.holding(0.0, 0), &[set, vec![draw]]);
            assert_eq!((result.counts, result.stencil[3 * 8 + 2]), (vec![300], expected));
        }
    });
}

#[test]
fn a_query_spans_render_passes_and_does_not_count_clears() {
    in_formats_with(has_stencil, |variant| {
        let first = Step::Pass(
            whole(Ops::CLEAR),
            [variant.set(State::stencil(EQUAL, 0)), quad(), clear_stencil(1)].concat(),
        );
        let second = Step::Pass(whole(Ops::LOAD), quad());
        assert_eq!(variant.run(variant.holding(0.0, 9), vec![Step::Count(vec![first, second])]).counts, [64]);
    });
}
