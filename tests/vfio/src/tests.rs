//! The VFIO link on a real kernel: QEMU is the slot, and the card is the RTL behind `frisket serve`.

mod guest;
mod image;

use std::process::Command;
use std::sync::LazyLock;

use rustix::process::{Pid, Signal, kill_process};

use crate::guest::{Card, Guest, address, serve, wait_until};
use crate::image::{SCENE, built, output};

const WAYS_TO_WRITE: [&str; 2] = ["batched", "direct"];

/// What `sha256sum` says of the scene's bytes under `sim`, on this machine.
static SCENE_UNDER_SIM: LazyLock<String> = LazyLock::new(|| {
    let run = || {
        let mut command = Command::new(built("frisket"));
        command.args(["run", "--device", "sim", "--"]);
        command
    };
    let values: std::collections::HashSet<_> = output(run().arg(SCENE)).into_iter().collect();
    assert!(values.len() > 200, "the scene is all but blank");
    String::from_utf8(output(run().args(["sh", "-c", "\"$0\" | sha256sum", SCENE]))).unwrap()
});

fn on(card: usize, subcommand: &str) -> String {
    format!("frisket {subcommand} --device vfio:{}", address(card))
}

#[track_caller]
fn assert_draws_as_sim(guest: &mut Guest, writes: &str) {
    let sum =
        guest.run(&format!("{} --writes {writes} -- scene >/tmp/out && sha256sum </tmp/out", on(0, "run")));
    assert_eq!(sum, *SCENE_UNDER_SIM, "{writes}");
}

fn is_write(line: &str, register: &str) -> bool {
    line.starts_with("write") && line.contains(register)
}

#[test]
fn the_selftest_passes() {
    let mut guest = Guest::with(&[Card::Working]);
    for writes in WAYS_TO_WRITE {
        let said = guest.run(&format!("{} --writes {writes}", on(0, "selftest")));
        assert!(said.contains(&format!("vfio:{} passes", address(0))), "{said}");
    }
}

#[test]
fn a_vulkan_program_gives_the_bytes_of_sim_and_each_stencil_command_is_a_write_to_the_bar() {
    const COMMANDS: [&str; 12] = [
        "write 0x0110 0x00000071 FRONT.COMPARE_MASK",
        "write 0x0114 0x000000b1 FRONT.WRITE_MASK",
        "write 0x0118 0x00000021 FRONT.REFERENCE",
        "write 0x011c 0x00000395 FRONT.OPS",
        "write 0x0120 0x00000072 BACK.COMPARE_MASK",
        "write 0x0124 0x000000b2 BACK.WRITE_MASK",
        "write 0x0128 0x00000022 BACK.REFERENCE",
        "write 0x012c 0x00000995 BACK.OPS",
        "write 0x0130 0x00000073 BOTH.COMPARE_MASK",
        "write 0x0134 0x000000b3 BOTH.WRITE_MASK",
        "write 0x0138 0x00000023 BOTH.REFERENCE",
        "write 0x013c 0x00000b95 BOTH.OPS",
    ];
    let mut guest = Guest::with(&[Card::Working]);
    let [batched, direct] = WAYS_TO_WRITE.map(|writes| {
        assert_draws_as_sim(&mut guest, writes);
        let mut log = guest.bus_log(0);
        log.retain(|line| ["FRONT.", "BACK.", "BOTH."].iter().any(|bank| is_write(line, bank)));
        log
    });
    assert!(batched.is_empty(), "{batched:#?}");
    assert!(direct.windows(COMMANDS.len()).any(|writes| writes == COMMANDS), "{direct:#?}");

    // The program stopped the DMA before it let go of the rings, and the IOMMU saw nothing amiss.
    let last_write = guest.bus_log(0).into_iter().rfind(|line| line.starts_with("write"));
    assert_eq!(last_write.unwrap(), "write 0x0804 0x00000000 SHELL.RUN");
    guest.run("! dmesg | grep 'DMAR.*fault '");
}

