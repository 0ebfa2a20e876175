//! Compiles SPIR-V to native SIMD code.
