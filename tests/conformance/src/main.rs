//! Runs groups of the Khronos Vulkan CTS on the driver that the loader sees, and prints a table.

mod deqp;
mod excuses;
mod groups;
mod outcome;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use frisket_driver::{Config, Report};

use crate::deqp::Deqp;
use crate::excuses::excuse;
use crate::groups::{Group, Suite};
use crate::outcome::{Journal, Verdict};

/// Runs groups of the Vulkan CTS. Start it under `frisket run`
#[derive(Parser)]
struct Arguments {
    /// The deqp-vk program, built from the tag vulkan-cts-1.4.6.1
    #[arg(long, env = "DEQP_VK")]
    deqp: PathBuf,
    #[arg(long, value_enum, default_value = "depth-stencil")]
    suite: Suite,
    /// Runs this group, or any other node under dEQP-VK, in place of the suite; may be repeated
    #[arg(long)]
    group: Vec<String>,
    /// Runs random cases of each group, until N that the driver supports have run
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// Chooses the sample
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the outcome of every case is kept
    #[arg(long, value_name = "DIR", default_value = "target/conformance")]
    out: PathBuf,
    /// Keeps the outcomes in DIR, and runs only the other cases
    #[arg(long)]
    resume: bool,
    /// Tries each case that is not supported on another driver, and lists those that it passes
    #[arg(long, value_name = "MANIFEST")]
    compare: Option<PathBuf>,
    /// Runs every case on another driver too, and adds its figures to the table
    #[arg(long, value_name = "MANIFEST", conflicts_with = "compare")]
    beside: Option<PathBuf>,
    /// Processes to run at once [default: one for each core]
    #[arg(long)]
    jobs: Option<std::num::NonZeroUsize>,
    /// Seconds that one case may take
    #[arg(long, default_value_t = 300)]
    timeout: u64,
}

/// The lines of the summary.
#[derive(Default)]
struct Summary {
    rows: Vec<String>,
    notes: Vec<String>,
    failures: Vec<String>,
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let groups = match &arguments.group[..] {
        [] => arguments.suite.groups(),
        names => names.iter().map(|name| Group::named(name)).collect(),
    };
    let program = arguments.deqp.canonicalize();
    let deqp = Deqp {
        program: program.with_context(|| format!("there is no {}: set DEQP_VK", arguments.deqp.display()))?,
        // The processes already take every core, and the system's layers are not under test.
        environment: vec![("RAYON_NUM_THREADS", "1".into()), ("VK_LOADER_LAYERS_DISABLE", "~all~".into())],
        jobs: arguments.jobs.map_or_else(std::thread::available_parallelism, Ok)?.get(),
        patience: Duration::from_secs(arguments.timeout),
    };
    std::fs::create_dir_all(&arguments.out)
        .with_context(|| format!("cannot create {}", arguments.out.display()))?;

