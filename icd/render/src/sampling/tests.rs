//! Sampling small images whose texels tell where they are.

use std::sync::Arc;

use ash::vk::{self, ImageViewType as Kind, SamplerAddressMode as Mode};
use frisket_shader::Stage;

use super::Sampler;
use crate::glsl::compile;
use crate::{
    Bindings, Descriptor, DescriptorSet, Image, ImageShape, ImageView, Memory, SetBinding, SetLayout,
};

fn view_of(kind: Kind, format: vk::Format, [width, height, slices]: [u32; 3], levels: u32) -> ImageView {
    let (depth, layers) = if kind == Kind::TYPE_3D { (slices, 1) } else { (1, slices) };
    let extent = vk::Extent3D { width, height, depth };
    let image = Image::new(ImageShape { format, extent, levels, layers, samples: 1 }).unwrap();
    image.bind(Memory::allocate(image.size()).unwrap());
    let range = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(vk::REMAINING_ARRAY_LAYERS);
    ImageView::new(
        &image,
        &vk::ImageViewCreateInfo::default().view_type(kind).format(format).subresource_range(range),
    )
}

/// A view whose red holds `1000 * level + 100 * slice + 10 * y + x`.
fn numbered(kind: Kind, size: [u32; 3], levels: u32) -> ImageView {
    let view = view_of(kind, vk::Format::R32_SFLOAT, size, levels);
    for (level, plane) in (0..).zip(&view.levels) {
        for [x, y, slice] in plane.pixels() {
            plane.write([x, y, slice], [((1000 * level + 100 * slice + 10 * y + x) as f32).to_bits(); 4]);
        }
    }
    view
}

fn nearest() -> vk::SamplerCreateInfo<'static> {
    vk::SamplerCreateInfo::default().max_lod(vk::LOD_CLAMP_NONE)
}

fn linear() -> vk::SamplerCreateInfo<'static> {
    nearest()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
}

/// Compiles `expression`, which reads `image` at the vector `at`. The result runs it side by side for some vectors.
fn lookup(
    kind: &str,
    expression: &str,
) -> impl Fn(&ImageView, vk::SamplerCreateInfo, &[[f32; 4]]) -> Vec<[f32; 4]> + use<> {
    let glsl = format!(
        "layout(binding = 0) uniform {kind} image; layout(binding = 1) buffer Values {{ vec4 values[]; }};
        void main() {{ vec4 at = values[gl_GlobalInvocationID.x]; values[gl_GlobalInvocationID.x] = vec4({expression}); }}"
    );
    let shader = compile(Stage::Compute, "comp", &glsl);
    move |view, sampler, places| {
        let (mut values, memory) = (places.to_vec(), Memory::allocate(size_of_val(places)).unwrap());
        memory.write_from(0, places);
        let kinds = [vk::DescriptorType::COMBINED_IMAGE_SAMPLER, vk::DescriptorType::STORAGE_BUFFER];
        let layout = (0..).zip(kinds).map(|(number, kind)| SetBinding {
            number,
            kind,
            count: 1,
            immutable_samplers: Vec::new(),
        });
        let mut set = DescriptorSet::new(Arc::new(SetLayout::new(layout.collect()))).unwrap();
        let (view, sampler) = (Some(Arc::new(view.clone())), Some(Sampler::new(&sampler)));
        set.write(
            0,
            0,
            [
                Descriptor { view, sampler, buffer: None },
                Descriptor { buffer: Some((memory.clone(), usize::MAX)), ..Descriptor::default() },
            ],
        );
        let mut bindings = Bindings::default();
        bindings.sets[0] = Some(set);
        shader.bind_batches(&bindings).dispatch([0; 3], [places.len() as u32, 1, 1]);
        memory.read_into(0, &mut values);
        values
    }
}

fn reds(texels: Vec<[f32; 4]>) -> Vec<f32> {
    texels.into_iter().map(|texel| texel[0]).collect()
}

#[test]
fn each_address_mode_picks_its_texel() {
    let sample = lookup("sampler1D", "textureLod(image, at.x, 0)");
    let row = |width: u32, mode| {
        let sampler = nearest().address_mode_u(mode).border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE);
        let places = [-2.0, -1.0, 4.0, 7.0].map(|x| [(x + 0.5) / width as f32; 4]);
        reds(sample(&numbered(Kind::TYPE_1D, [width, 1, 1], 1), sampler, &places))
    };
    assert_eq!(row(4, Mode::REPEAT), [2.0, 3.0, 0.0, 3.0]);
    assert_eq!(row(3, Mode::REPEAT), [1.0, 2.0, 1.0, 1.0]);
    assert_eq!(row(4, Mode::MIRRORED_REPEAT), [1.0, 0.0, 3.0, 0.0]);
    assert_eq!(row(4, Mode::CLAMP_TO_EDGE), [0.0, 0.0, 3.0, 3.0]);
    assert_eq!(row(4, Mode::CLAMP_TO_BORDER), [1.0; 4]);
}

