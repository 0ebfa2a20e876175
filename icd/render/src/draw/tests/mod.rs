//! Draws through the simulated unit, and checks the result against what the specification gives.

mod bench;
mod clipping;
mod depth;
mod fragments;
mod geometry;
mod multisampling;
mod primitives;
mod rooms;
mod targets;
mod tiles;
mod visibility;

use ash::vk;

const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;
const RGBA32F: vk::Format = vk::Format::R32G32B32A32_SFLOAT;
