//! The four registers of one ring. They answer to an access a clock after it appears.

use frisket_regs::shell::{RING_ORDERS, Ring, ShellRegister};

use super::ring::{Index, RingSetting};
use crate::bus::Access;
use crate::prelude::*;

pub fn address_of(register: ShellRegister) -> Constant<Bits<12>> {
    constant(register.address())
}

#[derive(SmartDefault, LogicBlock)]
pub struct RingRegisters {
    pub clock: Input<Clock>,
    pub reset: Input<Bit>,
    pub access: Input<Access>,
    /// Carry the write out.
    pub write: Input<Bit>,
    /// The DMA is active: the base and order are fixed, and the host's index counts.
    pub locked: Input<Bit>,
    pub shell_index: Input<Index>,
    pub setting: Output<RingSetting>,
    /// What the register holds, or zero.
    pub value: Output<Bits<32>>,
    pub readable: Output<Bit>,
    pub writable: Output<Bit>,
    #[default(constant(0))]
    base_address: Constant<Bits<12>>,
    #[default(constant(0))]
    order_address: Constant<Bits<12>>,
    #[default(constant(0))]
    host_index_address: Constant<Bits<12>>,
    #[default(constant(0))]
    shell_index_address: Constant<Bits<12>>,
    #[default(constant(*RING_ORDERS.start()))]
    least_order: Constant<Bits<4>>,
    #[default(constant(u16::MAX))]
    ones: Constant<Index>,
    is_base: DFF<Bit>,
    is_order: DFF<Bit>,
    shown: DFF<Bits<32>>,
    can_read: DFF<Bit>,
    can_write: DFF<Bit>,
    base: DFF<Bits<24>>,
    order: DFF<Bits<4>>,
    mask: DFF<Index>,
    host_index: DFF<Index>,
    word: Wire<Bits<32>>,
    new_order: Wire<Bits<4>>,
    above_mask: Wire<Index>,
}

impl RingRegisters {
    pub fn new(ring: Ring) -> Self {
        let (head, tail) = (ShellRegister::Head(ring), ShellRegister::Tail(ring));
        let (host_index, shell_index) = if ring == Ring::Command { (tail, head) } else { (head, tail) };
        Self {
            base_address: address_of(ShellRegister::Base(ring)),
            order_address: address_of(ShellRegister::Order(ring)),
            host_index_address: address_of(host_index),
            shell_index_address: address_of(shell_index),
            ..Self::default()
        }
    }
}

impl Logic for RingRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_base, is_order, shown, can_read, can_write, base, order, mask, host_index);
        self.value.next = self.shown.q.val();
        self.readable.next = self.can_read.q.val();
        self.writable.next = self.can_write.q.val();
        self.above_mask.next = self.ones.val() << self.order.q.val();
        self.mask.d.next = !self.above_mask.val();
        self.setting.next.base = self.base.q.val();
        self.setting.next.mask = self.mask.q.val();
        self.setting.next.host_index = self.host_index.q.val();

        self.word.next = self.access.val().value;
        self.new_order.next = self.word.val().get_bits::<4>(0);
        self.is_base.d.next = self.access.val().address == self.base_address.val();
        self.is_order.d.next = self.access.val().address == self.order_address.val();
        self.shown.d.next = 0.into();
        self.can_read.d.next = true;
        self.can_write.d.next = false;
        if self.access.val().address == self.base_address.val() {
            self.shown.d.next = bit_cast::<32, 24>(self.base.q.val()) << 8;
            self.can_write.d.next = !self.locked.val();
        } else if self.access.val().address == self.order_address.val() {
            self.shown.d.next = bit_cast::<32, 4>(self.order.q.val());
            self.can_write.d.next = !self.locked.val()
                && self.new_order.val() >= self.least_order.val()
                && self.word.val().get_bits::<28>(4) == 0;
        } else if self.access.val().address == self.host_index_address.val() {
            self.shown.d.next = bit_cast::<32, 16>(self.host_index.q.val());
            self.can_write.d.next = self.locked.val();
        } else if self.access.val().address == self.shell_index_address.val() {
            self.shown.d.next = bit_cast::<32, 16>(self.shell_index.val());
        } else {
            self.can_read.d.next = false;
        }

        if self.write.val() && self.can_write.q.val() {
            if self.is_base.q.val() {
                self.base.d.next = self.word.val().get_bits::<24>(8);
            } else if self.is_order.q.val() {
                self.order.d.next = self.new_order.val();
            } else {
                self.host_index.d.next = self.word.val().get_bits::<16>(0);
            }
        }
        if !self.locked.val() {
            self.host_index.d.next = 0.into();
        }
        if self.reset.val() {
            self.base.d.next = 0.into();
            self.order.d.next = self.least_order.val();
            self.host_index.d.next = 0.into();
        }
    }
}
