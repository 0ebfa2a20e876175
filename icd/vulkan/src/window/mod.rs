//! The places where a swapchain's images are shown.

mod opaque;
pub mod wayland;
pub mod x11;

use ash::vk::{self, PresentModeKHR as Mode};
use frisket_render::Memory;

use crate::failure::Failure;

/// What stands behind a surface.
pub enum Window {
    /// It shows nothing.
    Headless,
    X11(x11::Window),
    Wayland(wayland::Window),
}

impl Window {
    pub fn is_supported(&self) -> Result<bool, Failure> {
        match self {
            Self::X11(window) => window.is_supported(),
            Self::Headless | Self::Wayland(_) => Ok(true),
        }
    }

    /// Gets ready for a swapchain. Fails if it has gone.
    pub fn prepare(&self) -> Result<(), Failure> {
        match self {
            Self::Wayland(window) => window.prepare(),
            Self::Headless | Self::X11(_) => self.extent().map(drop),
        }
    }

    /// Its size, or `None` if it takes the size of what it shows. Fails if it has gone.
    pub fn extent(&self) -> Result<Option<vk::Extent2D>, Failure> {
        match self {
            Self::Headless => Ok(None),
            Self::X11(window) => window.extent().map(Some),
            Self::Wayland(window) => window.check().map(|()| None),
        }
    }

    /// Plain X11 has no vertical blank to wait for, so there both modes show each image at once, in order.
    pub fn present_modes(&self) -> &'static [Mode] {
        match self {
            Self::Headless | Self::X11(_) => &[Mode::FIFO, Mode::IMMEDIATE],
            Self::Wayland(_) => &[Mode::FIFO, Mode::MAILBOX],
        }
    }

    /// Shows a copy of rows of `B8G8R8A8` texels.
    pub fn show(&self, pixels: &Memory, extent: vk::Extent2D, mode: Mode) -> Result<(), Failure> {
        match self {
            Self::Headless => Ok(()),
            Self::X11(window) => window.show(pixels, extent),
            Self::Wayland(window) => window.show(pixels, extent, mode == Mode::FIFO),
        }
    }
}
