//! The tile renderer behind Frisket's Vulkan driver.
