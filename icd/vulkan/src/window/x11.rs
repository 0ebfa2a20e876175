//! Showing images in X11 windows, over the application's own connection.
//!
//! The X libraries are loaded when the first window needs them, so the driver builds and runs without them.

use std::borrow::Cow;
use std::fmt::Display;

use ash::vk;
use frisket_render::Memory;
use libloading::Library;
use x11rb::connection::Connection;
use x11rb::errors::ReplyError;
use x11rb::image::{BitsPerPixel, Image, ImageOrder, ScanlinePad};
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, GcontextWrapper, GetGeometryReply, VisualClass};
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

use super::opaque::read_opaque;
use crate::failure::Failure;

/// The red, green and blue masks of a visual whose pixels are `B8G8R8A8` texels.
const COLOR_MASKS: [u32; 3] = [0xFF_0000, 0x00_FF00, 0x00_00FF];

fn lost(cause: impl Display) -> Failure {
    Failure::new(
        vk::Result::ERROR_SURFACE_LOST_KHR,
        format_args!("the X11 window cannot be reached: {cause}"),
    )
}

/// A connection that the application owns.
pub struct Server(XCBConnection);

impl Server {
    /// # Safety
    /// `connection` must be an XCB connection that stays open while the result is used.
    pub unsafe fn from_xcb(connection: *mut vk::xcb_connection_t) -> Result<Self, Failure> {
        load_libxcb().map_err(|cause| lost(format_args!("{cause}; install libxcb1")))?;
        // SAFETY: the caller vouches for the connection, and `false` leaves closing it to the application.
        unsafe { XCBConnection::from_raw_xcb_connection(connection, false) }.map(Self).map_err(lost)
    }

    /// # Safety
    /// `display` must be an Xlib display that stays open while the result is used.
    pub unsafe fn from_xlib(display: *mut vk::Display) -> Result<Self, Failure> {
        type GetConnection = unsafe extern "C" fn(*mut vk::Display) -> *mut vk::xcb_connection_t;
        let missing = |cause| lost(format_args!("{cause}; install libx11-xcb1"));
        // SAFETY: the library has no initialiser, the function has this signature, and the connection
        // belongs to the display, which the caller vouches for.
        unsafe {
            let library = Library::new("libX11-xcb.so.1").map_err(missing)?;
            let get_connection = library.get::<GetConnection>(b"XGetXCBConnection").map_err(missing)?;
            Self::from_xcb(get_connection(display))
        }
    }

    /// Whether windows of a visual can show a swapchain's images.
    pub fn can_show(&self, visual: u32) -> bool {
        let depths = self.0.setup().roots.iter().flat_map(|screen| &screen.allowed_depths);
        depths.flat_map(|depth| &depth.visuals).any(|it| {
            it.visual_id == visual
                && matches!(it.class, VisualClass::TRUE_COLOR | VisualClass::DIRECT_COLOR)
                && [it.red_mask, it.green_mask, it.blue_mask] == COLOR_MASKS
        })
    }

    pub fn window(self, id: u32) -> Window {
        Window { server: self, id }
    }
}

/// A window of the application.
pub struct Window {
    server: Server,
    id: u32,
}

impl Window {
    pub fn is_supported(&self) -> Result<bool, Failure> {
        let attributes = self.server.0.get_window_attributes(self.id).map_err(lost)?.reply().map_err(lost)?;
        Ok(self.server.can_show(attributes.visual))
    }

    pub fn extent(&self) -> Result<vk::Extent2D, Failure> {
        let GetGeometryReply { width, height, .. } = self.geometry()?;
        Ok(vk::Extent2D { width: width.into(), height: height.into() })
    }

    /// Copies rows of `B8G8R8A8` texels to the window's top left corner.
    pub fn show(&self, pixels: &Memory, extent: vk::Extent2D) -> Result<(), Failure> {
        let mut bytes = vec![0; pixels.size()];
        read_opaque(pixels, 0, &mut bytes);
        let (width, height, depth) = (extent.width as u16, extent.height as u16, self.geometry()?.depth);
        let image = Image::new(
            width,
            height,
            ScanlinePad::Pad32,
            depth,
            BitsPerPixel::B32,
            ImageOrder::LsbFirst,
            Cow::Owned(bytes),
        );

        let connection = &self.server.0;
        let context = GcontextWrapper::create_gc(connection, self.id, &CreateGCAux::new()).map_err(lost)?;
        let requests =
            image.map_err(lost)?.put(connection, self.id, context.gcontext(), 0, 0).map_err(lost)?;
        // Checking keeps any error out of the application's event queue.
        requests.into_iter().try_for_each(|request| request.check().map_err(lost))
    }

    fn geometry(&self) -> Result<GetGeometryReply, Failure> {
        self.server.0.get_geometry(self.id).map_err(lost)?.reply().map_err(|error| match error {
            // The window has been closed, which is no fault, and which the code alone says.
            ReplyError::X11Error(_) => vk::Result::ERROR_SURFACE_LOST_KHR.into(),
            other => lost(other),
        })
    }
}
