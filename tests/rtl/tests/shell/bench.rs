//! A host for the shell: register accesses with random delays, and its side of the two rings.

use fastrand::Rng;
use frisket_regs::shell::{Ring, ShellRegister};
use frisket_regs::{Beat, Register, ShellStatus};
use frisket_sim::shell::{self, Outputs, Pins};

use crate::bus::{Bus, Manner, Memory};

const PATIENCE: u32 = 100_000;

pub struct Bench {
    pub bus: Bus,
    pub rng: Rng,
    /// Commands that are in the ring or have been.
    pub sent: usize,
    pub replies: Vec<Beat>,
    pins: Pins,
}

impl Bench {
    pub fn new(manner: Manner, seed: u64) -> Self {
        let (bus, rng) = (Bus::new(manner, !seed), Rng::with_seed(seed));
        Self { bus, rng, sent: 0, replies: Vec::new(), pins: shell::power_up() }
    }

    /// Runs a clock, and gives what its edge saw.
    pub fn tick(&mut self) -> Outputs {
        let seen = *self.pins.outputs();
        self.bus.drive(&mut self.pins.inputs, &seen);
        self.pins.tick();
        let now = *self.pins.outputs();
        self.bus.observe(&mut self.pins.inputs, &seen, &now);
        seen
    }

    pub fn run(&mut self, clocks: u32) {
        (0..clocks).for_each(|_| _ = self.tick());
    }

    /// Pulses the reset pin, which also resets the bus.
    pub fn pulse_reset(&mut self) {
        self.pins.inputs = shell::Inputs { reset: true, ..Default::default() };
        (0..2).for_each(|_| self.pins.tick());
        self.pins.inputs.reset = false;
        self.bus = Bus::new(self.bus.manner.clone(), self.rng.u64(..));
    }

    pub fn interrupts(&self) -> bool {
        self.pins.outputs().irq
    }

    /// A write of these bytes, or else a read. Gives the data if the answer was OKAY.
    pub fn access(&mut self, address: u16, write: Option<(u32, u8)>) -> Option<u32> {
        // The clocks before the address is offered, before the data is, and before the answer is taken.
        let [address_at, data_at, answer_at] = [4, 4, 24].map(|most| self.rng.u32(..most));
        for clock in 0..PATIENCE {
            let pins = &mut self.pins.inputs;
            match write {
                Some(_) if clock == address_at => (pins.s_axil_awaddr, pins.s_axil_awvalid) = (address, true),
                None if clock == address_at => (pins.s_axil_araddr, pins.s_axil_arvalid) = (address, true),
                _ => {}
            }
            if let Some((value, strobes)) = write.filter(|_| clock == data_at) {
                (pins.s_axil_wdata, pins.s_axil_wstrb, pins.s_axil_wvalid) = (value, strobes, true);
            }
            (pins.s_axil_bready, pins.s_axil_rready) = (clock >= answer_at, clock >= answer_at);
            let seen = self.tick();
            let pins = &mut self.pins.inputs;
            if pins.s_axil_awvalid && seen.s_axil_awready {
                (pins.s_axil_awvalid, pins.s_axil_awaddr) = (false, self.rng.u16(..0x1000));
            }
            if pins.s_axil_wvalid && seen.s_axil_wready {
                (pins.s_axil_wvalid, pins.s_axil_wdata) = (false, self.rng.u32(..));
            }
            if pins.s_axil_arvalid && seen.s_axil_arready {
                (pins.s_axil_arvalid, pins.s_axil_araddr) = (false, self.rng.u16(..0x1000));
            }
            if clock >= answer_at && (seen.s_axil_bvalid || seen.s_axil_rvalid) {
                assert_eq!((seen.s_axil_bvalid, seen.s_axil_rvalid), (write.is_some(), write.is_none()));
                let response = if write.is_some() { seen.s_axil_bresp } else { seen.s_axil_rresp };
                return (response == 0).then_some(seen.s_axil_rdata);
            }
        }
        panic!("an access to {address:#x} was never answered");
    }

    pub fn try_write(&mut self, address: u16, value: u32) -> bool {
        self.access(address, Some((value, 0b1111))).is_some()
    }

    pub fn set(&mut self, register: ShellRegister, value: u32) {
        assert!(self.try_write(register.address(), value), "{register} refused {value:#x}");
    }

    pub fn get(&mut self, register: ShellRegister) -> u32 {
        self.access(register.address(), None).expect("the register can be read")
    }

    pub fn status(&mut self) -> ShellStatus {
        ShellStatus(self.get(ShellRegister::Status))
    }

    pub fn stop(&mut self) {
        self.set(ShellRegister::Run, 0);
        assert!((0..PATIENCE).any(|_| !self.status().active()), "the shell does not stop");
        assert!(self.bus.is_quiet(), "the shell stopped with bursts under way");
    }

    /// Starts afresh, with rings of these orders at random places.
    pub fn start(&mut self, orders: [u32; 2]) {
        self.stop();
        assert!(self.try_write(Register::Reset.address(), 1));
        for (ring, order) in Ring::ALL.into_iter().zip(orders) {
            let (base, beats) = (self.rng.u32(..0xFFF0_0000) & !0xFF, vec![Beat::MAX; 1 << order]);
            let granted = if ring == Ring::Reply { beats.len() } else { 0 };
            *self.bus.ring(ring) = Memory { base, beats, granted, ..Memory::default() };
            self.set(ShellRegister::Base(ring), base);
            self.set(ShellRegister::Order(ring), order);
        }
        self.set(ShellRegister::Run, 1);
        (self.sent, self.replies) = (0, Vec::new());
    }

    /// Puts as many commands in the ring as fit, and gives their number.
    pub fn offer(&mut self, commands: &[Beat]) -> usize {
        let held = (self.sent as u16).wrapping_sub(self.get(ShellRegister::Head(Ring::Command)) as u16);
        let ring = self.bus.ring(Ring::Command);
        let count = commands.len().min(ring.beats.len() - usize::from(held));
        (self.sent..).zip(&commands[..count]).for_each(|(count, &beat)| *ring.slot(count) = beat);
        self.sent += count;
        ring.granted = self.sent;
        self.set(ShellRegister::DOORBELL, (self.sent as u16).into());
        count
    }

    /// Takes up to `most` replies from the ring, and gives how many there were.
    pub fn collect(&mut self, most: usize) -> usize {
        let taken = self.replies.len();
        let held =
            usize::from((self.get(ShellRegister::Tail(Ring::Reply)) as u16).wrapping_sub(taken as u16));
        let ring = self.bus.ring(Ring::Reply);
        self.replies.extend((taken..taken + held.min(most)).map(|count| *ring.slot(count)));
        ring.granted = self.replies.len() + ring.beats.len();
        self.set(ShellRegister::Head(Ring::Reply), (self.replies.len() as u16).into());
        held
    }

    /// Sends all of `commands` and collects the replies, as a host that does nothing until it is interrupted.
    /// It ends early at an error.
    pub fn exchange(&mut self, mut commands: &[Beat]) -> ShellStatus {
        loop {
            self.set(ShellRegister::Acknowledge, 1);
            let (status, was_all_sent) = (self.status(), commands.is_empty());
            self.collect(usize::MAX);
            if status.read_error() || status.write_error() || (was_all_sent && status.idle()) {
                return status;
            }
            commands = &commands[self.offer(commands)..];
            assert!((0..PATIENCE).any(|_| self.tick().irq), "no interrupt came");
        }
    }
}
