//! Which commands and extensions there are, and how a command is found by its name.

use std::ffi::CStr;

use ash::{ext, khr, vk};

use crate::api::*;

/// A Vulkan command, under its core name if it has one.
pub struct EntryPoint {
    pub name: &'static str,
    pub function: unsafe extern "system" fn(),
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
            use ash::vk::[<PFN_ $name>] as Signature;
            let checked: Signature = entry_points!(@function $name $($function)?);
            // SAFETY: whoever looks the name up casts the pointer back to the type that it has here.
            let function = unsafe { std::mem::transmute::<Signature, unsafe extern "system" fn()>(checked) };
            $crate::dispatch::EntryPoint { name: stringify!($name), function }
        }}),*]
    };
}
pub(crate) use entry_points;

/// An extension, and the commands that it adds.
pub struct Extension {
    pub name: &'static CStr,
    pub version: u32,
    /// What it appends to the names of commands that a later Vulkan has in its core.
    suffix: &'static str,
    commands: &'static [EntryPoints],
}

/// Describes the extension of one of ash's modules.
macro_rules! extension {
    ($vendor:ident::$module:ident, $suffix:literal, $commands:expr) => {
        Extension {
            name: $vendor::$module::NAME,
            version: $vendor::$module::SPEC_VERSION,
            suffix: $suffix,
            commands: &$commands,
        }
    };
}

const INSTANCE_CORE: &[EntryPoints] = &[instance::CORE, physical_device::CORE];

pub const INSTANCE_EXTENSIONS: &[Extension] = &[
    extension!(khr::get_physical_device_properties2, "KHR", [physical_device::PROPERTIES_2]),
    extension!(khr::surface, "", [surface::SURFACE]),
    extension!(khr::xcb_surface, "", [surface::XCB]),
    extension!(khr::xlib_surface, "", [surface::XLIB]),
    extension!(ext::headless_surface, "", [surface::HEADLESS]),
];

const DEVICE_CORE: &[EntryPoints] = &[
    buffer::CORE,
    command_buffer::CORE,
    depth::CORE,
    descriptor::CORE,
    device::CORE,
    draw::CORE,
    image::CORE,
    memory::CORE,
    pipeline::CORE,
    query::CORE,
    raster::CORE,
    render_pass::CORE,
    stencil::CORE,
    sync::CORE,
    transfer::CORE,
];

pub const DEVICE_EXTENSIONS: &[Extension] = &[
    extension!(khr::maintenance1, "KHR", [command_buffer::MAINTENANCE_1]),
    extension!(khr::swapchain, "", [swapchain::SWAPCHAIN]),
    extension!(
        ext::extended_dynamic_state,
        "EXT",
        [depth::EXTENDED, draw::EXTENDED, raster::EXTENDED, stencil::EXTENDED]
    ),
];

/// Finds a command of any level and any extension.
pub fn find_any(name: &CStr) -> vk::PFN_vkVoidFunction {
    find(name, INSTANCE_CORE, INSTANCE_EXTENSIONS).or_else(|| find(name, DEVICE_CORE, DEVICE_EXTENSIONS))
}

/// Finds a command of a device that has `extensions` enabled.
pub fn find_for_device(name: &CStr, extensions: &[&'static Extension]) -> vk::PFN_vkVoidFunction {
    find(name, DEVICE_CORE, extensions.iter().copied())
}

fn find<'a>(
    name: &CStr,
    core: &[EntryPoints],
    extensions: impl IntoIterator<Item = &'a Extension>,
) -> vk::PFN_vkVoidFunction {
    let name = name.to_str().ok()?;
    let search = |topics: &[EntryPoints], name: &str| {
        topics.iter().copied().flatten().find(|entry| entry.name == name).map(|entry| entry.function)
    };
    search(core, name).or_else(|| {
        extensions
            .into_iter()
            .find_map(|extension| search(extension.commands, name.strip_suffix(extension.suffix)?))
    })
}

#[cfg(test)]
mod tests {
    use std::ptr;

    use super::*;

    /// The names that one of ash's function tables asks for, and that `find` does not know.
    macro_rules! missing {
        ($find:expr; $($table:ty),*) => {{
            let mut missing = Vec::new();
            $(<$table>::load(|name| {
                missing.extend($find(name).is_none().then(|| name.to_owned()));
                ptr::null()
            });)*
            missing
        }};
    }

    #[test]
    fn every_command_of_vulkan_1_0_and_of_each_extension_is_there() {
        let missing = missing!(find_any;
            ash::StaticFn, ash::EntryFnV1_0, ash::InstanceFnV1_0, ash::DeviceFnV1_0,
            khr::get_physical_device_properties2::InstanceFn, khr::surface::InstanceFn,
            khr::xcb_surface::InstanceFn, khr::xlib_surface::InstanceFn, ext::headless_surface::InstanceFn,
            khr::maintenance1::DeviceFn, ext::extended_dynamic_state::DeviceFn);
        assert!(missing.is_empty(), "{missing:?}");
    }

    #[test]
    fn a_device_has_only_its_own_commands() {
        let all: Vec<_> = DEVICE_EXTENSIONS.iter().collect();
        let missing = missing!(|name| find_for_device(name, &[]); ash::DeviceFnV1_0);
        assert!(missing.is_empty(), "{missing:?}");
        assert!(find_for_device(c"vkCmdSetStencilOpEXT", &all).is_some());
        assert!(find_for_device(c"vkCmdSetStencilOpEXT", &[]).is_none());
        assert!(find_for_device(c"vkCmdSetStencilOp", &all).is_none());
        assert!(find_for_device(c"vkCreateDevice", &all).is_none());
    }
}
