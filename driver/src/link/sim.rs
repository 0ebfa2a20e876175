//! The link to a simulated unit in this process.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frisket_regs::{Beat, Register};
use frisket_sim::{Fault, Lanes, Simulator};

use super::Link;
use crate::{Error, Result, thread_cpu_time};

pub(super) struct SimLink {
    simulator: Simulator,
    cpu_time: Duration,
    bus_log: Option<(PathBuf, File)>,
}

impl SimLink {
    pub fn open(lanes: Lanes, bus_log: Option<&Path>) -> Result<Self> {
        let open = |path: &Path| match File::options().append(true).create(true).open(path) {
            Ok(file) => Ok((path.to_owned(), file)),
            Err(cause) => Err(log_error(path, cause)),
        };
        let bus_log = bus_log.map(open).transpose()?;
        let start = thread_cpu_time();
        let simulator = Simulator::new(lanes);
        Ok(Self { simulator, cpu_time: thread_cpu_time() - start, bus_log })
    }

    fn simulate<T>(&mut self, inbox: &mut VecDeque<Beat>, run: impl FnOnce(&mut Simulator) -> T) -> T {
        let start = thread_cpu_time();
        let result = run(&mut self.simulator);
        inbox.extend(self.simulator.take_replies());
        self.cpu_time += thread_cpu_time() - start;
        result
    }
}

impl Link for SimLink {
    fn read(&mut self, register: Register, inbox: &mut VecDeque<Beat>) -> Result<u32> {
        self.simulate(inbox, |unit| unit.read(register.address())).map_err(|fault| bus_error(fault, register))
    }

    /// Timing the simulator takes two system calls, which cost more than a read.
    fn read_all(&mut self, registers: &[Register], inbox: &mut VecDeque<Beat>) -> Result<Vec<u32>> {
        self.simulate(inbox, |unit| {
            registers
                .iter()
                .map(|&it| unit.read(it.address()).map_err(|fault| bus_error(fault, it)))
                .collect()
        })
    }

    fn write(&mut self, register: Register, value: u32, inbox: &mut VecDeque<Beat>) -> Result<()> {
        let address = register.address();
        self.simulate(inbox, |unit| unit.write(address, value))
            .map_err(|fault| bus_error(fault, register))?;
        if let Some((path, file)) = &mut self.bus_log {
            // One write for a whole line, as other threads append to the same file.
            let line = format!("{address:#06x} {value:#010x} {register}\n");
            file.write_all(line.as_bytes()).map_err(|cause| log_error(path, cause))?;
        }
        Ok(())
    }

    fn send(&mut self, commands: &[Beat], inbox: &mut VecDeque<Beat>) -> Result<()> {
        self.simulate(inbox, |unit| unit.send(commands)).map_err(|_| Error::Silent)
    }

    fn receive(&mut self, inbox: &mut VecDeque<Beat>) -> Result<()> {
        self.simulate(inbox, Simulator::wait_for_fence).map_err(|_| Error::Silent)
    }

    fn take_simulator_time(&mut self) -> Duration {
        std::mem::take(&mut self.cpu_time)
    }
}

fn bus_error(fault: Fault, register: Register) -> Error {
    match fault {
        Fault::Refused => Error::Refused(register),
        Fault::Stuck => Error::Silent,
    }
}

fn log_error(path: &Path, cause: std::io::Error) -> Error {
    Error::File { role: "bus log", path: path.to_owned(), cause }
}
