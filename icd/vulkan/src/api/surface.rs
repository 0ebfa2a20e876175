//! Surfaces: X11 windows, reached through XCB or Xlib, and headless ones, which show nothing.

use ash::vk::{self, ImageUsageFlags as Usage};

use super::physical_device::LIMITS;
use super::{Allocator, create, destroy};
use crate::abi::enumerate;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, attempt, catch, status};
use crate::handle::{Handle, handles};
use crate::x11::{Server, Window};

pub const COMMANDS: EntryPoints = entry_points![
    vkDestroySurfaceKHR = destroy,
    vkGetPhysicalDeviceSurfaceSupportKHR,
    vkGetPhysicalDeviceSurfaceCapabilitiesKHR,
    vkGetPhysicalDeviceSurfaceFormatsKHR,
    vkGetPhysicalDeviceSurfacePresentModesKHR,
    vkCreateXcbSurfaceKHR,
    vkGetPhysicalDeviceXcbPresentationSupportKHR,
    vkCreateXlibSurfaceKHR,
    vkGetPhysicalDeviceXlibPresentationSupportKHR,
    vkCreateHeadlessSurfaceEXT,
];

handles!(vk::SurfaceKHR => Option<Window>);

/// Both have the byte order of an X11 true-colour pixel.
pub(super) const FORMATS: [vk::Format; 2] = [vk::Format::B8G8R8A8_UNORM, vk::Format::B8G8R8A8_SRGB];

/// The extent of a surface that takes the size of its swapchain.
const ANY_EXTENT: vk::Extent2D = vk::Extent2D { width: u32::MAX, height: u32::MAX };

unsafe extern "system" fn vkCreateXcbSurfaceKHR(
    _: vk::Instance,
    info: *const vk::XcbSurfaceCreateInfoKHR,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Server::from_xcb((*info).connection)?.window((*info).window)))
}

unsafe extern "system" fn vkCreateXlibSurfaceKHR(
    _: vk::Instance,
    info: *const vk::XlibSurfaceCreateInfoKHR,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Server::from_xlib((*info).dpy)?.window((*info).window as u32)))
}

unsafe extern "system" fn vkCreateHeadlessSurfaceEXT(
    _: vk::Instance,
    _: *const vk::HeadlessSurfaceCreateInfoEXT,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(None::<Window>))
}

unsafe extern "system" fn vkGetPhysicalDeviceXcbPresentationSupportKHR(
    _: vk::PhysicalDevice,
    _family: u32,
    connection: *mut vk::xcb_connection_t,
    visual: vk::xcb_visualid_t,
) -> vk::Bool32 {
    catch(|| Server::from_xcb(connection).is_ok_and(|server| server.can_show(visual))).unwrap_or(false).into()
}

unsafe extern "system" fn vkGetPhysicalDeviceXlibPresentationSupportKHR(
    _: vk::PhysicalDevice,
    _family: u32,
    display: *mut vk::Display,
    visual: vk::VisualID,
) -> vk::Bool32 {
    catch(|| Server::from_xlib(display).is_ok_and(|server| server.can_show(visual))).unwrap_or(false).into()
}

unsafe extern "system" fn vkGetPhysicalDeviceSurfaceSupportKHR(
    _: vk::PhysicalDevice,
    _family: u32,
    surface: vk::SurfaceKHR,
    supported: *mut vk::Bool32,
) -> vk::Result {
    attempt(|| {
        supported.write(surface.get().as_ref().map_or(Ok(true), Window::is_supported)?.into());
        Ok(())
    })
}

unsafe extern "system" fn vkGetPhysicalDeviceSurfaceCapabilitiesKHR(
    _: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    out: *mut vk::SurfaceCapabilitiesKHR,
) -> vk::Result {
    attempt(|| capabilities(surface).map(|capabilities| out.write(capabilities)))
}

pub(super) unsafe fn capabilities(surface: vk::SurfaceKHR) -> Result<vk::SurfaceCapabilitiesKHR, Failure> {
    let window_extent = surface.get().as_ref().map(Window::extent).transpose()?;
    let largest = vk::Extent2D { width: LIMITS.max_framebuffer_width, height: LIMITS.max_framebuffer_height };
    Ok(vk::SurfaceCapabilitiesKHR {
        min_image_count: 1,
        max_image_count: 0,
        current_extent: window_extent.unwrap_or(ANY_EXTENT),
        min_image_extent: window_extent.unwrap_or(vk::Extent2D { width: 1, height: 1 }),
        max_image_extent: window_extent.unwrap_or(largest),
        max_image_array_layers: 1,
        supported_transforms: vk::SurfaceTransformFlagsKHR::IDENTITY,
        current_transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
        supported_composite_alpha: vk::CompositeAlphaFlagsKHR::OPAQUE,
        supported_usage_flags: Usage::COLOR_ATTACHMENT
            | Usage::INPUT_ATTACHMENT
            | Usage::SAMPLED
            | Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST,
    })
}

unsafe extern "system" fn vkGetPhysicalDeviceSurfaceFormatsKHR(
    _: vk::PhysicalDevice,
    _: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    let formats =
        FORMATS.map(|format| vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR });
    status(|| Ok(enumerate(&formats, count, out)))
}

/// Both modes show each image at once, in order: plain X11 has no vertical blank to wait for.
unsafe extern "system" fn vkGetPhysicalDeviceSurfacePresentModesKHR(
    _: vk::PhysicalDevice,
    _: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::PresentModeKHR,
) -> vk::Result {
    status(|| Ok(enumerate(&[vk::PresentModeKHR::FIFO, vk::PresentModeKHR::IMMEDIATE], count, out)))
}
