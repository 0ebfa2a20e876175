//! Descriptor sets, their layouts and pools, and push constants.

use std::ffi::c_void;

use ash::vk::{self, DescriptorType as Type};
use frisket_render::{
    Command, DescriptorSet, MAX_DESCRIPTOR_SETS, MAX_PUSH_CONSTANT_BYTES, SetBinding, SetLayout,
};
use parking_lot::Mutex;

use super::command_buffer::record;
use super::{Allocator, create, destroy};
use crate::abi::{array, bytes, fill_in_chain, write_array};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{attempt, require};
use crate::handle::{Handle, Owned, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateDescriptorSetLayout,
    vkDestroyDescriptorSetLayout = destroy,
    vkCreatePipelineLayout,
    vkDestroyPipelineLayout = destroy,
    vkCreateDescriptorPool,
    vkDestroyDescriptorPool = destroy,
    vkResetDescriptorPool,
    vkAllocateDescriptorSets,
    vkFreeDescriptorSets,
    vkCmdBindDescriptorSets,
    vkCmdPushConstants,
    vkGetDescriptorSetLayoutSupport,
];

handles!(
    vk::DescriptorSetLayout => SetLayout,
    vk::DescriptorPool => Owned<vk::DescriptorSet>,
    vk::DescriptorSet => Mutex<DescriptorSet>,
    // Shaders find descriptors by set and binding, so a pipeline layout has nothing to say.
    vk::PipelineLayout => (),
);

pub(super) fn has_sampler(kind: Type) -> bool {
    matches!(kind, Type::SAMPLER | Type::COMBINED_IMAGE_SAMPLER)
}

unsafe extern "system" fn vkCreateDescriptorSetLayout(
    _: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo,
    _: Allocator,
    layout: *mut vk::DescriptorSetLayout,
) -> vk::Result {
    let translate = |binding: &vk::DescriptorSetLayoutBinding| {
        let sampler_count = if has_sampler(binding.descriptor_type) { binding.descriptor_count } else { 0 };
        let samplers = array(binding.p_immutable_samplers, sampler_count);
        SetBinding {
            number: binding.binding,
            kind: binding.descriptor_type,
            count: binding.descriptor_count as usize,
            immutable_samplers: samplers.iter().map(|sampler| *sampler.get()).collect(),
        }
    };
    create(layout, || {
        Ok(SetLayout::new(array((*info).p_bindings, (*info).binding_count).iter().map(translate).collect()))
    })
}

/// A set is as large as memory allows.
unsafe extern "system" fn vkGetDescriptorSetLayoutSupport(
    _: vk::Device,
    _: *const vk::DescriptorSetLayoutCreateInfo,
    out: *mut vk::DescriptorSetLayoutSupport,
) {
    (*out).supported = vk::TRUE;
    fill_in_chain((*out).p_next, vk::DescriptorSetVariableDescriptorCountLayoutSupport::default());
}

unsafe extern "system" fn vkCreatePipelineLayout(
    _: vk::Device,
    _: *const vk::PipelineLayoutCreateInfo,
    _: Allocator,
    layout: *mut vk::PipelineLayout,
) -> vk::Result {
    create(layout, || Ok(()))
}

/// A pool takes its sets from the heap, so it never runs out.
unsafe extern "system" fn vkCreateDescriptorPool(
    _: vk::Device,
    _: *const vk::DescriptorPoolCreateInfo,
    _: Allocator,
    pool: *mut vk::DescriptorPool,
) -> vk::Result {
    create(pool, || Ok(Owned::new()))
}

unsafe extern "system" fn vkResetDescriptorPool(
    _: vk::Device,
    pool: vk::DescriptorPool,
    _: vk::DescriptorPoolResetFlags,
) -> vk::Result {
    attempt(|| {
        pool.get().clear();
        Ok(())
    })
}

unsafe extern "system" fn vkAllocateDescriptorSets(
    _: vk::Device,
    info: *const vk::DescriptorSetAllocateInfo,
    sets: *mut vk::DescriptorSet,
) -> vk::Result {
    attempt(|| {
        let (pool, layouts) =
            ((*info).descriptor_pool.get(), array((*info).p_set_layouts, (*info).descriptor_set_count));
        write_array(sets, layouts.iter().map(|_| vk::DescriptorSet::null()));
        let made =
            layouts.iter().map(|layout| DescriptorSet::new(layout.share())).collect::<Result<Vec<_>, _>>()?;
        write_array(sets, made.into_iter().map(|set| pool.create(set)));
        Ok(())
    })
}

unsafe extern "system" fn vkFreeDescriptorSets(
    _: vk::Device,
    pool: vk::DescriptorPool,
    count: u32,
    sets: *const vk::DescriptorSet,
) -> vk::Result {
    attempt(|| {
        pool.get().destroy(array(sets, count));
        Ok(())
    })
}

unsafe extern "system" fn vkCmdBindDescriptorSets(
    buffer: vk::CommandBuffer,
    bind_point: vk::PipelineBindPoint,
    _: vk::PipelineLayout,
    first: u32,
    count: u32,
    sets: *const vk::DescriptorSet,
    offset_count: u32,
    offsets: *const u32,
) {
    record(buffer, "vkCmdBindDescriptorSets", || {
        let indices = first as usize..first as usize + count as usize;
        require(
            indices.end <= MAX_DESCRIPTOR_SETS,
            "firstSet-00360",
            "a set is beyond maxBoundDescriptorSets",
        )?;
        let mut offsets = array(offsets, offset_count).iter().copied();
        Ok(indices.zip(array(sets, count)).map(move |(index, set)| {
            let set = set.get().lock().with_dynamic_offsets(&mut offsets);
            Command::BindDescriptorSet { bind_point, index, set }
        }))
    });
}

unsafe extern "system" fn vkCmdPushConstants(
    buffer: vk::CommandBuffer,
    _: vk::PipelineLayout,
    stages: vk::ShaderStageFlags,
    offset: u32,
    size: u32,
    values: *const c_void,
) {
    record(buffer, "vkCmdPushConstants", || {
        let (offset, size) = (offset as usize, size as usize);
        require(
            offset + size <= MAX_PUSH_CONSTANT_BYTES,
            "size-00371",
            "the range ends beyond maxPushConstantsSize",
        )?;
        Ok([Command::PushConstants { stages, offset, bytes: bytes(values, size).to_vec() }])
    });
}
