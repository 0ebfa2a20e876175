//! Drives `deqp-vk`: lists cases, and runs them on all cores, starting it again after a crash or a hang.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use crate::groups::{Group, TAG};
use crate::outcome::{Journal, Outcome};

/// Starting the program costs about a second, so each start gets many cases.
const MOST_CASES_FOR_A_PROCESS: usize = 4000;

#[derive(Clone)]
pub struct Deqp {
    pub program: PathBuf,
    pub environment: Vec<(&'static str, OsString)>,
    pub jobs: usize,
    /// How long one case may take.
    pub patience: Duration,
}

impl Deqp {
    /// The program finds its data beside itself, and leaves its files in `scratch`.
    fn command(&self, scratch: &Path) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(self.program.parent().unwrap_or(scratch)).envs(self.environment.iter().cloned());
        command.arg("--deqp-log-filename").arg(scratch.join("log.qpa"));
        command.arg("--deqp-shadercache-filename").arg(scratch.join("shaders.bin"));
        command.args([
            "--deqp-log-images=disable",
            "--deqp-log-shader-sources=disable",
            "--deqp-log-flush=disable",
        ]);
        command
    }

    pub fn list(&self, group: &Group) -> Result<Vec<String>> {
        let scratch = tempfile::tempdir()?;
        let mut command = self.command(scratch.path());
        command.args(["--deqp-runmode=stdout-caselist", &format!("--deqp-case={}*", group.prefix())]);
        let output = command.output().with_context(|| format!("cannot start {}", self.program.display()))?;
        let text = String::from_utf8_lossy(&output.stdout);
        let cases = text.lines().filter_map(|line| line.strip_prefix("TEST: "));
        let cases: Vec<_> = cases.map(str::to_owned).collect();
        ensure!(
            output.status.success() && !cases.is_empty(),
            "{} cannot list {}: build it with that module, from the tag {TAG}\n{}",
            self.program.display(),
            group.name,
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(cases)
    }

    /// Runs those of `cases` that the journal lacks.
    pub fn run(&self, title: &str, cases: &[String], journal: &Journal) -> Result<()> {
        let mut cases: Vec<_> =
            cases.iter().map(String::as_str).filter(|case| journal.get(case).is_none()).collect();
        cases.sort_unstable();
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left")?;
        let progress = ProgressBar::new(cases.len() as u64).with_style(style).with_message(title.to_owned());
        if progress.is_hidden() {
            eprintln!("{title}: {} cases to run", cases.len());
        }
        let chunks =
            Mutex::new(cases.chunks(cases.len().div_ceil(self.jobs).clamp(1, MOST_CASES_FOR_A_PROCESS)));
        let next = || chunks.lock().expect("taking a chunk does not panic").next();
        let work = || {
            while let Some(chunk) = next() {
                let mut pending: HashSet<_> = chunk.iter().copied().collect();
                while !pending.is_empty() {
                    self.run_process(&mut pending, &mut |case, outcome| {
                        progress.inc(1);
                        journal.add(case, outcome)
                    })?;
                }
            }
            anyhow::Ok(())
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
        })?;
        progress.finish_and_clear();
        Ok(())
    }

    /// Starts the program once. It settles at least one case, or fails.
    fn run_process(
        &self,
        pending: &mut HashSet<&str>,
        settle: &mut dyn FnMut(&str, Outcome) -> Result<()>,
    ) -> Result<()> {
        let (scratch, before) = (tempfile::tempdir()?, pending.len());
        let (list, errors) = (scratch.path().join("cases.txt"), scratch.path().join("errors.txt"));
        let mut names: Vec<_> = pending.iter().copied().collect();
        names.sort_unstable();
        std::fs::write(&list, names.join("\n") + "\n")?;
        let mut command = self.command(scratch.path());
        command
            .arg("--deqp-caselist-file")
            .arg(list)
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(&errors)?);
        let mut child =
            command.spawn().with_context(|| format!("cannot start {}", self.program.display()))?;
        let (output, (sender, lines)) =
            (BufReader::new(child.stdout.take().expect("it is piped")), mpsc::channel());
        thread::spawn(move || {
            output.split(b'\n').map_while(Result::ok).try_for_each(|line| sender.send(line))
        });

        let mut current: Option<&str> = None;
        let ending = loop {
            let line = match lines.recv_timeout(self.patience) {
                Ok(line) => String::from_utf8_lossy(&line).into_owned(),
                Err(RecvTimeoutError::Timeout) => break "Timeout",
                Err(RecvTimeoutError::Disconnected) => break "Crash",
            };
            if let Some(case) = line.strip_prefix("Test case '").and_then(|rest| rest.strip_suffix("'..")) {
                current = pending.get(case).copied();
            } else if let Some(outcome) = Outcome::parse(&line)
                && let Some(case) = current.take()
            {
                let is_lost = line.contains("DEVICE_LOST");
                pending.remove(case);
                settle(case, outcome)?;
                // Every later case would fail on the same device.
                if is_lost {
                    break "Crash";
                }
            }
        };
        child.kill()?;
        let status = child.wait()?;
        let errors = String::from_utf8_lossy(&std::fs::read(errors)?).into_owned();
        let last_words = format!("{status}: {}", errors.lines().last().unwrap_or_default());
        if let Some(case) = current {
            pending.remove(case);
            settle(case, Outcome::new(ending, &last_words))?;
        }
        ensure!(
            pending.len() < before,
            "{} ran no case, from {} on; {last_words}",
            self.program.display(),
            names[0]
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    /// Stands in for `deqp-vk`, and does what each case's name says.
    const STAND_IN: &str = r#"#!/bin/sh
        for last; do :; done
        while read -r case; do
            echo "Test case '$case'.."
            case $case in
                *crash) kill -SEGV $$;;
                *hang) exec sleep 60;;
                *fail) echo "  Fail (Wrong pixel at vktTest.cpp:7)";;
                *) echo "  Pass (Fine)";;
            esac
        done < "$last""#;

    #[test]
    fn a_run_goes_on_after_a_crash_or_a_hang_and_can_be_resumed() {
        let directory = tempfile::tempdir().unwrap();
        let (program, results) = (directory.path().join("deqp-vk"), directory.path().join("results"));
        std::fs::write(&program, STAND_IN).unwrap();
        std::fs::set_permissions(&program, std::fs::Permissions::from_mode(0o755)).unwrap();
        let deqp = Deqp { program, environment: Vec::new(), jobs: 1, patience: Duration::from_secs(3) };
        let cases = ["a.crash", "b.pass", "c.hang", "d.fail", "e.fail"].map(str::to_owned);
        std::fs::write(&results, "e.fail\tPass\tKept\nd.fail\tPa").unwrap();

        deqp.run("test", &cases, &Journal::open(&results, true).unwrap()).unwrap();
        let journal = Journal::open(&results, true).unwrap();
        assert_eq!(
            cases.each_ref().map(|case| journal.get(case).unwrap().status),
            ["Crash", "Pass", "Timeout", "Fail", "Pass"]
        );
        assert_eq!(journal.get("d.fail").unwrap().reason, "Wrong pixel");
        assert_eq!(Journal::open(&results, false).unwrap().get("b.pass"), None);
    }
}
