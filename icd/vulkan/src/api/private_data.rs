//! Private data slots.

use ash::vk::{self, Handle as _};

use super::{Allocator, create, destroy};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{attempt, guard};
use crate::handle::handles;
use crate::private_data;

pub const COMMANDS: EntryPoints =
    entry_points![vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot, vkSetPrivateData, vkGetPrivateData,];

handles!(vk::PrivateDataSlot => ());

unsafe extern "system" fn vkCreatePrivateDataSlot(
    _: vk::Device,
    _: *const vk::PrivateDataSlotCreateInfo,
    _: Allocator,
    slot: *mut vk::PrivateDataSlot,
) -> vk::Result {
    create(slot, || Ok(()))
}

unsafe extern "system" fn vkDestroyPrivateDataSlot(
    device: vk::Device,
    slot: vk::PrivateDataSlot,
    allocator: Allocator,
) {
    guard(|| private_data::forget_slot(slot.as_raw()));
    destroy(device, slot, allocator);
}

extern "system" fn vkSetPrivateData(
    _: vk::Device,
    _: vk::ObjectType,
    object: u64,
    slot: vk::PrivateDataSlot,
    word: u64,
) -> vk::Result {
    attempt(|| {
        private_data::set(object, slot.as_raw(), word);
        Ok(())
    })
}

unsafe extern "system" fn vkGetPrivateData(
    _: vk::Device,
    _: vk::ObjectType,
    object: u64,
    slot: vk::PrivateDataSlot,
    word: *mut u64,
) {
    guard(|| word.write(private_data::get(object, slot.as_raw())));
}
