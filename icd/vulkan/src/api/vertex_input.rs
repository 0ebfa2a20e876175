//! Vertex buffers, the index buffer, and how attributes are read from them.

use std::ptr;

use ash::vk;
use frisket_render::{Command, Format, Indices, MAX_VERTEX_BINDINGS, StateChange, VertexAttribute};

use super::command_buffer::record;
use crate::abi::array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Violation, checked_enum, require};
use crate::handle::Handle;

pub const COMMANDS: EntryPoints = entry_points![
    vkCmdSetVertexInputEXT,
    vkCmdBindVertexBuffers,
    vkCmdBindVertexBuffers2,
    vkCmdBindIndexBuffer,
    vkCmdBindIndexBuffer2KHR,
];

unsafe extern "system" fn vkCmdSetVertexInputEXT(
    buffer: vk::CommandBuffer,
    binding_count: u32,
    bindings: *const vk::VertexInputBindingDescription2EXT,
    attribute_count: u32,
    attributes: *const vk::VertexInputAttributeDescription2EXT,
) {
    record(buffer, "vkCmdSetVertexInputEXT", || {
        let changes = translate(array(bindings, binding_count), array(attributes, attribute_count))?;
        Ok(changes.into_iter().map(Command::SetState))
    });
}

/// The stride of each binding, and then the attributes.
pub(super) fn translate(
    bindings: &[vk::VertexInputBindingDescription2EXT],
    attributes: &[vk::VertexInputAttributeDescription2EXT],
) -> Checked<Vec<StateChange>> {
    let fits = bindings.iter().all(|binding| (binding.binding as usize) < MAX_VERTEX_BINDINGS);
    require(fits, "pVertexBindingDescriptions-parameter", "a binding is beyond maxVertexInputBindings")?;
    let attribute = |attribute: &vk::VertexInputAttributeDescription2EXT| {
        let invalid = |problem: &str| Violation::new("pVertexAttributeDescriptions-parameter", problem);
        let binding = bindings.iter().find(|binding| binding.binding == attribute.binding);
        let binding = binding.ok_or_else(|| invalid("an attribute's binding is not described"))?;
        let format = Format::find(attribute.format).filter(|format| !format.is_compressed());
        Ok(VertexAttribute {
            location: attribute.location,
            binding: attribute.binding as usize,
            divisor: (binding.input_rate == vk::VertexInputRate::INSTANCE).then_some(binding.divisor),
            offset: attribute.offset as usize,
            format: format.ok_or_else(|| {
                invalid(&format!("{:?} is not supported in vertex buffers", attribute.format))
            })?,
        })
    };
    let attributes = StateChange::Attributes(attributes.iter().map(attribute).collect::<Checked<_>>()?);
    let strides = bindings
        .iter()
        .map(|it| StateChange::VertexStride { binding: it.binding as usize, stride: it.stride });
    Ok(strides.chain([attributes]).collect())
}

unsafe extern "system" fn vkCmdBindVertexBuffers(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    sources: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBindVertexBuffers", || {
        bind_vertex_buffers(
            "firstBinding-00625",
            first,
            array(sources, count),
            [offsets, ptr::null(), ptr::null()],
        )
    });
}

unsafe extern "system" fn vkCmdBindVertexBuffers2(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    sources: *const vk::Buffer,
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
    strides: *const vk::DeviceSize,
) {
    record(buffer, "vkCmdBindVertexBuffers2", || {
        bind_vertex_buffers("firstBinding-03356", first, array(sources, count), [offsets, sizes, strides])
    });
}

/// `arrays` are the offsets, the sizes and the strides. The last two may be null.
unsafe fn bind_vertex_buffers(
    rule: &str,
    first: u32,
    sources: &[vk::Buffer],
    arrays: [*const vk::DeviceSize; 3],
) -> Checked<Vec<Command>> {
    require(
        first as usize + sources.len() <= MAX_VERTEX_BINDINGS,
        rule,
        "a binding is beyond maxVertexInputBindings",
    )?;
    let [offsets, sizes, strides] = arrays.map(|first| array(first, sources.len() as u32));
    let mut commands = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let binding = first as usize + index;
        let memory = source.get().range(offsets[index], sizes.get(index).copied().unwrap_or(vk::WHOLE_SIZE));
        commands.push(Command::BindVertexBuffer { binding, memory });
        if let Some(&stride) = strides.get(index) {
            commands.push(Command::SetState(StateChange::VertexStride { binding, stride: stride as u32 }));
        }
    }
    Ok(commands)
}

unsafe extern "system" fn vkCmdBindIndexBuffer(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    kind: vk::IndexType,
) {
    record(buffer, "vkCmdBindIndexBuffer", || bind_indices(source, offset, vk::WHOLE_SIZE, kind));
}

unsafe extern "system" fn vkCmdBindIndexBuffer2KHR(
    buffer: vk::CommandBuffer,
    source: vk::Buffer,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    kind: vk::IndexType,
) {
    record(buffer, "vkCmdBindIndexBuffer2", || bind_indices(source, offset, size, kind));
}

unsafe fn bind_indices(
    source: vk::Buffer,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    kind: vk::IndexType,
) -> Checked<[Command; 1]> {
    if kind != vk::IndexType::UINT8_EXT {
        checked_enum("indexType", kind, vk::IndexType::UINT16..=vk::IndexType::UINT32)?;
    }
    let memory = source.get().range(offset, size);
    Ok([Command::BindIndexBuffer(Indices { memory, kind, vertex_offset: 0 })])
}
