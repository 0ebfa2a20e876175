//! `--wave`, read by GTKWave's own converters.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::process::Command;

use super::{Trace, entries, scene_player};
use crate::harness::{ReportFile, finish};

/// By its path, each signal's value at each clock.
#[derive(PartialEq)]
struct Waves(BTreeMap<String, Vec<u128>>);

impl Waves {
    /// Only the signals whose paths `is_wanted`.
    fn open(path: &str, is_wanted: impl Fn(&str) -> bool) -> Self {
        let fst = path.replace(".vcd", "-converted.fst");
        if fst != path {
            finish(Command::new("vcd2fst").args([path, &fst])).successfully();
        }
        let text = finish(Command::new("fst2vcd").arg(fst)).successfully().stdout;
        let (mut scopes, mut names, mut now) = (Vec::new(), Vec::new(), HashMap::new());
        let mut waves = BTreeMap::<_, Vec<_>>::new();
        for line in text.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["$scope", _, name, _] => scopes.push(name),
                ["$upscope", _] => _ = scopes.pop(),
                ["$var", _, _, id, name, ..] => {
                    let path = format!("{}.{name}", scopes.join("."));
                    names.extend(is_wanted(&path).then_some((id, path)));
                }
                // The clock falls at these times, when all else is still.
                [time] if time.starts_with('#') && time.ends_with('5') => {
                    names.iter().for_each(|(id, path)| waves.entry(path.clone()).or_default().push(now[id]));
                }
                [bits, id] if bits.starts_with('b') => {
                    now.insert(id, bits.bytes().fold(0, |value, bit| value << 1 | u128::from(bit == b'1')));
                }
                [change] if change.starts_with(['0', '1']) => {
                    _ = now.insert(&change[1..], change.starts_with('1').into())
                }
                _ => (),
            }
        }
        Self(waves)
    }

    #[track_caller]
    fn ending(&self, end: &str) -> &[u128] {
        self.0.iter().find(|(path, _)| path.ends_with(end)).unwrap_or_else(|| panic!("there is no {end}")).1
    }

    /// The data on the clocks that move it.
    fn stream(&self, name: &str) -> Vec<u128> {
        let [valid, ready, data] =
            ["valid", "ready", "data"].map(|part| &self.0[&format!("frisket_core.{name}_{part}")]);
        (0..data.len()).filter(|&clock| valid[clock] & ready[clock] == 1).map(|clock| data[clock]).collect()
    }
}

fn is_outside_the_lanes(path: &str) -> bool {
    !path.contains("lanes_")
}

#[test]
fn the_wave_of_a_whole_run_has_its_beats_and_its_clocks() {
    let child = scene_player();
    for lanes in [32, 16, 4, 1] {
        let (trace, report) = (Trace::new(), ReportFile::new());
        let (wave, device) = (trace.beside("all.fst"), format!("--device=sim:{lanes}"));
        let options = [&trace.option(), &report.option(), &device, "--wave", &wave, "--draws=1-"];
        finish(&mut child.command(0, &options)).with_task_done().says_once("all.fst holds");
        let waves = Waves::open(&wave, |path| path.matches('.').count() == 1);
        let batches = super::records(&trace.path).into_iter().filter_map(|record| match record.event {
            frisket_trace::Event::Batch(batch) => Some(batch),
            _ => None,
        });
        let (commands, replies): (Vec<_>, Vec<_>) =
            batches.map(|batch| (batch.commands, batch.replies)).unzip();
        assert!(waves.stream("commands") == commands.concat());
        assert_eq!(waves.stream("replies").len(), replies.concat().len());
        // `busy` falls just after a batch's last reply, so the wave ends before the last one does.
        let busy = waves.0["frisket_core.busy"].iter().sum::<u128>() as f64;
        assert!((0.0..4.0).contains(&(report.figure("busy_cycles") - busy)), "{busy}");
    }
}

#[test]
fn a_chosen_draw_shows_its_write_reaching_the_bank_in_both_formats() {
    let trace = Trace::of_scene(&["--writes=direct"]);
    let [vcd, fst] = ["draw.vcd", "draw.fst"].map(|name| {
        let figures = trace.json("replay", &["--wave", &trace.beside(name), "--draws=2", "--pixel=130,6"]);
        let waves = Waves::open(&trace.beside(name), is_outside_the_lanes);
        assert_eq!(figures["wave"]["clocks"], waves.ending("trace.draw").len());
        waves
    });
    assert!(vcd.0.keys().eq(fst.0.keys()) && vcd.stream("commands") == fst.stream("commands"));
    for waves in [vcd, fst] {
        let values = |end| waves.ending(end).chunk_by(PartialEq::eq).map(|run| run[0]).collect::<Vec<_>>();
        assert_eq!([values("trace.draw"), values("trace.pass"), values("trace.tile_x")], [[2], [1], [128]]);
        assert_eq!(values("frisket_core.s_axil_awaddr").last(), Some(&0x128));
        assert_eq!(values("back_bank.reference"), [1, 5]);
        assert_eq!(values("front_bank.reference"), [1]);
        // A struct's fields have their own names: this one is `VK_COMPARE_OP_ALWAYS`.
        assert_eq!(values("back_bank.face_ops_compare"), [7]);
    }
}

#[test]
fn names_are_plain_and_distinct() {
    let trace = Trace::of_scene(&[]);
    trace.text("replay", &["--wave", &trace.beside("short.vcd"), "--clocks=1"]);
    let declared = fs::read_to_string(trace.beside("short.vcd")).unwrap().matches("$var ").count();
    let paths: BTreeSet<_> = Waves::open(&trace.beside("short.vcd"), |_| true).0.into_keys().collect();
    assert_eq!(paths.len(), declared);
    let is_plain =
        |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || "._".contains(letter);
    assert!(
        paths.iter().all(|path| path.chars().all(is_plain) && !path.contains("__") && !path.ends_with("_q"))
    );
    assert!(paths.iter().any(|path| path.starts_with("frisket_core.stage.lanes_15.")));
}

#[test]
fn a_wave_alone_leaves_no_trace_behind_and_keeps_to_its_limit() {
    let (child, folder) = (scene_player(), Trace::new().folder);
    let finished = finish(child.command(0, &["--wave=short.vcd", "--clocks=50"]).current_dir(&folder));
    finished.with_task_done().says_once("short.vcd holds 50 clocks of the simulated core, and stops there");
    assert!(fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()).eq(["short.vcd"]));
}

#[test]
fn a_wave_that_would_be_empty_or_cannot_be_written_is_an_error() {
    let trace = Trace::of_scene(&[]);
    assert_eq!(entries(&trace.json("trace", &["--draws=8"]), "draw")[0]["tested"], false);
    let wave = trace.beside("empty.fst");
    let cases = [
        ([&wave, "--draws=8"], "shows nothing, as no chosen draw has a depth or stencil test"),
        ([&wave, "--draws=10-"], "there is no draw 10"),
        ([trace.path.to_str().unwrap(), "--draws=1"], "is named for two purposes"),
        (["/dev/full", "--draws=1"], "No space left on device"),
    ];
    for ([wave, draws], words) in cases {
        let finished = trace.run("replay", &["--wave", wave, draws]);
        finished.says_once(words);
        assert_eq!(finished.code, Some(1));
    }
}
