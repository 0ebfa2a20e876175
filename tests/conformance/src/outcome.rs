//! What became of each case, and the file that keeps it for a run that is resumed.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result};

use crate::excuses::excuse;

/// A status of `deqp-vk`'s, or `Crash` or `Timeout`, and the reason given.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub status: String,
    pub reason: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Passed,
    NotSupported,
    /// It fails, and that says nothing of how the driver draws.
    Excused,
    Failed,
}

impl Outcome {
    pub fn new(status: &str, reason: &str) -> Self {
        Self { status: status.to_owned(), reason: reason.to_owned() }
    }

    /// Reads a line such as `  NotSupported (No sparse binding at vktTest.cpp:12)`.
    pub fn parse(line: &str) -> Option<Self> {
        const STATUSES: [&str; 9] = [
            "Pass",
            "Fail",
            "QualityWarning",
            "CompatibilityWarning",
            "NotSupported",
            "ResourceError",
            "InternalError",
            "DeviceLost",
            "Waiver",
        ];
        let (status, reason) = line.strip_prefix("  ")?.split_once(" (")?;
        let reason = reason.strip_suffix(')').unwrap_or(reason);
        let reason = reason.rsplit_once(" at vk").map_or(reason, |(reason, _place)| reason);
        STATUSES.contains(&status).then(|| Self::new(status, reason))
    }

    /// As in Khronos's rules, a warning is a pass.
    pub fn verdict(&self, case: &str) -> Verdict {
        match self.status.as_str() {
            "Pass" | "QualityWarning" | "CompatibilityWarning" => Verdict::Passed,
            "NotSupported" => Verdict::NotSupported,
            "Fail" if excuse(case).is_some() => Verdict::Excused,
            _ => Verdict::Failed,
        }
    }
}

/// The outcomes so far. Each is in the file as soon as it is known.
pub struct Journal(Mutex<(File, HashMap<String, Outcome>)>);

impl Journal {
    pub fn open(path: &Path, resume: bool) -> Result<Self> {
        let text = if resume { std::fs::read_to_string(path).unwrap_or_default() } else { String::new() };
        // A run that was killed may have left half a line.
        let whole_lines = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        let parse = |line: &str| {
            let (case, outcome) = line.split_once('\t')?;
            let (status, reason) = outcome.split_once('\t')?;
            Some((case.to_owned(), Outcome::new(status, reason)))
        };
        let file = File::options().append(true).create(true).open(path);
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        file.set_len(whole_lines.len() as u64)?;
        Ok(Self(Mutex::new((file, whole_lines.lines().filter_map(parse).collect()))))
    }

    pub fn add(&self, case: &str, outcome: Outcome) -> Result<()> {
        let (file, outcomes) = &mut *self.0.lock().expect("no writer panics");
        file.write_all(format!("{case}\t{}\t{}\n", outcome.status, outcome.reason).as_bytes())?;
        outcomes.insert(case.to_owned(), outcome);
        Ok(())
    }

    pub fn get(&self, case: &str) -> Option<Outcome> {
        self.0.lock().expect("no writer panics").1.get(case).cloned()
    }

    pub fn verdict(&self, case: &str) -> Option<Verdict> {
        Some(self.get(case)?.verdict(case))
    }
}
