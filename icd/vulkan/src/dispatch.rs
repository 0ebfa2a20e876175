//! How a command is found by its name.

use std::ffi::CStr;
use std::ptr;

use ash::vk;

use crate::api::TOPICS;
use crate::extensions::{Extension, Lookup};

/// A Vulkan command, under its core name if it has one.
pub struct EntryPoint {
    pub name: &'static str,
    pub function: unsafe extern "system" fn(),
}

/// The type of each command.
pub mod signatures {
    pub use ash::vk::*;

    pub use crate::depth_clamp_control::PFN_vkCmdSetDepthClampRangeEXT;
}

/// The commands of one topic.
pub type EntryPoints = &'static [EntryPoint];

/// Lists commands, each as `name`, or as `name = function` if it shares its function with others.
/// The compiler checks every function against the command's signature in the Vulkan registry.
macro_rules! entry_points {
    (@function $name:ident) => { $name };
    (@function $name:ident $function:path) => { $function };
    ($($name:ident $(= $function:path)?),* $(,)?) => {
        &[$(pastey::paste! {{
            use $crate::dispatch::signatures::[<PFN_ $name>] as Signature;
            let checked: Signature = entry_points!(@function $name $($function)?);
            // SAFETY: whoever looks the name up casts the pointer back to the type that it has here.
            let function = unsafe { std::mem::transmute::<Signature, unsafe extern "system" fn()>(checked) };
            $crate::dispatch::EntryPoint { name: stringify!($name), function }
        }}),*]
    };
}
pub(crate) use entry_points;

/// Finds a command of any level and any extension. A promoted command has one function for all its names.
pub fn find_any(name: &CStr) -> vk::PFN_vkVoidFunction {
    let name = name.to_str().ok()?;
    let search = |name: &str| TOPICS.iter().copied().flatten().find(|entry| entry.name == name);
    let entry = search(name).or_else(|| {
        let stem = name.strip_suffix("KHR").or(name.strip_suffix("EXT"))?;
        search(stem).or_else(|| search(&format!("{stem}KHR")))
    })?;
    Some(entry.function)
}

/// Finds a command of a device that has the core commands of Vulkan 1.`minor`, and `extensions` enabled.
pub fn find_for_device(name: &CStr, minor: u32, extensions: &[&'static Extension]) -> vk::PFN_vkVoidFunction {
    let mut is_enabled = false;
    let mut compare = |command: &CStr| {
        is_enabled |= command == name;
        ptr::null()
    };
    core_device_commands(minor, &mut compare);
    extensions.iter().for_each(|extension| (extension.device_commands)(&mut compare));
    // Of the instance commands in ash's tables, only this one is a device's too.
    (is_enabled || name == c"vkGetDeviceProcAddr").then(|| find_any(name))?
}

fn core_device_commands(minor: u32, lookup: Lookup) {
    let versions: [fn(Lookup); 4] = [
        |lookup| _ = ash::DeviceFnV1_0::load(lookup),
        |lookup| _ = ash::DeviceFnV1_1::load(lookup),
        |lookup| _ = ash::DeviceFnV1_2::load(lookup),
        |lookup| _ = ash::DeviceFnV1_3::load(lookup),
    ];
    versions.iter().take(minor as usize + 1).for_each(|load| load(&mut *lookup));
}

#[cfg(test)]
mod tests {
    use ash::{ext, khr};

    use super::*;
    use crate::extensions::DEVICE_EXTENSIONS;

    #[test]
    fn every_command_of_vulkan_1_3_and_of_each_extension_is_there() {
        let mut missing = Vec::new();
        let mut lookup = |name: &CStr| {
            missing.extend(find_any(name).is_none().then(|| name.to_owned()));
            ptr::null()
        };
        macro_rules! load {
            ($($table:ty),*) => { $(<$table>::load(&mut lookup);)* };
        }
        load!(ash::StaticFn, ash::EntryFnV1_0, ash::EntryFnV1_1, ash::InstanceFnV1_0, ash::InstanceFnV1_1);
        load!(
            ash::InstanceFnV1_3,
            khr::get_physical_device_properties2::InstanceFn,
            khr::surface::InstanceFn
        );
        load!(khr::xcb_surface::InstanceFn, khr::xlib_surface::InstanceFn, ext::headless_surface::InstanceFn);
        load!(khr::swapchain::InstanceFn, khr::wayland_surface::InstanceFn);
        core_device_commands(3, &mut lookup);
        DEVICE_EXTENSIONS.iter().for_each(|extension| (extension.device_commands)(&mut lookup));
        let need_other_extensions = [
            c"vkCmdPushDescriptorSetWithTemplateKHR",
            c"vkCmdWriteBufferMarker2AMD",
            c"vkGetQueueCheckpointData2NV",
        ];
        assert_eq!(missing, need_other_extensions.map(CStr::to_owned));
    }

    #[test]
    fn a_device_has_only_its_own_commands() {
        let all: Vec<_> = DEVICE_EXTENSIONS.iter().collect();
        assert!(find_for_device(c"vkCmdSetStencilOpEXT", 3, &all).is_some());
        assert!(find_for_device(c"vkCmdSetStencilOpEXT", 3, &[]).is_none());
        assert!(find_for_device(c"vkCmdSetStencilOp", 3, &[]).is_some());
        assert!(find_for_device(c"vkCmdSetStencilOp", 2, &all).is_none());
        assert!(find_for_device(c"vkCreateDevice", 3, &all).is_none());
    }
}
