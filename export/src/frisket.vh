// The registers and packets of Frisket @VERSION@, for every top and lane count.
// SPDX-License-Identifier: @LICENSE@
//
// Frisket's docs/registers.md says what each name means. A field is a range: beat[`FRISKET_HEADER_OPCODE].
`ifndef FRISKET_VH
`define FRISKET_VH
@DEFINITIONS@
`endif
