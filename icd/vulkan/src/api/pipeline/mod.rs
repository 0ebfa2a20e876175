//! Shader modules, pipelines and pipeline caches.

mod static_state;

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk;
use frisket_render::{Command, GraphicsShaders, Pipeline};
use frisket_shader::{Shader, Source, Stage};

use super::command_buffer::record;
use super::device::Device;
use super::physical_device::{PIPELINE_CACHE_UUID, UNREGISTERED_ID};
use super::{Allocator, create, destroy};
use crate::abi::{array, bytes, write_array};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, Violation, status};
use crate::handle::{Handle, handles};

pub const CORE: EntryPoints = entry_points![
    vkCreateShaderModule,
    vkDestroyShaderModule = destroy,
    vkCreateGraphicsPipelines,
    vkCreateComputePipelines,
    vkDestroyPipeline = destroy,
    vkCmdBindPipeline,
    vkCreatePipelineCache,
    vkDestroyPipelineCache = destroy,
    vkGetPipelineCacheData,
    vkMergePipelineCaches,
];

handles!(
    vk::ShaderModule => Vec<u32>,
    vk::Pipeline => Pipeline,
    // Each device keeps its own cache of compiled shaders, in memory only.
    vk::PipelineCache => (),
);

unsafe extern "system" fn vkCreateShaderModule(
    _: vk::Device,
    info: *const vk::ShaderModuleCreateInfo,
    _: Allocator,
    module: *mut vk::ShaderModule,
) -> vk::Result {
    create(module, || {
        let (words, _) = bytes((*info).p_code.cast(), (*info).code_size).as_chunks();
        Ok(Vec::from_iter(words.iter().copied().map(u32::from_ne_bytes)))
    })
}

unsafe extern "system" fn vkCreateGraphicsPipelines(
    device: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    _: Allocator,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    create_each(device, array(infos, count), pipelines, |device, info| {
        let static_state = static_state::translate(info)?;
        let (mut vertex, mut fragment) = (None, None);
        for stage in array(info.p_stages, info.stage_count) {
            match stage.stage {
                vk::ShaderStageFlags::VERTEX => vertex = Some(compile(device, Stage::Vertex, stage)?),
                vk::ShaderStageFlags::FRAGMENT => fragment = Some(compile(device, Stage::Fragment, stage)?),
                other => return Err(Failure::unsupported(format_args!("the shader stage {other:?}"))),
            }
        }
        let vertex = vertex.ok_or_else(|| {
            Violation::new("stage-02096", "there is no vertex shader").fail("VkGraphicsPipelineCreateInfo")
        })?;
        Ok(Pipeline::Graphics { shaders: Arc::new(GraphicsShaders { vertex, fragment }), static_state })
    })
}

unsafe extern "system" fn vkCreateComputePipelines(
    device: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    _: Allocator,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    create_each(device, array(infos, count), pipelines, |device, info| {
        compile(device, Stage::Compute, &info.stage).map(Pipeline::Compute)
    })
}

/// Tries every pipeline. One that fails gets a null handle, and the first such gives the result.
unsafe fn create_each<Info>(
    device: vk::Device,
    infos: &[Info],
    pipelines: *mut vk::Pipeline,
    make: impl Fn(&Device, &Info) -> Result<Pipeline, Failure>,
) -> vk::Result {
    let mut result = vk::Result::SUCCESS;
    for (index, info) in infos.iter().enumerate() {
        let pipeline = pipelines.add(index);
        pipeline.write(vk::Pipeline::null());
        let outcome = create(pipeline, || device.get().queue.meter.measure(|| make(device.get(), info)));
        if result == vk::Result::SUCCESS {
            result = outcome;
        }
    }
    result
}

unsafe fn compile(
    device: &Device,
    stage: Stage,
    info: &vk::PipelineShaderStageCreateInfo,
) -> Result<Arc<Shader>, Failure> {
    Ok(device.shaders.compile(&Source {
        stage,
        words: info.module.get(),
        entry_point: &CStr::from_ptr(info.p_name).to_string_lossy(),
        specialization: &info.p_specialization_info.as_ref().map(|info| constants(info)).unwrap_or_default(),
    })?)
}

/// The id and the bits of each specialization constant. Shaders have only 32-bit types.
unsafe fn constants(info: &vk::SpecializationInfo) -> Vec<(u32, u32)> {
    let data = bytes(info.p_data, info.data_size);
    let constant = |entry: &vk::SpecializationMapEntry| {
        let value = data.get(entry.offset as usize..)?.get(..entry.size)?;
        Some((entry.constant_id, u32::from_ne_bytes(value.try_into().ok()?)))
    };
    array(info.p_map_entries, info.map_entry_count).iter().filter_map(constant).collect()
}

unsafe extern "system" fn vkCmdBindPipeline(
    buffer: vk::CommandBuffer,
    _: vk::PipelineBindPoint,
    pipeline: vk::Pipeline,
) {
    record(buffer, "vkCmdBindPipeline", || Ok([Command::BindPipeline(pipeline.share())]));
}

unsafe extern "system" fn vkCreatePipelineCache(
    _: vk::Device,
    _: *const vk::PipelineCacheCreateInfo,
    _: Allocator,
    cache: *mut vk::PipelineCache,
) -> vk::Result {
    create(cache, || Ok(()))
}

/// The data of a cache is its header alone.
unsafe extern "system" fn vkGetPipelineCacheData(
    _: vk::Device,
    _: vk::PipelineCache,
    size: *mut usize,
    data: *mut c_void,
) -> vk::Result {
    status(|| {
        let header_size = size_of::<vk::PipelineCacheHeaderVersionOne>();
        if !data.is_null() {
            if *size < header_size {
                size.write(0);
                return Ok(vk::Result::INCOMPLETE);
            }
            let version = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;
            let words = [header_size as u32, version, UNREGISTERED_ID, UNREGISTERED_ID];
            write_array(data.cast(), words.into_iter().flat_map(u32::to_le_bytes).chain(PIPELINE_CACHE_UUID));
        }
        size.write(header_size);
        Ok(vk::Result::SUCCESS)
    })
}

extern "system" fn vkMergePipelineCaches(
    _: vk::Device,
    _: vk::PipelineCache,
    _: u32,
    _: *const vk::PipelineCache,
) -> vk::Result {
    vk::Result::SUCCESS
}
