//! Draws depth-tested triangles through a star-shaped stencil mask, with wgpu, and writes a PNG.
//!
//!     frisket run -- cargo run --manifest-path examples/wgpu/Cargo.toml -- star.png

use std::error::Error;
use std::fs::File;

use wgpu::{CompareFunction, LoadOp, Operations, StencilOperation, StoreOp, TextureFormat, TextureUsages};

const SIDE: u32 = 512;
const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH_STENCIL: TextureFormat = TextureFormat::Depth24PlusStencil8;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name the PNG file to write")?;
    // wgpu hides a driver that is not certified, unless the environment says otherwise.
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    println!("drawing on {}", adapter.get_info().name);
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let color = texture(&device, COLOR, TextureUsages::COPY_SRC);
    let mut encoder = device.create_command_encoder(&Default::default());
    draw(&device, &mut encoder, &color);
    let pixels = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * SIDE * SIDE).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
    let target = wgpu::TexelCopyBufferInfo { buffer: &pixels, layout };
    encoder.copy_texture_to_buffer(color.as_image_copy(), target, color.size());
    queue.submit([encoder.finish()]);
    pixels.map_async(wgpu::MapMode::Read, .., |mapped| mapped.expect("the picture cannot be read back"));
    device.poll(wgpu::PollType::wait_indefinitely())?;

    let mut png = png::Encoder::new(File::create(path)?, SIDE, SIDE);
    png.set_color(png::ColorType::Rgba);
    Ok(png.write_header()?.write_image_data(&pixels.get_mapped_range(..)?)?)
}

fn texture(device: &wgpu::Device, format: TextureFormat, usage: TextureUsages) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

/// The mask only inverts the stencil. The shapes are drawn where it is set, with a depth test.
fn pipeline(device: &wgpu::Device, module: &wgpu::ShaderModule, is_mask: bool) -> wgpu::RenderPipeline {
    let (entry_point, compare, pass_op, depth_compare, write_mask) = match is_mask {
        true => (
            "mask",
            CompareFunction::Always,
            StencilOperation::Invert,
            CompareFunction::Always,
            wgpu::ColorWrites::empty(),
        ),
        false => (
            "shape",
            CompareFunction::NotEqual,
            StencilOperation::Keep,
            CompareFunction::Less,
            wgpu::ColorWrites::ALL,
        ),
    };
    let face = wgpu::StencilFaceState { compare, pass_op, ..Default::default() };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_STENCIL,
            depth_write_enabled: Some(!is_mask),
            depth_compare: Some(depth_compare),
            stencil: wgpu::StencilState { front: face, back: face, read_mask: 0xff, write_mask: 0xff },
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some("paint"),
            compilation_options: Default::default(),
            targets: &[Some(wgpu::ColorTargetState { format: COLOR, blend: None, write_mask })],
        }),
        multiview_mask: None,
        cache: None,
    })
}

fn draw(device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder, color: &wgpu::Texture) {
    let module = device.create_shader_module(wgpu::include_wgsl!("scene.wgsl"));
    let depth_stencil = texture(device, DEPTH_STENCIL, TextureUsages::empty());
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Operations { load: LoadOp::Clear(wgpu::Color::WHITE), store: StoreOp::Store },
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth_stencil.create_view(&Default::default()),
            depth_ops: Some(Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard }),
            stencil_ops: Some(Operations { load: LoadOp::Clear(0), store: StoreOp::Discard }),
        }),
        ..Default::default()
    });
    pass.set_pipeline(&pipeline(device, &module, true));
    pass.draw(0..3, 0..7);
    pass.set_pipeline(&pipeline(device, &module, false));
    pass.draw(0..3, 0..3);
}
