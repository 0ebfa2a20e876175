//! Compiles GLSL with glslang, both as it comes and optimised, runs it, and checks the results against Rust.

mod control;
mod doubles;
mod graphics;
mod harness;
mod limits;
mod math;
mod memory;
mod refusal;
