//! The renderer's modules import one way.

use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn each_module_imports_only_from_those_listed_before_it() {
    let rooms = Vec::from_iter(
        include_str!("../mod.rs").lines().filter_map(|line| line.strip_prefix("//! - `")?.split('`').next()),
    );
    assert!(rooms.len() > 5);
    for (place, room) in rooms.iter().enumerate() {
        for path in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/draw").join(room)) {
            let text = std::fs::read_to_string(&path).unwrap();
            let is_own_start = path.ends_with("mod.rs") || path.parent().unwrap().ends_with("draw");
            assert!(
                !text.contains(if is_own_start { "use super::" } else { "use super::super::" }),
                "{path:?} must name crate::draw"
            );
            for import in text.split("crate::draw::").skip(1) {
                let name = import.split(':').next().unwrap();
                assert!(rooms[..place].contains(&name), "{path:?} imports {name}");
            }
        }
    }
}
