//! Vertex and fragment shaders: their interface, discard, derivatives and images.

use frisket_shader::{
    Descriptor, Input, Interpolation, Invocations, Lanes, Lod, Reflection, Sample, Shader, Stage,
    TexelAddress,
};

use crate::harness::{ImageCall, TEXELS, World, shaders};

const X: [f32; 4] = [1.0, 3.0, 2.0, 7.0];
const Y: [f32; 4] = [2.0, 4.0, 8.0, 16.0];
const ALL: u8 = 0b1111;

/// Runs with `X` and `Y` in the first two inputs, and gives the invocations and the lanes that survive.
fn run(shader: &Shader, world: &World, lanes: u8) -> (Invocations, u8) {
    let mut invocations = Invocations::default();
    invocations.registers.inputs[..2].copy_from_slice(&[X, Y].map(Lanes::from_floats));
    invocations.registers.frag_coord =
        [[4.5, 5.5, 4.5, 5.5], [2.5, 2.5, 3.5, 3.5], X, [1.0; 4]].map(Lanes::from_floats);
    invocations.registers.vertex_index = Lanes([0, 1, 2, 3]);
    let survivors = shader.bind(world).run(&mut invocations, lanes);
    (invocations, survivors)
}

fn fragment_shaders(declarations: &str, body: &str) -> [Shader; 2] {
    let interface = "layout(location = 0) in vec2 at; layout(location = 0) out vec4 colour;";
    shaders(Stage::Fragment, &format!("{interface} {declarations} void main() {{ {body} }}"))
}

#[test]
fn a_vertex_shader_fills_its_locations() {
    let glsl = "layout(location = 0) in vec2 at;
        layout(location = 5) in vec4 unused;
        layout(location = 1, component = 2) out float packed;
        layout(location = 2) out Block { mat2 matrix; float list[2]; };
        void main() {
            gl_Position = vec4(at, gl_VertexIndex, 1);
            packed = at.y; matrix[1] = at; list[1] = at.x;
        }";
    for shader in shaders(Stage::Vertex, glsl) {
        assert_eq!(shader.reflection().inputs.len(), 2);
        assert_eq!(shader.reflection().outputs, [6, 12, 13, 20]);
        let registers = run(&shader, &World::default(), ALL).0.registers;
        assert_eq!(registers.position.map(Lanes::floats), [X, Y, [0.0, 1.0, 2.0, 3.0], [1.0; 4]]);
        assert_eq!([6, 12, 13, 20].map(|component| registers.outputs[component].floats()), [Y, X, Y, X]);
    }
}

#[test]
fn reflection_tells_what_a_fragment_shader_does() {
    let declarations =
        "layout(location = 1) flat in int id; layout(location = 2) noperspective in float line;";
    let inputs = [(1, Interpolation::Perspective), (4, Interpolation::Flat), (8, Interpolation::Linear)];
    let inputs =
        inputs.map(|(component, interpolation)| Input { component, interpolation, centroid: false }).to_vec();
    let cases = [
        (
            declarations,
            "colour.r = at.y + id + line;",
            Reflection { inputs, outputs: vec![0], ..Reflection::default() },
        ),
        ("", "gl_FragDepth = 0.5;", Reflection { writes_depth: true, ..Reflection::default() }),
        ("", "gl_SampleMask[0] = 0;", Reflection { discards: true, ..Reflection::default() }),
        (
            "layout(early_fragment_tests) in;",
            "",
            Reflection { early_fragment_tests: true, ..Reflection::default() },
        ),
    ];
    for (declarations, body, expected) in cases {
        for shader in fragment_shaders(declarations, body) {
            assert_eq!(*shader.reflection(), expected, "{body}");
        }
    }
}

#[test]
fn discarded_and_helper_lanes_have_no_side_effects() {
    let declarations = "layout(binding = 0) buffer Seen { uint seen[8]; };
        void clip() { if (at.x == 3) discard; }";
    let body = "colour = vec4(dFdx(at.x), dFdy(at.x), fwidth(at.y), gl_HelperInvocation);
        clip();
        seen[uint(at.x)] = 1;";
    for shader in fragment_shaders(declarations, body) {
        let reflection = shader.reflection();
        assert!(reflection.discards && reflection.needs_helpers && reflection.has_side_effects);
        let world = World::with_buffers(&[&[0; 8]]);
        let (invocations, survivors) = run(&shader, &world, 0b1011);
        assert_eq!((survivors, world.words(0)), (0b1001, vec![0, 1, 0, 0, 0, 0, 0, 1]));
        let colour: Vec<_> = invocations.registers.outputs[..4].iter().map(|lanes| lanes.floats()).collect();
        assert_eq!(
            colour,
            [[2.0, 2.0, 5.0, 5.0], [1.0, 4.0, 1.0, 4.0], [8.0, 14.0, 14.0, 20.0], [0.0, 0.0, 1.0, 0.0]]
        );
    }
}

