// Frisket @VERSION@, a Vulkan stencil and depth unit, from `frisket export --top @TOP@ --lanes @LANES@`.
// SPDX-License-Identifier: @LICENSE@
//
// Verilog-2001, with no vendor's primitives. Frisket's docs/integration.md describes the ports.

@TOP_MODULE@

// The rest is generated from rust-hdl. It has these waivers, which end with it.
/* verilator lint_save */
/* verilator lint_off DECLFILENAME */ // All modules share one file.
/* verilator lint_off WIDTH */ // Each literal has 32 or 64 bits, and a cast is a mask and an assignment.
/* verilator lint_off UNUSEDPARAM */ // A module declares every value of each enum that it carries.
/* verilator lint_off UNUSEDSIGNAL */ // A struct travels whole, and a block reads only the fields that it needs.

@LOGIC@
/* verilator lint_restore */
