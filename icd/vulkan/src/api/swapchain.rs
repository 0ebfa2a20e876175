//! Swapchains. Presenting waits for the image to be drawn and copies it out, so the image is free again at once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ash::vk;
use parking_lot::{Condvar, Mutex};

use super::image::new_image;
use super::memory::Allocation;
use super::surface::{self, FORMATS, best_extent};
use super::{Allocator, create, destroy};
use crate::abi::{array, enumerate};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, Violation, status};
use crate::handle::{Handle, Owned, handles};
use crate::window::Window;

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateSwapchainKHR,
    vkDestroySwapchainKHR = destroy,
    vkGetSwapchainImagesKHR,
    vkAcquireNextImageKHR,
    vkQueuePresentKHR,
    vkAcquireNextImage2KHR,
];

handles!(vk::SwapchainKHR => Swapchain);

/// How long an acquire without a timeout waits while the program holds every image, and presents none.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Swapchain {
    window: Arc<Window>,
    extent: vk::Extent2D,
    mode: vk::PresentModeKHR,
    images: Vec<vk::Image>,
    _owner_of_images: Owned<vk::Image>,
    /// The pixels of each image.
    pub(super) pixels: Vec<Allocation>,
    ownership: Mutex<Ownership>,
    image_freed: Condvar,
    /// A newer swapchain has taken its place.
    is_retired: AtomicBool,
}

/// The images that the program does not hold.
struct Ownership {
    /// The longest free comes first.
    free: VecDeque<u32>,
    /// Those that a present has taken and not yet shown.
    being_presented: Vec<u32>,
}

impl Swapchain {
    /// Whether its images still fit the window. Fails if that has gone.
    fn fit(&self) -> Result<vk::Result, Failure> {
        let fits = best_extent(&self.window)?.is_none_or(|extent| extent == self.extent);
        Ok(if fits { vk::Result::SUCCESS } else { vk::Result::SUBOPTIMAL_KHR })
    }

    /// Waits for a free image. Another thread may be presenting one.
    fn take_image(&self, timeout: u64) -> Result<Option<u32>, Failure> {
        let mut ownership = self.ownership.lock();
        let is_empty = |ownership: &mut Ownership| ownership.free.is_empty();
        if timeout != u64::MAX {
            self.image_freed.wait_while_for(&mut ownership, is_empty, Duration::from_nanos(timeout));
            return Ok(ownership.free.pop_front());
        }
        while self.image_freed.wait_while_for(&mut ownership, is_empty, PATIENCE).timed_out() {
            if ownership.free.is_empty() && ownership.being_presented.is_empty() {
                let problem = "the program holds every image, so the wait cannot end; present one first";
                return Err(Violation::new("surface-07783", problem).fail("vkAcquireNextImageKHR"));
            }
        }
        Ok(ownership.free.pop_front())
    }

