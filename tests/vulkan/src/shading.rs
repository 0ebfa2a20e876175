//! What the host does around the unit: vertices, descriptors, textures and blending.

use ash::vk::{self, BlendFactor, BlendOp, DescriptorType, Filter, ImageAspectFlags, SamplerAddressMode};
use frisket_client::{Binding, Commands, Gpu, Image, OPAQUE, Ops, Pass, PipelineRecipe, blend};

use crate::harness::{Driver, glsl, noise, pixels, rect};

const SIDE: u32 = 16;
const EXTENT: vk::Extent2D = vk::Extent2D { width: SIDE, height: SIDE };

/// One triangle that covers the target, over which `place` runs from 0 to 1.
const COVERING_SHADER: &str = "
    layout(location = 0) out vec2 place;
    void main() {
        place = vec2(gl_VertexIndex & 2, gl_VertexIndex << 1 & 2);
        gl_Position = vec4(place * 2 - 1, 0, 1);
    }";

/// A draw over a target that holds [`backdrop`].
#[derive(Clone, Copy)]
struct Painting<'a> {
    vertex_shader: &'a str,
    attributes: u32,
    /// Declarations, and the expression for the colour.
    fragment_shader: (&'a str, &'a str),
    bindings: &'a [Binding],
    dynamic_offsets: &'a [u32],
    blend: vk::PipelineColorBlendAttachmentState,
}

const PLAIN: Painting = Painting {
    vertex_shader: COVERING_SHADER,
    attributes: 0,
    fragment_shader: ("", "vec4(place, 0, 1)"),
    bindings: &[],
    dynamic_offsets: &[],
    blend: OPAQUE,
};

fn backdrop() -> Vec<[u8; 4]> {
    noise(1, (4 * SIDE * SIDE) as usize).as_chunks().0.to_vec()
}

fn to_unit(texel: [u8; 4]) -> [f32; 4] {
    texel.map(|channel| f32::from(channel) / 255.0)
}

fn cover(commands: Commands) {
    commands.draw(3, 1, 0, 0);
}

impl Painting<'_> {
    fn paint(&self, gpu: &Gpu, draws: impl FnOnce(Commands)) -> Image {
        let target = gpu.target(EXTENT, vk::Format::R8G8B8A8_UNORM, vk::Format::D16_UNORM).unwrap();
        gpu.upload(target.color, ImageAspectFlags::COLOR, backdrop().as_flattened()).unwrap();
        let descriptors = (!self.bindings.is_empty()).then(|| gpu.descriptor_set(self.bindings).unwrap());
        let (declarations, color) = self.fragment_shader;
        let fragment_shader = format!(
            "layout(location = 0) in vec2 place;
            layout(location = 0) out vec4 color;
            {declarations}
            void main() {{ color = {color}; }}"
        );
        let recipe = PipelineRecipe {
            vertex_shader: &glsl("vert", self.vertex_shader),
            fragment_shader: Some(&glsl("frag", &fragment_shader)),
            attributes: self.attributes,
            blend: self.blend,
            dynamic: &[vk::DynamicState::BLEND_CONSTANTS],
            descriptors,
            ..Default::default()
        };
        let pipeline = gpu.pipeline(&target, &recipe).unwrap();
        let pass = |commands: Commands| {
            commands.cover(&target);
            commands.bind(pipeline);
            commands.set_blend_constants(&BLEND_CONSTANTS);
            if let Some(set) = descriptors {
                commands.bind_set(set, self.dynamic_offsets);
            }
            let body = || {
                draws(commands);
                Ok(())
            };
            commands
                .render(&target, &Pass::new(EXTENT, Ops::LOAD), vk::SubpassContents::INLINE, body)
                .unwrap();
        };
        gpu.run(pass).unwrap();
        target.color
    }

    /// Checks that each pixel is within one step of what `expected` gives for it.
    #[track_caller]
    fn assert_gives(&self, gpu: &Gpu, draws: impl FnOnce(Commands), expected: impl Fn(u32, u32) -> [f32; 4]) {
        let texels = gpu.download(self.paint(gpu, draws), ImageAspectFlags::COLOR).unwrap();
        for ((x, y), texel) in pixels(EXTENT).zip(texels.as_chunks::<4>().0) {
            let wanted = expected(x, y).map(|channel| channel.clamp(0.0, 1.0) * 255.0);
            let close = texel.iter().zip(wanted).all(|(&got, wanted)| (f32::from(got) - wanted).abs() <= 1.0);
            assert!(close, "({x}, {y}) is {texel:?}, not {wanted:?}");
        }
    }
}

