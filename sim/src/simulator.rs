//! A host for the core that offers a command and takes a reply on every clock. Time passes only during a call.

use frisket_regs::{ACCESS_TIMEOUT_CLOCKS, Beat};

use crate::Lanes;
use crate::core::{self, Outputs, Pins};

/// Clocks without progress after which the unit counts as stuck. A full queue of the longest packets, on one
/// lane, takes less.
const PATIENCE: u32 = 2 * ACCESS_TIMEOUT_CLOCKS;

/// Why a call to the simulator failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The register port answered with an error.
    Refused,
    /// What was waited for did not come.
    Stuck,
}

/// Sees each clock of a [`Simulator`].
pub trait Watcher {
    /// The inputs for the clock are on the pins.
    fn before_clock(&mut self, pins: &mut Pins);
}

/// Nobody watches, which costs nothing.
impl Watcher for () {
    #[inline]
    fn before_clock(&mut self, _: &mut Pins) {}
}

/// The simulated core, at the level of register accesses and beats.
pub struct Simulator<W = ()> {
    /// What sees each clock.
    pub watcher: W,
    pins: Pins,
    replies: Vec<Beat>,
}

impl Simulator {
    /// Powers a unit up.
    pub fn new(lanes: Lanes) -> Self {
        Self::watched(core::power_up(lanes), ())
    }
}

impl<W: Watcher> Simulator<W> {
    /// Drives a core that has been powered up.
    pub fn watched(mut pins: Pins, watcher: W) -> Self {
        pins.inputs.replies_ready = true;
        pins.inputs.s_axil_bready = true;
        pins.inputs.s_axil_rready = true;
        pins.inputs.s_axil_wstrb = 0b1111;
        Self { watcher, pins, replies: Vec::new() }
    }

    /// One read on the AXI4-Lite port.
    pub fn read(&mut self, address: u16) -> Result<u32, Fault> {
        self.pins.inputs.s_axil_araddr = address;
        self.pins.inputs.s_axil_arvalid = true;
        self.run_until(|pins| pins.s_axil_arready)?;
        self.pins.inputs.s_axil_arvalid = false;
        let answer = self.run_until(|pins| pins.s_axil_rvalid)?;
        check(answer.s_axil_rresp).map(|()| answer.s_axil_rdata)
    }

    /// One write on the AXI4-Lite port.
    pub fn write(&mut self, address: u16, value: u32) -> Result<(), Fault> {
        let inputs = &mut self.pins.inputs;
        (inputs.s_axil_awaddr, inputs.s_axil_wdata) = (address, value);
        (inputs.s_axil_awvalid, inputs.s_axil_wvalid) = (true, true);
        // With no write under way, the core is ready for both at once.
        self.run_until(|pins| pins.s_axil_awready && pins.s_axil_wready)?;
        (self.pins.inputs.s_axil_awvalid, self.pins.inputs.s_axil_wvalid) = (false, false);
        check(self.run_until(|pins| pins.s_axil_bvalid)?.s_axil_bresp)
    }

    /// Runs until the unit has taken all of `commands`.
    pub fn send(&mut self, commands: &[Beat]) -> Result<(), Fault> {
        self.pins.inputs.commands_valid = true;
        let sent = commands.iter().try_for_each(|&beat| {
            self.pins.inputs.commands_data = beat;
            self.run_until(|pins| pins.commands_ready).map(drop)
        });
        self.pins.inputs.commands_valid = false;
        sent
    }

    /// Runs until the reply to a fence has come.
    pub fn wait_for_fence(&mut self) -> Result<(), Fault> {
        self.run_until(|pins| pins.replies_valid && pins.replies_last).map(drop)
    }

    /// The reply beats that have come since the last call.
    pub fn take_replies(&mut self) -> impl ExactSizeIterator<Item = Beat> {
        self.replies.drain(..)
    }

    /// Runs through the first clock whose edge sees `condition`, and gives what that edge saw.
    #[inline]
    fn run_until(&mut self, condition: impl Fn(&Outputs) -> bool) -> Result<Outputs, Fault> {
        for _ in 0..PATIENCE {
            let seen = *self.pins.outputs();
            if seen.replies_valid {
                self.replies.push(seen.replies_data);
            }
            self.watcher.before_clock(&mut self.pins);
            self.pins.tick();
            if condition(&seen) {
                return Ok(seen);
            }
        }
        Err(Fault::Stuck)
    }
}

fn check(response: u8) -> Result<(), Fault> {
    if response == 0 { Ok(()) } else { Err(Fault::Refused) }
}