#[test]
fn a_failing_card_loses_the_device_with_its_cause() {
    let failures = [
        ("read-error", "bus error while it read commands"),
        ("write-error", "bus error while it wrote replies"),
        ("all-ones", "reads as all ones"),
        ("silence", "stopped answering"),
    ];
    let mut guest = Guest::with(&failures.map(|(how, _)| Card::Failing(how)));
    for (card, (_, cause)) in failures.into_iter().enumerate() {
        let words = ["frisket: the device is lost: the card", cause, "VK_ERROR_DEVICE_LOST"];
        guest.assert_fails(&format!("{} -- scene", on(card, "run")), &words);
    }
    guest.assert_fails(&on(2, "info"), &["reads as all ones"]);
    guest.assert_fails(&on(3, "info"), &["still waits for an answer to earlier DMA"]);
}

#[test]
fn a_program_has_the_card_to_itself_and_after_it_is_killed_the_next_one_works() {
    let mut guest = Guest::with(&[Card::Working]);
    guest.run(&format!("{} -- sh -c 'echo $$ >/tmp/pid; exec scene 1000' >/dev/null 2>&1 &", on(0, "run")));
    wait_until("the program draws", || guest.bus_log(0).iter().any(|line| is_write(line, "REPLY.HEAD")));
    guest.assert_fails(&on(0, "info"), &["in use by another program"]);
    wait_until("an MSI comes", || guest.run("awk '/vfio-msi/ { print ($2 > 0) }' /proc/interrupts") == "1\n");

    guest.run("pid=$(cat /tmp/pid); kill -9 $pid; while [ -e /proc/$pid ]; do sleep 0.1; done");
    let last_start = guest.bus_log(0).into_iter().rfind(|line| is_write(line, "SHELL.RUN"));
    assert_eq!(last_start.unwrap(), "write 0x0804 0x00000001 SHELL.RUN", "the shell was not left running");
    assert_draws_as_sim(&mut guest, "batched");
}

#[test]
fn each_thing_in_the_way_of_a_card_has_its_own_message() {
    let mut guest = Guest::boot(&[Card::Working, Card::Foreign, Card::Other], true);
    guest.assert_fails("frisket info --device vfio:00:04", &["`00:04` is not a PCI address"]);
    guest.assert_fails(&on(9, "info"), &["there is no such PCI device"]);
    guest.assert_fails(&on(0, "info"), &["bound to no driver, not to vfio-pci"]);
    (0..3).for_each(|card| guest.bind(card));
    guest.assert_fails(&on(1, "info"), &["not a Frisket card, as its PCI ID is 1234:0001"]);
    assert_eq!(guest.bus_log(1), [""; 0]);

    // Another device that claims our ID is found out by its registers.
    guest.run(&format!(
        "echo 0xf15c >/tmp/id; mount --bind /tmp/id /sys/bus/pci/devices/{}/device",
        address(2)
    ));
    guest.assert_fails(&on(2, "info"), &["not a Frisket unit (its identity reads 0x010000ed)"]);

    let as_user = |locked_kib| format!("ulimit -l {locked_kib}; su user -c '{}'", on(0, "info"));
    guest.assert_fails(&as_user(256), &["no permission to open /dev/vfio/"]);
    guest.run("chown user /dev/vfio/[0-9]*");
    guest.assert_fails(&as_user(64), &["need 256 KiB of locked memory, and the limit of 64 KiB is too low"]);
    assert!(!guest.bus_log(0).iter().any(|line| line.starts_with("write")));
    assert!(guest.run(&as_user(256)).contains("FRSK"));
}

#[test]
fn a_machine_without_an_iommu_is_told_so() {
    let mut guest = Guest::boot(&[Card::Working], false);
    guest.bind(0);
    guest.assert_fails(&on(0, "info"), &["no IOMMU guards it"]);
    assert_eq!(guest.bus_log(0), [""; 0]);
}

#[test]
fn a_server_keeps_its_socket_from_others_and_removes_it_when_it_is_stopped() {
    let directory = tempfile::tempdir().unwrap();
    let socket = directory.path().join("socket");
    let mut server = serve(Card::Working, &socket);
    let second = Command::new(built("frisket")).args(["serve", "--vfio-user"]).arg(&socket).output().unwrap();
    let said = String::from_utf8_lossy(&second.stderr);
    assert!(!second.status.success() && said.contains("exists: name another socket"), "{said}");
    assert!(socket.exists());
    kill_process(Pid::from_child(&server.0), Signal::TERM).unwrap();
    assert!(server.0.wait().unwrap().success() && !socket.exists());
}
