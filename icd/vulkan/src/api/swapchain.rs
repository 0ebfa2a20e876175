//! Swapchains. Presenting waits for the queue and copies the image out, so the image is free again at once.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use frisket_render::Memory;
use parking_lot::Mutex;

use super::image::new_image;
use super::surface::FORMATS;
use super::{Allocator, create, destroy};
use crate::abi::{array, enumerate};
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Failure, Violation, status};
use crate::handle::{Handle, Owned, handles};
use crate::x11::Window;

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateSwapchainKHR,
    vkDestroySwapchainKHR = destroy,
    vkGetSwapchainImagesKHR,
    vkAcquireNextImageKHR,
    vkQueuePresentKHR,
    vkAcquireNextImage2KHR,
];

handles!(vk::SwapchainKHR => Swapchain);

pub struct Swapchain {
    window: Arc<Option<Window>>,
    extent: vk::Extent2D,
    images: Vec<vk::Image>,
    _owner_of_images: Owned<vk::Image>,
    /// The pixels of each image.
    pub(super) pixels: Vec<Memory>,
    /// The images that the application does not hold, the longest free first.
    free: Mutex<VecDeque<u32>>,
}

impl Swapchain {
    fn present(&self, index: u32) -> Result<vk::Result, Failure> {
        let mut free = self.free.lock();
        let pixels = self.pixels.get(index as usize).filter(|_| !free.contains(&index)).ok_or_else(|| {
            Violation::new("pImageIndices-01430", "the image has not been acquired").fail("VkPresentInfoKHR")
        })?;
        free.push_back(index);
        let Some(window) = &*self.window else { return Ok(vk::Result::SUCCESS) };
        window.show(pixels, self.extent)?;
        Ok(if window.extent()? == self.extent { vk::Result::SUCCESS } else { vk::Result::SUBOPTIMAL_KHR })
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
            ..
        } = *info;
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
            let memory = Memory::allocate(image.size())?;
            image.bind(memory.clone());
            images.push(owner.create(image));
            pixels.push(memory);
        }
        let free = Mutex::new((0..min_image_count).collect());
        Ok(Swapchain {
            window: surface.share(),
            extent: image_extent,
            images,
            _owner_of_images: owner,
            pixels,
            free,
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

/// Only a present frees an image, and none can run during this call, so waiting would not help.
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
        let Some(free) = swapchain.get().free.lock().pop_front() else {
            return Ok(if timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT });
        };
        index.write(free);
        if let Some(fence) = fence.non_null() {
            monitor.set(fence.get());
        }
        Ok(vk::Result::SUCCESS)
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
        queue.wait_idle()?;
        let indices = array(info.p_image_indices, info.swapchain_count);
        let mut overall = vk::Result::SUCCESS;
        for (place, swapchain) in array(info.p_swapchains, info.swapchain_count).iter().enumerate() {
            let result = status(|| swapchain.get().present(indices[place]));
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
