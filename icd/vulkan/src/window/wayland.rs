//! Showing images on Wayland surfaces, through shared memory, over the application's own connection.
//!
//! `libwayland-client` is loaded when the first surface needs it, so the driver builds and runs without it. The
//! driver's objects have an event queue of their own, so neither side ever handles the other's events.

use std::fmt::Display;
use std::fs::File;
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use ash::vk;
use frisket_render::Memory;
use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{MemfdFlags, memfd_create};
use wayland_backend::client::{Backend, ObjectId, WaylandError};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};

use super::opaque::read_opaque;
use crate::failure::Failure;

const PIXEL_BYTES: i32 = 4;
/// One is on the screen, one waits for the next frame, and the others allow for a slow compositor.
const MOST_BUFFERS: usize = 4;
/// A compositor draws no frames of a hidden window, so the wait for one has to end.
const LONGEST_FRAME: Duration = Duration::from_millis(250);
/// A compositor that takes longer than this to answer has stopped.
const PATIENCE: Duration = Duration::from_secs(10);

fn lost(cause: impl Display) -> Failure {
    Failure::new(
        vk::Result::ERROR_SURFACE_LOST_KHR,
        format_args!("the Wayland surface cannot be reached: {cause}"),
    )
}

pub fn is_available() -> bool {
    wayland_sys::client::is_lib_available()
}

/// A surface of the application.
pub struct Window(Mutex<Link>);

/// The fields are dropped in this order, as each needs those after it.
struct Link {
    state: State,
    queue: EventQueue<State>,
    surface: WlSurface,
    connection: Connection,
}

/// What the compositor's events have said so far.
#[derive(Default)]
struct State {
    shm: Option<WlShm>,
    buffers: Vec<Buffer>,
    /// The request whose answer is still to come: for a round trip, or for the next frame.
    awaited: Option<WlCallback>,
}

struct Buffer {
    handle: WlBuffer,
    file: File,
    extent: vk::Extent2D,
    /// The compositor may still read it.
    is_busy: bool,
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.handle.destroy();
    }
}

impl Window {
    /// # Safety
    /// `display` and `surface` must be libwayland's, and stay alive while the result is.
    pub unsafe fn new(display: *mut vk::wl_display, surface: *mut vk::wl_surface) -> Result<Self, Failure> {
        if !is_available() {
            return Err(lost("libwayland-client.so.0 cannot be loaded; install libwayland-client0"));
        }
        // SAFETY: the caller vouches for both, and neither wrapper takes ownership.
        let (backend, id) = unsafe {
            (
                Backend::from_foreign_display(display.cast()),
                ObjectId::from_ptr(WlSurface::interface(), surface.cast()),
            )
        };
        let connection = Connection::from_backend(backend);
        let surface = id.and_then(|id| WlSurface::from_id(&connection, id)).map_err(lost)?;
        Ok(Self(Mutex::new(Link {
            state: State::default(),
            queue: connection.new_event_queue(),
            surface,
            connection,
        })))
    }

    /// Gets ready for a swapchain.
    ///
    /// Some programs, vkcube among them, never wait for their window's first `configure` event. They count on the
    /// driver having talked to the compositor by now, which brings that event in.
    pub fn prepare(&self) -> Result<(), Failure> {
        let link = &mut *self.0.lock();
        link.shm()?;
        link.round_trip()
    }

    /// Fails if the compositor has gone.
    pub fn check(&self) -> Result<(), Failure> {
        self.0.lock().take_events(Duration::ZERO)
    }

    /// Shows a copy of rows of `B8G8R8A8` texels. If `is_paced`, the image before is shown for a frame first.
    pub fn show(&self, pixels: &Memory, extent: vk::Extent2D, is_paced: bool) -> Result<(), Failure> {
        let link = &mut *self.0.lock();
        let place = link.free_buffer(extent)?;
        copy(pixels, &link.state.buffers[place].file).map_err(lost)?;
        if is_paced {
            link.wait(LONGEST_FRAME, |state| state.awaited.is_none())?;
            link.state.awaited = Some(link.surface.frame(&link.queue.handle(), ()));
        }
        let buffer = &mut link.state.buffers[place];
        buffer.is_busy = true;
        link.surface.attach(Some(&buffer.handle), 0, 0);
        link.surface.damage(0, 0, i32::MAX, i32::MAX);
        link.surface.commit();
        unless_would_block(link.connection.flush())
    }
}

