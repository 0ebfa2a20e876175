//! Messages to the person who runs the program.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints one line to standard error.
pub fn message(text: impl Display) {
    let line = format!("frisket: {}\n", text.to_string().replace('\n', " "));
    // One write keeps the lines of several threads apart. If it fails, there is nobody left to tell.
    _ = io::stderr().write_all(line.as_bytes());
}
