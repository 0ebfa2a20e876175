//! Surfaces and swapchains.

mod foreign;
mod headless;
mod window;
