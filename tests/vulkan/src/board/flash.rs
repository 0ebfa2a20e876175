//! `frisket flash`, with a script in openFPGALoader's place: the real one would overwrite a board that is there.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

use crate::harness::{Finished, finish, frisket};

fn flash(options: &[&str], loader: Option<&str>) -> Finished {
    let folder = TempDir::new().unwrap();
    if let Some(script) = loader {
        let path = folder.path().join("openFPGALoader");
        fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    }
    finish(frisket(&["flash"]).args(options).env("PATH", folder.path()))
}

#[test]
fn the_loader_gets_the_boards_bitstream_and_writes_flash_only_if_asked() {
    let cases = [
        (&[][..], "ulx3s-85f", "--board ulx3s /"),
        (&["--board=ulx3s-25f", "--persistent"], "ulx3s-25f", "--board ulx3s --write-flash /"),
    ];
    for (options, board, arguments) in cases {
        let committed =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../bitstreams/{board}/frisket.bit"));
        let script = format!("echo \"$@\"; for last; do :; done; /usr/bin/cmp \"$last\" {committed:?}");
        let finished = flash(options, Some(&script)).successfully();
        assert!(finished.stdout.starts_with(arguments), "{}", finished.stdout);
    }
}

#[test]
fn a_missing_loader_board_or_permission_is_named() {
    let complains = |words| Some(format!("echo 'unable to open ftdi device: {words}' >&2; exit 1"));
    let cases = [
        (None, "apt-get install openfpgaloader"),
        (complains("-3 (device not found)"), "no board is plugged in"),
        (complains("-4 (usb_open() failed)"), "plugdev"),
        (complains("-99"), "as it says above"),
    ];
    for (script, words) in cases {
        let finished = flash(&[], script.as_deref());
        assert_eq!(finished.code, Some(1));
        finished.says_once(words);
    }
}
