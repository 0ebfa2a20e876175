//! The pins of an AXI4 master.

use crate::prelude::*;

/// The master's side of an AXI4 bus, with 32 bits of address and 128 of data. It has no IDs, so its reads are
/// answered in order, and so are its writes.
#[derive(Default, LogicInterface)]
pub struct AxiMaster {
    pub araddr: Output<Bits<32>>,
    pub arlen: Output<Bits<8>>,
    pub arsize: Output<Bits<3>>,
    pub arburst: Output<Bits<2>>,
    pub arcache: Output<Bits<4>>,
    pub arprot: Output<Bits<3>>,
    pub arvalid: Output<Bit>,
    pub arready: Input<Bit>,
    pub rdata: Input<Bits<128>>,
    pub rresp: Input<Bits<2>>,
    pub rlast: Input<Bit>,
    pub rvalid: Input<Bit>,
    pub rready: Output<Bit>,
    pub awaddr: Output<Bits<32>>,
    pub awlen: Output<Bits<8>>,
    pub awsize: Output<Bits<3>>,
    pub awburst: Output<Bits<2>>,
    pub awcache: Output<Bits<4>>,
    pub awprot: Output<Bits<3>>,
    pub awvalid: Output<Bit>,
    pub awready: Input<Bit>,
    pub wdata: Output<Bits<128>>,
    pub wstrb: Output<Bits<16>>,
    pub wlast: Output<Bit>,
    pub wvalid: Output<Bit>,
    pub wready: Input<Bit>,
    pub bresp: Input<Bits<2>>,
    pub bvalid: Input<Bit>,
    pub bready: Output<Bit>,
}
