//! Connects a shader's input and output variables to its [`Registers`].
//!
//! The variables are ordinary locals. Once the whole shader is lowered, the inputs that it reads are copied in
//! before it, and the outputs that it writes are copied out after it.

use std::collections::HashMap;
use std::mem::offset_of;
use std::rc::Rc;

use rspirv::spirv::{BuiltIn, Decoration, StorageClass};

use super::{LIVE, Lowering};
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Local, Place, Value};
use crate::spirv::{Id, Kind, Shape, Target, Type};
use crate::{
    CAPTURE_BUFFERS, CLIP_DISTANCES, CULL_DISTANCES, Capture, Input, Interpolation, Lanes, MAX_DISTANCES,
    MAX_LOCATIONS, Register, Registers, Stage, limits,
};

const COMPONENTS_PER_LOCATION: usize = 4;

#[derive(Default)]
pub(super) struct Interface {
    variables: Vec<Variable>,
    by_local: HashMap<Local, usize>,
    /// The transform feedback buffer and offset of a scalar, by its variable and its index in that.
    captures: HashMap<(usize, usize), (usize, usize)>,
}

struct Variable {
    class: StorageClass,
    local: Local,
    /// What each scalar stands for.
    slots: Vec<Slot>,
    /// Which scalars are read, of an input, or written, of an output.
    used: Vec<bool>,
    /// A computed index may reach any scalar.
    all_used: bool,
}

#[derive(Clone, Copy)]
enum Slot {
    User(Input),
    BuiltIn { number: u32, index: usize },
}

/// The decorations in force at one point of a variable's type.
#[derive(Clone, Copy)]
struct Layout {
    component: usize,
    interpolation: Interpolation,
    centroid: bool,
    capture_buffer: Option<usize>,
    /// Each element of an array of blocks is captured to the buffer after the last one's.
    block_index: usize,
}

impl Interface {
    /// Notes a load, for `Input`, or a store, for `Output`.
    pub fn note_use(&mut self, places: &[Place], class: StorageClass) {
        for place in places {
            let Place::Local { local, index } = place else { continue };
            let Some(&position) = self.by_local.get(local) else { continue };
            let variable = &mut self.variables[position];
            match *index {
                _ if variable.class != class => {}
                Value::Constant(index) if let Some(used) = variable.used.get_mut(index as usize) => {
                    *used = true
                }
                _ => variable.all_used = true,
            }
        }
    }

