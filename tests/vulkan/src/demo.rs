//! `frisket demo` is valid Vulkan, and draws what lavapipe draws.

use std::collections::HashSet;

use crate::harness::{Picture, finish, frisket, lavapipe_manifest};

/// Up to three passes each blend in sRGB and round to eight bits.
const COLOR_TOLERANCE: u8 = 4;

#[test]
fn the_demo_is_clean_under_validation_and_matches_lavapipe() {
    let [ours, theirs] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut demo = frisket(&["demo", "--out"]);
    demo.arg(ours.path())
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LOADER_DEBUG", "layer");
    let finished = finish(&mut demo).successfully();
    assert!(
        finished.stderr.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""),
        "{}",
        finished.stderr
    );
    assert_eq!(finished.messages(), [""; 0]);
    finish(frisket(&["demo", "--out"]).arg(theirs.path()).arg("--driver").arg(lavapipe_manifest()))
        .successfully();

    // The layer writes to standard output, so there must be no other lines.
    let (lines, scenes) = (finished.stdout.lines().collect::<Vec<_>>(), ["shadows", "portals", "winding"]);
    assert_eq!(lines.len(), scenes.len(), "{}", finished.stdout);
    for (line, scene) in lines.into_iter().zip(scenes) {
        let words: Vec<_> = line.split_whitespace().collect();
        let [path, cycles, "cycles", samples, "samples", rate, "samples", "per", "clock", ..] = words[..]
        else {
            panic!("the demo printed `{line}`");
        };
        let [cycles, samples, rate] = [cycles, samples, rate].map(|figure| figure.parse::<f64>().unwrap());
        assert_eq!(path, ours.path().join(format!("{scene}.png")).to_str().unwrap());
        assert!(samples > 1e6 && rate <= 16.0 && (samples / cycles - rate).abs() < 0.01, "{line}");

        for (name, tolerance) in
            [(format!("{scene}.png"), COLOR_TOLERANCE), (format!("{scene}-stencil.png"), 0)]
        {
            let [picture, reference] =
                [&ours, &theirs].map(|directory| Picture::load(&directory.path().join(&name)));
            assert!(picture.colors().collect::<HashSet<_>>().len() > 3, "{name} is blank");
            picture.assert_matches(&reference, tolerance, &name);
        }
    }
}
