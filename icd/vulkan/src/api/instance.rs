//! Instances, and the lists of layers and extensions.

use std::ffi::{CStr, c_char};

use ash::vk;
use frisket_driver::Config;

use super::physical_device::{API_VERSION, PhysicalDevice};
use super::{Allocator, create, destroy_root};
use crate::abi::{array, enumerate, fixed_string};
use crate::dispatch::{EntryPoints, entry_points};
use crate::extensions::{Extension, INSTANCE_EXTENSIONS};
use crate::failure::{Failure, status};
use crate::handle::{Dispatchable, Handle, Owned, handles};
use crate::loader::vk_icdGetInstanceProcAddr;

pub const COMMANDS: EntryPoints = entry_points![
    vkGetInstanceProcAddr = vk_icdGetInstanceProcAddr,
    vkCreateInstance,
    vkDestroyInstance = destroy_root,
    vkEnumerateInstanceExtensionProperties,
    vkEnumerateInstanceLayerProperties,
    vkEnumeratePhysicalDevices,
    vkEnumerateInstanceVersion,
];

handles!(vk::Instance => Dispatchable<Owned<vk::PhysicalDevice>>);

unsafe extern "system" fn vkEnumerateInstanceVersion(version: *mut u32) -> vk::Result {
    version.write(API_VERSION);
    vk::Result::SUCCESS
}

unsafe extern "system" fn vkCreateInstance(
    info: *const vk::InstanceCreateInfo,
    _: Allocator,
    instance: *mut vk::Instance,
) -> vk::Result {
    create(instance, || {
        find_extensions(
            INSTANCE_EXTENSIONS,
            array((*info).pp_enabled_extension_names, (*info).enabled_extension_count),
        )?;
        let config = Config::from_env().map_err(frisket_render::Error::from)?;
        let bad_variable = |problem| Failure::new(vk::Result::ERROR_INITIALIZATION_FAILED, problem);
        frisket_simd::InstructionSet::check_variable().map_err(bad_variable)?;
        let physical_devices = Owned::<vk::PhysicalDevice>::new();
        let requested_version = (*info).p_application_info.as_ref().map_or(0, |it| it.api_version);
        physical_devices.create(PhysicalDevice { config, requested_version });
        Ok(physical_devices)
    })
}

unsafe extern "system" fn vkEnumeratePhysicalDevices(
    instance: vk::Instance,
    count: *mut u32,
    devices: *mut vk::PhysicalDevice,
) -> vk::Result {
    status(|| Ok(enumerate(&instance.get().handles(), count, devices)))
}

unsafe extern "system" fn vkEnumerateInstanceExtensionProperties(
    layer: *const c_char,
    count: *mut u32,
    properties: *mut vk::ExtensionProperties,
) -> vk::Result {
    enumerate_extensions(INSTANCE_EXTENSIONS, layer, count, properties)
}

pub(super) unsafe extern "system" fn vkEnumerateInstanceLayerProperties(
    count: *mut u32,
    properties: *mut vk::LayerProperties,
) -> vk::Result {
    status(|| Ok(enumerate(&[], count, properties)))
}

pub(super) unsafe fn enumerate_extensions(
    extensions: &[Extension],
    layer: *const c_char,
    count: *mut u32,
    properties: *mut vk::ExtensionProperties,
) -> vk::Result {
    status(|| {
        if !layer.is_null() {
            return Err(vk::Result::ERROR_LAYER_NOT_PRESENT.into());
        }
        let describe = |extension: &Extension| vk::ExtensionProperties {
            extension_name: fixed_string(extension.name.to_bytes()),
            spec_version: extension.version,
        };
        Ok(enumerate(&extensions.iter().map(describe).collect::<Vec<_>>(), count, properties))
    })
}

/// The extensions that an application asks for, all of which must be among `known`.
pub(super) unsafe fn find_extensions(
    known: &'static [Extension],
    names: &[*const c_char],
) -> Result<Vec<&'static Extension>, Failure> {
    let find = |name: &CStr| {
        known.iter().find(|extension| extension.name == name).ok_or_else(|| {
            let cause = format!("the extension {} is not supported", name.to_string_lossy());
            Failure::new(vk::Result::ERROR_EXTENSION_NOT_PRESENT, cause)
        })
    };
    names.iter().map(|&name| find(CStr::from_ptr(name))).collect()
}
