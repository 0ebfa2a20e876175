//! The card's PCI configuration space: one 32-bit BAR, and one MSI vector. It offers no function reset, so the
//! driver has to recover from whatever state it finds.

use frisket_regs::shell::{PCI_ID, SPACE_BYTES};

pub const BYTES: usize = 256;

const COMMAND: usize = 0x04;
const MEMORY_ENABLE: u32 = 1 << 1;
const BUS_MASTER: u32 = 1 << 2;
const HAS_CAPABILITIES: u32 = 1 << 20;
const COPROCESSOR_CLASS: u32 = 0x0B_4000;
const MSI: usize = 0x40;
const MSI_ID: u32 = 0x05;
const MSI_ENABLE: u32 = 1 << 16;
const ID: u32 = (PCI_ID[1] as u32) << 16 | PCI_ID[0] as u32;

/// The offset, first value and writable bits of each word that is not always zero.
const WORDS: [(usize, u32, u32); 9] = [
    (0x00, ID, 0),
    (COMMAND, HAS_CAPABILITIES, MEMORY_ENABLE | BUS_MASTER),
    (0x08, COPROCESSOR_CLASS << 8, 0),
    // BAR 0.
    (0x10, 0, !(SPACE_BYTES as u32 - 1)),
    // The subsystem.
    (0x2C, ID, 0),
    // The first capability.
    (0x34, MSI as u32, 0),
    // MSI's control, address and data.
    (MSI, MSI_ID, MSI_ENABLE),
    (MSI + 4, 0, !0b11),
    (MSI + 8, 0, 0xFFFF),
];

pub struct ConfigSpace {
    bytes: [u8; BYTES],
    writable: [u8; BYTES],
}

impl ConfigSpace {
    pub fn new() -> Self {
        let mut space = Self { bytes: [0; BYTES], writable: [0; BYTES] };
        for (offset, value, writable) in WORDS {
            space.bytes[offset..][..4].copy_from_slice(&value.to_le_bytes());
            space.writable[offset..][..4].copy_from_slice(&writable.to_le_bytes());
        }
        space
    }

    pub fn read(&self, offset: usize, data: &mut [u8]) {
        data.iter_mut().zip(self.bytes.iter().skip(offset)).for_each(|(to, from)| *to = *from);
    }

    pub fn write(&mut self, offset: usize, data: &[u8]) {
        for ((byte, writable), new) in self.bytes.iter_mut().zip(self.writable).skip(offset).zip(data) {
            *byte = *byte & !writable | new & writable;
        }
    }

    pub fn decodes_memory(&self) -> bool {
        u32::from(self.bytes[COMMAND]) & MEMORY_ENABLE != 0
    }

    pub fn is_bus_master(&self) -> bool {
        u32::from(self.bytes[COMMAND]) & BUS_MASTER != 0
    }
}
