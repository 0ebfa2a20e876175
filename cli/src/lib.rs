//! The `frisket` command: parses the command line and hands it to one module for each subcommand.

mod demo;
mod device;
mod flash;
mod info;
mod loader;
mod run;
mod selftest;
mod serve;

use std::process::ExitCode;

use clap::Parser;

pub use demo::{prepare_scene, scene_names};

/// Draws Vulkan programs through Frisket, a stencil and depth unit for FPGAs
#[derive(Parser)]
#[command(name = "frisket", version)]
enum Command {
    Demo(demo::Demo),
    Run(run::Run),
    Info(info::Info),
    Selftest(selftest::Selftest),
    Flash(flash::Flash),
    Serve(serve::Serve),
}

/// Runs the command with this process's arguments. Call it before any thread starts: it may change
/// the environment.
pub fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Demo(demo) => demo.execute(),
        Command::Run(run) => run.execute(),
        Command::Info(info) => info.execute(),
        Command::Selftest(selftest) => selftest.execute(),
        Command::Flash(flash) => flash.execute(),
        Command::Serve(serve) => serve.execute(),
    };
    result.unwrap_or_else(|error| {
        eprintln!("frisket: {error:#}");
        ExitCode::FAILURE
    })
}
