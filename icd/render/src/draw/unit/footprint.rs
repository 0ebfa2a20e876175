//! The way of a tile's depth and stencil to the unit and back.

use frisket_driver::{
    Aspects, BLOCK_SAMPLES, Batch, Coverage, FaceState, Rect, Replies, Sample, State, StencilOp, StoreTicket,
};

use crate::draw::coverage::union;
use crate::{Attachment, Load, Plane, Targets};

/// What the unit has to hold of one tile: the samples and the aspects that its primitives test.
///
/// Every clear is carried out in memory as well, so only what a draw may write has to come back.
#[derive(Default)]
pub struct Footprint {
    pub area: Rect,
    tested: Aspects,
    written: Aspects,
}

impl Footprint {
    /// Takes in the samples that a draw tests.
    #[inline]
    pub fn add_area(&mut self, area: Rect) {
        self.area = if self.area.is_empty() { area } else { union(self.area, area) };
    }

    /// Takes in the aspects that a draw tests and writes.
    pub fn add_aspects(&mut self, tests: &State) {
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
        batch.load_blocks(self.area, planes.aspects(), |block| planes.read(block));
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
pub struct Slice<'a> {
    pub targets: &'a Targets,
    pub layer: u32,
    pub sample: usize,
}

/// Samples on their way from the unit to memory.
pub struct Store<'a> {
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
    fn read(&self, block: Coverage) -> ([u32; BLOCK_SAMPLES], [u8; BLOCK_SAMPLES]) {
        let Slice { layer, sample, .. } = self.slice;
        let depths = self.depth.map(|plane| match plane.format.bytes == size_of::<u16>() {
            true => plane.read_block::<u16>(block, layer, sample).map(u32::from),
            false => plane.read_block(block, layer, sample),
        });
        (
            depths.unwrap_or_default(),
            self.stencil.map(|plane| plane.read_block(block, layer, sample)).unwrap_or_default(),
        )
    }
}
