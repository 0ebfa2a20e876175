//! The 16-lane core in its AXI shell, and a bridge to put it behind.

use std::collections::VecDeque;

use frisket_regs::{ACCESS_TIMEOUT_CLOCKS, Beat};

use crate::Fault;

include!(concat!(env!("OUT_DIR"), "/shell.rs"));

const OKAY: u8 = 0b00;
const SLAVE_ERROR: u8 = 0b10;
/// Clocks without traffic after which a busy shell can only be waiting for the host or the bus. The core
/// works through its queue and the shell's backlog in less.
const PATIENCE: u32 = 2 * ACCESS_TIMEOUT_CLOCKS;
/// Clocks that an event needs to take effect: `busy` rises after a doorbell, and `irq` after `busy` falls.
const AFTERMATH: u32 = 16;

/// The shell at its pins.
pub type Pins = crate::Model<Inputs, Outputs>;

/// A shell whose reset has just been pulsed.
pub fn power_up() -> Pins {
    let mut pins = shell16();
    for reset in [true, true, false] {
        pins.inputs.reset = reset;
        pins.tick();
    }
    pins
}

/// How the host's side answers a burst.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The bytes were moved.
    Done,
    /// The shell gets SLVERR.
    Error,
    /// The shell gets no answer.
    Never,
}

/// What the shell's DMA and interrupt reach.
pub trait Host {
    /// Fills `bytes` from the bus address.
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Answer;
    /// Stores `bytes` at the bus address.
    fn write(&mut self, address: u32, bytes: &[u8]) -> Answer;
    /// The interrupt line has risen.
    fn interrupt(&mut self);
}

/// The shell behind an ideal bridge, which never stalls and answers a burst on the next clock. Time passes
/// only during a call.
pub struct Bridge<H> {
    /// The far side.
    pub host: H,
    pins: Pins,
    /// Data, response and `rlast` of each beat that the R channel has yet to carry.
    read_beats: VecDeque<(Beat, u8, bool)>,
    write_addresses: VecDeque<u32>,
    /// The data of each burst that waits for its address, and last that of the burst under way.
    write_data: VecDeque<Vec<u8>>,
    write_responses: VecDeque<u8>,
    uneventful_clocks: u32,
}

impl<H: Host> Bridge<H> {
    /// Powers a shell up.
    pub fn new(host: H) -> Self {
        let mut pins = power_up();
        let inputs = &mut pins.inputs;
        (inputs.m_axi_arready, inputs.m_axi_awready, inputs.m_axi_wready) = (true, true, true);
        (inputs.s_axil_bready, inputs.s_axil_rready, inputs.s_axil_wstrb) = (true, true, 0b1111);
        Self {
            host,
            pins,
            read_beats: VecDeque::new(),
            write_addresses: VecDeque::new(),
            write_data: VecDeque::from([Vec::new()]),
            write_responses: VecDeque::new(),
            uneventful_clocks: 0,
        }
    }

    /// One read on the AXI4-Lite port.
    pub fn read(&mut self, address: u16) -> Result<u32, Fault> {
        (self.pins.inputs.s_axil_araddr, self.pins.inputs.s_axil_arvalid) = (address, true);
        self.finish_access().map(|answer| answer.s_axil_rdata)
    }

    /// One write on the AXI4-Lite port.
    pub fn write(&mut self, address: u16, value: u32) -> Result<(), Fault> {
        let inputs = &mut self.pins.inputs;
        (inputs.s_axil_awaddr, inputs.s_axil_awvalid) = (address, true);
        (inputs.s_axil_wdata, inputs.s_axil_wvalid) = (value, true);
        self.finish_access().map(drop)
    }

    /// Whether more clocks could change anything before the next register access.
    pub fn has_work(&self) -> bool {
        let has_answers = !self.read_beats.is_empty() || !self.write_responses.is_empty();
        has_answers || self.uneventful_clocks < if self.pins.outputs().busy { PATIENCE } else { AFTERMATH }
    }

    /// Runs a clock, and gives what its edge saw.
    pub fn tick(&mut self) -> Outputs {
        let inputs = &mut self.pins.inputs;
        inputs.m_axi_rvalid = !self.read_beats.is_empty();
        (inputs.m_axi_rdata, inputs.m_axi_rresp, inputs.m_axi_rlast) =
            self.read_beats.front().copied().unwrap_or_default();
        inputs.m_axi_bvalid = !self.write_responses.is_empty();
        inputs.m_axi_bresp = self.write_responses.front().copied().unwrap_or_default();
        let seen = *self.pins.outputs();
        self.pins.tick();

        let has_traffic = seen.m_axi_arvalid || seen.m_axi_wvalid || seen.s_axil_bvalid;
        let is_event = has_traffic || seen.busy != self.pins.outputs().busy;
        self.uneventful_clocks = if is_event { 0 } else { self.uneventful_clocks.saturating_add(1) };
        self.serve_reads(&seen);
        self.serve_writes(&seen);
        if self.pins.outputs().irq && !seen.irq {
            self.host.interrupt();
        }
        seen
    }

    fn serve_reads(&mut self, seen: &Outputs) {
        if seen.m_axi_rready {
            self.read_beats.pop_front();
        }
        if seen.m_axi_arvalid {
            let mut beats = vec![[0; size_of::<Beat>()]; usize::from(seen.m_axi_arlen) + 1];
            if let Some(response) = response(self.host.read(seen.m_axi_araddr, beats.as_flattened_mut())) {
                let beat = |(index, bytes)| (Beat::from_le_bytes(bytes), response, index == seen.m_axi_arlen);
                self.read_beats.extend((0..=seen.m_axi_arlen).zip(beats).map(beat));
            }
        }
    }

    fn serve_writes(&mut self, seen: &Outputs) {
        if seen.m_axi_bready {
            self.write_responses.pop_front();
        }
        if seen.m_axi_awvalid {
            self.write_addresses.push_back(seen.m_axi_awaddr);
        }
        if seen.m_axi_wvalid {
            self.write_data.back_mut().expect("a burst is open").extend(seen.m_axi_wdata.to_le_bytes());
            if seen.m_axi_wlast {
                self.write_data.push_back(Vec::new());
            }
        }
        if self.write_data.len() > 1
            && let Some(address) = self.write_addresses.pop_front()
            && let Some(bytes) = self.write_data.pop_front()
        {
            self.write_responses.extend(response(self.host.write(address, &bytes)));
        }
    }

    fn finish_access(&mut self) -> Result<Outputs, Fault> {
        for _ in 0..PATIENCE {
            let seen = self.tick();
            let inputs = &mut self.pins.inputs;
            inputs.s_axil_arvalid &= !seen.s_axil_arready;
            inputs.s_axil_awvalid &= !seen.s_axil_awready;
            inputs.s_axil_wvalid &= !seen.s_axil_wready;
            if seen.s_axil_rvalid || seen.s_axil_bvalid {
                let response = if seen.s_axil_rvalid { seen.s_axil_rresp } else { seen.s_axil_bresp };
                return if response == OKAY { Ok(seen) } else { Err(Fault::Refused) };
            }
        }
        Err(Fault::Stuck)
    }
}

fn response(answer: Answer) -> Option<u8> {
    match answer {
        Answer::Done => Some(OKAY),
        Answer::Error => Some(SLAVE_ERROR),
        Answer::Never => None,
    }
}
