//! `make mutants`: puts seeded faults into the Verilog, and checks that the benches catch them.
//!
//! One build holds all the faults, each behind a switch, and `FRISKET_MUTANT` says which is on. Arguments name the
//! parts to run, or mutants by their numbers.

mod equivalence;
mod hierarchy;
mod mutation;
mod suite;
mod verilog;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use frisket_hdl::board::{BoardLogic16, EthernetLogic16};
use frisket_hdl::{AxiShell16, Core1, Core4, Core16, Core32, Design, on_a_large_stack};
use rayon::prelude::*;

use hierarchy::Hierarchy;
use mutation::Mutation;
use suite::{Bench, Test, Verdict};

const SURVIVORS: &str = "tests/mutants/survivors.toml";
const CORE: Bench = Bench { name: "core", tests: &[("core", "")] };
const SHELL: Bench = Bench { name: "shell", tests: &[("shell", "")] };
const SERIAL: Bench = Bench { name: "serial", tests: &[("frisket_driver", "link::serial::tests::")] };
const ETHERNET: Bench = Bench { name: "ethernet", tests: &[("ethernet", "")] };

/// A module belongs to the first part of its bench that has the start of its name.
struct Part {
    name: &'static str,
    bench: Bench,
    modules: &'static [&'static str],
    mutants: usize,
}

const fn part(name: &'static str, bench: Bench, modules: &'static [&'static str], mutants: usize) -> Part {
    Part { name, bench, modules, mutants }
}

const PARTS: &[Part] = &[
    part("banks", CORE, &["stage_control_banks"], 50),
    part("stage", CORE, &["stage"], 140),
    part("decoder", CORE, &["decoder", "queue", "data"], 75),
    part("sequencer", CORE, &["sequencer", "slicer", "joiner"], 80),
    part("walker", CORE, &["areas_walker"], 80),
    part("lists", CORE, &["areas"], 45),
    part("samples", CORE, &["source"], 80),
    part("replies", CORE, &["packer", "outbox"], 45),
    part("registers", CORE, &["adapter", "registers", "counters"], 65),
    part("wiring", CORE, &[""], 40),
    part("shell", SHELL, &["top", "control", "forwarder", "reader", "registers", "writer"], 100),
    // The core within a link has its mutants above.
    part("", SERIAL, &["unit_bridge_core"], 0),
    part("serial", SERIAL, &[""], 90),
    part("", ETHERNET, &["unit_bridge_core"], 0),
    part("ethernet", ETHERNET, &[""], 110),
];

/// Why no ordinary test catches a mutant.
#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Reason {
    /// No use of the ports that the manual allows can tell it from the original.
    Same(String),
    /// This ignored test catches it, and is too slow to try on every survivor.
    Slow(String),
}

impl Reason {
    fn slow_test(&self) -> Option<&str> {
        if let Self::Slow(name) = self { Some(name) } else { None }
    }
}

struct Mutant {
    number: usize,
    part: &'static Part,
    mutation: Mutation,
}

/// Chooses the mutants, and writes the Verilog that holds them.
fn mutate(folder: &Path) -> Result<(Vec<Mutant>, Vec<Hierarchy>)> {
    // The core of four lanes has logic that the others optimise away. Its mutants go into those too.
    let cores = [
        Design::new(Core4::default(), "core4"),
        Design::new(Core1::default(), "core1"),
        Design::new(Core16::default(), "core16"),
        Design::new(Core32::default(), "core32"),
    ];
    let shells = [Design::new(AxiShell16::default(), "shell16")];
    let serial = [Design::new(BoardLogic16::default(), "board16")];
    let ethernet = [Design::new(EthernetLogic16::default(), "ethernet16")];
    let (mut mutants, mut hierarchies) = (Vec::<Mutant>::new(), Vec::new());
    for (bench, designs) in [(CORE, &cores[..]), (SHELL, &shells), (SERIAL, &serial), (ETHERNET, &ethernet)] {
        let (mut statements, first) = (verilog::statements(&designs[0]), mutants.len());
        for part in PARTS.iter().filter(|part| part.bench == bench) {
            let own: Vec<_> = statements
                .extract_if(.., |statement| {
                    part.modules.iter().any(|start| statement.site.module.starts_with(start))
                })
                .collect();
            let chosen = mutation::choose(own.iter(), part.mutants);
            ensure!(
                chosen.len() == part.mutants,
                "the part `{}` has too few statements: change PARTS",
                part.name
            );
            mutants.extend((mutants.len() + 1..).zip(chosen).map(|(number, mutation)| Mutant {
                number,
                part,
                mutation,
            }));
        }
        for design in designs {
            let text = verilog::with_switches(design, |site| {
                let mutant = mutants[first..].iter().find(|mutant| mutant.mutation.site == *site)?;
                Some((mutant.number, mutant.mutation.expression.as_deref()))
            });
            hierarchies.push(Hierarchy::new(&text, &design.name));
            // Cargo compiles the models again whenever a file is written.
            let path = folder.join(format!("{}.v", design.name));
            if fs::read_to_string(&path).ok().as_ref() != Some(&text) {
                fs::write(path, text)?;
            }
        }
    }
    Ok((mutants, hierarchies))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Caught,
    /// The solver has shown that it changes nothing.
    Equivalent,
    Survives,
}

