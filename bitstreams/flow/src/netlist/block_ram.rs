//! The ECP5's DP16KD, with two ports of one width and no output register.

use anyhow::{Result, ensure};

use super::cells::{Cell, Net, Pin, number};

const ADDRESS_PINS: usize = 14;
const BYTE: u64 = 0x1FF;

struct Port {
    enable: Pin,
    write: Pin,
    reset: Pin,
    select: Vec<Pin>,
    address: Vec<Pin>,
    data: Vec<Pin>,
    outputs: Vec<Option<Net>>,
}

pub struct BlockRam {
    ports: [Port; 2],
    width: usize,
    /// The low address pins that a word of this width leaves unused.
    unused_pins: u32,
    words: Vec<u64>,
}

impl BlockRam {
    pub fn new(cell: &Cell) -> Result<Self> {
        let width = cell.number("DATA_WIDTH_A")? as usize;
        ensure!(
            cell.number("DATA_WIDTH_B")? as usize == width,
            "there is no model of a DP16KD with two widths"
        );
        for side in ["A", "B"] {
            let [register, decode, mode] =
                ["REGMODE", "CSDECODE", "WRITEMODE"].map(|name| format!("{name}_{side}"));
            cell.require(&[(&register, "NOREG"), (&decode, "0b000"), (&mode, "READBEFOREWRITE")])?;
        }
        let ports = ["A", "B"].map(|side| Port {
            enable: cell.pin(&format!("CE{side}")),
            write: cell.pin(&format!("WE{side}")),
            reset: cell.pin(&format!("RST{side}")),
            select: cell.pins(&format!("CS{side}"), 3),
            address: cell.pins(&format!("AD{side}"), ADDRESS_PINS),
            data: cell.pins(&format!("DI{side}"), width),
            outputs: cell.outputs(&format!("DO{side}"), width),
        });
        let unused_pins = width.ilog2();
        Ok(Self { ports, width, unused_pins, words: vec![0; 1 << (ADDRESS_PINS as u32 - unused_pins)] })
    }

    /// Runs a clock's edge, and appends the levels that the outputs take after it.
    pub fn clock(&mut self, levels: &[bool], updates: &mut Vec<(Net, bool)>) {
        let accesses = self.ports.each_ref().map(|port| {
            let is_chosen = port.enable.level(levels) && number(&port.select, levels) == 0;
            is_chosen.then(|| (number(&port.address, levels), port.write.level(levels)))
        });
        let place = |address: u64| (address >> self.unused_pins) as usize;
        for (side, port) in self.ports.iter().enumerate() {
            let Some((address, _)) = accesses[side] else { continue };
            let mut word = if port.reset.level(levels) { 0 } else { self.words[place(address)] };
            // What the other port is writing reads as anything, so make it wrong.
            if accesses[1 - side].is_some_and(|(other, writes)| writes && place(other) == place(address)) {
                word = !word;
            }
            let outputs = port
                .outputs
                .iter()
                .enumerate()
                .filter_map(|(bit, net)| Some(((*net)?, word >> bit & 1 == 1)));
            updates.extend(outputs.filter(|&(net, level)| levels[net] != level));
        }
        for (port, access) in self.ports.iter().zip(accesses) {
            let Some((address, true)) = access else { continue };
            // At 18 bits, the two lowest address pins each enable nine.
            let mask = if self.width == 18 {
                ((address & 1) * BYTE) | ((address >> 1 & 1) * BYTE) << 9
            } else {
                u64::MAX
            };
            let word = &mut self.words[place(address)];
            *word = *word & !mask | number(&port.data, levels) & mask;
        }
    }
}
