//! The AXI shell as a PCI card, served by the vfio-user protocol. This file speaks the protocol.

mod card;
mod config_space;
mod guest;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread;

use anyhow::{Context, Result, bail};
use frisket_regs::shell::SPACE_BYTES;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use vfio_bindings::bindings::vfio::{
    VFIO_IRQ_INFO_EVENTFD, VFIO_PCI_BAR0_REGION_INDEX as BAR, VFIO_PCI_CONFIG_REGION_INDEX as CONFIG,
    VFIO_PCI_ERR_IRQ_INDEX, VFIO_PCI_MSI_IRQ_INDEX as MSI, VFIO_PCI_NUM_IRQS, VFIO_PCI_NUM_REGIONS,
    VFIO_REGION_INFO_FLAG_READ, VFIO_REGION_INFO_FLAG_WRITE, vfio_region_info,
};
use vfio_user::{DmaMapFlags, DmaUnmapFlags, IrqInfo, Server, ServerBackend, ServerRegion};

use self::card::{Card, Failure};
use self::config_space::ConfigSpace;

#[derive(clap::Args)]
pub struct CardOptions {
    /// Writes a line to FILE for each access to the card's registers
    #[arg(long, value_name = "FILE", requires = "vfio_user")]
    bus_log: Option<PathBuf>,
    /// Makes the card fail from its first doorbell on, to test a driver
    #[arg(long, value_name = "HOW", requires = "vfio_user")]
    fail: Option<Failure>,
}

/// Serves one client after another. Each gets a card that has just been powered up.
pub fn serve(socket: &Path, options: CardOptions) -> Result<ExitCode> {
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    let server = match Server::new(socket, true, interrupts(), regions()) {
        Err(vfio_user::Error::SocketPathExists) => {
            bail!("{} exists: name another socket, or remove it if no server uses it", socket.display())
        }
        Err(cause) => bail!("cannot listen on {} ({cause}): name another socket", socket.display()),
        Ok(server) => server,
    };
    let create = |path: PathBuf| {
        File::create(&path).with_context(|| format!("cannot create {}: name another bus log", path.display()))
    };
    let log = options.bus_log.map(create).transpose()?;
    let path = socket.to_owned();
    thread::spawn(move || {
        signals.forever().next();
        _ = std::fs::remove_file(path);
        std::process::exit(0);
    });
    eprintln!("frisket: the card is ready at {}", socket.display());
    loop {
        let card = Card::new(log.as_ref().map(File::try_clone).transpose()?, options.fail);
        match server.run(&mut Function { config: ConfigSpace::new(), card }) {
            Err(cause @ vfio_user::Error::SocketAccept(_)) => {
                bail!("cannot serve {}: {cause}", socket.display())
            }
            Err(cause) => eprintln!("frisket: the client has gone: {cause}"),
            Ok(()) => {}
        }
    }
}

fn interrupts() -> Vec<IrqInfo> {
    // QEMU warns of a device that could not report a PCIe error. This one never has any.
    let count = |index| u32::from(index == MSI || index == VFIO_PCI_ERR_IRQ_INDEX);
    let info = |index| IrqInfo { index, flags: VFIO_IRQ_INFO_EVENTFD, count: count(index) };
    (0..VFIO_PCI_NUM_IRQS).map(info).collect()
}

fn regions() -> Vec<ServerRegion> {
    let region = |index| {
        let size = match index {
            BAR => SPACE_BYTES as u64,
            CONFIG => config_space::BYTES as u64,
            _ => 0,
        };
        let flags = if size > 0 { VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE } else { 0 };
        let argsz = size_of::<vfio_region_info>() as u32;
        let region_info = vfio_region_info { argsz, flags, index, size, ..Default::default() };
        ServerRegion { region_info, sparse_areas: Vec::new(), mmap_fd: None }
    };
    (0..VFIO_PCI_NUM_REGIONS).map(region).collect()
}

/// The PCI function. As on a real bus, a read that nothing answers gives ones, and such a write is lost.
struct Function {
    config: ConfigSpace,
    card: Card,
}

impl Function {
    /// The register that an access of `length` bytes reaches, if any.
    fn register(&self, region: u32, offset: u64, length: usize) -> Option<u16> {
        let is_word = length == size_of::<u32>() && offset < SPACE_BYTES as u64;
        (region == BAR && is_word && self.config.decodes_memory()).then_some(offset as u16)
    }
}

impl ServerBackend for Function {
    fn region_read(&mut self, region: u32, offset: u64, data: &mut [u8]) -> io::Result<()> {
        data.fill(u8::MAX);
        if region == CONFIG {
            self.config.read(offset as usize, data);
        } else if let Some(address) = self.register(region, offset, data.len()) {
            data.copy_from_slice(&self.card.read(address).to_le_bytes());
        }
        Ok(())
    }

    fn region_write(&mut self, region: u32, offset: u64, data: &[u8]) -> io::Result<()> {
        if region == CONFIG {
            self.config.write(offset as usize, data);
            self.card.with_guest(|guest| guest.is_bus_master = self.config.is_bus_master());
        } else if let Some(address) = self.register(region, offset, data.len()) {
            self.card.write(address, u32::from_le_bytes(data.try_into().expect("it is a word")));
        }
        Ok(())
    }

    fn dma_map(
        &mut self,
        flags: DmaMapFlags,
        offset: u64,
        address: u64,
        size: u64,
        file: Option<File>,
    ) -> io::Result<()> {
        // Memory that comes without a file, such as a ROM, stays out of reach.
        let Some(file) = file else { return Ok(()) };
        self.card.with_guest(|guest| guest.map(address, size, flags, file, offset))
    }

    fn dma_unmap(&mut self, flags: DmaUnmapFlags, address: u64, size: u64) -> io::Result<()> {
        let all = flags.contains(DmaUnmapFlags::UNMAP_ALL);
        let range = if all { 0..u64::MAX } else { address..address.saturating_add(size) };
        self.card.with_guest(|guest| guest.unmap(range));
        Ok(())
    }

    fn reset(&mut self) -> io::Result<()> {
        self.config = ConfigSpace::new();
        self.card.reset();
        Ok(())
    }

    fn set_irqs(
        &mut self,
        index: u32,
        _flags: u32,
        _start: u32,
        _count: u32,
        files: Vec<File>,
    ) -> io::Result<()> {
        if index == MSI {
            self.card.with_guest(|guest| guest.msi = files.into_iter().next());
        }
        Ok(())
    }
}
