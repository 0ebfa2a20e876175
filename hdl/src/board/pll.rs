//! The ECP5's PLL, set up from the two frequencies.

use crate::prelude::*;

/// Where the oscillator runs best, in the middle of its range of 400 to 800 MHz.
const OSCILLATOR_MHZ: u32 = 600;

#[derive(LogicBlock)]
pub struct Pll {
    pub reference: Input<Clock>,
    pub clock: Output<Clock>,
    pub locked: Output<Bit>,
    _reference_mhz: u32,
    _clock_mhz: u32,
}

impl Pll {
    pub fn new(reference_mhz: u32, clock_mhz: u32) -> Self {
        let (reference, clock, locked) = Default::default();
        Self { reference, clock, locked, _reference_mhz: reference_mhz, _clock_mhz: clock_mhz }
    }
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        let (reference, clock) = (self._reference_mhz, self._clock_mhz);
        let input_divider =
            (1..=reference).find(|divider| (clock * divider).is_multiple_of(reference)).unwrap_or(1);
        let feedback_divider = clock * input_divider / reference;
        let output_divider = OSCILLATOR_MHZ.div_ceil(clock);
        let code = format!(
            r#"(* ICP_CURRENT="12" *) (* LPF_RESISTOR="8" *) (* MFG_ENABLE_FILTEROPAMP="1" *) (* MFG_GMCREF_SEL="2" *)
EHXPLLL #(.CLKI_DIV({input_divider}), .CLKFB_DIV({feedback_divider}), .FEEDBK_PATH("CLKOP"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({output_divider}), .CLKOP_CPHASE({}), .CLKOP_FPHASE(0))
primitive_pll (.CLKI(reference), .CLKOP(clock), .CLKFB(clock), .LOCK(locked), .RST(1'b0), .STDBY(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1),
    .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0));"#,
            output_divider - 1
        );
        Verilog::Wrapper(Wrapper { code, cores: String::new() })
    }
}