/// Where a pixel's centre lies, from 0 to 1.
fn center(pixel: u32) -> f32 {
    (pixel as f32 + 0.5) / SIDE as f32
}

fn texture(gpu: &Gpu, side: u32, format: vk::Format, texels: &[u8]) -> Image {
    let image =
        gpu.image(format, vk::Extent2D { width: side, height: side }, vk::ImageUsageFlags::SAMPLED).unwrap();
    gpu.upload(image, ImageAspectFlags::COLOR, texels).unwrap();
    image
}

const TEXTURE: &str = "layout(binding = 0) uniform sampler2D picture;";

#[test]
fn textures_are_filtered_and_wrapped() {
    const TEXELS: i32 = 4;
    let (gpu, texels) = (Driver::Frisket.open(), noise(2, 64));
    let image = texture(&gpu, TEXELS as u32, vk::Format::R8G8B8A8_UNORM, &texels);
    for mode in
        [SamplerAddressMode::REPEAT, SamplerAddressMode::MIRRORED_REPEAT, SamplerAddressMode::CLAMP_TO_EDGE]
    {
        let wrap = |index: i32| match mode {
            SamplerAddressMode::REPEAT => index.rem_euclid(TEXELS),
            SamplerAddressMode::MIRRORED_REPEAT => {
                index.rem_euclid(2 * TEXELS).min((-1 - index).rem_euclid(2 * TEXELS))
            }
            _ => index.clamp(0, TEXELS - 1),
        };
        for filter in [Filter::NEAREST, Filter::LINEAR] {
            println!("{mode:?}, {filter:?}");
            // The texels that a pixel reads along one axis, and their weights.
            let taps = |pixel| {
                let position = (center(pixel) * 2.0 - 0.5) * TEXELS as f32 - 0.5;
                let (first, beyond) = (position.floor() as i32, position - position.floor());
                let weight = if filter == Filter::LINEAR { beyond } else { beyond.round() };
                [(wrap(first), 1.0 - weight), (wrap(first + 1), weight)]
            };
            let bindings = &[Binding::Texture(image, filter, mode)];
            let painting = Painting {
                fragment_shader: (TEXTURE, "texture(picture, place * 2 - 0.5)"),
                bindings,
                ..PLAIN
            };
            painting.assert_gives(&gpu, cover, |x, y| {
                let square = taps(y).into_iter().flat_map(|row| taps(x).map(|column| (row, column)));
                square.fold([0.0; 4], |sum, ((row, down), (column, across))| {
                    let texel = to_unit(texels.as_chunks().0[(row * TEXELS + column) as usize]);
                    std::array::from_fn(|channel| sum[channel] + texel[channel] * down * across)
                })
            });
        }
    }
}

#[test]
fn texture_formats_are_decoded() {
    let gpu = Driver::Frisket.open();
    for (format, expected) in [
        (vk::Format::B8G8R8A8_UNORM, to_unit([0xff, 0xbc, 0x40, 0x80])),
        (vk::Format::R8G8B8A8_SRGB, [0.0513, 0.5029, 1.0, 128.0 / 255.0]),
    ] {
        let image = texture(&gpu, 1, format, &[0x40, 0xbc, 0xff, 0x80]);
        let bindings = &[Binding::Texture(image, Filter::NEAREST, SamplerAddressMode::REPEAT)];
        Painting { fragment_shader: (TEXTURE, "texture(picture, place)"), bindings, ..PLAIN }.assert_gives(
            &gpu,
            cover,
            |_, _| expected,
        );
    }
}

