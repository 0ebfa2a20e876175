//! `frisket run` and `frisket info`: exit codes, the report, and what they refuse.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::process::{Signal, getpid, kill_process};

use crate::harness::{Child, Driver, Finished, ReportFile, finish, frisket, terminate};
use crate::model::{check, probe};

/// Checks that the command failed with one message that holds `words`, and printed nothing else.
#[track_caller]
pub fn assert_refuses(command: &mut Command, words: &str) {
    let Finished { code, stdout, stderr } = finish(command);
    assert!(
        matches!(code, Some(1 | 2)) && stdout.is_empty() && stderr.contains(words),
        "{code:?}\n{stdout}\n{stderr}"
    );
}

#[test]
fn info_prints_what_the_registers_hold() {
    let info = |command: &mut Command| finish(command).successfully().stdout;
    let usual = info(&mut frisket(&["info"]));
    for line in
        ["identity   0x4652534b (FRSK)\n", "version    1\n", "lanes      16\n", "tile size  128x128\n"]
    {
        assert!(usual.contains(line), "{usual}");
    }
    assert!(info(frisket(&["info"]).env("FRISKET_DEVICE", "sim:4")).contains("lanes      4\n"));
    assert!(
        info(frisket(&["info", "--device", "sim:1"]).env("FRISKET_DEVICE", "sim:4"))
            .contains("lanes      1\n")
    );
}

#[test]
fn run_passes_on_arguments_output_and_exit_code() {
    let finished =
        finish(&mut frisket(&["run", "--", "sh", "-c", "echo \"$0\"; exit 7", "--device two words"]));
    assert_eq!((finished.code, &*finished.stdout, &*finished.stderr), (Some(7), "--device two words\n", ""));
}

#[test]
fn a_signal_gives_128_plus_its_number() {
    assert_eq!(finish(&mut frisket(&["run", "--", "sh", "-c", "kill -KILL $$"])).code, Some(128 + 9));
}

#[test]
fn a_request_to_stop_reaches_the_program_and_leaves_no_file_behind() {
    let temporary = tempfile::tempdir().unwrap();
    let mut command = frisket(&["run", "--", "sh", "-c", "echo started; exec sleep 60"]);
    let mut running = command.env("TMPDIR", temporary.path()).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(running.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    assert_eq!(terminate(&mut running), Some(128 + 15));
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_program_that_cannot_start_is_named() {
    for (program, code) in [("no-such-program", 127), ("/dev/null", 126)] {
        let finished = finish(&mut frisket(&["run", "--", program]));
        assert_eq!(finished.code, Some(code));
        finished.says_once(program);
    }
}

#[test]
fn bad_settings_are_refused_before_the_program_starts() {
    let run_with = |option, value| frisket(&["run", option, value, "--", "echo", "started"]);
    assert_refuses(&mut run_with("--device", "abacus"), "`abacus` is not a device");
    assert_refuses(&mut run_with("--writes", "sideways"), "batched or direct");
    assert_refuses(&mut run_with("--report", "/dev/null/report.json"), "/dev/null/report.json");
    assert_refuses(
        run_with("--writes", "direct").env("FRISKET_DEVICE", "abacus"),
        "`abacus` is not a device",
    );
    assert_refuses(&mut frisket(&["run"]), "<PROGRAM>");
}

#[test]
fn info_and_demo_refuse_bad_settings_too() {
    assert_refuses(&mut frisket(&["info", "--device", "abacus"]), "`abacus` is not a device");
    assert_refuses(
        &mut frisket(&["demo", "--out", "/dev/null/pictures"]),
        "cannot create /dev/null/pictures",
    );
    assert_refuses(&mut frisket(&["demo", "--driver", "missing.json"]), "there is no manifest missing.json");
}

#[test]
fn the_command_brings_its_driver_along() {
    let elsewhere = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let alone = elsewhere.path().join("frisket");
    std::fs::hard_link(frisket(&[]).get_program(), &alone).unwrap();
    let mut command = Command::new(&alone);
    command.args(["run", "--", "vulkaninfo", "--summary"]).env("VK_LOADER_DEBUG", "driver");
    let Finished { stdout, stderr, .. } = finish(&mut command).successfully();
    assert!(
        stdout.contains("Frisket (sim)") && stderr.contains(alone.to_str().unwrap()),
        "{stdout}\n{stderr}"
    );
}

const FIGURES: [&str; 7] = [
    "cycles",
    "samples_tested",
    "samples_passed",
    "register_writes",
    "bytes_to_unit",
    "bytes_from_unit",
    "host_seconds",
];

#[test]
fn the_report_of_a_program_that_draws_nothing_holds_zeros() {
    let report = ReportFile::new();
    std::fs::write(report.path(), "left from an earlier run").unwrap();
    finish(&mut frisket(&["run", &report.option(), "--", "true"])).successfully();
    assert_eq!(report.figure("lanes"), 16.0);
    assert_eq!(FIGURES.map(|name| report.figure(name)), [0.0; 7]);
}

#[test]
fn the_report_is_whole_though_the_program_changes_directory_and_crashes() {
    let child = Child::doing(|_| {
        std::env::set_current_dir("/").unwrap();
        let gpu = Driver::Frisket.open();
        check(&gpu, &probe(&[]));
        check(&gpu, &probe(&[]));
        // Unlike an abort, this leaves no core file.
        kill_process(getpid(), Signal::KILL).unwrap();
    });
    let report = ReportFile::new();
    let (directory, name) = (report.path().parent().unwrap(), Path::new(report.path().file_name().unwrap()));
    let finished = finish(child.command(0, &["--report", name.to_str().unwrap()]).current_dir(directory));
    assert_eq!(finished.code, Some(128 + 9), "{finished:?}");
    for name in FIGURES {
        assert!(report.figure(name) > 0.0, "{name} is zero");
    }
    // The probe draws two samples, then all 64, of which those two fail.
    assert_eq!([report.figure("samples_tested"), report.figure("samples_passed")], [2.0 * 66.0, 2.0 * 64.0]);
}