fn hunt(
    Mutant { number, part, mutation }: &Mutant,
    designs: &[Hierarchy],
    tests: &[Test],
    slow: Option<&str>,
) -> Result<Fate> {
    if equivalence::holds_in_any_state(designs, *number)? {
        println!("{number:4} is proved equivalent: {mutation}");
        return Ok(Fate::Equivalent);
    }
    let applies = |test: &&Test| test.bench == part.bench && (!test.is_slow || slow == Some(&test.name));
    for test in tests.iter().filter(applies) {
        let verb = match test.verdict(*number)? {
            Verdict::Passes => continue,
            Verdict::Fails => "fails",
            Verdict::Hangs => "hangs",
        };
        println!("{number:4} {verb} {}", test.name);
        return Ok(Fate::Caught);
    }
    if equivalence::holds_in_context(designs, *number)? {
        println!("{number:4} is proved equivalent in its context: {mutation}");
        return Ok(Fate::Equivalent);
    }
    println!("{number:4} survives: {mutation}");
    Ok(Fate::Survives)
}

/// Prints the figures, and holds the survivors against their reasons.
fn judge(results: &[(&Mutant, Fate)], reasons: &BTreeMap<String, Reason>) -> Result<()> {
    // By part: the mutants that are caught, that are proved or argued to behave the same, and that are missed.
    let (mut table, mut problems) = (BTreeMap::<_, [usize; 4]>::new(), Vec::new());
    for &(Mutant { number, part, mutation }, fate) in results {
        let reason = reasons.get(&mutation.to_string());
        let column = match (fate, reason) {
            (Fate::Caught, _) => 0,
            (Fate::Equivalent, _) => 1,
            (_, Some(Reason::Same(_))) => 2,
            _ => 3,
        };
        table.entry(part.name).or_default()[column] += 1;
        match (fate != Fate::Survives, reason) {
            (true, Some(Reason::Same(why))) => problems.push(format!(
                "{number} is caught or proved equivalent, so drop its reason: {mutation} ({why})"
            )),
            (false, None | Some(Reason::Slow(_))) => {
                problems.push(format!("{number} needs a test or a reason: {mutation}"))
            }
            _ => (),
        }
    }
    let total @ [caught, _, _, missed] =
        std::array::from_fn(|column| table.values().map(|row| row[column]).sum());
    println!("\npart        caught  proved  argued  missed");
    for (part, [caught, proved, argued, missed]) in table.into_iter().chain([("all", total)]) {
        println!("{part:10}{caught:8}{proved:8}{argued:8}{missed:8}");
    }
    ensure!(problems.is_empty(), "{SURVIVORS} does not fit:\n{}", problems.join("\n"));
    println!("{caught} of the {} mutants that change behaviour are caught", caught + missed);
    ensure!(missed == 0, "write a test for each of the others");
    Ok(())
}

fn main() -> Result<()> {
    let reasons = fs::read_to_string(SURVIVORS).context("run this through `make mutants`")?;
    let reasons: BTreeMap<String, Reason> = toml::from_str(&reasons)?;
    let folder = std::path::absolute("target/mutants")?;
    fs::create_dir_all(&folder)?;
    let (mutants, designs) = on_a_large_stack(|| mutate(&folder))?;
    let stale: Vec<_> = reasons
        .keys()
        .filter(|&name| mutants.iter().all(|mutant| mutant.mutation.to_string() != *name))
        .collect();
    ensure!(stale.is_empty(), "drop these from {SURVIVORS}, as they are no longer mutants: {stale:#?}");

    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let is_wanted = |mutant: &&Mutant| {
        wanted.is_empty()
            || wanted.iter().any(|name| name == mutant.part.name || *name == mutant.number.to_string())
    };
    ensure!(
        mutants.iter().any(|mutant| is_wanted(&mutant)),
        "the parts are {:?}",
        Vec::from_iter(PARTS.iter().filter(|part| part.mutants > 0).map(|part| part.name))
    );
    let slow_test = |mutant: &Mutant| reasons.get(&mutant.mutation.to_string())?.slow_test();
    let chosen = Vec::from_iter(mutants.iter().filter(is_wanted));
    let mut benches = vec![CORE, SHELL, SERIAL, ETHERNET];
    benches.retain(|&bench| chosen.iter().any(|mutant| mutant.part.bench == bench));
    let tests = suite::build(
        &benches,
        &Vec::from_iter(chosen.iter().filter_map(|mutant| slow_test(mutant))),
        &folder,
    )?;
    let results = mutants
        .par_iter()
        .with_max_len(1)
        .filter(is_wanted)
        .map(|mutant| Ok((mutant, hunt(mutant, &designs, &tests, slow_test(mutant))?)));
    judge(&results.collect::<Result<Vec<_>>>()?, &reasons)
}