#[test]
fn what_one_pass_draws_the_next_can_sample() {
    let gpu = Driver::Frisket.open();
    let bindings = &[Binding::Texture(PLAIN.paint(&gpu, cover), Filter::NEAREST, SamplerAddressMode::REPEAT)];
    let transposed = Painting {
        fragment_shader: (TEXTURE, "texelFetch(picture, ivec2(gl_FragCoord.yx), 0)"),
        bindings,
        ..PLAIN
    };
    transposed.assert_gives(&gpu, cover, |x, y| [center(y), center(x), 0.0, 1.0]);
}

const BLEND_CONSTANTS: [f32; 4] = [0.1, 0.4, 0.7, 0.9];

fn blend_factor(factor: BlendFactor, source: [f32; 4], destination: [f32; 4], channel: usize) -> f32 {
    const ALPHA: usize = 3;
    match factor {
        BlendFactor::ZERO => 0.0,
        BlendFactor::ONE => 1.0,
        BlendFactor::SRC_COLOR => source[channel],
        BlendFactor::DST_COLOR => destination[channel],
        BlendFactor::SRC_ALPHA => source[ALPHA],
        BlendFactor::DST_ALPHA => destination[ALPHA],
        BlendFactor::CONSTANT_COLOR => BLEND_CONSTANTS[channel],
        BlendFactor::CONSTANT_ALPHA => BLEND_CONSTANTS[ALPHA],
        BlendFactor::SRC_ALPHA_SATURATE if channel == ALPHA => 1.0,
        BlendFactor::SRC_ALPHA_SATURATE => source[ALPHA].min(1.0 - destination[ALPHA]),
        // Each ONE_MINUS factor follows the one that it inverts.
        _ => 1.0 - blend_factor(BlendFactor::from_raw(factor.as_raw() - 1), source, destination, channel),
    }
}

#[test]
fn blending_has_every_factor_and_op() {
    const FACTORS: i32 = 15;
    const OPS: i32 = 5;
    let (gpu, backdrop) = (Driver::Frisket.open(), backdrop());
    let equation = |number: i32| {
        let op = BlendOp::from_raw(if number < FACTORS { number % 3 } else { number % OPS });
        (BlendFactor::from_raw(number % FACTORS), op, BlendFactor::from_raw((number * 4 + 1) % FACTORS))
    };
    for number in 0..FACTORS + OPS {
        let (color, alpha) = (equation(number), equation((number + 7) % (FACTORS + OPS)));
        println!("colour {color:?}, alpha {alpha:?}");
        let blend = blend(color.0, color.1, color.2)
            .src_alpha_blend_factor(alpha.0)
            .alpha_blend_op(alpha.1)
            .dst_alpha_blend_factor(alpha.2);
        let painting = Painting { fragment_shader: ("", "vec4(place, 1.5, 1 - place.x)"), blend, ..PLAIN };
        painting.assert_gives(&gpu, cover, |x, y| {
            // A UNORM target clamps the source before it blends.
            let (source, destination) =
                ([center(x), center(y), 1.0, 1.0 - center(x)], to_unit(backdrop[(y * SIDE + x) as usize]));
            std::array::from_fn(|channel| {
                let (source_factor, op, destination_factor) = [color, color, color, alpha][channel];
                let new = source[channel] * blend_factor(source_factor, source, destination, channel);
                let old =
                    destination[channel] * blend_factor(destination_factor, source, destination, channel);
                match op {
                    BlendOp::ADD => new + old,
                    BlendOp::SUBTRACT => new - old,
                    BlendOp::REVERSE_SUBTRACT => old - new,
                    BlendOp::MIN => source[channel].min(destination[channel]),
                    _ => source[channel].max(destination[channel]),
                }
            })
        });
    }
}