    /// Takes an image back from the program, and shows it once it is drawn.
    fn present(
        &self,
        index: u32,
        wait_until_drawn: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<vk::Result, Failure> {
        let mut ownership = self.ownership.lock();
        let is_held = !ownership.free.contains(&index) && !ownership.being_presented.contains(&index);
        let pixels = self.pixels.get(index as usize).filter(|_| is_held).ok_or_else(|| {
            Violation::new("pImageIndices-01430", "the image has not been acquired").fail("VkPresentInfoKHR")
        })?;
        ownership.being_presented.push(index);
        drop(ownership);

        let shown = wait_until_drawn().and_then(|()| self.window.show(pixels, self.extent, self.mode));

        let mut ownership = self.ownership.lock();
        ownership.being_presented.retain(|&other| other != index);
        ownership.free.push_back(index);
        drop(ownership);
        self.image_freed.notify_all();
        shown.and_then(|()| self.fit())
    }
}

unsafe extern "system" fn vkCreateSwapchainKHR(
    _: vk::Device,
    info: *const vk::SwapchainCreateInfoKHR,
    _: Allocator,
    swapchain: *mut vk::SwapchainKHR,
) -> vk::Result {
    create(swapchain, || {
        let vk::SwapchainCreateInfoKHR {
            surface,
            image_format,
            image_extent,
            image_usage,
            min_image_count,
            present_mode,
            old_swapchain,
            ..
        } = *info;
        if let Some(old) = old_swapchain.non_null() {
            old.get().is_retired.store(true, Ordering::Relaxed);
        }
        let window = surface::window(surface)?;
        window.prepare()?;
        if !FORMATS.contains(&image_format) {
            return Err(Failure::unsupported(format_args!("the format {image_format:?} in a swapchain")));
        }
        let image_info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(image_format)
            .extent(image_extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(image_usage);
        let (owner, mut images, mut pixels) = (Owned::new(), Vec::new(), Vec::new());
        for _ in 0..min_image_count {
            let image = new_image(&image_info)?;
            let memory = Allocation::new(image.size() as u64)?;
            image.bind(memory.slice(0, image.size()));
            images.push(owner.create(image));
            pixels.push(memory);
        }
        let ownership = Ownership { free: (0..min_image_count).collect(), being_presented: Vec::new() };
        Ok(Swapchain {
            window,
            extent: image_extent,
            mode: present_mode,
            images,
            _owner_of_images: owner,
            pixels,
            ownership: Mutex::new(ownership),
            image_freed: Condvar::new(),
            is_retired: AtomicBool::new(false),
        })
    })
}

unsafe extern "system" fn vkGetSwapchainImagesKHR(
    _: vk::Device,
    swapchain: vk::SwapchainKHR,
    count: *mut u32,
    images: *mut vk::Image,
) -> vk::Result {
    status(|| Ok(enumerate(&swapchain.get().images, count, images)))
}

/// A free image is ready at once, so the semaphore has nothing to wait for.
unsafe extern "system" fn vkAcquireNextImageKHR(
    device: vk::Device,
    swapchain: vk::SwapchainKHR,
    timeout: u64,
    _: vk::Semaphore,
    fence: vk::Fence,
    index: *mut u32,
) -> vk::Result {
    status(|| {
        let monitor = &device.get().queue.monitor;
        monitor.check()?;
        let swapchain = swapchain.get();
        if swapchain.is_retired.load(Ordering::Relaxed) {
            return Err(vk::Result::ERROR_OUT_OF_DATE_KHR.into());
        }
        let fit = swapchain.fit()?;
        let Some(free) = swapchain.take_image(timeout)? else {
            return Ok(if timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT });
        };
        index.write(free);
        if let Some(fence) = fence.non_null() {
            monitor.set(fence.get());
        }
        Ok(fit)
    })
}

unsafe extern "system" fn vkAcquireNextImage2KHR(
    device: vk::Device,
    info: *const vk::AcquireNextImageInfoKHR,
    index: *mut u32,
) -> vk::Result {
    let vk::AcquireNextImageInfoKHR { swapchain, timeout, semaphore, fence, .. } = *info;
    vkAcquireNextImageKHR(device, swapchain, timeout, semaphore, fence, index)
}

unsafe extern "system" fn vkQueuePresentKHR(queue: vk::Queue, info: *const vk::PresentInfoKHR) -> vk::Result {
    status(|| {
        let (queue, info) = (queue.get(), &*info);
        let semaphores = array(info.p_wait_semaphores, info.wait_semaphore_count);
        let waits = Vec::from_iter(semaphores.iter().map(|semaphore| semaphore.get().wait(0)));
        let wait_until_drawn = || {
            queue.monitor.wait(None, || waits.iter().all(|(timeline, value)| timeline.value() >= *value))?;
            // Some programs rely on the queue's order alone. But later work may wait for what follows this call.
            Ok(queue.wait_idle_or_stalled()?)
        };
        let indices = array(info.p_image_indices, info.swapchain_count);
        let mut overall = vk::Result::SUCCESS;
        for (place, swapchain) in array(info.p_swapchains, info.swapchain_count).iter().enumerate() {
            let result = status(|| swapchain.get().present(indices[place], wait_until_drawn));
            if !info.p_results.is_null() {
                info.p_results.add(place).write(result);
            }
            // An error outranks `SUBOPTIMAL`, which outranks success.
            if overall == vk::Result::SUCCESS || result < vk::Result::SUCCESS {
                overall = result;
            }
        }
        Ok(overall)
    })
}
