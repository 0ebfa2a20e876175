//! Other people's programs: wgpu, and OpenGL through Zink. `make test-clients` runs these.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Picture, ReportFile, Screen, finish, frisket, lavapipe_manifest};

#[test]
fn wgpu_draws_what_it_draws_on_lavapipe() {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wgpu");
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/wgpu/Cargo.toml");
    finish(
        Command::new(env!("CARGO"))
            .args(["build", "--locked", "--manifest-path", manifest, "--target-dir"])
            .arg(&target),
    )
    .successfully();
    let (program, report) = (target.join("debug/frisket-wgpu-example"), ReportFile::new());
    let [ours, theirs] = ["frisket.png", "lavapipe.png"].map(|name| target.join(name));

    let finished = finish(frisket(&["run", &report.option(), "--"]).arg(&program).arg(&ours)).successfully();
    assert!(
        finished.stdout.contains("drawing on Frisket") && finished.messages().is_empty(),
        "{finished:#?}"
    );
    finish(Command::new(program).arg(&theirs).env("VK_DRIVER_FILES", lavapipe_manifest())).successfully();
    Picture::load(&ours).assert_matches(&Picture::load(&theirs), 1, "the star");
    assert!(report.figure("samples_failed_stencil") > 0.0 && report.figure("samples_failed_depth") > 0.0);
}

#[test]
fn glxgears_shows_its_three_gears() {
    let (screen, report) = (Screen::start(), ReportFile::new());
    screen.watch(frisket(&["run", "--gl", &report.option(), "--", "glxgears"]), |picture| {
        let pure = |color: &[u8]| (0..3).find(|&it| color[it] > 100 && color[it] / 3 > color[(it + 1) % 3]);
        let gears: HashSet<_> = picture.colors().filter_map(pure).collect();
        if gears.len() == 3 { Ok(()) } else { Err(format!("only the colours {gears:?} show")) }
    });
    assert!(report.figure("samples_failed_depth") > 0.0);
}

#[test]
fn piglit_passes_through_zink() {
    let root = PathBuf::from(format!("/usr/lib/{}-linux-gnu/piglit", std::env::consts::ARCH));
    assert!(root.exists(), "piglit is missing: install piglit");
    let (screen, mut failures, mut samples) = (Screen::start(), Vec::new(), 0.0);
    for line in include_str!("../piglit.txt").lines() {
        let (mut words, report) = (line.split_whitespace(), ReportFile::new());
        let mut command = screen.show(frisket(&["run", "--gl", &report.option(), "--"]));
        command.arg(root.join("bin").join(words.next().unwrap())).args(words).arg("-auto");
        let finished = finish(command.env("PIGLIT_SOURCE_DIR", &root));
        if !finished.stdout.contains(r#"PIGLIT: {"result": "pass" }"#) {
            failures.push((line, finished));
        }
        samples += report.figure("samples_tested");
    }
    assert!(failures.is_empty() && samples > 0.0, "{samples} samples were tested; {failures:#?}");
}
