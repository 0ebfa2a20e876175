//! A host that stalls every channel at random, and checks the core's side of each handshake.

use fastrand::Rng;
use frisket_regs::{Beat, Counter, Header, Opcode, Register, Status, WriteHeader};
use frisket_sim::core::{self, Outputs, Pins};
use frisket_sim::Lanes;

const PATIENCE: u32 = 3_000_000;

pub struct Bench {
    pins: Pins,
    rng: Rng,
    /// Out of 4, the chance that a channel into the core waits, and that the replies do.
    pub stalls: [u8; 2],
    pub replies: Vec<Beat>,
    pub clocks: u64,
}

impl Bench {
    pub fn new(lanes: Lanes, seed: u64) -> Self {
        let (pins, rng) = (core::power_up(lanes), Rng::with_seed(seed));
        Self { pins, rng, stalls: [1, 1], replies: Vec::new(), clocks: 0 }
    }

    fn waits(&mut self) -> bool {
        self.rng.u8(..4) < self.stalls[0]
    }

    /// Runs a clock, and gives what its edge saw.
    pub fn tick(&mut self) -> Outputs {
        self.pins.inputs.replies_ready = self.rng.u8(..4) >= self.stalls[1];
        let seen = *self.pins.outputs();
        self.pins.tick();
        self.clocks += 1;
        let (inputs, now) = (&self.pins.inputs, self.pins.outputs());
        let is_resetting = inputs.s_axil_awaddr == Register::Reset.address();
        if seen.replies_valid && inputs.replies_ready {
            self.replies.push(seen.replies_data);
        } else if seen.replies_valid && !is_resetting {
            assert!(now.replies_valid && now.replies_data == seen.replies_data, "a reply was withdrawn");
        }
        if seen.s_axil_bvalid && !inputs.s_axil_bready {
            assert!(now.s_axil_bvalid && now.s_axil_bresp == seen.s_axil_bresp, "B was withdrawn");
        }
        if seen.s_axil_rvalid && !inputs.s_axil_rready {
            assert!(now.s_axil_rvalid && now.s_axil_rdata == seen.s_axil_rdata, "R was withdrawn");
        }
        seen
    }

    /// Offers the beats in turn, and gives up when one has waited for `patience` clocks.
    pub fn try_send(&mut self, beats: &[Beat], patience: u32) -> bool {
        beats.iter().all(|&beat| {
            while self.waits() {
                self.pins.inputs.commands_data = self.rng.u128(..);
                self.tick();
            }
            (self.pins.inputs.commands_data, self.pins.inputs.commands_valid) = (beat, true);
            let taken = (0..patience).any(|_| self.tick().commands_ready);
            self.pins.inputs.commands_valid = false;
            taken
        })
    }

    pub fn send(&mut self, beats: &[Beat]) {
        assert!(self.try_send(beats, PATIENCE), "the core takes no commands");
    }

    /// Whether the answer was OKAY. Address and data go in either order.
    pub fn write_bytes(&mut self, address: u16, value: u32, strobes: u8) -> bool {
        let inputs = &mut self.pins.inputs;
        (inputs.s_axil_awaddr, inputs.s_axil_wdata, inputs.s_axil_wstrb) = (address, value, strobes);
        let (mut address_due, mut data_due) = (true, true);
        for _ in 0..PATIENCE {
            self.pins.inputs.s_axil_awvalid |= address_due && !self.waits();
            self.pins.inputs.s_axil_wvalid |= data_due && !self.waits();
            self.pins.inputs.s_axil_bready = !self.waits();
            let seen = self.tick();
            assert!(!seen.s_axil_bvalid || !(address_due || data_due), "B came before its write");
            let inputs = &mut self.pins.inputs;
            if seen.s_axil_bvalid && inputs.s_axil_bready {
                inputs.s_axil_awaddr = 0;
                return seen.s_axil_bresp == 0;
            }
            if inputs.s_axil_awvalid && seen.s_axil_awready {
                (address_due, inputs.s_axil_awvalid) = (false, false);
            }
            if inputs.s_axil_wvalid && seen.s_axil_wready {
                (data_due, inputs.s_axil_wvalid, inputs.s_axil_wdata) = (false, false, !value);
            }
        }
        panic!("a write to {address:#x} was never answered");
    }

    pub fn write(&mut self, address: u16, value: u32) -> bool {
        self.write_bytes(address, value, 0b1111)
    }

    /// The value, if the answer was OKAY.
    pub fn read(&mut self, address: u16) -> Option<u32> {
        (self.pins.inputs.s_axil_araddr, self.pins.inputs.s_axil_arvalid) = (address, true);
        for _ in 0..PATIENCE {
            self.pins.inputs.s_axil_rready = !self.waits();
            let seen = self.tick();
            self.pins.inputs.s_axil_arvalid &= !seen.s_axil_arready;
            if seen.s_axil_rvalid && self.pins.inputs.s_axil_rready {
                return (seen.s_axil_rresp == 0).then_some(seen.s_axil_rdata);
            }
        }
        panic!("a read of {address:#x} was never answered");
    }

    pub fn register(&mut self, register: Register) -> u32 {
        self.read(register.address()).expect("the register can be read")
    }

    pub fn counter(&mut self, counter: Counter) -> u64 {
        u64::from(self.register(Register::Counter(counter)))
            | u64::from(self.register(Register::CounterHigh)) << 32
    }

    pub fn reset(&mut self) {
        assert!(self.write(Register::Reset.address(), 1));
        self.replies.clear();
    }

    pub fn wait_until_idle(&mut self) {
        assert!(
            (0..PATIENCE / 8).any(|_| !Status(self.register(Register::Status)).busy()),
            "the core stays busy"
        );
    }
}

pub fn header(opcode: Opcode) -> Header {
    let mut header = Header::default();
    header.set_opcode(opcode);
    header
}

/// A header over the square of `size` samples at `corner`.
pub fn square(opcode: Opcode, [left, top]: [u8; 2], size: u8) -> Header {
    let mut header = header(opcode);
    header.set_left(left);
    header.set_top(top);
    header.set_right(left + size);
    header.set_bottom(top + size);
    header
}

pub fn write_packet(address: u16, value: u32) -> Beat {
    let mut write = WriteHeader(header(Opcode::Write).0);
    write.set_address(address);
    write.set_value(value);
    write.0
}
