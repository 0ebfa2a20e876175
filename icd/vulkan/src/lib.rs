//! The Vulkan entry points of Frisket's driver.
