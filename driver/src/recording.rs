//! A unit's part of a trace.

use std::sync::Arc;

use frisket_regs::{Beat, Register};
use frisket_trace::{Access, Event, Recorder, Unit};

use crate::batch::fence;
use crate::{Batch, Error, Info, Writes};

pub(crate) struct Recording {
    recorder: Arc<Recorder>,
    unit: u32,
}

impl Recording {
    pub fn begin(recorder: Arc<Recorder>, Info { version, lanes, tile_size, .. }: Info) -> Self {
        let unit = recorder.number_unit();
        recorder.record(Event::Unit(Unit { number: unit, version, lanes, tile_size }));
        Self { recorder, unit }
    }

    pub fn batch(&self, batch: &Batch, writes: Writes, replies: Vec<Beat>, failure: Option<&Error>) {
        self.recorder.record(Event::Batch(frisket_trace::Batch {
            unit: self.unit,
            place: batch.place(),
            direct: writes == Writes::Direct,
            commands: [batch.beats(), &[fence()]].concat(),
            marks: batch.marks().to_vec(),
            replies,
            failure: failure.map(|error| error.to_string().into()),
        }));
    }

    pub fn reads(&self, registers: &[Register], values: &[u32]) {
        let read = |(register, &value): (&Register, _)| Access {
            is_write: false,
            address: register.address(),
            value,
        };
        self.accesses(registers.iter().zip(values).map(read).collect());
    }

    pub fn write(&self, register: Register, value: u32) {
        self.accesses(vec![Access { is_write: true, address: register.address(), value }]);
    }

    fn accesses(&self, accesses: Vec<Access>) {
        self.recorder.record(Event::Accesses { unit: self.unit, accesses });
    }
}
