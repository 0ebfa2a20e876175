//! Surfaces: X11 windows, reached through XCB or Xlib, Wayland surfaces, and headless ones, which show nothing.

use std::sync::{Arc, LazyLock};

use ash::vk::{self, ImageUsageFlags as Usage};

use super::Allocator;
use super::physical_device::LIMITS;
use crate::abi::enumerate;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, attempt, catch, guard, status};
use crate::handle::{Owned, handles};
use crate::window::x11::Server;
use crate::window::{Window, wayland};

pub const COMMANDS: EntryPoints = entry_points![
    vkDestroySurfaceKHR,
    vkGetPhysicalDeviceSurfaceSupportKHR,
    vkGetPhysicalDeviceSurfaceCapabilitiesKHR,
    vkGetPhysicalDeviceSurfaceFormatsKHR,
    vkGetPhysicalDeviceSurfacePresentModesKHR,
    vkCreateXcbSurfaceKHR,
    vkGetPhysicalDeviceXcbPresentationSupportKHR,
    vkCreateXlibSurfaceKHR,
    vkGetPhysicalDeviceXlibPresentationSupportKHR,
    vkCreateWaylandSurfaceKHR,
    vkGetPhysicalDeviceWaylandPresentationSupportKHR,
    vkCreateHeadlessSurfaceEXT,
];

handles!(vk::SurfaceKHR => Window);

/// For a kind of surface that only another driver has, the loader passes a handle of its own. So no handle is
/// followed unless it is one of these.
static SURFACES: LazyLock<Owned<vk::SurfaceKHR>> = LazyLock::new(Owned::new);

unsafe fn create(surface: *mut vk::SurfaceKHR, make: impl FnOnce() -> Result<Window, Failure>) -> vk::Result {
    attempt(|| make().map(|window| surface.write(SURFACES.create(window))))
}

extern "system" fn vkDestroySurfaceKHR(_: vk::Instance, surface: vk::SurfaceKHR, _: Allocator) {
    guard(|| SURFACES.destroy(&[surface]));
}

pub(super) fn window(surface: vk::SurfaceKHR) -> Result<Arc<Window>, Failure> {
    let cause = "the surface is of a kind that Frisket lacks; ask vkGetPhysicalDeviceSurfaceSupportKHR first";
    SURFACES.find(surface).ok_or_else(|| Failure::new(vk::Result::ERROR_SURFACE_LOST_KHR, cause))
}

/// The extent that a swapchain should have, if the window decides it. One that is too large is filled in part.
pub(super) fn best_extent(window: &Window) -> Result<Option<vk::Extent2D>, Failure> {
    let limited = |vk::Extent2D { width, height }| vk::Extent2D {
        width: width.min(LARGEST.width),
        height: height.min(LARGEST.height),
    };
    Ok(window.extent()?.map(limited))
}

/// Both have the byte order of an X11 true-colour pixel, and of Wayland's `XRGB8888`.
pub(super) const FORMATS: [vk::Format; 2] = [vk::Format::B8G8R8A8_UNORM, vk::Format::B8G8R8A8_SRGB];

/// The extent of a surface that takes the size of its swapchain.
const ANY_EXTENT: vk::Extent2D = vk::Extent2D { width: u32::MAX, height: u32::MAX };
const LARGEST: vk::Extent2D =
    vk::Extent2D { width: LIMITS.max_framebuffer_width, height: LIMITS.max_framebuffer_height };

unsafe extern "system" fn vkCreateXcbSurfaceKHR(
    _: vk::Instance,
    info: *const vk::XcbSurfaceCreateInfoKHR,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Window::X11(Server::from_xcb((*info).connection)?.window((*info).window))))
}

unsafe extern "system" fn vkCreateXlibSurfaceKHR(
    _: vk::Instance,
    info: *const vk::XlibSurfaceCreateInfoKHR,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Window::X11(Server::from_xlib((*info).dpy)?.window((*info).window as u32))))
}

unsafe extern "system" fn vkCreateHeadlessSurfaceEXT(
    _: vk::Instance,
    _: *const vk::HeadlessSurfaceCreateInfoEXT,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Window::Headless))
}

unsafe extern "system" fn vkCreateWaylandSurfaceKHR(
    _: vk::Instance,
    info: *const vk::WaylandSurfaceCreateInfoKHR,
    _: Allocator,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    create(surface, || Ok(Window::Wayland(wayland::Window::new((*info).display, (*info).surface)?)))
}

extern "system" fn vkGetPhysicalDeviceWaylandPresentationSupportKHR(
    _: vk::PhysicalDevice,
    _family: u32,
    _: *mut vk::wl_display,
) -> vk::Bool32 {
    catch(wayland::is_available).unwrap_or(false).into()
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
        supported.write(SURFACES.find(surface).map_or(Ok(false), |window| window.is_supported())?.into());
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

pub(super) fn capabilities(surface: vk::SurfaceKHR) -> Result<vk::SurfaceCapabilitiesKHR, Failure> {
    let window_extent = best_extent(&*window(surface)?)?;
    Ok(vk::SurfaceCapabilitiesKHR {
        min_image_count: 1,
        max_image_count: 0,
        current_extent: window_extent.unwrap_or(ANY_EXTENT),
        min_image_extent: window_extent.unwrap_or(vk::Extent2D { width: 1, height: 1 }),
        max_image_extent: window_extent.unwrap_or(LARGEST),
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
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    let formats =
        FORMATS.map(|format| vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR });
    status(|| window(surface).map(|_| enumerate(&formats, count, out)))
}

unsafe extern "system" fn vkGetPhysicalDeviceSurfacePresentModesKHR(
    _: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::PresentModeKHR,
) -> vk::Result {
    status(|| Ok(enumerate(window(surface)?.present_modes(), count, out)))
}