    let mut summary = Summary::default();
    for group in &groups {
        arguments.run_group(group, deqp.clone(), &mut summary)?;
    }
    let heading =
        ["Group", "Cases", "Run", "Pass", "Not supported", "Fail", "Samples tested", "Other driver"];
    println!("{}", [vec![row(heading.map(str::to_owned))], summary.rows].concat().join("\n"));
    summary.notes.iter().chain(&summary.failures).for_each(|line| println!("{line}"));
    Ok(if summary.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn row([group, cases, run, passed, unsupported, failed, samples, other]: [String; 8]) -> String {
    format!("{group:<70}{cases:>8}{run:>7}{passed:>7}{unsupported:>15}{failed:>6}{samples:>16}{other:>24}")
}

/// How many of `cases` passed, were not supported, and failed.
fn tally(cases: &[String], journal: &Journal) -> [String; 3] {
    let count = |verdict| cases.iter().filter(|case| journal.verdict(case) == Some(verdict)).count();
    let (passed, unsupported) = (count(Verdict::Passed), count(Verdict::NotSupported));
    [passed, unsupported, cases.len() - passed - unsupported].map(|count| count.to_string())
}

impl Arguments {
    fn file(&self, group: &Group, ending: &str) -> Result<PathBuf> {
        Ok(std::path::absolute(self.out.join(format!("{}.{ending}", group.name)))?)
    }

    fn run_group(&self, group: &Group, mut deqp: Deqp, summary: &mut Summary) -> Result<()> {
        let (journal, report) =
            (Journal::open(&self.file(group, "tsv")?, self.resume)?, self.file(group, "json")?);
        if !self.resume || !report.exists() {
            Report::default().save(&report)?;
        }
        deqp.environment.push((Config::REPORT_VARIABLE, report.clone().into()));
        let mut cases = deqp.list(group)?;
        let listed = cases.len();
        fastrand::Rng::with_seed(self.seed).shuffle(&mut cases);
        match self.sample {
            Some(wanted) => Self::run_sample(group, &deqp, &mut cases, wanted, &journal)?,
            None => {
                cases.truncate(group.most.unwrap_or(listed));
                deqp.run(&group.name, &cases, &journal)?;
            }
        }
        cases.sort_unstable();

        let with = |verdict| {
            Vec::from_iter(cases.iter().filter(|case| journal.verdict(case) == Some(verdict)).cloned())
        };
        let [unsupported, excused, failed] =
            [Verdict::NotSupported, Verdict::Excused, Verdict::Failed].map(with);
        let other = match &self.beside {
            Some(manifest) => {
                tally(&cases, &self.run_on_other(group, deqp.clone(), manifest, &cases)?).join(" / ")
            }
            None => String::new(),
        };
        let [passes, others, failures] = tally(&cases, &journal);
        let samples = Report::load(&report)?.samples_tested.to_string();
        let (listed, run) = (listed.to_string(), cases.len().to_string());
        summary.rows.push(row([group.name.clone(), listed, run, passes, others, failures, samples, other]));

        let mut excuses = BTreeMap::<_, usize>::new();
        excused.iter().filter_map(|case| excuse(case)).for_each(|why| *excuses.entry(why).or_default() += 1);
        summary.notes.extend(
            excuses.iter().map(|(why, count)| format!("{count} of {} fail because {why}", group.name)),
        );
        let describe =
            |case: &String| journal.get(case).map(|it| format!("{}: {case} ({})", it.status, it.reason));
        summary.failures.extend(failed.iter().filter_map(describe));
        if let Some(manifest) = &self.compare {
            let theirs = self.run_on_other(group, deqp, manifest, &unsupported)?;
            summary.notes.extend(compare(group, &unsupported, &journal, &theirs));
        }
        Ok(())
    }

    /// Runs `cases` in order, and cuts them off after the `wanted`th that is supported.
    fn run_sample(
        group: &Group,
        deqp: &Deqp,
        cases: &mut Vec<String>,
        wanted: usize,
        journal: &Journal,
    ) -> Result<()> {
        let (mut tried, mut supported) = (0, 0);
        while supported < wanted && tried < cases.len() {
            // As many more as it should take, by the share so far.
            let end = cases.len().min(tried + ((wanted - supported) * (tried + 1)).div_ceil(supported + 1));
            deqp.run(&group.name, &cases[tried..end], journal)?;
            while supported < wanted && tried < end {
                supported += usize::from(journal.verdict(&cases[tried]) != Some(Verdict::NotSupported));
                tried += 1;
            }
        }
        cases.truncate(tried);
        Ok(())
    }

    fn run_on_other(
        &self,
        group: &Group,
        mut deqp: Deqp,
        manifest: &Path,
        cases: &[String],
    ) -> Result<Journal> {
        let manifest =
            manifest.canonicalize().with_context(|| format!("there is no {}", manifest.display()))?;
        deqp.environment
            .extend(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, manifest.clone().into())));
        let theirs = Journal::open(&self.file(group, "other.tsv")?, self.resume)?;
        deqp.run(&format!("{} on the other driver", group.name), cases, &theirs)?;
        Ok(theirs)
    }
}

/// For each reason that we gave, a line with the number of `unsupported` cases that the other driver passes.
fn compare(group: &Group, unsupported: &[String], ours: &Journal, theirs: &Journal) -> Vec<String> {
    let mut reasons = BTreeMap::<_, usize>::new();
    let passed = unsupported.iter().filter(|case| theirs.verdict(case) == Some(Verdict::Passed));
    passed.filter_map(|case| ours.get(case)).for_each(|it| *reasons.entry(it.reason).or_default() += 1);
    let line = |(reason, count)| format!("Only the other driver passes {count} of {}: {reason}", group.name);
    reasons.into_iter().map(line).collect()
}
