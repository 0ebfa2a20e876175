//! Compares the public API of each library crate with that of each release. `make test-release` runs it.
//!
//! cargo-semver-checks finds items that have gone, and changes such as a new variant in an exhaustive enum. It
//! does not look at types, so `signatures.rs` compares those.

mod signatures;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The commits that have been released.
const RELEASES: &[&str] = &["2f573ed"];

/// Every library outside `tests/`.
const CRATES: &[&str] = &[
    "frisket",
    "frisket-bitstreams",
    "frisket-client",
    "frisket-driver",
    "frisket-export",
    "frisket-hdl",
    "frisket-icd",
    "frisket-regs",
    "frisket-render",
    "frisket-shader",
    "frisket-sim",
    "frisket-trace",
];

fn main() -> Result<ExitCode> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize()?;
    let today = describe(&root, &root)?;
    let mut broken = Vec::new();
    for release in RELEASES {
        let released = describe_release(&root, release)?;
        for name in CRATES {
            let [old, new] = [&released, &today].map(|folder| folder.join(name.replace('-', "_") + ".json"));
            if !is_compatible(&old, &new)? {
                broken.push(format!("{name} breaks programs written against {release}"));
            }
        }
    }
    broken.iter().for_each(|line| println!("{line}"));
    println!("{} passed, {} failed", RELEASES.len() * CRATES.len() - broken.len(), broken.len());
    Ok(if broken.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Has rustdoc describe the crates of the tree at `tree`, and gives the folder of its files.
fn describe(root: &Path, tree: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new("cargo");
    cargo
        .args(["doc", "--release", "--locked", "--no-deps", "--lib"])
        .args(CRATES.iter().flat_map(|name| ["-p", name]));
    let target = tree.join("target");
    // Cargo does not know that the files are JSON, and so takes any older ones for fresh.
    _ = fs::remove_dir_all(target.join("doc"));
    cargo
        .current_dir(tree)
        .env("CARGO_TARGET_DIR", &target)
        .env("RUSTDOC", root.join("tests/release/rustdoc.sh"));
    run(&mut cargo)?;
    Ok(target.join("doc"))
}

/// As [`describe`], for a release. That is built once for each version of rustdoc.
fn describe_release(root: &Path, release: &str) -> Result<PathBuf> {
    let version = Command::new("rustdoc").arg("--version").output().context("cannot start rustdoc")?.stdout;
    let version = String::from_utf8_lossy(&version).replace(|it: char| !it.is_alphanumeric(), "-");
    let folder = root.join("target/releases").join(release);
    let (tree, archive, described) = (folder.join("tree"), folder.join("tree.tar"), folder.join(version));
    if !described.exists() {
        fs::create_dir_all(&tree)?;
        run(Command::new("git").current_dir(root).args(["archive", release, "--output"]).arg(&archive))
            .context("the release is not in this clone: run `git fetch --unshallow`")?;
        run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&tree))?;
        fs::rename(describe(root, &tree)?, &described)?;
    }
    Ok(described)
}

fn is_compatible(old: &Path, new: &Path) -> Result<bool> {
    let mut checks = Command::new("cargo-semver-checks");
    checks
        .args(["semver-checks", "--release-type", "minor", "--baseline-rustdoc"])
        .arg(old)
        .arg("--current-rustdoc")
        .arg(new);
    let status = checks.status().context("cannot start cargo-semver-checks: use `make test-release`")?;
    let changes = signatures::changes(&read(old)?, &read(new)?)?;
    changes.iter().for_each(|path| println!("The type or signature of {path} has changed"));
    Ok(status.success() && changes.is_empty())
}

fn read(path: &Path) -> Result<Value> {
    Ok(serde_json::from_slice(&fs::read(path).with_context(|| format!("cannot read {}", path.display()))?)?)
}

fn run(command: &mut Command) -> Result<()> {
    ensure!(
        command.status().with_context(|| format!("cannot start {command:?}"))?.success(),
        "{command:?} failed"
    );
    Ok(())
}