#[test]
fn buffer_descriptors_add_their_offsets() {
    /// The largest alignment that Vulkan lets a driver ask for.
    const ALIGNED: u32 = 256;
    let gpu = Driver::Frisket.open();
    let floats: Vec<f32> = noise(3, 1024).into_iter().map(|byte| f32::from(byte) / 255.0).collect();
    let buffer = gpu.buffer(&floats).unwrap();
    let range = |kind, start: u32| Binding::Buffer {
        kind,
        buffer,
        offset: (start * ALIGNED).into(),
        range: ALIGNED.into(),
    };
    let declarations = "
        layout(binding = 0) uniform Plain { vec3 unused; float red; };
        layout(binding = 1) uniform Moved { float green[16]; };
        layout(binding = 2) readonly buffer Stored { float blue[]; };
        layout(binding = 3) readonly buffer StoredAndMoved { layout(row_major) mat4 alpha; };";
    let painting = Painting {
        fragment_shader: (
            declarations,
            "vec4(red, green[int(gl_FragCoord.x)], blue[int(gl_FragCoord.y)], alpha[1][2])",
        ),
        bindings: &[
            range(DescriptorType::UNIFORM_BUFFER, 1),
            range(DescriptorType::UNIFORM_BUFFER_DYNAMIC, 2),
            range(DescriptorType::STORAGE_BUFFER, 3),
            range(DescriptorType::STORAGE_BUFFER_DYNAMIC, 4),
        ],
        dynamic_offsets: &[5 * ALIGNED, 7 * ALIGNED],
        ..PLAIN
    };
    let float = |start: u32, index: u32| floats[(start * ALIGNED / 4 + index) as usize];
    painting.assert_gives(&gpu, cover, |x, y| {
        [float(1, 3), float(2 + 5, 4 * x), float(3, y), float(4 + 7, 2 * 4 + 1)]
    });
}

#[test]
fn each_draw_sees_the_push_constants_of_its_own_moment() {
    let declarations =
        "layout(push_constant) uniform Pushed { vec2 first; layout(offset = 120) vec2 last; };";
    let draws = |commands: Commands| {
        commands.push(0, &[0.25_f32; 32]);
        cover(commands);
        commands.push(124, &1.0_f32);
        commands.set_scissor(0, &[rect(0, 0, 5, SIDE)]);
        cover(commands);
        commands.push(0, &[0.0_f32; 32]);
    };
    let painting = Painting { fragment_shader: (declarations, "vec4(first, last)"), ..PLAIN };
    painting.assert_gives(&Driver::Frisket.open(), draws, |x, _| {
        [0.25, 0.25, 0.25, if x < 5 { 1.0 } else { 0.25 }]
    });
}

#[test]
fn indexed_instances_interpolate_in_perspective() {
    let vertex_shader = "
        layout(location = 0) in vec4 position;
        layout(location = 0) out vec2 place;
        void main() {
            place = vec2(position.x > 0, gl_InstanceIndex / 4.0);
            gl_Position = position + vec4(0, (gl_InstanceIndex - 2) * position.w, 0, 0);
        }";
    let gpu = Driver::Frisket.open();
    // After one unused vertex: the top half of the target, three times as far away on the right.
    let vertices = [
        [0.0_f32; 4],
        [-1.0, -1.0, 0.0, 1.0],
        [-1.0, 0.0, 0.0, 1.0],
        [3.0, 0.0, 0.0, 3.0],
        [3.0, -3.0, 0.0, 3.0],
    ];
    let (vertices, indices) = (gpu.buffer(&vertices).unwrap(), [9_u16, 9, 9, 0, 1, 2, 0, 2, 3]);
    for (kind, buffer) in [
        (vk::IndexType::UINT16, gpu.buffer(&indices)),
        (vk::IndexType::UINT32, gpu.buffer(&indices.map(u32::from))),
    ] {
        let draws = |commands: Commands| {
            commands.bind_vertices(vertices);
            commands.bind_index_buffer(buffer.unwrap().handle, 0, kind);
            commands.draw_indexed(6, 2, 3, 1, 2);
        };
        Painting { vertex_shader, attributes: 1, ..PLAIN }.assert_gives(&gpu, draws, |x, y| {
            let (near, far) = (1.0 - center(x), center(x) / 3.0);
            [far / (near + far), if y < SIDE / 2 { 0.5 } else { 0.75 }, 0.0, 1.0]
        });
    }
}
