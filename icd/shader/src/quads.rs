//! Runs a shader four invocations at a time, against [`Resources`]. It is an adapter over batches: simple to use,
//! and much slower.

use bytemuck::Zeroable;
use frisket_simd::prelude::{LANES, QUAD};

use crate::code::Column;
use crate::ir::{LodKind, SampleKind, argument};
use crate::machine::{BatchResources, Machine, Request};
use crate::shader::{Batch, Bound};
use crate::{
    BufferRange, Descriptor, Emit, ImageSize, Lanes, Lod, Registers, Resources, SUBGROUP_SIZE, Sample,
    Shader, TexelAddress, Texels,
};

/// Four invocations: their registers and their private memory. One serves any number of runs and shaders.
pub struct Invocations {
    /// Set the inputs before a run, and read the outputs after it.
    pub registers: Registers,
    machine: Machine,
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
        Self { registers, machine: Machine::default() }
    }
}

/// A shader together with the resources of one draw.
pub struct BoundShader<'a> {
    bound: Bound<'a>,
    resources: ByQuads<'a>,
}

impl Shader {
    /// Looks up the shader's buffers in `resources`, and reads its push constants and uniform buffers.
    pub fn bind<'a>(&'a self, resources: &'a dyn Resources) -> BoundShader<'a> {
        let bound = Bound::new(self, resources.push_constants(), |buffer| resources.buffer(buffer));
        BoundShader { bound, resources: ByQuads(resources) }
    }

    /// Runs a compute shader's workgroups from `base` up to `base + count`, on all cores.
    pub fn dispatch(&self, resources: &dyn Resources, base: [u32; 3], count: [u32; 3]) {
        self.bind_batches(&ByQuads(resources)).dispatch(base, count);
    }
}

impl BoundShader<'_> {
    /// Runs a vertex or fragment shader for the lanes whose bits are set in `lanes`, and gives those that were
    /// not discarded. If the shader needs helpers the other lanes run too, so they need their inputs.
    pub fn run(&self, invocations: &mut Invocations, lanes: u8) -> u8 {
        let Invocations { registers, machine } = invocations;
        let mut batch = self.load(registers, machine, lanes);
        batch.run(QUAD);
        self.read(&batch, registers);
        registers.live.mask()
    }

    /// Runs a geometry shader for `lanes`, and tells `take` what each lane emits.
    pub fn run_geometry(
        &self,
        invocations: &mut Invocations,
        lanes: u8,
        mut take: impl FnMut(usize, Emit, &Registers),
    ) {
        let Invocations { registers, machine } = invocations;
        self.load(registers, machine, lanes).run_geometry(QUAD, |lane, emit, batch| {
            self.read(batch, registers);
            take(lane, emit, registers);
        });
    }

    fn load<'m>(&'m self, registers: &mut Registers, machine: &'m mut Machine, lanes: u8) -> Batch<'m> {
        let mut batch = self.bound.load(&self.resources, machine);
        registers.live = Lanes::from_mask(lanes);
        batch.enliven(0);
        for &(register, _) in &self.bound.shader.code.registers {
            batch
                .lanes_mut(register)
                .into_iter()
                .for_each(|lanes| lanes[..QUAD].copy_from_slice(&register.read(registers).0));
        }
        batch
    }

    fn read(&self, batch: &Batch, registers: &mut Registers) {
        let all: &mut [Lanes] = bytemuck::cast_slice_mut(std::slice::from_mut(registers));
        for &(register, _) in &self.bound.shader.code.registers {
            batch
                .lanes(register)
                .into_iter()
                .for_each(|lanes| all[register.number()].0.copy_from_slice(&lanes[..QUAD]));
        }
    }
}

/// Splits each request of a batch into one for each quad.
struct ByQuads<'a>(&'a dyn Resources);

fn quads(request: &Request) -> impl Iterator<Item = usize> {
    let mut quads = Vec::from_iter(request.invocations().map(|invocation| invocation / QUAD));
    quads.dedup();
    quads.into_iter()
}

fn answer(request: &Request, results: &mut [Column; 4], texels: impl Fn(usize) -> Texels) -> Option<()> {
    for quad in quads(request) {
        for (column, channel) in results.iter_mut().zip(texels(quad)) {
            column[quad * QUAD / LANES].0[quad * QUAD % LANES..][..QUAD].copy_from_slice(&channel);
        }
    }
    Some(())
}

fn sample_of(request: &Request, kind: SampleKind, quad: usize) -> Sample {
    let [layer, lod, reference] =
        [argument::LAYER, argument::LOD, argument::DATA].map(|it| request.of_quad::<_, 1>(it, quad)[0]);
    Sample {
        coordinates: request.of_quad(argument::COORDINATES, quad),
        layer,
        lod: match kind.lod {
            LodKind::Implicit => Lod::Implicit { bias: lod },
            LodKind::Explicit => Lod::Explicit(lod),
            LodKind::Gradients => Lod::Gradients {
                dx: request.of_quad(argument::DX, quad),
                dy: request.of_quad(argument::DY, quad),
            },
        },
        offset: request.of_quad(argument::OFFSET, quad),
        depth_reference: kind.compares.then_some(reference),
        gather: kind.gather,
    }
}

impl BatchResources for ByQuads<'_> {
    fn push_constants(&self) -> &[u8] {
        self.0.push_constants()
    }

    fn buffer(&self, buffer: Descriptor) -> BufferRange<'_> {
        self.0.buffer(buffer)
    }

    fn with_addressed(&self, number: u32, access: &mut dyn FnMut(BufferRange)) {
        self.0.with_addressed(number, access);
    }

    fn sample(
        &self,
        image: Descriptor,
        sampler: Descriptor,
        kind: SampleKind,
        request: &Request,
        texels: &mut [Column; 4],
    ) -> Option<()> {
        answer(request, texels, |quad| self.0.sample(image, sampler, &sample_of(request, kind, quad)))
    }

    fn level_of_detail(
        &self,
        image: Descriptor,
        sampler: Descriptor,
        request: &Request,
        results: &mut [Column; 4],
    ) -> Option<()> {
        let kind = SampleKind { lod: LodKind::Implicit, compares: false, gather: None };
        answer(request, results, |quad| {
            bytemuck::cast([self.0.level_of_detail(image, sampler, &sample_of(request, kind, quad)); 2])
        })
    }

    fn fetch(&self, image: Descriptor, request: &Request, texels: &mut [Column; 4]) -> Option<()> {
        answer(request, texels, |quad| self.0.fetch(image, &request.texel_address(quad)))
    }

    fn write(&self, image: Descriptor, request: &Request) {
        for quad in quads(request) {
            let enabled = std::array::from_fn(|lane| request.takes_part(quad * QUAD + lane));
            self.0.write(
                image,
                &request.texel_address(quad),
                &request.of_quad(argument::DATA, quad),
                enabled,
            );
        }
    }

    fn texel_memory(&self, image: Descriptor, address: &TexelAddress, lane: usize) -> BufferRange<'_> {
        self.0.texel_memory(image, address, lane)
    }

    fn size(&self, image: Descriptor, level: u32) -> ImageSize {
        self.0.size(image, level)
    }
}
