//! A UART with 8 data bits, no parity and one stop bit. A phase that wraps once for each bit times it, so the
//! clock need be no multiple of the baud rate. Give it at least eight clocks a bit.

use crate::prelude::*;

/// Pulses `tick` on the clock after each wrap of the phase.
#[derive(Default, LogicBlock)]
struct BitClock {
    pub clock: Input<Clock>,
    pub step: Input<Bits<16>>,
    /// Keeps the next tick half a bit away, less the two clocks that a start takes to get here.
    pub hold: Input<Bit>,
    pub tick: Output<Bit>,
    phase: DFF<Bits<17>>,
}

impl Logic for BitClock {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.tick.next = self.phase.q.val().get_bit(16);
        self.phase.d.next = (self.phase.q.val() & 0xFFFF) + bit_cast::<17, 16>(self.step.val());
        if self.hold.val() {
            self.phase.d.next = (bit_cast::<17, 16>(self.step.val()) << 1) | 0x8000;
        }
    }
}

/// Samples each bit in its middle. It cannot be stalled, and leaves errors to the frame's CRC.
#[derive(Default, LogicBlock)]
pub struct UartReceiver {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub step: Input<Bits<16>>,
    /// From a pin, at any time.
    pub line: Input<Bit>,
    /// For one clock, `data` is a new byte.
    pub strobe: Output<Bit>,
    pub data: Output<Bits<8>>,
    bits: BitClock,
    unsettled: DFF<Bit>,
    level: DFF<Bit>,
    receiving: DFF<Bit>,
    sampled: DFF<Bits<4>>,
    shift: DFF<Bits<8>>,
    done: DFF<Bit>,
}

impl Logic for UartReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bits);
        dff_setup!(self, clock, unsettled, level, receiving, sampled, shift, done);
        self.unsettled.d.next = self.line.val();
        self.level.d.next = self.unsettled.q.val();
        self.bits.step.next = self.step.val();
        self.bits.hold.next = !self.receiving.q.val();
        self.strobe.next = self.done.q.val();
        self.data.next = self.shift.q.val();

        self.done.d.next = false;
        if !self.receiving.q.val() {
            self.receiving.d.next = !self.level.q.val();
            self.sampled.d.next = 0.into();
        } else if self.bits.tick.val() {
            self.sampled.d.next = self.sampled.q.val() + 1;
            if self.sampled.q.val() == 9 {
                self.receiving.d.next = false;
                self.done.d.next = true;
            } else if self.sampled.q.val() == 0 && self.level.q.val() {
                // A glitch, and no start bit.
                self.receiving.d.next = false;
            } else {
                self.shift.d.next =
                    (self.shift.q.val() >> 1) | (bit_cast::<8, 1>(self.level.q.val().into()) << 7);
            }
        }
        if self.reset.val() {
            self.receiving.d.next = false;
        }
    }
}

/// Sends bytes with no gap between them.
#[derive(Default, LogicBlock)]
pub struct UartTransmitter {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub step: Input<Bits<16>>,
    pub bytes: Sink<Bits<8>>,
    pub line: Output<Bit>,
    bits: BitClock,
    /// What is left to send, the next in bit 0. The stop bit is its highest one.
    shift: DFF<Bits<9>>,
    /// Inverted, so that the line is idle from the moment that the FPGA's flip-flops start at zero.
    line_low: DFF<Bit>,
}

impl Logic for UartTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bits);
        dff_setup!(self, clock, shift, line_low);
        self.bits.step.next = self.step.val();
        self.bits.hold.next = self.reset.val();
        self.line.next = !self.line_low.q.val();
        self.bytes.ready.next = self.bits.tick.val() && self.shift.q.val() == 0;
        if self.bits.tick.val() {
            if self.shift.q.val() != 0 {
                self.line_low.d.next = !self.shift.q.val().get_bit(0);
                self.shift.d.next = self.shift.q.val() >> 1;
            } else if self.bytes.valid.val() {
                self.line_low.d.next = true;
                self.shift.d.next = bit_cast::<9, 8>(self.bytes.data.val()) | 0x100;
            }
        }
        if self.reset.val() {
            self.shift.d.next = 0.into();
            self.line_low.d.next = false;
        }
    }
}
