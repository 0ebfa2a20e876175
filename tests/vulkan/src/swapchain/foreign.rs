//! A surface of a kind that only another driver has. The loader then passes on a structure of its own, so this
//! test stands in for the loader.

use std::ptr;

use ash::vk::{self, Handle};
use ash::{Entry, StaticFn, khr};

use crate::harness::driver_library;

#[test]
fn a_surface_that_the_driver_did_not_create_is_not_supported() {
    // The loader's `VkIcdSurfaceBase` starts with the platform, which here is a display.
    let loaders_surface = [8u64; 64];
    let surface = vk::SurfaceKHR::from_raw(ptr::from_ref(&loaders_surface) as u64);
    // SAFETY: the library is the driver, which is never unloaded, and each object outlives its use.
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(driver_library()).unwrap()));
        let get_instance_proc_addr = *library.get(b"vk_icdGetInstanceProcAddr").unwrap();
        let entry = Entry::from_static_fn(StaticFn { get_instance_proc_addr });
        let instance = entry.create_instance(&Default::default(), None).unwrap();
        let (surfaces, device) = (
            khr::surface::Instance::new(&entry, &instance),
            instance.enumerate_physical_devices().unwrap()[0],
        );

        assert_eq!(surfaces.get_physical_device_surface_support(device, 0, surface), Ok(false));
        let errors = [
            surfaces.get_physical_device_surface_capabilities(device, surface).err(),
            surfaces.get_physical_device_surface_formats(device, surface).err(),
            surfaces.get_physical_device_surface_present_modes(device, surface).err(),
        ];
        assert_eq!(errors, [Some(vk::Result::ERROR_SURFACE_LOST_KHR); 3]);
        surfaces.destroy_surface(surface, None);
        instance.destroy_instance(None);
    }
    assert_eq!(loaders_surface, [8; 64]);
}
