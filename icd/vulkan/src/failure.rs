//! How an entry point fails: with a message and an error code, and never with a panic into C.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::panic::{self, AssertUnwindSafe};

use ash::vk;
use frisket_render::{Error, message};

/// Why an entry point returns an error.
#[derive(Debug)]
pub struct Failure {
    code: vk::Result,
    /// What to print, unless the code says it all or it has been printed before.
    cause: Option<String>,
}

impl Failure {
    pub fn new(code: vk::Result, cause: impl Display) -> Self {
        Self { code, cause: Some(cause.to_string()) }
    }

    /// For something that Vulkan allows, or allows with a feature, and that this driver lacks.
    pub fn unsupported(what: impl Display) -> Self {
        Error::Unsupported(what.to_string()).into()
    }

    /// Prints the cause, and gives the code.
    pub fn report(self) -> vk::Result {
        self.cause.inspect(|cause| message(cause));
        self.code
    }
}

impl From<vk::Result> for Failure {
    fn from(code: vk::Result) -> Self {
        Self { code, cause: None }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::DeviceLost => return vk::Result::ERROR_DEVICE_LOST.into(),
            Error::OutOfMemory { .. } => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
            Error::Unit(_) | Error::NoThread(_) => vk::Result::ERROR_INITIALIZATION_FAILED,
            _ => vk::Result::ERROR_UNKNOWN,
        };
        Self::new(code, error)
    }
}

/// A broken rule of valid usage.
#[derive(Debug)]
pub struct Violation {
    /// The end of the VUID, after the name of the command or structure.
    rule: String,
    problem: String,
}

/// A value that has passed the rules that the driver checks.
pub type Checked<T> = Result<T, Violation>;

impl Violation {
    pub fn new(rule: impl Display, problem: impl Display) -> Self {
        Self { rule: rule.to_string(), problem: problem.to_string() }
    }

    /// The problem with its VUID. `scope` is the command or structure that the rule belongs to.
    pub fn describe(&self, scope: &str) -> String {
        format!("{} (VUID-{scope}-{})", self.problem, self.rule)
    }

    /// The failure of an entry point that can return one.
    pub fn fail(&self, scope: &str) -> Failure {
        Failure::new(vk::Result::ERROR_VALIDATION_FAILED_EXT, format!("{scope}: {}", self.describe(scope)))
    }
}

/// Checks a rule.
pub fn require(holds: bool, rule: &str, problem: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(Violation::new(rule, problem)) }
}

/// Checks that an enum holds one of the values that Vulkan defines.
pub fn checked_enum<T: Debug + Ord>(parameter: &str, value: T, valid: RangeInclusive<T>) -> Checked<T> {
    if valid.contains(&value) {
        return Ok(value);
    }
    let problem =
        format!("{parameter} is {value:?}; use a value from {:?} to {:?}", valid.start(), valid.end());
    Err(Violation::new(format_args!("{parameter}-parameter"), problem))
}

/// Runs the body of an entry point. If it panics, the result is `None`.
pub fn catch<T>(body: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).ok()
}

/// Runs the body of an entry point that returns nothing.
pub fn guard(body: impl FnOnce()) {
    catch(body);
}

/// Runs the body of an entry point that has several ways to succeed.
pub fn status(body: impl FnOnce() -> Result<vk::Result, Failure>) -> vk::Result {
    catch(|| body().unwrap_or_else(Failure::report)).unwrap_or(vk::Result::ERROR_UNKNOWN)
}

/// Runs the body of an entry point that succeeds or fails.
pub fn attempt(body: impl FnOnce() -> Result<(), Failure>) -> vk::Result {
    status(|| body().map(|()| vk::Result::SUCCESS))
}

/// Makes a panic print one line like the other messages. A shared library has its own copy of the hook.
pub fn report_panics() {
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        message(format_args!("{} (at {place})", panic.payload_as_str().unwrap_or("internal error")));
    }));
}