impl Link {
    /// The place of a buffer of this size that the compositor does not read.
    fn free_buffer(&mut self, extent: vk::Extent2D) -> Result<usize, Failure> {
        self.take_events(Duration::ZERO)?;
        let has_room = |state: &State| state.buffers.iter().filter(|it| it.is_busy).count() < MOST_BUFFERS;
        if !self.wait(PATIENCE, has_room)? {
            return Err(lost("the compositor gives no buffer back"));
        }
        self.state.buffers.retain(|buffer| buffer.is_busy || buffer.extent == extent);
        if let Some(place) = self.state.buffers.iter().position(|buffer| !buffer.is_busy) {
            return Ok(place);
        }
        let buffer = self.new_buffer(extent)?;
        self.state.buffers.push(buffer);
        Ok(self.state.buffers.len() - 1)
    }

    fn new_buffer(&mut self, extent: vk::Extent2D) -> Result<Buffer, Failure> {
        let (shm, queue) = (self.shm()?, self.queue.handle());
        let (width, height) = (extent.width as i32, extent.height as i32);
        let file = File::from(memfd_create("frisket-swapchain", MemfdFlags::CLOEXEC).map_err(lost)?);
        let bytes = width * height * PIXEL_BYTES;
        file.set_len(bytes as u64).map_err(lost)?;
        let pool = shm.create_pool(file.as_fd(), bytes, &queue, ());
        let handle = pool.create_buffer(0, width, height, width * PIXEL_BYTES, Format::Xrgb8888, &queue, ());
        pool.destroy();
        Ok(Buffer { handle, file, extent, is_busy: false })
    }

    fn shm(&mut self) -> Result<WlShm, Failure> {
        if self.state.shm.is_none() {
            self.connection.display().get_registry(&self.queue.handle(), ());
            self.round_trip()?;
        }
        self.state.shm.clone().ok_or_else(|| lost("the compositor has no shared memory (wl_shm)"))
    }

    /// Waits until the compositor has handled every request so far.
    fn round_trip(&mut self) -> Result<(), Failure> {
        self.state.awaited = Some(self.connection.display().sync(&self.queue.handle(), ()));
        let has_answered = self.wait(PATIENCE, |state| state.awaited.is_none())?;
        if has_answered { Ok(()) } else { Err(lost("the compositor does not answer")) }
    }

    /// Gives `false` if the time ran out first.
    fn wait(&mut self, timeout: Duration, is_over: impl Fn(&State) -> bool) -> Result<bool, Failure> {
        let deadline = Instant::now() + timeout;
        while !is_over(&self.state) {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { return Ok(false) };
            self.take_events(left)?;
        }
        Ok(true)
    }

    /// Handles the events that have come. If there are none, it waits for some for at most `timeout`.
    fn take_events(&mut self, timeout: Duration) -> Result<(), Failure> {
        unless_would_block(self.connection.flush())?;
        // The application's threads read from the connection too, and may have filled our queue.
        if self.queue.dispatch_pending(&mut self.state).map_err(lost)? > 0 {
            return Ok(());
        }
        if let Some(reading) = self.queue.prepare_read() {
            let socket = reading.connection_fd();
            let timeout = Timespec::try_from(timeout).unwrap_or_default();
            if poll(&mut [PollFd::new(&socket, PollFlags::IN)], Some(&timeout)).is_ok_and(|ready| ready > 0) {
                unless_would_block(reading.read().map(drop))?;
            }
        }
        self.queue.dispatch_pending(&mut self.state).map(drop).map_err(lost)
    }
}

fn unless_would_block(result: Result<(), WaylandError>) -> Result<(), Failure> {
    match result {
        Err(WaylandError::Io(cause)) if cause.kind() == ErrorKind::WouldBlock => Ok(()),
        other => other.map_err(lost),
    }
}

fn copy(pixels: &Memory, file: &File) -> std::io::Result<()> {
    const PIECE_BYTES: usize = 1 << 18;
    let mut piece = vec![0; PIECE_BYTES.min(pixels.size())];
    (0..pixels.size()).step_by(PIECE_BYTES).try_for_each(|offset| {
        let piece = &mut piece[..PIECE_BYTES.min(pixels.size() - offset)];
        read_opaque(pixels, offset, piece);
        file.write_all_at(piece, offset as u64)
    })
}

impl Dispatch<WlRegistry, ()> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global { name, interface, .. } = event
            && interface == WlShm::interface().name
        {
            state.shm = Some(registry.bind(name, 1, queue, ()));
        }
    }
}

/// A buffer's one event is its release.
impl Dispatch<WlBuffer, ()> for State {
    fn event(
        state: &mut Self,
        handle: &WlBuffer,
        _: <WlBuffer as Proxy>::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.buffers.iter_mut().filter(|it| it.handle == *handle).for_each(|buffer| buffer.is_busy = false);
    }
}

impl Dispatch<WlCallback, ()> for State {
    fn event(
        state: &mut Self,
        callback: &WlCallback,
        _: <WlCallback as Proxy>::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.awaited.take_if(|awaited| awaited == callback);
    }
}

delegate_noop!(State: ignore WlShm);
delegate_noop!(State: WlShmPool);