#[test]
fn each_element_of_an_array_of_blocks_is_captured_to_a_buffer_of_its_own() {
    let glsl = "layout(location = 0, xfb_buffer = 1, xfb_stride = 12, xfb_offset = 4) out Block { float value; } blocks[2];
        void main() { blocks[0].value = 1; blocks[1].value = 2; }";
    for shader in shaders(Stage::Vertex, glsl) {
        let Reflection { captures, capture_strides, .. } = shader.reflection();
        assert_eq!(Vec::from_iter(captures.iter().map(|it| (it.buffer, it.offset))), [(1, 4), (2, 4)]);
        assert_eq!(*capture_strides, [0, 12, 12, 0]);
    }
}

#[test]
fn an_input_is_interpolated_at_an_offset() {
    for shader in fragment_shaders("", "colour.r = interpolateAtOffset(at.x, vec2(0.25, -0.5));") {
        assert_eq!(run(&shader, &World::default(), 1).0.registers.outputs[0].floats()[0], 1.0);
        assert_eq!(run(&shader, &World::default(), 2).0.registers.outputs[0].floats()[1], 1.5);
    }
}

#[test]
fn image_instructions_reach_the_resources() {
    let declarations = "layout(set = 1, binding = 2) uniform sampler2DArray layers[2];
        layout(set = 1, binding = 3) uniform texture2D plain;
        layout(set = 1, binding = 4) uniform samplerShadow comparing;
        layout(set = 1, binding = 5, rgba32ui) uniform uimageCube storage;
        layout(set = 1, binding = 6, input_attachment_index = 0) uniform subpassInput previous;";
    let at = |binding, element| Descriptor { set: 1, binding, element };
    let sample = Sample {
        coordinates: [X, Y, [0.0; 4]],
        layer: [3.0; 4],
        lod: Lod::Explicit([0.0; 4]),
        offset: [[0; 4]; 3],
        depth_reference: None,
        gather: None,
    };
    let layers = |request| ImageCall::Sample(at(2, 1), at(2, 1), request);
    let address = |x, y| TexelAddress { coordinates: [x, y, [0; 4]], ..TexelAddress::default() };
    let halved = [X, Y, [0.0; 4]].map(|axis| axis.map(|coordinate| coordinate / 2.0));
    let cases = [
        (
            "colour = textureOffset(layers[1], vec3(at, 3), ivec2(-1, 2), 0.5);",
            layers(Sample {
                lod: Lod::Implicit { bias: [0.5; 4] },
                offset: [[-1; 4], [2; 4], [0; 4]],
                ..sample
            }),
        ),
        (
            "colour = textureGrad(layers[1], vec3(at, 3), at, at.yx);",
            layers(Sample { lod: Lod::Gradients { dx: [X, Y, [0.0; 4]], dy: [Y, X, [0.0; 4]] }, ..sample }),
        ),
        ("colour = textureGather(layers[1], vec3(at, 3), 2);", layers(Sample { gather: Some(2), ..sample })),
        (
            "colour.r = textureProjLod(sampler2DShadow(plain, comparing), vec4(at, 1, 2), 0);",
            ImageCall::Sample(
                at(3, 0),
                at(4, 0),
                Sample { coordinates: halved, layer: [0.0; 4], depth_reference: Some([0.5; 4]), ..sample },
            ),
        ),
        (
            "colour = texelFetchOffset(layers[0], ivec3(at.x, 0, 5), 2, ivec2(1, -1));",
            ImageCall::Fetch(
                at(2, 0),
                TexelAddress { layer: [5; 4], level: [2; 4], ..address([2, 4, 3, 8], [-1; 4]) },
            ),
        ),
        ("colour = subpassLoad(previous);", ImageCall::Fetch(at(6, 0), address([4, 5, 4, 5], [2, 2, 3, 3]))),
        (
            "if (at.x > 2) imageStore(storage, ivec3(1, 2, 3), uvec4(9)); colour.r = uintBitsToFloat(1);",
            ImageCall::Write(
                at(5, 0),
                TexelAddress { layer: [3; 4], ..address([1; 4], [2; 4]) },
                [[9; 4]; 4],
                [false, true, false, true],
            ),
        ),
    ];
    for (body, expected) in cases {
        for shader in fragment_shaders(declarations, body) {
            let world = World::default();
            let red = run(&shader, &world, ALL).0.registers.outputs[0];
            assert_eq!(*world.image_calls.lock().unwrap(), std::slice::from_ref(&expected), "{body}");
            assert_eq!(red.0[0], TEXELS[0][0], "{body}");
        }
    }
}

#[test]
fn image_queries_give_sizes_and_levels() {
    let declarations = "layout(binding = 0) uniform samplerCubeArray cubes;";
    let body = "colour = vec4(textureSize(cubes, 2).yz, textureQueryLevels(cubes), textureQueryLod(cubes, at.xyy).y);";
    for shader in fragment_shaders(declarations, body) {
        let outputs = run(&shader, &World::default(), ALL).0.registers.outputs;
        assert_eq!([0, 1, 2, 3].map(|channel| outputs[channel].floats()), [[8.0; 4], [2.0; 4], [7.0; 4], X]);
    }
}
