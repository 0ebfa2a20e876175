//! What the card can reach of the virtual machine: the memory that its IOMMU maps, and an interrupt.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::Arc;

use frisket_sim::shell::{Answer, Host};
use vfio_user::DmaMapFlags;

struct Mapping {
    size: u64,
    allows: DmaMapFlags,
    file: Arc<File>,
    offset: u64,
}

#[derive(Default)]
pub struct Guest {
    /// Without it there is neither DMA nor MSI.
    pub is_bus_master: bool,
    /// The eventfd that sends the MSI.
    pub msi: Option<File>,
    /// What every read and every write gets, in place of the memory's answer.
    pub forced_answers: [Option<Answer>; 2],
    /// By bus address.
    mappings: BTreeMap<u64, Mapping>,
    /// By device and inode. Each page comes with a descriptor of its own, and a process may hold only so many.
    files: HashMap<(u64, u64), Arc<File>>,
}

impl Guest {
    pub fn map(
        &mut self,
        address: u64,
        size: u64,
        allows: DmaMapFlags,
        file: File,
        offset: u64,
    ) -> io::Result<()> {
        let metadata = file.metadata()?;
        let file =
            self.files.entry((metadata.dev(), metadata.ino())).or_insert_with(|| Arc::new(file)).clone();
        self.mappings.insert(address, Mapping { size, allows, file, offset });
        Ok(())
    }

    /// Removes the mappings that start in `addresses`.
    pub fn unmap(&mut self, addresses: Range<u64>) {
        self.mappings.extract_if(addresses, |_, _| true).for_each(drop);
    }

    /// Does `transfer` at the file and offset of a burst. A burst stays within a page, and so within a mapping.
    fn reach(
        &self,
        address: u32,
        length: usize,
        needs: DmaMapFlags,
        transfer: impl FnOnce(&File, u64) -> io::Result<()>,
    ) -> Answer {
        let address = u64::from(address);
        let reached = self.mappings.range(..=address).next_back().is_some_and(|(start, mapping)| {
            let within = address - start;
            self.is_bus_master
                && mapping.allows.contains(needs)
                && within + length as u64 <= mapping.size
                && transfer(&mapping.file, mapping.offset.saturating_add(within)).is_ok()
        });
        if reached { Answer::Done } else { Answer::Error }
    }
}

impl Host for Guest {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Answer {
        self.forced_answers[0].unwrap_or_else(|| {
            self.reach(address, bytes.len(), DmaMapFlags::READ, |file, offset| {
                file.read_exact_at(bytes, offset)
            })
        })
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Answer {
        self.forced_answers[1].unwrap_or_else(|| {
            self.reach(address, bytes.len(), DmaMapFlags::WRITE, |file, offset| {
                file.write_all_at(bytes, offset)
            })
        })
    }

    fn interrupt(&mut self) {
        if let Some(event) = self.msi.as_mut().filter(|_| self.is_bus_master) {
            // It fails only while so many are pending that one more makes no difference.
            _ = event.write_all(&1_u64.to_ne_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dma_reaches_only_what_is_mapped_for_it() {
        let (mut guest, file) = (Guest::default(), tempfile::tempfile().unwrap());
        file.set_len(0x3000).unwrap();
        guest.map(0x5000, 0x1000, DmaMapFlags::READ_WRITE, file.try_clone().unwrap(), 0x1000).unwrap();
        guest.map(0x8000, 0x1000, DmaMapFlags::READ, file, 0x1000).unwrap();
        assert_eq!(guest.files.len(), 1);
        assert_eq!(guest.write(0x5FF0, &[7; 16]), Answer::Error, "bus mastering is off");
        guest.is_bus_master = true;
        let answers = [0x4FF0, 0x5FF0, 0x6000, 0x8000].map(|address| guest.write(address, &[7; 16]));
        assert_eq!(answers, [Answer::Error, Answer::Done, Answer::Error, Answer::Error]);

        guest.unmap(0x5000..0x6000);
        let mut bytes = [0; 16];
        assert_eq!(guest.read(0x5FF0, &mut bytes), Answer::Error);
        assert_eq!((guest.read(0x8FF0, &mut bytes), bytes), (Answer::Done, [7; 16]));
    }
}
