//! Transform feedback: the vertices of each primitive, written to buffers.

use frisket_shader::{CAPTURE_BUFFERS, Reflection};
use parking_lot::Mutex;

use crate::Memory;

/// One entry for each transform feedback binding.
pub type FeedbackBuffers = [Option<Memory>; CAPTURE_BUFFERS];

/// Transform feedback that is active.
#[derive(Debug)]
pub struct Feedback {
    buffers: FeedbackBuffers,
    /// Where the next vertex goes in each buffer.
    offsets: Mutex<[usize; CAPTURE_BUFFERS]>,
}

impl Feedback {
    /// Starts at the offsets that `counters` hold, or at 0 without one.
    pub(crate) fn begin(buffers: FeedbackBuffers, counters: &FeedbackBuffers) -> Self {
        let offsets =
            counters.each_ref().map(|counter| counter.as_ref().map_or(0, |it| it.read::<u32>(0) as usize));
        Self { buffers, offsets: Mutex::new(offsets) }
    }

    pub(crate) fn end(&self, counters: &FeedbackBuffers) {
        for (counter, offset) in counters.iter().zip(*self.offsets.lock()) {
            counter.iter().for_each(|counter| counter.write(0, offset as u32));
        }
    }

    /// Appends a primitive, if all of it fits. Each vertex is a word for each of the shader's captures.
    pub(crate) fn capture(
        &self,
        shader: &Reflection,
        vertices: impl ExactSizeIterator<Item = impl Iterator<Item = u32>>,
    ) -> bool {
        let mut offsets = self.offsets.lock();
        let strides = shader.capture_strides;
        let fits = |index: usize| {
            self.buffers[index]
                .as_ref()
                .is_none_or(|it| it.contains(offsets[index], vertices.len() * strides[index]))
        };
        if !(0..CAPTURE_BUFFERS).filter(|&index| strides[index] > 0).all(fits) {
            return false;
        }
        for words in vertices {
            for (capture, word) in shader.captures.iter().zip(words) {
                let offset = offsets[capture.buffer] + capture.offset;
                if let Some(buffer) =
                    self.buffers[capture.buffer].as_ref().filter(|it| it.contains(offset, size_of::<u32>()))
                {
                    buffer.write(offset, word);
                }
            }
            offsets.iter_mut().zip(strides).for_each(|(offset, stride)| *offset += stride);
        }
        true
    }
}
