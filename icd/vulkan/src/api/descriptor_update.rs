//! Writing and copying descriptors, directly or through a template.

use std::ffi::c_void;

use ash::vk::{self, DescriptorType as Type};
use frisket_render::{Descriptor, DescriptorSet};

use super::descriptor::has_sampler;
use super::{Allocator, create, destroy};
use crate::abi::{array, bytes, chained};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::guard;
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkUpdateDescriptorSets,
    vkCreateDescriptorUpdateTemplate,
    vkDestroyDescriptorUpdateTemplate = destroy,
    vkUpdateDescriptorSetWithTemplate,
];

handles!(vk::DescriptorUpdateTemplate => Vec<vk::DescriptorUpdateTemplateEntry>);

/// What describes a descriptor of some type.
enum Source {
    Buffer,
    TexelBuffer,
    Image,
    Bytes,
}

impl Source {
    fn of(kind: Type) -> Self {
        match kind {
            Type::UNIFORM_BUFFER
            | Type::STORAGE_BUFFER
            | Type::UNIFORM_BUFFER_DYNAMIC
            | Type::STORAGE_BUFFER_DYNAMIC => Self::Buffer,
            Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => Self::TexelBuffer,
            Type::INLINE_UNIFORM_BLOCK => Self::Bytes,
            _ => Self::Image,
        }
    }
}

unsafe extern "system" fn vkUpdateDescriptorSets(
    _: vk::Device,
    write_count: u32,
    writes: *const vk::WriteDescriptorSet,
    copy_count: u32,
    copies: *const vk::CopyDescriptorSet,
) {
    guard(|| {
        for info in array(writes, write_count) {
            let (data, stride) = match Source::of(info.descriptor_type) {
                Source::Buffer => (info.p_buffer_info.cast(), size_of::<vk::DescriptorBufferInfo>()),
                Source::TexelBuffer => (info.p_texel_buffer_view.cast(), size_of::<vk::BufferView>()),
                Source::Image => (info.p_image_info.cast(), size_of::<vk::DescriptorImageInfo>()),
                Source::Bytes => {
                    let block = chained::<vk::WriteDescriptorSetInlineUniformBlock>(info.p_next);
                    (block.map_or(std::ptr::null(), |block| block.p_data), 1)
                }
            };
            let entry = vk::DescriptorUpdateTemplateEntry {
                dst_binding: info.dst_binding,
                dst_array_element: info.dst_array_element,
                descriptor_count: info.descriptor_count,
                descriptor_type: info.descriptor_type,
                offset: 0,
                stride,
            };
            write(&mut info.dst_set.get().lock(), &entry, data);
        }
        array(copies, copy_count).iter().for_each(|info| copy(info));
    });
}

unsafe extern "system" fn vkCreateDescriptorUpdateTemplate(
    _: vk::Device,
    info: *const vk::DescriptorUpdateTemplateCreateInfo,
    _: Allocator,
    template: *mut vk::DescriptorUpdateTemplate,
) -> vk::Result {
    create(template, || {
        Ok(array((*info).p_descriptor_update_entries, (*info).descriptor_update_entry_count).to_vec())
    })
}

unsafe extern "system" fn vkUpdateDescriptorSetWithTemplate(
    _: vk::Device,
    set: vk::DescriptorSet,
    template: vk::DescriptorUpdateTemplate,
    data: *const c_void,
) {
    guard(|| template.get().iter().for_each(|entry| write(&mut set.get().lock(), entry, data)));
}

unsafe fn write(set: &mut DescriptorSet, entry: &vk::DescriptorUpdateTemplateEntry, data: *const c_void) {
    let vk::DescriptorUpdateTemplateEntry { dst_binding, dst_array_element, descriptor_type: kind, .. } =
        *entry;
    let (data, count) = (data.byte_add(entry.offset), entry.descriptor_count as usize);
    if let Some(places) = set.inline_bytes(dst_binding, dst_array_element) {
        return places
            .zip(bytes(data, count))
            .for_each(|((memory, offset), &byte)| memory.write(offset, byte));
    }
    let takes_sampler = has_sampler(kind) && !set.has_immutable_samplers(dst_binding);
    let values = (0..count).map(|index| descriptor(kind, data.byte_add(index * entry.stride), takes_sampler));
    set.write(dst_binding, dst_array_element, values);
}

/// The members that a descriptor's type does not use may hold anything, and are not read.
unsafe fn descriptor(kind: Type, data: *const c_void, takes_sampler: bool) -> Descriptor {
    match Source::of(kind) {
        Source::Buffer => {
            let info = data.cast::<vk::DescriptorBufferInfo>().read_unaligned();
            let buffer = (info.buffer.get().range(info.offset, vk::WHOLE_SIZE), info.range as usize);
            Descriptor { buffer: Some(buffer), ..Descriptor::default() }
        }
        Source::TexelBuffer => Descriptor {
            view: Some(data.cast::<vk::BufferView>().read_unaligned().share()),
            ..Descriptor::default()
        },
        Source::Image => {
            let info = data.cast::<vk::DescriptorImageInfo>().read_unaligned();
            let view = (kind != Type::SAMPLER).then(|| info.image_view.share());
            Descriptor { buffer: None, view, sampler: takes_sampler.then(|| *info.sampler.get()) }
        }
        Source::Bytes => panic!("the program wrote bytes to a binding that is not an inline uniform block"),
    }
}

unsafe fn copy(info: &vk::CopyDescriptorSet) {
    // A snapshot, because a set may be copied to itself.
    let source = info.src_set.get().lock().clone();
    let (mut target, count) = (info.dst_set.get().lock(), info.descriptor_count as usize);
    let Some(bytes) = source.inline_bytes(info.src_binding, info.src_array_element) else {
        let values = &source.descriptors_from(info.src_binding, info.src_array_element)[..count];
        return target.write(info.dst_binding, info.dst_array_element, values.iter().cloned());
    };
    let places = target.inline_bytes(info.dst_binding, info.dst_array_element).into_iter().flatten();
    places.zip(bytes.take(count)).for_each(|((to, offset), (from, at))| to.copy_from(offset, from, at, 1));
}
