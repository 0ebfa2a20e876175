//! `frisket replay --images`, against the oracle's stencil and depth.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use ash::vk::{CompareOp, StencilOp};
use frisket_client::{Ops, Pass};

use super::{Trace, scene};
use crate::harness::{Picture, pixels};
use crate::model::{Pipeline, State, StencilOps, Step, predict};

/// The colour that each value has in the picture. It fails unless they match one to one.
#[track_caller]
fn colors_of<T: Ord + Copy + std::fmt::Debug>(picture: &Picture, values: &[T]) -> BTreeMap<T, Vec<u8>> {
    let mut colors = BTreeMap::new();
    for (pixel, &value) in pixels(scene::EXTENT).zip(values) {
        assert_eq!(
            colors.entry(value).or_insert(picture.at(pixel).to_vec()),
            picture.at(pixel),
            "{value:?} at {pixel:?}"
        );
    }
    assert_eq!(colors.values().collect::<BTreeSet<_>>().len(), colors.len(), "{colors:?}");
    colors
}

/// The first pass, changed so that the stencil counts its fragments.
fn overdraw() -> Vec<u8> {
    let Step::Pass(_, steps) = scene::first_pass() else { unreachable!() };
    let counting = State::stencil(StencilOps::when(CompareOp::ALWAYS, StencilOp::INCREMENT_AND_CLAMP), 0);
    let draws = steps.into_iter().filter(|step| matches!(step, Step::Draw(_) | Step::Scissor(_)));
    let body = [Step::Bind(Pipeline::fixed(counting))].into_iter().chain(draws).collect();
    predict(&scene::holding(vec![Step::Pass(Pass::new(scene::EXTENT, Ops::CLEAR), body)])).stencil
}

#[test]
fn each_value_has_one_color_and_the_legend_shows_it() {
    let trace = Trace::of_scene(&[]);
    let replayed = trace.json("replay", &["--images", &trace.beside("new/folder")]);
    assert_eq!(replayed["images"].as_array().unwrap().len(), 6);
    assert_eq!(replayed["busy_cycles"], trace.json("replay", &[])["busy_cycles"]);
    let load = |name| Picture::load(Path::new(&trace.beside(&format!("new/folder/{name}.png"))));
    let [stencil, depth, counts] = ["pass1-stencil", "pass1-depth", "pass1-overdraw"].map(load);

    let expected = predict(&scene::holding(vec![scene::first_pass()]));
    let depths: Vec<_> = colors_of(&depth, &expected.depth).into_values().collect();
    assert!(depths.len() > 3 && depths.iter().rev().is_sorted(), "near is not light: {depths:?}");
    let stencils = colors_of(&stencil, &expected.stencil).into_values().collect();
    let overdraws = colors_of(&counts, &overdraw()).into_values().collect();
    for (picture, colors) in [(stencil, stencils), (depth, depths), (counts, overdraws)] {
        let legend =
            (0..picture.height).flat_map(|y| (scene::EXTENT.width..picture.width).map(move |x| (x, y)));
        let in_legend: BTreeSet<_> = legend.map(|pixel| picture.at(pixel)).collect();
        assert!(colors.iter().all(|color: &Vec<u8>| in_legend.contains(&color[..])), "{colors:?}");
    }

    // The second pass loads stencil and does not test it, so the trace cannot say what it is.
    let unknown = load("pass2-stencil");
    assert_ne!(unknown.at((0, 0)), unknown.at((4, 0)));
}
