//! Shader modules, pipelines and pipeline caches.

pub(super) mod shader_object;
mod static_state;

use std::ffi::{CStr, c_void};
use std::sync::Arc;
use std::time::Instant;

use ash::vk;
use frisket_render::{Command, Recorded};
use frisket_shader::{Source, Stage};

use super::command_buffer::record;
use super::device::Device;
use super::physical_device::{PIPELINE_CACHE_UUID, UNREGISTERED_ID};
use super::{Allocator, create, destroy};
use crate::abi::{array, bytes, chained, write_array};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, Violation, status};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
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
    // The commands that bind its shaders and set its static state.
    vk::Pipeline => Arc<[Recorded]>,
    // Each device keeps its own cache of compiled shaders, in memory only.
    vk::PipelineCache => (),
);

unsafe extern "system" fn vkCreateShaderModule(
    _: vk::Device,
    info: *const vk::ShaderModuleCreateInfo,
    _: Allocator,
    module: *mut vk::ShaderModule,
) -> vk::Result {
    create(module, || Ok(words_of(&*info)))
}

unsafe fn words_of(module: &vk::ShaderModuleCreateInfo) -> Vec<u32> {
    words(bytes(module.p_code.cast(), module.code_size))
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect()
}

fn stage_of(stage: vk::ShaderStageFlags) -> Result<Stage, Failure> {
    match stage {
        vk::ShaderStageFlags::VERTEX => Ok(Stage::Vertex),
        vk::ShaderStageFlags::GEOMETRY => Ok(Stage::Geometry),
        vk::ShaderStageFlags::FRAGMENT => Ok(Stage::Fragment),
        vk::ShaderStageFlags::COMPUTE => Ok(Stage::Compute),
        other => Err(Failure::unsupported(format_args!("the shader stage {other:?}"))),
    }
}

unsafe extern "system" fn vkCreateGraphicsPipelines(
    device: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    _: Allocator,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    create_each(
        device,
        array(infos, count),
        pipelines,
        |info| (info.flags, info.p_next),
        |device, info, flags| {
            let static_state = static_state::translate(info)?;
            let stages = array(info.p_stages, info.stage_count);
            if !stages.iter().any(|stage| stage.stage == vk::ShaderStageFlags::VERTEX) {
                let violation = Violation::new("stage-02096", "there is no vertex shader");
                return Err(violation.fail("VkGraphicsPipelineCreateInfo"));
            }
            let mut commands =
                Vec::from([Stage::Geometry, Stage::Fragment].map(|it| Command::BindShader(it, None)));
            for stage in stages {
                commands.push(bind(device, stage, flags)?);
            }
            Ok(commands.into_iter().map(Recorded::from).chain(static_state).collect())
        },
    )
}

unsafe extern "system" fn vkCreateComputePipelines(
    device: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    _: Allocator,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    create_each(
        device,
        array(infos, count),
        pipelines,
        |info| (info.flags, info.p_next),
        |device, info, flags| Ok(vec![bind(device, &info.stage, flags)?.into()]),
    )
}

/// Tries every pipeline. One that fails gets a null handle. `header` gives an info's flags and chain.
unsafe fn create_each<Info>(
    device: vk::Device,
    infos: &[Info],
    pipelines: *mut vk::Pipeline,
    header: impl Fn(&Info) -> (vk::PipelineCreateFlags, *const c_void),
    make: impl Fn(&Device, &Info, vk::PipelineCreateFlags) -> Result<Vec<Recorded>, Failure>,
) -> vk::Result {
    write_array(pipelines, infos.iter().map(|_| vk::Pipeline::null()));
    let mut result = vk::Result::SUCCESS;
    for (index, info) in infos.iter().enumerate() {
        let ((flags, chain), start) = (header(info), Instant::now());
        // These take the place of the others. The two flags that matter here have the same bits in both.
        let wide_flags = chained::<vk::PipelineCreateFlags2CreateInfoKHR>(chain);
        let flags =
            wide_flags.map_or(flags, |it| vk::PipelineCreateFlags::from_raw(it.flags.as_raw() as u32));
        let outcome = create(pipelines.add(index), || {
            device.get().queue.meter.measure(|| make(device.get(), info, flags))
        });
        if let Some(feedback) = chained::<vk::PipelineCreationFeedbackCreateInfo>(chain) {
            let (flags, duration) =
                (vk::PipelineCreationFeedbackFlags::VALID, start.elapsed().as_nanos() as u64);
            feedback.p_pipeline_creation_feedback.write(vk::PipelineCreationFeedback { flags, duration });
            let stages = (0..feedback.pipeline_stage_creation_feedback_count).map(|_| Default::default());
            write_array(feedback.p_pipeline_stage_creation_feedbacks, stages);
        }
        // The first error outranks `PIPELINE_COMPILE_REQUIRED`, which outranks success.
        if result >= vk::Result::SUCCESS && outcome != vk::Result::SUCCESS {
            result = outcome;
        }
        if outcome != vk::Result::SUCCESS && flags.contains(vk::PipelineCreateFlags::EARLY_RETURN_ON_FAILURE)
        {
            break;
        }
    }
    result
}

/// Compiles a stage, and gives the command that binds it.
unsafe fn bind(
    device: &Device,
    info: &vk::PipelineShaderStageCreateInfo,
    flags: vk::PipelineCreateFlags,
) -> Result<Command, Failure> {
    let inline =
        chained::<vk::ShaderModuleCreateInfo>(info.p_next).filter(|_| info.module.non_null().is_none());
    let inline = inline.map(|module| words_of(module));
    let source = Source {
        stage: stage_of(info.stage)?,
        words: inline.as_ref().unwrap_or_else(|| info.module.get()),
        entry_point: &CStr::from_ptr(info.p_name).to_string_lossy(),
        specialization: &constants(info.p_specialization_info),
    };
    let shader = match flags.contains(vk::PipelineCreateFlags::FAIL_ON_PIPELINE_COMPILE_REQUIRED) {
        true => device.shaders.find(&source).ok_or(vk::Result::PIPELINE_COMPILE_REQUIRED)?,
        false => device.shaders.compile(&source)?,
    };
    Ok(Command::BindShader(source.stage, Some(shader)))
}

/// The id and the bits of each specialization constant.
unsafe fn constants(info: *const vk::SpecializationInfo) -> Vec<(u32, u64)> {
    let Some(info) = info.as_ref() else { return Vec::new() };
    let data = bytes(info.p_data, info.data_size);
    let constant = |entry: &vk::SpecializationMapEntry| {
        let value = data.get(entry.offset as usize..)?.get(..entry.size)?;
        let word = || value.try_into().map(u32::from_ne_bytes).map(u64::from);
        Some((entry.constant_id, value.try_into().map(u64::from_ne_bytes).or_else(|_| word()).ok()?))
    };
    array(info.p_map_entries, info.map_entry_count).iter().filter_map(constant).collect()
}

unsafe extern "system" fn vkCmdBindPipeline(
    buffer: vk::CommandBuffer,
    _: vk::PipelineBindPoint,
    pipeline: vk::Pipeline,
) {
    record(buffer, "vkCmdBindPipeline", || Ok([Recorded::BindPipeline(pipeline.get().clone())]));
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
