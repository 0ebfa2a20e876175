//! Runs groups of the Khronos Vulkan CTS on the driver that the loader sees, and prints a table.

mod deqp;
mod groups;
mod outcome;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use frisket_driver::{Config, Report};

use crate::deqp::Deqp;
use crate::groups::{Group, Suite};
use crate::outcome::{Journal, Verdict};

/// Runs groups of the Vulkan CTS. Start it under `frisket run`
#[derive(Parser)]
struct Arguments {
    /// The deqp-vk program, built from the tag vulkan-cts-1.3.5.2
    #[arg(long, env = "DEQP_VK")]
    deqp: PathBuf,
    #[arg(long, value_enum, default_value = "depth-stencil")]
    suite: Suite,
    /// Runs only this group of the suite; may be repeated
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
    let groups = arguments.suite.groups();
    let names: Vec<_> = groups.iter().map(|group| group.name).collect();
    for name in &arguments.group {
        ensure!(
            names.contains(&name.as_str()),
            "the suite has no group {name}: use one of {}",
            names.join(", ")
        );
    }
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
    for group in groups
        .iter()
        .filter(|it| arguments.group.is_empty() || arguments.group.iter().any(|name| name == it.name))
    {
        arguments.run_group(group, deqp.clone(), &mut summary)?;
    }
    let heading = ["Group", "Cases", "Pass", "Not supported", "Fail", "Samples tested", "lavapipe passes"];
    println!("{}", [vec![row(heading.map(str::to_owned))], summary.rows].concat().join("\n"));
    summary.notes.iter().chain(&summary.failures).for_each(|line| println!("{line}"));
    Ok(if summary.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn row([group, cases, passed, unsupported, failed, samples, lavapipe]: [String; 7]) -> String {
    format!("{group:<43}{cases:>7}{passed:>7}{unsupported:>15}{failed:>6}{samples:>16}{lavapipe:>17}")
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
        match self.sample {
            Some(wanted) => self.run_sample(group, &deqp, &mut cases, wanted, &journal)?,
            None => deqp.run(group.name, &cases, &journal)?,
        }

        let with = |verdict| {
            Vec::from_iter(cases.iter().filter(|case| journal.verdict(case) == Some(verdict)).cloned())
        };
        let [passed, unsupported, unregistered, failed] =
            [Verdict::Passed, Verdict::NotSupported, Verdict::Unregistered, Verdict::Failed].map(with);
        let [all, passes, others, failures] =
            [cases.len(), passed.len(), unsupported.len(), unregistered.len() + failed.len()]
                .map(|it| it.to_string());
        let samples = Report::load(&report)?.samples_tested.to_string();
        summary.rows.push(row([
            group.name.into(),
            all,
            passes,
            others,
            failures,
            samples,
            group.lavapipe.into(),
        ]));
        summary
            .notes
            .extend(unregistered.iter().map(|case| format!("Fails for want of a registration: {case}")));
        let describe =
            |case: &String| journal.get(case).map(|it| format!("{}: {case} ({})", it.status, it.reason));
        summary.failures.extend(failed.iter().filter_map(describe));
        if let Some(manifest) = &self.compare {
            summary.notes.extend(self.compare(group, deqp, manifest, &unsupported, &journal)?);
        }
        Ok(())
    }

    /// Shuffles `cases`, and cuts them off after the `wanted`th that is supported.
    fn run_sample(
        &self,
        group: &Group,
        deqp: &Deqp,
        cases: &mut Vec<String>,
        wanted: usize,
        journal: &Journal,
    ) -> Result<()> {
        fastrand::Rng::with_seed(self.seed).shuffle(cases);
        let (mut tried, mut supported) = (0, 0);
        while supported < wanted && tried < cases.len() {
            // As many more as it should take, by the share so far.
            let end = cases.len().min(tried + ((wanted - supported) * (tried + 1)).div_ceil(supported + 1));
            deqp.run(group.name, &cases[tried..end], journal)?;
            while supported < wanted && tried < end {
                supported += usize::from(journal.verdict(&cases[tried]) != Some(Verdict::NotSupported));
                tried += 1;
            }
        }
        cases.truncate(tried);
        Ok(())
    }

    /// For each reason that we gave, a line with the number of `unsupported` cases that the other driver passes.
    fn compare(
        &self,
        group: &Group,
        mut deqp: Deqp,
        manifest: &Path,
        unsupported: &[String],
        ours: &Journal,
    ) -> Result<Vec<String>> {
        let manifest =
            manifest.canonicalize().with_context(|| format!("there is no {}", manifest.display()))?;
        deqp.environment
            .extend(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, manifest.clone().into())));
        let theirs = Journal::open(&self.file(group, "other.tsv")?, self.resume)?;
        deqp.run(&format!("{} on the other driver", group.name), unsupported, &theirs)?;
        let mut reasons = BTreeMap::<_, usize>::new();
        let passed = unsupported.iter().filter(|case| theirs.verdict(case) == Some(Verdict::Passed));
        passed.filter_map(|case| ours.get(case)).for_each(|it| *reasons.entry(it.reason).or_default() += 1);
        let line =
            |(reason, count)| format!("Only the other driver passes {count} of {}: {reason}", group.name);
        Ok(reasons.into_iter().map(line).collect())
    }
}
