//! Frisket's Vulkan driver, as the Khronos loader sees it.
//!
//! Each Vulkan command is a function of the same name under `api/`, one topic a file. It only translates:
//! it checks its arguments, and turns them into the safe types of `frisket-render`, which does the work.

mod abi;
mod api;
mod depth_clamp_control;
mod dispatch;
mod extensions;
mod failure;
mod handle;
mod loader;
mod private_data;
mod window;

pub use loader::{vk_icdGetInstanceProcAddr, vk_icdNegotiateLoaderICDInterfaceVersion};
