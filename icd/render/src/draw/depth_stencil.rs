//! The renderer's side of the unit: the state that it gets, and the way of depth and stencil to and from it.

use frisket_driver::{
    Aspects, Batch, CompareOp, FaceState, Format, Rect, Replies, Sample, State, StencilOp, StoreTicket,
};

use crate::{Attachment, GraphicsState, Load, Plane, StencilFace, Targets};

/// The state that the unit tests a draw with.
///
/// This is the one place that applies the rules of the specification's "Fragment Operations" for a missing
/// attachment, or one that the pipeline does not use: without depth, the depth test and the depth bounds test are off, and without stencil, the
/// stencil test is off. Depth is written only if it is tested.
pub(super) fn unit_state(state: &GraphicsState, targets: &Targets) -> State {
    let format = unit_format(targets);
    let has = Aspects {
        depth: format.aspects().depth && !state.unused.depth,
        stencil: format.aspects().stencil && !state.unused.stencil,
    };
    let state = &state.depth_stencil;
    State {
        format,
        depth_test: has.depth && state.depth_test,
        depth_write: has.depth && state.depth_test && state.depth_write,
        depth_compare: compare_op(state.depth_compare),
        bounds_test: has.depth && state.bounds_test,
        bounds: state.bounds,
        stencil_test: has.stencil && state.stencil_test,
        front: face_state(&state.front),
        back: face_state(&state.back),
    }
}

/// The format that has just the aspects that are attached.
pub(super) fn unit_format(targets: &Targets) -> Format {
    let depth_bits = targets.depth.as_ref().map_or(0, |depth| depth.plane.format.channels[0].bits.into());
    let fits = |format: &Format| {
        format.depth_bits() == depth_bits && format.aspects().stencil == targets.stencil.is_some()
    };
    Format::ALL.into_iter().find(fits).expect("the unit has every depth format, with and without stencil")
}

fn face_state(face: &StencilFace) -> FaceState {
    let op = |op: ash::vk::StencilOp| StencilOp::ALL[op.as_raw() as usize];
    FaceState {
        fail: op(face.ops.fail),
        pass: op(face.ops.pass),
        depth_fail: op(face.ops.depth_fail),
        compare: compare_op(face.ops.compare),
        compare_mask: face.compare_mask,
        write_mask: face.write_mask,
        reference: face.reference,
    }
}

fn compare_op(op: ash::vk::CompareOp) -> CompareOp {
    CompareOp::ALL[op.as_raw() as usize]
}

/// What the unit has to hold of one tile: the samples and the aspects that its primitives test.
///
/// Every clear is carried out in memory as well, so only what a draw may write has to come back.
#[derive(Default)]
pub(super) struct Footprint {
    pub area: Rect,
    tested: Aspects,
    written: Aspects,
}

impl Footprint {
    pub fn add(&mut self, area: Rect, tests: &State) {
        self.area = if self.area.is_empty() { area } else { super::union(self.area, area) };
        let writes = |face: &FaceState| {
            face.write_mask != 0 && [face.fail, face.pass, face.depth_fail] != [StencilOp::Keep; 3]
        };
        self.tested.depth |= tests.depth_test || tests.bounds_test;
        self.tested.stencil |= tests.stencil_test;
        self.written.depth |= tests.depth_write;
        self.written.stencil |= tests.stencil_test && (writes(&tests.front) || writes(&tests.back));
    }

    /// Brings the tile into the unit: by the load ops if `is_start`, and else from memory.
    pub fn load(&self, batch: &mut Batch, slice: Slice, is_start: bool) {
        let targets = slice.targets;
        let load_op = |attachment: &Attachment| if is_start { attachment.load } else { Load::Keep };
        let clear_value = |attachment: &Option<Attachment>| match load_op(attachment.as_ref()?) {
            Load::Clear(value) => Some(value),
            Load::Keep | Load::DontCare => None,
        };
        let depth = clear_value(&targets.depth).map(|depth| depth as u32);
        self.clear(batch, self.area, depth, clear_value(&targets.stencil).map(|stencil| stencil as u8));

        let planes = Planes::new(slice, self.tested, |attachment| load_op(attachment) == Load::Keep);
        batch.load(self.area, planes.aspects(), |x, y| planes.read(x, y));
    }

    pub fn clear(&self, batch: &mut Batch, area: Rect, depth: Option<u32>, stencil: Option<u8>) {
        let aspects = Aspects {
            depth: self.tested.depth && depth.is_some(),
            stencil: self.tested.stencil && stencil.is_some(),
        };
        let value = Sample { depth: depth.unwrap_or(0), stencil: stencil.unwrap_or(0) };
        batch.clear(area.intersect(self.area), aspects, value);
    }

    /// Asks for what has to go back to memory: by the store ops if `is_end`, and else all that was written.
    pub fn store<'a>(&self, batch: &mut Batch, slice: Slice<'a>, is_end: bool) -> Store<'a> {
        let planes = Planes::new(slice, self.written, |attachment| {
            attachment.store || attachment.resolve.is_some() || !is_end
        });
        Store { ticket: batch.store(self.area, planes.aspects()), planes }
    }
}

/// One sample index of one layer of the attachments, which is what the unit holds a tile of.
#[derive(Clone, Copy)]
pub(super) struct Slice<'a> {
    pub targets: &'a Targets,
    pub layer: u32,
    pub sample: usize,
}

/// Samples on their way from the unit to memory.
pub(super) struct Store<'a> {
    ticket: StoreTicket,
    planes: Planes<'a>,
}

impl Store<'_> {
    pub fn complete(&self, replies: &Replies) {
        let Planes { slice: Slice { layer, sample, .. }, depth, stencil } = self.planes;
        replies.stored_blocks(self.ticket, |block, depths, stencils| {
            match depth {
                Some(plane) if plane.format.bytes == size_of::<u16>() => {
                    plane.write_block(block, layer, sample, &depths.map(|depth| depth as u16));
                }
                Some(plane) => plane.write_block(block, layer, sample, depths),
                None => (),
            }
            if let Some(plane) = stencil {
                plane.write_block(block, layer, sample, stencils);
            }
        });
    }
}

/// The planes that take part in one transfer.
struct Planes<'a> {
    slice: Slice<'a>,
    depth: Option<&'a Plane>,
    stencil: Option<&'a Plane>,
}

impl<'a> Planes<'a> {
    fn new(slice: Slice<'a>, aspects: Aspects, takes_part: impl Fn(&Attachment) -> bool) -> Self {
        let plane = |attachment: &'a Option<Attachment>, is_wanted: bool| {
            Some(&attachment.as_ref().filter(|attachment| is_wanted && takes_part(attachment))?.plane)
        };
        Self {
            slice,
            depth: plane(&slice.targets.depth, aspects.depth),
            stencil: plane(&slice.targets.stencil, aspects.stencil),
        }
    }

    fn aspects(&self) -> Aspects {
        Aspects { depth: self.depth.is_some(), stencil: self.stencil.is_some() }
    }

    #[inline]
    fn offset(&self, plane: &Plane, x: u32, y: u32) -> usize {
        plane.offset([x, y, self.slice.layer]) + self.slice.sample * plane.format.bytes
    }

    #[inline]
    fn read(&self, x: u32, y: u32) -> Sample {
        let read = |plane: &Plane| plane.format.read(&plane.memory, self.offset(plane, x, y));
        Sample { depth: self.depth.map_or(0, read) as u32, stencil: self.stencil.map_or(0, read) as u8 }
    }
}
