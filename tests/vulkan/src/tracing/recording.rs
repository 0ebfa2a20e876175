//! `frisket run --trace` with many writers, a program that dies, and a disk that fills.

use std::fs;
use std::process::Command;

use rustix::process::{Resource, Rlimit, Signal, getpid, kill_process, setrlimit};
use serde_json::json;

use super::{Trace, entries, scene, scene_player};
use crate::harness::{Child, Driver, finish, frisket};
use crate::model::check;

#[test]
fn processes_devices_and_units_share_one_trace() {
    const DEVICES: usize = 2;
    let child = Child::doing(|_| {
        std::env::set_current_dir("/").unwrap();
        std::thread::scope(|scope| {
            for _ in 0..DEVICES {
                scope.spawn(|| drop(check(&Driver::Frisket.open(), &scene::program())));
            }
        });
    });
    // The same program twice at once, under one run.
    let (trace, once) = (Trace::new(), child.command(0, &[]));
    let mut twice = frisket(&["run", "--trace=test.trace", "--", "sh", "-c", r#""$@" & "$@"; wait"#, "sh"]);
    twice.args(once.get_args().skip(2)).envs(once.get_envs().map(|(name, value)| (name, value.unwrap())));
    finish(twice.env("RAYON_NUM_THREADS", "3").current_dir(&trace.folder)).successfully();

    let listing = trace.json("trace", &["--summary"]);
    let mut processes: Vec<_> =
        entries(&listing, "device").iter().map(|device| device["process"].as_u64()).collect();
    processes.sort();
    assert!(processes.chunk_by(PartialEq::eq).map(<[_]>::len).eq([DEVICES; 2]), "{processes:?}");
    let replayed = trace.json("replay", &[]);
    assert_eq!(
        [&replayed["trace"]["draws"], &replayed["batches"], &replayed["replies_undefined"]],
        [4 * 9, 4 * 4, 0]
    );

    // However the passes interleave, each has its own fragments.
    let story = trace.json("explain", &[scene::PIXEL]);
    let mut passes: Vec<_> =
        entries(&story, "fragment").iter().map(|fragment| fragment["pass"].as_u64()).collect();
    passes.sort();
    let mut counts: Vec<_> = passes.chunk_by(PartialEq::eq).map(<[_]>::len).collect();
    counts.sort();
    assert_eq!(counts, [1, 1, 1, 1, 5, 5, 5, 5]);
}

#[test]
fn a_program_that_crashes_loses_nothing_that_it_drew() {
    let child = Child::doing(|_| {
        let gpu = Driver::Frisket.open();
        check(&gpu, &scene::program());
        kill_process(getpid(), Signal::KILL).unwrap();
    });
    let trace = Trace::new();
    let wave = trace.beside("crash.vcd");
    assert_eq!(
        finish(&mut child.command(0, &[&trace.option(), "--wave", &wave, "--draws=9"])).code,
        Some(128 + 9)
    );
    trace.run("trace", &[]).successfully().says_once("whole records: signal 9 ended the program");
    assert_eq!(trace.json("replay", &[])["batches"], 4);
    assert!(fs::read_to_string(wave).unwrap().contains("\n#100\n"));
}

#[test]
fn a_disk_that_fills_stops_the_trace_but_not_the_program() {
    const ROOM: u64 = 6000;
    let child = Child::doing(|_| {
        let gpu = Driver::Frisket.open();
        // The first time compiles the shaders, which writes files.
        check(&gpu, &scene::program());
        setrlimit(Resource::Fsize, Rlimit { current: Some(ROOM), maximum: None }).unwrap();
        (0..4).for_each(|_| drop(check(&gpu, &scene::program())));
    });
    let trace = Trace::new();
    let run = child.command(0, &[&trace.option()]);
    // Without its signal, the limit fails a write as a full disk does.
    let mut ignoring = Command::new("sh");
    ignoring.args(["-c", r#"trap "" XFSZ; exec "$@""#, "sh"]).arg(run.get_program()).args(run.get_args());
    let finished =
        finish(ignoring.envs(run.get_envs().map(|(name, value)| (name, value.unwrap())))).with_task_done();
    let [early, late] = finished.messages()[..] else { panic!("{finished:#?}") };
    assert!(early.contains("the trace stops here") && late.contains("so make room for it"), "{finished:#?}");

    trace.run("trace", &[]).successfully().says_once("the recording failed: File too large");
    let replayed = trace.json("replay", &[]);
    assert!((4..20).contains(&replayed["batches"].as_u64().unwrap()), "{replayed}");
}

#[test]
fn bad_names_are_refused_before_the_program_starts() {
    let trace = Trace::holding(b"precious");
    let same = trace.path.to_str().unwrap();
    let cases: [(&[&str], _); 6] = [
        (&["--trace=/dev/null/a.trace"], "cannot write the trace /dev/null/a.trace"),
        (&["--trace", trace.folder.path().to_str().unwrap()], "it is not a plain file"),
        (&["--wave=/dev/null/a.vcd"], "cannot write the waveform /dev/null/a.vcd"),
        (&["--trace", same, "--wave", same], "is named for two purposes"),
        (&["--trace", same, "--report", same], "is named for two purposes"),
        (&["--draws=1"], "--wave <FILE>"),
    ];
    for (options, words) in cases {
        let finished = finish(frisket(&["run"]).args(options).args(["--", "echo", "started"]));
        assert!(
            finished.code > Some(0) && finished.stdout.is_empty() && finished.stderr.contains(words),
            "{finished:?}"
        );
    }
    assert_eq!(fs::read(&trace.path).unwrap(), b"precious");
}

#[test]
fn a_program_that_draws_nothing_leaves_a_whole_trace_with_nothing_to_replay() {
    let trace = Trace::new();
    assert_eq!(finish(&mut frisket(&["run", &trace.option(), "--", "sh", "-c", "exit 3"])).code, Some(3));
    let listing = trace.json("trace", &[]);
    assert_eq!(entries(&listing, "run")[0]["command"], json!(["sh", "-c", "exit 3"]));
    assert_eq!(listing["trace"]["whole"], true);
    trace.run("replay", &[]).says_once("there is nothing to replay");
    let wave = trace.beside("empty.fst");
    finish(&mut frisket(&["run", "--wave", &wave, "--", "true"])).successfully().says_once("shows nothing");
}

#[test]
fn recording_changes_no_figure() {
    let (child, trace) = (scene_player(), Trace::new());
    let [without, with] = [&[][..], &[&*trace.option()]].map(|options| {
        let report = crate::harness::ReportFile::new();
        let mut command = child.command(0, &[options, &[&report.option()]].concat());
        // How many units there are, and so how often their counters are read, depends on the threads' luck.
        finish(command.env("RAYON_NUM_THREADS", "1")).with_task_done();
        ["cycles", "samples_passed", "bytes_to_unit", "bytes_from_unit"].map(|name| report.figure(name))
    });
    assert_eq!(without, with);
}
