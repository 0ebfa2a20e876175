//! Shader objects: a pipeline's shaders without its state.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk;
use frisket_render::{Command, Recorded, Setting, StateChange};
use frisket_shader::{Shader, Source, Stage};

use super::{constants, stage_of, words};
use crate::abi::{array, bytes, write_array};
use crate::api::command_buffer::record;
use crate::api::device::Device;
use crate::api::physical_device::SHADER_BINARY_UUID;
use crate::api::{Allocator, create, destroy};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, status};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateShadersEXT,
    vkDestroyShaderEXT = destroy,
    vkGetShaderBinaryDataEXT,
    vkCmdBindShadersEXT,
];

handles!(vk::ShaderEXT => ShaderObject);

pub struct ShaderObject {
    shader: Arc<Shader>,
    /// All that it was compiled from: the UUID, the entry point as a C string, and then as words the number of
    /// specialization constants, the id and the low and high half of each, and the SPIR-V.
    binary: Vec<u8>,
}

unsafe extern "system" fn vkCreateShadersEXT(
    device: vk::Device,
    count: u32,
    infos: *const vk::ShaderCreateInfoEXT,
    _: Allocator,
    shaders: *mut vk::ShaderEXT,
) -> vk::Result {
    write_array(shaders, (0..count).map(|_| vk::ShaderEXT::null()));
    let create = |(index, info)| {
        create(shaders.add(index), || {
            device.get().queue.meter.measure(|| ShaderObject::new(device.get(), info))
        })
    };
    array(infos, count)
        .iter()
        .enumerate()
        .map(create)
        .find(|&result| result != vk::Result::SUCCESS)
        .unwrap_or_default()
}

impl ShaderObject {
    unsafe fn new(device: &Device, info: &vk::ShaderCreateInfoEXT) -> Result<Self, Failure> {
        let code = bytes(info.p_code, info.code_size);
        let binary = if info.code_type == vk::ShaderCodeTypeEXT::BINARY {
            code.to_vec()
        } else {
            let constants = constants(info.p_specialization_info);
            let entries =
                constants.iter().flat_map(|&(id, bits)| [id, bits as u32, (bits >> u32::BITS) as u32]);
            let numbers = [constants.len() as u32].into_iter().chain(entries);
            let numbers: Vec<_> = numbers.flat_map(u32::to_ne_bytes).collect();
            [&SHADER_BINARY_UUID, CStr::from_ptr(info.p_name).to_bytes_with_nul(), &numbers, code].concat()
        };
        let compiled = compile(device, stage_of(info.stage)?, &binary);
        // Every binary that this driver gave out compiles, so one that does not has been damaged.
        let compiled =
            compiled.filter(|outcome| outcome.is_ok() || info.code_type != vk::ShaderCodeTypeEXT::BINARY);
        Ok(Self { shader: compiled.ok_or(vk::Result::INCOMPATIBLE_SHADER_BINARY_EXT)??, binary })
    }
}

/// `None` if `binary` is not one of this driver's.
fn compile(device: &Device, stage: Stage, binary: &[u8]) -> Option<Result<Arc<Shader>, Failure>> {
    let binary = binary.strip_prefix(&SHADER_BINARY_UUID)?;
    let name = CStr::from_bytes_until_nul(binary).ok()?;
    let words = words(&binary[name.count_bytes() + 1..]);
    let (&count, rest) = words.split_first()?;
    let (constants, words) = rest.split_at_checked(3 * count as usize)?;
    let constant = |&[id, low, high]: &[u32; 3]| (id, u64::from(high) << u32::BITS | u64::from(low));
    let specialization: Vec<_> = constants.as_chunks().0.iter().map(constant).collect();
    let source =
        Source { stage, words, entry_point: &name.to_string_lossy(), specialization: &specialization };
    Some(device.shaders.compile(&source).map_err(Failure::from))
}

unsafe extern "system" fn vkGetShaderBinaryDataEXT(
    _: vk::Device,
    shader: vk::ShaderEXT,
    size: *mut usize,
    data: *mut c_void,
) -> vk::Result {
    status(|| {
        let binary = &shader.get().binary;
        if !data.is_null() {
            if *size < binary.len() {
                size.write(0);
                return Ok(vk::Result::INCOMPLETE);
            }
            write_array(data.cast(), binary.iter().copied());
        }
        size.write(binary.len());
        Ok(vk::Result::SUCCESS)
    })
}

unsafe extern "system" fn vkCmdBindShadersEXT(
    buffer: vk::CommandBuffer,
    count: u32,
    stages: *const vk::ShaderStageFlags,
    shaders: *const vk::ShaderEXT,
) {
    record(buffer, "vkCmdBindShadersEXT", || {
        let mut commands = Vec::<Recorded>::new();
        for (index, &stage) in array(stages, count).iter().enumerate() {
            // The stages that the device lacks can only be unbound.
            let Ok(stage) = stage_of(stage) else { continue };
            let object = array(shaders, count).get(index).and_then(|shader| shader.non_null());
            commands
                .push(Command::BindShader(stage, object.map(|object| object.get().shader.clone())).into());
            if stage == Stage::Fragment {
                // Only a pipeline can ask for these, and no command sets them.
                commands.push(StateChange::MinSampleShading(0.0).into());
                commands.push(Setting::UnusedAttachments(Default::default()).into());
            }
        }
        Ok(commands)
    });
}