#[test]
fn linear_filtering_blends_depth_but_not_layers() {
    let (size, at) = ([2; 3], [[0.5, 0.5, 0.5, 0.6]]);
    assert_eq!(
        reds(lookup("sampler3D", "textureLod(image, at.xyz, 0)")(
            &numbered(Kind::TYPE_3D, size, 1),
            linear(),
            &at
        )),
        [55.5]
    );
    assert_eq!(
        reds(lookup("sampler2DArray", "textureLod(image, at.xyw, 0)")(
            &numbered(Kind::TYPE_2D_ARRAY, size, 1),
            linear(),
            &at
        )),
        [105.5]
    );
}

#[test]
fn the_level_follows_gradients_bias_and_clamps_in_each_lane() {
    let (view, sample) = (
        numbered(Kind::TYPE_2D, [8, 8, 1], 4),
        lookup("sampler2D", "textureGrad(image, vec2(0), at.xy, vec2(0))"),
    );
    let texels_a_pixel = [4.0, 1.0, 2.0].map(|texels| [texels / 8.0, 0.0, 0.0, 0.0]);
    let reds = |sampler| reds(sample(&view, sampler, &texels_a_pixel));
    assert_eq!(reds(nearest()), [2000.0, 0.0, 1000.0]);
    assert_eq!(reds(nearest().mip_lod_bias(9.0)), [3000.0; 3]);
    assert_eq!(reds(nearest().max_lod(1.0)), [1000.0, 0.0, 1000.0]);
    assert_eq!(
        reds(nearest().mipmap_mode(vk::SamplerMipmapMode::LINEAR).mip_lod_bias(-0.75)),
        [1250.0, 0.0, 250.0]
    );
}

#[test]
fn a_cube_picks_faces_and_filters_across_their_edges() {
    let (view, sample) =
        (numbered(Kind::CUBE, [2, 2, 6], 1), lookup("samplerCube", "textureLod(image, at.xyz, 0)"));
    let directions = [[1.0, 0.5, -0.5, 0.0], [0.5, -1.0, -0.5, 0.0], [0.5, 0.5, -1.0, 0.0]];
    assert_eq!(reds(sample(&view, nearest(), &directions)), [1.0, 311.0, 500.0]);
    // Half from the right column of +z, half from the left column of +x.
    assert!((sample(&view, linear(), &[[1.0, 0.5, 1.0, 0.0]])[0][0] - 200.5).abs() < 0.001);
}

#[test]
fn depths_are_compared_before_they_are_filtered() {
    let (sample, sampler) = (
        lookup("sampler2DShadow", "textureLod(image, at.xyz, 0)"),
        linear().compare_enable(true).compare_op(vk::CompareOp::LESS),
    );
    assert_eq!(
        reds(sample(&numbered(Kind::TYPE_2D, [2, 2, 1], 1), sampler, &[[0.5, 0.5, 10.5, 0.0]])),
        [0.25]
    );
}

#[test]
fn gather_goes_anticlockwise_from_the_bottom_left_after_the_swizzle() {
    let mut view = numbered(Kind::TYPE_2D, [2, 2, 1], 1);
    view.swizzle.b = vk::ComponentSwizzle::R;
    assert_eq!(
        lookup("sampler2D", "textureGather(image, at.xy, 2)")(&view, nearest(), &[[0.5; 4]]),
        [[10.0, 11.0, 1.0, 0.0]]
    );
}

#[test]
fn bytes_are_filtered_as_the_same_values_in_floats_are() {
    let mut random = fastrand::Rng::with_seed(1);
    let [bytes, floats] = [vk::Format::B8G8R8A8_UNORM, vk::Format::R32G32B32A32_SFLOAT]
        .map(|it| view_of(Kind::TYPE_2D_ARRAY, it, [12, 8, 2], 4));
    for (bytes, floats) in bytes.levels.iter().zip(&floats.levels) {
        for pixel in bytes.pixels() {
            bytes.write(pixel, [(); 4].map(|()| random.f32().to_bits()));
            floats.write(pixel, bytes.read(pixel));
        }
    }
    let places = Vec::from_iter((0..500).map(|_| [(); 4].map(|()| 5.0 * random.f32() - 1.5)));
    let sample = lookup("sampler2DArray", "textureLod(image, at.xyz, at.w)");
    for sampler in
        [nearest(), linear(), linear().mag_filter(vk::Filter::NEAREST).address_mode_v(Mode::MIRRORED_REPEAT)]
    {
        let [got, expected] = [&bytes, &floats].map(|view| sample(view, sampler, &places).into_flattened());
        assert!(got.iter().zip(&expected).all(|(got, expected)| (got - expected).abs() < 1e-5));
    }
}

#[test]
fn lanes_that_hold_garbage_stay_inside_the_image() {
    let garbage = [f32::NAN, f32::INFINITY, f32::MIN, f32::MAX, 0.0].map(|value| [value; 4]);
    for (kind, name, slices) in [
        (Kind::TYPE_2D_ARRAY, "sampler2DArray", 2),
        (Kind::TYPE_3D, "sampler3D", 4),
        (Kind::CUBE, "samplerCube", 6),
    ] {
        let texels = lookup(name, "textureLod(image, at.xyz, at.w)")(
            &numbered(kind, [4, 4, slices], 3),
            linear(),
            &garbage,
        );
        assert!(
            texels.iter().all(|texel| (0.0..3000.0).contains(&texel[0]) && texel[3] == 1.0),
            "{name}: {texels:?}"
        );
    }
}
