//! Vulkan programs that test Frisket's driver.