    /// How an input varies, if `local` is one.
    pub fn interpolation(&self, local: Local) -> Option<Interpolation> {
        match self.variables[*self.by_local.get(&local)?].slots.first()? {
            Slot::User(input) => Some(input.interpolation),
            Slot::BuiltIn { .. } => None,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn interface_variable(&mut self, id: Id, class: StorageClass, ty: &Rc<Type>) -> Result<Local> {
        self.spend(limits::VALUE_SCALARS.check(ty.scalars)?)?;
        let mut slots = Vec::new();
        let layout = Layout {
            component: 0,
            interpolation: Interpolation::Perspective,
            centroid: false,
            capture_buffer: None,
            block_index: 0,
        };
        self.assign_decorated((id, None), ty, layout, &mut 0, &mut slots);

        let local = self.code.local(slots.len());
        let used = vec![false; slots.len()];
        self.interface.by_local.insert(local, self.interface.variables.len());
        self.interface.variables.push(Variable { class, local, slots, used, all_used: false });
        Ok(local)
    }

    /// Gives a slot to each scalar of a variable or a member.
    fn assign_decorated(
        &mut self,
        target: Target,
        ty: &Type,
        mut layout: Layout,
        location: &mut usize,
        slots: &mut Vec<Slot>,
    ) {
        let module = self.module;
        let decoration = |name| module.decoration(target, name);
        layout.centroid |= decoration(Decoration::Centroid).is_some();
        self.reflection.runs_per_sample |= decoration(Decoration::Sample).is_some();
        let buffer =
            decoration(Decoration::XfbBuffer).map(|buffer| buffer as usize).or(layout.capture_buffer);
        layout.capture_buffer = buffer.filter(|&buffer| buffer < CAPTURE_BUFFERS);
        if let Some(first_buffer) = layout.capture_buffer
            && let buffer @ ..CAPTURE_BUFFERS = first_buffer + layout.block_index
        {
            let strides = &mut self.reflection.capture_strides;
            strides[buffer] =
                decoration(Decoration::XfbStride).map_or(strides[first_buffer], |stride| stride as usize);
            let (interface, first) = (&mut self.interface, slots.len());
            let offsets = decoration(Decoration::Offset)
                .into_iter()
                .flat_map(|it| (it as usize..).step_by(size_of::<u32>()));
            for (index, offset) in (first..first + ty.scalars).zip(offsets) {
                interface.captures.insert((interface.variables.len(), index), (buffer, offset));
            }
        }
        if let Some(number) = decoration(Decoration::BuiltIn) {
            slots.extend((0..ty.scalars).map(|index| Slot::BuiltIn { number, index }));
            return;
        }
        if decoration(Decoration::Flat).is_some() {
            layout.interpolation = Interpolation::Flat;
        } else if decoration(Decoration::NoPerspective).is_some() {
            layout.interpolation = Interpolation::Linear;
        }
        *location = decoration(Decoration::Location).map_or(*location, |number| number as usize);
        // The second colour of dual-source blending takes the place of location 1, which it rules out.
        *location += decoration(Decoration::Index).unwrap_or(0) as usize;
        layout.component = decoration(Decoration::Component).unwrap_or(0) as usize;
        self.assign(ty, layout, location, slots);
    }

    fn assign(&mut self, ty: &Type, layout: Layout, location: &mut usize, slots: &mut Vec<Slot>) {
        match &ty.kind {
            Kind::Struct { id, members } => {
                for (index, member) in (0..).zip(members) {
                    self.assign_decorated((*id, Some(index)), &member.ty, layout, location, slots);
                }
            }
            Kind::Sequence { shape, element, count } if *shape != Shape::Vector => {
                let are_blocks = self.holds_blocks(element);
                for index in 0..*count {
                    let block_index =
                        if are_blocks { layout.block_index * count + index } else { layout.block_index };
                    self.assign(element, Layout { block_index, ..layout }, location, slots);
                }
            }
            _ => {
                let first = *location * COMPONENTS_PER_LOCATION + layout.component;
                let Layout { interpolation, centroid, .. } = layout;
                let slot = |component| Slot::User(Input { component, interpolation, centroid });
                slots.extend((first..first + ty.scalars).map(slot));
                *location += 1;
            }
        }
    }

    /// Whether a type is a block, or an array of them.
    fn holds_blocks(&self, ty: &Type) -> bool {
        match &ty.kind {
            Kind::Struct { id, .. } => self.module.decoration((*id, None), Decoration::Block).is_some(),
            Kind::Sequence { element, .. } => self.holds_blocks(element),
            _ => false,
        }
    }

    pub(super) fn connect_interface(&mut self) -> Result<()> {
        let code = self.code;
        let mut inputs = Vec::new();
        for (number, variable) in std::mem::take(&mut self.interface.variables).into_iter().enumerate() {
            for (index, &slot) in variable.slots.iter().enumerate() {
                if !variable.all_used && !variable.used[index] {
                    continue;
                }
                let element = Place::element(variable.local, index);
                let register = self.register(slot, variable.class)?;
                if variable.class == StorageClass::Input {
                    inputs.push((element, register, slot));
                } else {
                    code.store(register, code.load(element), Value::TRUE);
                    if let (Place::Register(register), Some(&(buffer, offset))) =
                        (register, self.interface.captures.get(&(number, index)))
                    {
                        self.reflection.captures.push(Capture {
                            register: Register(register),
                            buffer,
                            offset,
                        });
                    }
                }
            }
        }
        code.prepend(|| {
            for (element, register, slot) in inputs {
                let value = code.load(register);
                let is_inverted =
                    matches!(slot, Slot::BuiltIn { number, .. } if number == BuiltIn::HelperInvocation as u32);
                code.store(element, if is_inverted { code.not(value) } else { value }, Value::TRUE);
            }
        });
        self.reflection.inputs.sort_by_key(|input| input.component);
        self.reflection.inputs.dedup_by_key(|input| input.component);
        self.reflection.outputs.sort_unstable();
        self.reflection.outputs.dedup();
        Ok(())
    }

    /// The register behind a slot that is in use, which goes into the reflection too.
    fn register(&mut self, slot: Slot, class: StorageClass) -> Result<Place> {
        let (field, index) = match slot {
            Slot::User(input) if input.component >= MAX_LOCATIONS * COMPONENTS_PER_LOCATION => {
                return Err(unsupported(format!("`OpDecorate` with a Location of {MAX_LOCATIONS} or more")));
            }
            Slot::User(input) => self.component(input, class),
            Slot::BuiltIn { number, index } if let Some(first) = first_distance(number) => {
                if index >= MAX_DISTANCES {
                    return Err(unsupported(format!(
                        "`OpDecorate` with over {MAX_DISTANCES} clip or cull distances"
                    )));
                }
                let interpolation = Interpolation::Perspective;
                self.component(Input { component: first + index, interpolation, centroid: false }, class)
            }
            Slot::BuiltIn { number, index } => {
                let built_in = BuiltIn::from_u32(number)
                    .ok_or_else(|| unsupported(format!("`OpDecorate` with the unknown BuiltIn {number}")))?;
                if built_in == BuiltIn::HelperInvocation && class == StorageClass::Input {
                    return Ok(LIVE);
                }
                let (field, len) = self.built_in(built_in, class)?;
                if index >= len {
                    return Err(malformed(format!("the built-in {built_in:?} has the wrong type")));
                }
                (field, index)
            }
        };
        Ok(Place::Register(field + index * size_of::<Lanes>()))
    }

    /// The field and the index of a component that passes from one stage to the next.
    fn component(&mut self, input: Input, class: StorageClass) -> (usize, usize) {
        if class == StorageClass::Input {
            self.reflection.inputs.push(input);
            self.reflection.reads_centroid |= input.centroid;
            (offset_of!(Registers, inputs), input.component)
        } else {
            self.reflection.outputs.push(input.component);
            (offset_of!(Registers, outputs), input.component)
        }
    }

    /// The offset of a built-in variable's field, and how many scalars that has.
    fn built_in(&mut self, built_in: BuiltIn, class: StorageClass) -> Result<(usize, usize)> {
        use Stage::{Compute, Fragment, Vertex};
        use StorageClass::{Input, Output};
        let reflection = &mut self.reflection;
        Ok(match (self.source.stage, class, built_in) {
            (Vertex, Input, BuiltIn::VertexIndex) => (offset_of!(Registers, vertex_index), 1),
            (Vertex, Input, BuiltIn::InstanceIndex) => (offset_of!(Registers, instance_index), 1),
            (Vertex, Input, BuiltIn::BaseVertex) => (offset_of!(Registers, base_vertex), 1),
            (Vertex, Input, BuiltIn::BaseInstance) => (offset_of!(Registers, base_instance), 1),
            (Vertex, Input, BuiltIn::DrawIndex) => (offset_of!(Registers, draw_index), 1),
            (Vertex | Fragment, Input, BuiltIn::ViewIndex) => (offset_of!(Registers, view_index), 1),
            (Vertex, Output, BuiltIn::Layer) | (Fragment, Input, BuiltIn::Layer) => {
                (offset_of!(Registers, layer), 1)
            }
            (Vertex, Output, BuiltIn::Position) => (offset_of!(Registers, position), 4),
            (Vertex, Output, BuiltIn::PointSize) => (offset_of!(Registers, point_size), 1),
            (Fragment, Input, BuiltIn::FragCoord) => {
                reflection.reads_position = true;
                (offset_of!(Registers, frag_coord), 4)
            }
            (Fragment, Input, BuiltIn::FrontFacing) => (offset_of!(Registers, front_facing), 1),
            (Fragment, Input, BuiltIn::PointCoord) => {
                reflection.reads_position = true;
                (offset_of!(Registers, point_coord), 2)
            }
            (Fragment, Output, BuiltIn::FragDepth) => {
                reflection.writes_depth = true;
                (offset_of!(Registers, frag_depth), 1)
            }
            (Fragment, _, BuiltIn::SampleMask) => {
                reflection.discards |= class == Output;
                reflection.reads_raster_coverage |= class == Input && !self.post_depth_coverage;
                (offset_of!(Registers, sample_mask), 1)
            }
            (Fragment, Output, BuiltIn::FragStencilRefEXT) => {
                reflection.writes_stencil = true;
                (offset_of!(Registers, stencil_reference), 1)
            }
            (Fragment, Input, BuiltIn::SampleId) => {
                reflection.runs_per_sample = true;
                (offset_of!(Registers, sample_id), 1)
            }
            (Fragment, Input, BuiltIn::SamplePosition) => {
                reflection.runs_per_sample = true;
                (offset_of!(Registers, sample_position), 2)
            }
            (_, Input, BuiltIn::DeviceIndex) => (offset_of!(Registers, device_index), 1),
            (_, Input, BuiltIn::SubgroupSize) => (offset_of!(Registers, subgroup_size), 1),
            (_, Input, BuiltIn::SubgroupLocalInvocationId) => {
                (offset_of!(Registers, subgroup_local_invocation_id), 1)
            }
            (Compute, Input, BuiltIn::SubgroupId) => (offset_of!(Registers, subgroup_id), 1),
            (Compute, Input, BuiltIn::NumSubgroups) => (offset_of!(Registers, num_subgroups), 1),
            (Compute, Input, BuiltIn::NumWorkgroups) => (offset_of!(Registers, num_workgroups), 3),
            (Compute, Input, BuiltIn::WorkgroupId) => (offset_of!(Registers, workgroup_id), 3),
            (Compute, Input, BuiltIn::LocalInvocationId) => (offset_of!(Registers, local_invocation_id), 3),
            (Compute, Input, BuiltIn::GlobalInvocationId) => (offset_of!(Registers, global_invocation_id), 3),
            (Compute, Input, BuiltIn::LocalInvocationIndex) => {
                (offset_of!(Registers, local_invocation_index), 1)
            }
            _ => return Err(unsupported(format!("`OpDecorate` with BuiltIn {built_in:?}"))),
        })
    }

    /// One component of `FragCoord`, whether or not the shader declares it.
    pub(super) fn frag_coord(&mut self, component: usize) -> Value {
        self.reflection.reads_position = true;
        self.code.load(Place::Register(offset_of!(Registers, frag_coord) + component * size_of::<Lanes>()))
    }
}

/// The component of the first distance, if `built_in` is an array of them.
fn first_distance(built_in: u32) -> Option<usize> {
    match BuiltIn::from_u32(built_in)? {
        BuiltIn::ClipDistance => Some(CLIP_DISTANCES),
        BuiltIn::CullDistance => Some(CULL_DISTANCES),
        _ => None,
    }
}
