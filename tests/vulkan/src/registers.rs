//! From a `vkCmdSetStencil*` call to the pins of the unit's AXI4-Lite port.

use crate::harness::{Child, Driver, finish};
use crate::model::{FACE_MASKS, Setting, Style, check, predict, probe, stencil_commands};

/// The bus log's line for each of the probe's commands, with FRONT, BACK and both.
const WRITES: [&str; 12] = [
    "0x0110 0x0000000f FRONT.COMPARE_MASK",
    "0x0114 0x0000003c FRONT.WRITE_MASK",
    "0x0118 0x00000099 FRONT.REFERENCE",
    "0x011c 0x0000027d FRONT.OPS",
    "0x0120 0x0000000f BACK.COMPARE_MASK",
    "0x0124 0x0000003c BACK.WRITE_MASK",
    "0x0128 0x00000099 BACK.REFERENCE",
    "0x012c 0x0000027d BACK.OPS",
    "0x0130 0x0000000f BOTH.COMPARE_MASK",
    "0x0134 0x0000003c BOTH.WRITE_MASK",
    "0x0138 0x00000099 BOTH.REFERENCE",
    "0x013c 0x0000027d BOTH.OPS",
];

fn commands() -> Vec<Setting> {
    FACE_MASKS.into_iter().flat_map(stencil_commands).collect()
}

/// Plays the probe with the numbered command, or with none if the number is beyond them.
fn prober() -> Child {
    Child::doing(|task| {
        drop(check(&Driver::Frisket.open(), &probe(commands().get(task).copied().as_slice())))
    })
}

fn bus_log(prober: &Child, task: usize, writes: &str) -> Vec<String> {
    let log = tempfile::NamedTempFile::new().unwrap();
    finish(prober.command(task, &["--writes", writes]).env("FRISKET_BUS_LOG", log.path())).with_task_done();
    std::fs::read_to_string(log).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn each_command_with_each_face_mask_is_one_write_to_its_bank() {
    let prober = prober();
    let without = bus_log(&prober, WRITES.len(), "direct");
    for (task, expected) in WRITES.into_iter().enumerate() {
        let mut with = bus_log(&prober, task, "direct");
        let place = with.iter().position(|line| line == expected);
        with.remove(place.unwrap_or_else(|| panic!("`{expected}` is not in {with:#?}")));
        assert_eq!(with, without, "there is more than `{expected}`");
    }
}

#[test]
fn the_core_name_and_the_extensions_name_give_the_same_write() {
    let child = Child::doing(|task| {
        let program = probe(&commands()[11..]).in_style([Style::RenderPasses, Style::DynamicRendering][task]);
        check(&Driver::Frisket.open(), &program);
    });
    let [by_extension, by_core] = [0, 1].map(|task| bus_log(&child, task, "direct"));
    assert!(by_core.iter().any(|line| line == WRITES[11]), "{by_core:#?}");
    assert_eq!(by_extension, by_core);
}

#[test]
fn batched_writes_stay_off_the_port() {
    let log = bus_log(&prober(), 0, "batched");
    assert!(!log.iter().any(|line| line.contains("FRONT.") || line.contains("BOTH.")), "{log:#?}");
}

/// The children above check the probe's picture. This shows that the picture would give away a
/// write to the wrong bank, or none.
#[test]
fn the_probe_shows_which_banks_a_command_changed() {
    let without = predict(&probe(&[])).stencil;
    for command in commands() {
        let with = predict(&probe(&[command])).stencil;
        let changed = [with[..32] != without[..32], with[32..] != without[32..]];
        assert_eq!(changed, [0, 1].map(|face| command.faces().contains(FACE_MASKS[face])), "{command:?}");
    }
}
