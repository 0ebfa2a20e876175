//! Proves the generated Verilog, by induction. `make prove` runs this, with the pinned tools on the path.

mod harness;
mod proofs;
mod solver;

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use frisket_hdl::on_a_large_stack;

use proofs::{PROOFS, Proof};
use solver::{Answer, Model, Question};

/// Proves Frisket's Verilog
#[derive(Parser)]
struct Arguments {
    /// Only the proofs that CI runs
    #[arg(long)]
    quick: bool,
    /// Only these proofs
    #[arg(value_parser = PROOFS.iter().map(|proof| proof.name).collect::<Vec<_>>())]
    names: Vec<String>,
}

fn main() -> Result<()> {
    let Arguments { quick, names } = Arguments::parse();
    let is_named = |proof: &Proof| names.is_empty() || names.iter().any(|name| name == proof.name);
    for proof in PROOFS.iter().filter(|proof| is_named(proof) && (proof.is_quick || !quick)) {
        prove(proof).with_context(|| format!("the proof `{}` failed", proof.name))?;
    }
    Ok(())
}

fn prove(proof: &Proof) -> Result<()> {
    let started = Instant::now();
    let work = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/proofs").join(proof.name);
    let mut design = on_a_large_stack(proof.design);
    let model = Model::build(proof, &design, work.clone())?;
    ensure!(model.assertions > 0 && model.covers > 0, "it needs both assertions and covers");
    for (question, failure) in [
        (Question::Start(proof.depth + 1), "an assertion fails soon after the reset"),
        (Question::Step(proof.depth), "the induction fails: the RTL is wrong, or an invariant is missing"),
        (Question::Covers(proof.reach), "a cover is out of reach, so the proof may be vacuous"),
    ] {
        if let Answer::No(reasons) = model.ask(question)? {
            bail!("{failure}\n{reasons}");
        }
    }

    let (right, wrong) = proof.fault;
    ensure!(design.verilog.contains(right), "the Verilog no longer has `{right}`: choose another fault");
    design.verilog = design.verilog.replace(right, wrong);
    let faulty = Model::build(proof, &design, work.join("faulty"))?;
    if let Answer::Yes = faulty.ask(Question::At(proof.reach))? {
        bail!("it accepts `{wrong}` for `{right}`");
    }
    println!(
        "{}: {} assertions hold for ever, {} covers are reached, and a planted fault is caught ({:.0} s)",
        proof.name,
        model.assertions,
        model.covers,
        started.elapsed().as_secs_f32()
    );
    Ok(())
}
