//! Runs compiled shaders: four vertices, primitives or fragments at a time, or whole workgroups.

use std::sync::atomic::AtomicU32;

use bytemuck::Zeroable;
use rayon::prelude::*;

use crate::host::Host;
use crate::ir::WORKGROUP_SLOT;
use crate::{BufferRange, Lanes, Registers, Resources, Shader};

const LANES: u32 = 4;
/// The invocations that run together make a subgroup.
pub const SUBGROUP_SIZE: u32 = LANES;

/// Four invocations: their registers and their private memory. One serves any number of runs and shaders.
pub struct Invocations {
    /// Set the inputs before a run, and read the outputs after it.
    pub registers: Registers,
    scratch: Vec<Lanes>,
}

impl Default for Invocations {
    fn default() -> Self {
        let centre = [Lanes::from_floats([0.5; 4]); 2];
        let registers = Registers {
            sample_position: centre,
            centroid: centre,
            sample_locations: [centre; 4],
            subgroup_size: Lanes::splat(SUBGROUP_SIZE),
            subgroup_local_invocation_id: Lanes([0, 1, 2, 3]),
            ..Registers::zeroed()
        };
        Self { registers, scratch: Vec::new() }
    }
}

/// A shader together with the resources of one draw.
pub struct BoundShader<'a> {
    shader: &'a Shader,
    host: Host<'a>,
}

/// What one invocation of a geometry shader does to its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// It adds the vertex that is in the registers.
    Vertex,
    /// It ends the strip.
    End,
}

impl BoundShader<'_> {
    /// Runs a vertex or fragment shader for the lanes whose bits are set in `lanes`, and gives those that were
    /// not discarded. If the shader needs helpers the other lanes run too, so they need their inputs.
    #[inline]
    pub fn run(&self, invocations: &mut Invocations, lanes: u8) -> u8 {
        self.start(invocations, lanes);
        invocations.registers.live.mask()
    }

    /// Runs a geometry shader for `lanes`, and tells `take` what each lane emits.
    pub fn run_geometry(
        &self,
        invocations: &mut Invocations,
        lanes: u8,
        mut take: impl FnMut(usize, Emit, &Registers),
    ) {
        let mut stop = self.start(invocations, lanes);
        while stop != 0 {
            let registers = &invocations.registers;
            for (emit, lanes) in [(Emit::Vertex, registers.emitting), (Emit::End, registers.ending)] {
                (0..LANES as usize)
                    .filter(|&lane| lanes.0[lane] != 0)
                    .for_each(|lane| take(lane, emit, registers));
            }
            stop = self.resume(invocations, stop);
        }
    }

    /// Gives the barrier that the invocations stopped at, or 0 at the end.
    #[inline]
    fn start(&self, invocations: &mut Invocations, lanes: u8) -> u32 {
        let registers = &mut invocations.registers;
        registers.live = Lanes::from_mask(lanes);
        registers.running =
            if self.shader.reflection.needs_helpers { Lanes::splat(!0) } else { registers.live };
        self.resume(invocations, 0)
    }

    #[inline]
    fn resume(&self, invocations: &mut Invocations, barrier: u32) -> u32 {
        self.shader.code.run(&mut invocations.registers, &mut invocations.scratch, &self.host, barrier)
    }

    /// `spare` keeps the memory of finished invocations for the next ones.
    fn run_workgroup(&self, id: [u32; 3], count: [u32; 3], spare: &mut Vec<Box<Invocations>>) {
        let size = self.shader.reflection.workgroup_size;
        let total: u32 = size.iter().product();
        let mut waiting = std::collections::VecDeque::new();
        for first in (0..total).step_by(LANES as usize) {
            let mut invocations = spare.pop().unwrap_or_default();
            set_compute_ids(&mut invocations.registers, first, size, id, count);
            match self.start(&mut invocations, (1 << (total - first).min(LANES)) - 1) {
                0 => spare.push(invocations),
                barrier => waiting.push_back((invocations, barrier)),
            }
        }
        // Taking turns brings all invocations to one barrier before any passes it.
        while let Some((mut invocations, barrier)) = waiting.pop_front() {
            match self.resume(&mut invocations, barrier) {
                0 => spare.push(invocations),
                barrier => waiting.push_back((invocations, barrier)),
            }
        }
    }
}

fn set_compute_ids(registers: &mut Registers, first: u32, size: [u32; 3], id: [u32; 3], count: [u32; 3]) {
    let indices = [0, 1, 2, 3].map(|lane| first + lane);
    registers.local_invocation_index = Lanes(indices);
    registers.subgroup_id = Lanes::splat(first / LANES);
    registers.num_subgroups = Lanes::splat(size.iter().product::<u32>().div_ceil(LANES));
    registers.workgroup_id = id.map(Lanes::splat);
    registers.num_workgroups = count.map(Lanes::splat);
    for axis in 0..3 {
        let local = indices.map(|index| unflatten(index.into(), size)[axis]);
        let origin = id[axis].wrapping_mul(size[axis]);
        registers.local_invocation_id[axis] = Lanes(local);
        registers.global_invocation_id[axis] = Lanes(local.map(|offset| origin.wrapping_add(offset)));
    }
}

/// The coordinates of the cell at `index` in a grid, counting along x first.
fn unflatten(index: u64, size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(u64::from);
    [index % width, index / width % height, index / width / height].map(|coordinate| coordinate as u32)
}

impl Shader {
    /// Looks up the shader's buffers in `resources`.
    pub fn bind<'a>(&'a self, resources: &'a dyn Resources) -> BoundShader<'a> {
        let fixed = [BufferRange::read_only(resources.push_constants()), BufferRange::EMPTY];
        let buffers = fixed.into_iter().chain(self.buffers.iter().map(|&buffer| resources.buffer(buffer)));
        let host = Host { calls: &self.calls, handles: &self.handles, resources, buffers: buffers.collect() };
        BoundShader { shader: self, host }
    }

    /// Runs a compute shader's workgroups from `base` up to `base + count`, on all cores.
    pub fn dispatch(&self, resources: &dyn Resources, base: [u32; 3], count: [u32; 3]) {
        let total = count.iter().fold(1, |total: u64, &count| total.saturating_mul(count.into()));
        (0..total).into_par_iter().for_each_init(Vec::new, |spare, index| {
            let shared: Vec<_> = (0..self.workgroup_words).map(|_| AtomicU32::new(0)).collect();
            let mut bound = self.bind(resources);
            bound.host.buffers[WORKGROUP_SLOT as usize] = BufferRange::new(&shared);
            let offset = unflatten(index, count);
            bound.run_workgroup([0, 1, 2].map(|axis| base[axis].wrapping_add(offset[axis])), count, spare);
        });
    }
}
