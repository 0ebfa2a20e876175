//! A virtual machine with simulated cards in its slots, and a shell in it. It has no network and no disk.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::json;
use tempfile::TempDir;

use crate::image::{CACHE, INITRAMFS, built};

/// Anything that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(180);
const FIRST_SLOT: usize = 4;

/// What is in a slot.
#[derive(Clone, Copy)]
pub enum Card {
    Working,
    /// With this argument for `--fail`.
    Failing(&'static str),
    /// Our RTL under another's PCI ID, so that its bus log shows whether it was touched.
    Foreign,
    /// QEMU's teaching device.
    Other,
}

/// A child that ends with the test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Guest {
    qemu: Process,
    lines: Receiver<String>,
    _servers: Vec<Process>,
    directory: TempDir,
}

/// The PCI address of the card with this index.
pub fn address(card: usize) -> String {
    format!("0000:00:{:02x}.0", FIRST_SLOT + card)
}

impl Guest {
    /// Boots with an IOMMU, and binds every card to vfio-pci.
    pub fn with(cards: &[Card]) -> Self {
        let mut guest = Self::boot(cards, true);
        (0..cards.len()).for_each(|card| guest.bind(card));
        guest
    }

    pub fn boot(cards: &[Card], has_iommu: bool) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let mut command = qemu(&directory.path().join("console"));
        if has_iommu {
            command.args(["-device", "intel-iommu,intremap=on,caching-mode=on"]);
        }
        let mut servers = Vec::new();
        for (index, &card) in cards.iter().enumerate() {
            let slot = format!("{:x}", FIRST_SLOT + index);
            if let Card::Other = card {
                command.arg("-device").arg(format!("edu,addr={slot}"));
                continue;
            }
            let socket = directory.path().join(format!("{index}.socket"));
            servers.push(serve(card, &socket));
            let mut device = json!({
                "driver": "vfio-user-pci",
                "socket": {"type": "unix", "path": socket},
                "addr": slot,
                // A machine under load can keep a server waiting.
                "x-msg-timeout": PATIENCE.as_millis() as u64,
            });
            if let Card::Foreign = card {
                device["x-pci-device-id"] = 0x0001.into();
            }
            command.arg("-device").arg(device.to_string());
        }

        let mut qemu = Process(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        let (sender, lines) = mpsc::channel();
        let output = BufReader::new(qemu.0.stdout.take().unwrap());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut guest = Self { qemu, lines, _servers: servers, directory };
        guest.answer("boot");
        guest
    }

    pub fn bind(&mut self, card: usize) {
        let (address, pci) = (address(card), "/sys/bus/pci");
        self.run(&format!("echo vfio-pci >{pci}/devices/{address}/driver_override"));
        self.run(&format!("echo {address} >{pci}/drivers_probe"));
    }

    /// Runs a line of shell that must succeed, and gives its output and messages.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> String {
        let (code, output) = self.try_run(line);
        assert_eq!(code, 0, "`{line}` failed:\n{output}\n{}", self.console());
        output
    }

    /// Runs a line of shell that must fail, without a crash, and say all of `words`.
    #[track_caller]
    pub fn assert_fails(&mut self, line: &str, words: &[&str]) {
        let (code, output) = self.try_run(line);
        assert!(matches!(code, 1 | 2), "`{line}` ended with {code}:\n{output}");
        assert!(
            words.iter().all(|words| output.contains(words)),
            "`{line}` did not say {words:?}:\n{output}"
        );
    }

    /// The accesses to a card's BAR, as the host saw them.
    pub fn bus_log(&self, card: usize) -> Vec<String> {
        let log = fs::read_to_string(log_of(&self.directory.path().join(card.to_string()))).unwrap();
        log.lines().map(str::to_owned).collect()
    }

    fn try_run(&mut self, line: &str) -> (i32, String) {
        writeln!(self.qemu.0.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.answer(line)
    }

    fn answer(&mut self, task: &str) -> (i32, String) {
        let (start, mut output) = (Instant::now(), String::new());
        loop {
            let line = self.lines.recv_timeout(PATIENCE.saturating_sub(start.elapsed()));
            let line = line.unwrap_or_else(|cause| panic!("`{task}`: {cause}\n{output}\n{}", self.console()));
            match line.split_once("@exit ") {
                None => output += &(line + "\n"),
                Some((rest, code)) => {
                    println!("$ {task}  ({:.1} s)\n{output}{rest}", start.elapsed().as_secs_f32());
                    return (code.parse().unwrap(), output + rest);
                }
            }
        }
    }

    fn console(&self) -> String {
        let console = fs::read(self.directory.path().join("console")).unwrap_or_default();
        format!("The guest's console:\n{}", String::from_utf8_lossy(&console))
    }
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn log_of(socket: &Path) -> PathBuf {
    socket.with_extension("log")
}

pub fn serve(card: Card, socket: &Path) -> Process {
    let mut command = Command::new(built("frisket"));
    command.args(["serve", "--vfio-user"]).arg(socket).arg("--bus-log").arg(log_of(socket));
    if let Card::Failing(how) = card {
        command.args(["--fail", how]);
    }
    let mut server = Process(command.stderr(Stdio::piped()).spawn().unwrap());
    let mut greeting = String::new();
    BufReader::new(server.0.stderr.as_mut().unwrap()).read_line(&mut greeting).unwrap();
    assert!(greeting.contains("is ready"), "the server did not start: {greeting}");
    server
}

/// QEMU runs on the libraries that came with it, which are newer than this machine's may be.
fn qemu(console: &Path) -> Command {
    let (root, libraries) = (CACHE.join("qemu/usr"), CACHE.join("qemu/usr/lib/x86_64-linux-gnu"));
    let mut command = Command::new(libraries.join("ld-linux-x86-64.so.2"));
    command.arg("--library-path").arg(&libraries).arg(root.join("bin/qemu-system-x86_64"));
    command.env("QEMU_MODULE_DIR", libraries.join("qemu"));
    for firmware in ["share/qemu", "share/seabios"] {
        command.arg("-L").arg(root.join(firmware));
    }
    let machine = "-accel tcg -cpu max -machine q35,memory-backend=ram -nodefaults -no-user-config -nic none \
                   -object memory-backend-memfd,id=ram,size=512M,share=on -display none -no-reboot";
    command.args(machine.split_whitespace());
    command.arg("-serial").arg(format!("file:{}", console.display())).args(["-serial", "stdio"]);
    command.arg("-kernel").arg(CACHE.join("kernel")).arg("-initrd").arg(&*INITRAMFS);
    command.args(["-append", "console=ttyS0 quiet panic=-1 intel_iommu=on no_timer_check"]);
    command
}
