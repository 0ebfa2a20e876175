//! A board on a network, and work that shows whether its link is exact.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use fastrand::Rng;
use frisket_driver::{Aspects, Batch, Device, Format, Rect, Result, Sample, State};
use frisket_regs::ethernet::Station;
use frisket_regs::{Beat, DatagramHeader};
use frisket_sim::ethernet::{Endpoint, Network, Phy, board};

pub const STATION: Station = Station([0x12, 0x34, 0x56, 0x78]);
pub const ROUND_TRIP: Duration = Duration::from_micros(250);
/// The clocks of the ECPIX-5 and of the Colorlight i9.
pub const CLOCKS_MHZ: [u32; 2] = [100, 85];

pub struct Bench(Arc<Mutex<Network<board::Pins>>>);

impl Bench {
    pub fn new(clock_mhz: u32, round_trip: Duration) -> Self {
        let phy = Phy::new(board::power_up(STATION), clock_mhz);
        Self(Arc::new(Mutex::new(Network::new(phy, round_trip))))
    }

    /// With a short cable, which takes less time to simulate.
    pub fn near() -> Self {
        Self::new(CLOCKS_MHZ[1], Duration::from_micros(10))
    }

    pub fn network(&self) -> MutexGuard<'_, Network<board::Pins>> {
        self.0.lock().unwrap()
    }

    pub fn open(&self, host: u8) -> Result<Device> {
        Device::on_network(&self.0, Endpoint::on_host(host), STATION)
    }

    /// Runs until nothing more comes, and gives what has.
    pub fn drain(&self) -> Vec<Vec<u8>> {
        let mut network = self.network();
        loop {
            let had = network.arrived.len();
            network.run(Duration::from_millis(1));
            if network.arrived.len() == had && network.phy.to_board.is_empty() {
                return network.arrived.drain(..).collect();
            }
        }
    }

    pub fn answers_to(&self, frame: Vec<u8>) -> Vec<Vec<u8>> {
        self.network().send(frame);
        self.drain()
    }

    /// Sends one datagram. Gives the header of each that comes back, and the number of its beats.
    pub fn ask(
        &self,
        from: Endpoint,
        header: DatagramHeader,
        beats: &[Beat],
    ) -> Vec<(DatagramHeader, usize)> {
        let bytes = Vec::from_iter([&[header.0], beats].concat().into_iter().flat_map(Beat::to_le_bytes));
        let parse = |frame: &Vec<u8>| {
            let (header, beats) = from.datagram(STATION, frame).unwrap().split_first_chunk().unwrap();
            (DatagramHeader(Beat::from_le_bytes(*header)), beats.len().div_ceil(size_of::<Beat>()))
        };
        self.answers_to(from.frame(STATION, &bytes)).iter().map(parse).collect()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        assert!(
            std::thread::panicking() || self.network().phy.malformed == 0,
            "the board sent a malformed frame"
        );
    }
}

pub fn empty_batch() -> Batch {
    Batch::new(0, 0, &State { format: Format::D24S8, ..State::default() })
}

/// Loads random samples into areas of random size, and reads them back, with all the batches under way at once.
pub fn check_round_trips(device: &mut Device, rng: &mut Rng, batches: usize, most_side: u32) {
    let work = Vec::from_iter((0..batches).map(|_| {
        let (mut batch, seed) = (empty_batch(), rng.u32(..));
        let area = Rect::new(0, 0, rng.u32(1..=most_side), rng.u32(1..=most_side));
        let sample = move |x: u32, y: u32| {
            let bits = Rng::with_seed(u64::from(seed) << 16 | u64::from(x << 8 | y)).u32(..);
            Sample { depth: bits >> 8, stencil: bits as u8 }
        };
        batch.load(area, Aspects::BOTH, sample);
        let ticket = batch.store(area, Aspects::BOTH);
        device.submit(&batch).unwrap();
        (area, sample, ticket)
    }));
    for (area, sample, ticket) in work {
        let mut count = 0;
        device.collect().unwrap().unwrap().stored(ticket, |x, y, stored| {
            assert_eq!(stored, sample(x, y), "at ({x}, {y})");
            count += 1;
        });
        assert_eq!(count, area.right * area.bottom);
    }
    assert!(device.collect().is_none());
}
