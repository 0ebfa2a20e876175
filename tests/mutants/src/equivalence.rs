//! Asks a solver whether a mutant changes anything.
//!
//! Both proofs compare a module with and without the mutant, for all values of its inputs. A block within the module that is
//! left out becomes ports: its outputs may be anything, and its inputs must not differ.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::hierarchy::Hierarchy;

/// In lines of Verilog. A larger block is left out unless it holds the mutant, and a larger module is not tried.
const SMALL_BLOCK: usize = 800;
const LARGEST_MODULE: usize = 20_000;
/// A proof that takes more CPU time has failed.
const SECONDS: u32 = 30;

/// Whether the logic of the mutant's own module is the same, whatever its flip-flops hold. This takes a fraction of a second.
pub fn holds_in_any_state(designs: &[Hierarchy], mutant: usize) -> Result<bool> {
    let modules = BTreeSet::from_iter(designs.iter().filter_map(|design| {
        let module = design.module_with(mutant)?;
        Some((module, design.excerpt(module, |_| false)))
    }));
    for (module, verilog) in &modules {
        let folder = tempfile::tempdir()?;
        let solve = format!("opt -fast; sat -timeout {SECONDS} -prove trigger 0 miter");
        if !compare(folder.path(), verilog, module, mutant, &solve)?.contains("no model found: SUCCESS") {
            return Ok(false);
        }
    }
    Ok(!modules.is_empty())
}

/// Whether the mutant differs only in states that cannot be reached, or in values that nothing uses. All flip-flops start at
/// zero here, as an FPGA's do, so first let the benches try the mutant from their random starts.
pub fn holds_in_context(designs: &[Hierarchy], mutant: usize) -> Result<bool> {
    let mut proved = BTreeSet::new();
    for design in designs {
        let Some(mutated) = design.module_with(mutant) else { continue };
        if !(Search { design, mutant, mutated, proved: &mut proved }).stays_within(mutated)? {
            return Ok(false);
        }
    }
    Ok(!proved.is_empty())
}

/// Looks for modules around the mutant that its effect never leaves.
struct Search<'a> {
    design: &'a Hierarchy,
    mutant: usize,
    mutated: &'a str,
    /// The Verilog of those that were found, in this design or in another.
    proved: &'a mut BTreeSet<String>,
}

impl Search<'_> {
    /// Whether the effect stays within `module`, or else within each of the modules that use it.
    fn stays_within(&mut self, module: &str) -> Result<bool> {
        let Self { design, mutant, mutated, .. } = *self;
        // ABC would take all flip-flops to have one clock.
        if design.size(module) > LARGEST_MODULE || design.has_several_clocks(module) {
            return Ok(false);
        }
        let is_open = |block: &str| {
            design.contains(block, mutated) || design.size(block) <= SMALL_BLOCK && !design.is_ram(block)
        };
        let verilog = design.excerpt(module, is_open);
        if self.proved.contains(&verilog) || is_the_same_on_every_clock(&verilog, module, mutant)? {
            self.proved.insert(verilog);
            return Ok(true);
        }
        let parents = Vec::from_iter(design.parents(module));
        for parent in &parents {
            if !self.stays_within(parent)? {
                return Ok(false);
            }
        }
        Ok(!parents.is_empty())
    }
}

fn is_the_same_on_every_clock(verilog: &str, module: &str, mutant: usize) -> Result<bool> {
    const TO_GATES: &str = "opt_expr; opt_merge; wreduce; opt_clean; setundef -zero -undriven -init; \
        techmap; aigmap; opt_clean; write_aiger miter.aig";
    let folder = tempfile::tempdir()?;
    compare(folder.path(), verilog, module, mutant, TO_GATES)?;
    let solve = format!("ulimit -c 0 && ulimit -t {SECONDS} && exec yosys-abc -c 'read miter.aig; dprove'");
    let output =
        Command::new("sh").args(["-c", &solve]).current_dir(&folder).stdin(Stdio::null()).output()?;
    ensure!(output.status.code().is_none_or(|code| code == 0), "ABC failed: {output:?}");
    Ok(String::from_utf8_lossy(&output.stdout).contains("Networks are equivalent"))
}

/// Has Yosys build `miter`, whose output `trigger` says that the mutant differs, and then run `script`. Gives what it printed.
fn compare(folder: &Path, verilog: &str, module: &str, mutant: usize, script: &str) -> Result<String> {
    fs::write(folder.join("excerpt.v"), verilog)?;
    let load = |name: &str, number: usize| {
        format!(
            "read_verilog -DMUTANT={number} excerpt.v; hierarchy -top {module}; proc -norom; flatten; \
             expose -evert t:* t:$* %d; opt_clean; rename {module} {name}; design -stash {name}"
        )
    };
    let script = format!(
        "{}; {}; design -copy-from original original; design -copy-from changed changed; \
         miter -equiv -flatten original changed miter; hierarchy -top miter; {script}",
        load("original", 0),
        load("changed", mutant)
    );
    let output =
        Command::new("yosys").args(["-p", &script]).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.context("cannot start Yosys: run this through `make mutants`")?;
    ensure!(output.status.success(), "Yosys failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
