//! Runs a command buffer. Commands inside a render pass instance are gathered, each draw with the state
//! that it sees, and go to the tile renderer together.

use std::ops::Range;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use ash::vk::{self, ImageAspectFlags as Aspect};
use frisket_shader::{Shader, Stage};

use crate::draw::Journal;
use crate::rendering::{Clear, ClearValue, Draw, GraphicsShaders, Rendering, Step, VertexBuffers};
use crate::units::Units;
use crate::{
    Attachment, Bindings, ClearWords, Command, Error, Feedback, FeedbackBuffers, GraphicsState, Indices,
    Monitor, Query, Recorded, draw,
};

/// A longer render pass instance is drawn in parts, since each draw holds a kilobyte or two until it is drawn.
const MOST_STEPS: usize = 1 << 15;

/// Timestamps count nanoseconds from here.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// What a primary command buffer has bound and set so far. Its secondary buffers carry on from there.
#[derive(Default)]
struct Bound {
    vertex_shader: Option<Arc<Shader>>,
    geometry_shader: Option<Arc<Shader>>,
    fragment_shader: Option<Arc<Shader>>,
    state: Arc<GraphicsState>,
    graphics: Arc<Bindings>,
    vertex_buffers: Arc<VertexBuffers>,
    indices: Option<Indices>,
    query: Option<Arc<Query>>,
    feedback_buffers: FeedbackBuffers,
    feedback: Option<Arc<Feedback>>,
    feedback_query: Option<Arc<Query>>,
    compute_shader: Option<Arc<Shader>>,
    compute: Bindings,
    /// Conditional rendering is active, and its condition is false.
    skips: bool,
}

/// Runs one primary command buffer.
pub(crate) struct Executor<'a> {
    units: &'a Units,
    monitor: &'a Monitor,
    bound: Bound,
    /// The render pass instance that is being gathered.
    rendering: Option<Rendering>,
    /// Queries that have ended, and are complete once `rendering` has been drawn.
    ended_queries: Vec<Arc<Query>>,
    journal: Option<Journal>,
}

impl<'a> Executor<'a> {
    pub fn new(units: &'a Units, monitor: &'a Monitor, unrestricted_depth: bool) -> Self {
        let state = Arc::new(GraphicsState { unrestricted_depth, ..GraphicsState::default() });
        let bound = Bound { state, ..Bound::default() };
        let journal = units.recorder.clone().map(Journal::new);
        Self { units, monitor, bound, rendering: None, ended_queries: Vec::new(), journal }
    }

    pub fn run(&mut self, entries: &[Recorded]) -> Result<(), Error> {
        entries.iter().try_for_each(|entry| {
            self.journal.iter_mut().for_each(|journal| journal.note(entry));
            self.carry_out(entry)
        })
    }

    fn carry_out(&mut self, entry: &Recorded) -> Result<(), Error> {
        match entry {
            Recorded::Command(command) => self.execute(command)?,
            Recorded::Setting(setting) => Arc::make_mut(&mut self.bound.state).set(*setting),
            Recorded::BindPipeline(entries) => entries.iter().try_for_each(|it| self.carry_out(it))?,
            Recorded::Execute(entries) => self.run(entries)?,
        }
        Ok(())
    }

    fn execute(&mut self, command: &Command) -> Result<(), Error> {
        let bound = &mut self.bound;
        match command {
            Command::SetState(change) => Arc::make_mut(&mut bound.state).apply(change),
            Command::BindShader(Stage::Vertex, shader) => bound.vertex_shader.clone_from(shader),
            Command::BindShader(Stage::Geometry, shader) => bound.geometry_shader.clone_from(shader),
            Command::BindShader(Stage::Fragment, shader) => bound.fragment_shader.clone_from(shader),
            Command::BindShader(Stage::Compute, shader) => bound.compute_shader.clone_from(shader),
            Command::BindDescriptorSet { bind_point, index, set } => {
                bound.bindings(*bind_point).sets[*index] = Some(set.clone());
            }
            Command::PushConstants { stages, offset, bytes } => bound.push(*stages, *offset, bytes),
            Command::BindVertexBuffer { binding, memory } => {
                Arc::make_mut(&mut bound.vertex_buffers)[*binding] = Some(memory.clone());
            }
            Command::BindIndexBuffer(indices) => bound.indices = Some(indices.clone()),
            Command::BeginRendering(targets) => {
                self.rendering = Some(Rendering { targets: (**targets).clone(), steps: Vec::new() });
            }
            Command::EndRendering => {
                self.end_rendering()?;
                self.journal.iter_mut().for_each(Journal::end_pass);
            }
            Command::BeginCondition { memory, inverted } => {
                bound.skips = (memory.read::<u32>(0) != 0) == *inverted
            }
            Command::EndCondition => bound.skips = false,
            Command::Draw(_)
            | Command::DrawIndexed(_)
            | Command::DrawCaptured { .. }
            | Command::ClearAttachment { .. }
            | Command::Dispatch { .. }
                if bound.skips => {}
            Command::Draw(arguments) => {
                (0..)
                    .zip(arguments.resolve(draw_from_words))
                    .try_for_each(|(index, it)| self.draw(index, it, None))?;
            }
            Command::DrawIndexed(arguments) => {
                let draws = arguments.resolve(indexed_draw_from_words);
                (0..).zip(draws).try_for_each(|(index, it)| self.draw_indexed(index, it))?;
            }
            Command::DrawCaptured { counter, skipped, stride, instances } => {
                let vertices =
                    counter.read::<u32>(0).saturating_sub(*skipped).checked_div(*stride).unwrap_or(0);
                self.draw(0, instances.vertex_count(vertices), None)?;
            }
            Command::BindFeedbackBuffers(buffers) => {
                let changes =
                    bound.feedback_buffers.iter_mut().zip(buffers.iter()).filter(|(_, new)| new.is_some());
                changes.for_each(|(old, new)| old.clone_from(new));
            }
            Command::BeginFeedback(counters) => {
                bound.feedback = Some(Arc::new(Feedback::begin(bound.feedback_buffers.clone(), counters)));
            }
            Command::EndFeedback(counters) => {
                self.flush()?;
                self.bound.feedback.take().inspect(|feedback| feedback.end(counters));
            }
            Command::ClearAttachment { aspects, color_attachment, value, rect } => {
                self.clear(*aspects, *color_attachment as usize, *value, rect)?;
            }
            Command::Dispatch { base, groups } => {
                let shader =
                    bound.compute_shader.as_ref().ok_or(Error::Misuse("a dispatch has no pipeline"))?;
                groups
                    .resolve(|words| words)
                    .for_each(|groups| shader.bind_batches(&bound.compute).dispatch(*base, groups));
            }
            Command::Transfer(transfer) => transfer.run(),
            Command::Barrier => self.flush()?,
            Command::SetEvent(event) => self.monitor.set(event),
            Command::ResetEvent(event) => event.clear(),
            Command::WaitEvent(event) => {
                self.flush()?;
                self.monitor.stall_until(|| event.is_set())?;
            }
            Command::ResetQuery(query) => query.reset(),
            Command::BeginQuery(query) => *bound.active(query) = Some(query.clone()),
            Command::EndQuery(queries) => {
                *bound.active(&queries[0]) = None;
                self.end_queries(queries);
            }
            Command::WriteTimestamp(queries) => {
                self.flush()?;
                queries[0].add(EPOCH.elapsed().as_nanos() as u64);
                self.end_queries(queries);
            }
            Command::CopyQueryResult { query, target, flags } => {
                query.report(*flags, |offset, bytes| target.write_from(offset, bytes));
            }
            Command::BindPipeline(_) | Command::Execute(_) => self.run(&[command.clone().into()])?,
        }
        Ok(())
    }

    fn rendering(&mut self) -> Result<&mut Rendering, Error> {
        self.rendering.as_mut().ok_or(Error::Misuse("a draw or an attachment clear is outside a render pass"))
    }

    fn end_rendering(&mut self) -> Result<(), Error> {
        if let Some(rendering) = self.rendering.take() {
            draw::render(&rendering, self.units, self.journal.as_mut())?;
            rendering.targets.resolve();
        }
        self.finish_queries();
        Ok(())
    }

    /// Brings what has been gathered into memory, by splitting the render pass instance in two.
    fn flush(&mut self) -> Result<(), Error> {
        let Some(first_part) = &mut self.rendering else { return Ok(()) };
        let mut targets = first_part.targets.clone();
        first_part.targets.suspend();
        targets.resume();
        self.end_rendering()?;
        self.rendering = Some(Rendering { targets, steps: Vec::new() });
        Ok(())
    }

    fn end_queries(&mut self, queries: &[Arc<Query>]) {
        let views = self.rendering.as_ref().map_or(1, |rendering| rendering.targets.views().len());
        self.ended_queries.extend(queries.iter().take(views).cloned());
        self.finish_queries();
    }

    fn finish_queries(&mut self) {
        if self.rendering.is_none() {
            self.ended_queries.drain(..).for_each(|query| self.monitor.set(&query.available));
        }
    }

    fn draw(
        &mut self,
        index: u32,
        arguments: vk::DrawIndirectCommand,
        indices: Option<Indices>,
    ) -> Result<(), Error> {
        let bound = &self.bound;
        let vertex =
            bound.vertex_shader.clone().ok_or(Error::Misuse("a draw has no pipeline or vertex shader"))?;
        let draw = Draw {
            shaders: GraphicsShaders {
                vertex,
                geometry: bound.geometry_shader.clone(),
                fragment: bound.fragment_shader.clone(),
            },
            index,
            state: bound.state.clone(),
            bindings: bound.graphics.clone(),
            vertex_buffers: bound.vertex_buffers.clone(),
            indices,
            vertices: range(arguments.first_vertex, arguments.vertex_count),
            instances: range(arguments.first_instance, arguments.instance_count),
            query: bound.query.clone(),
            feedback: bound.feedback.clone(),
            feedback_query: bound.feedback_query.clone(),
        };
        self.journal.iter_mut().for_each(|journal| journal.note_draw(&draw));
        let steps = &mut self.rendering()?.steps;
        steps.push(Step::Draw(draw));
        if steps.len() >= MOST_STEPS { self.flush() } else { Ok(()) }
    }

    fn draw_indexed(&mut self, index: u32, arguments: vk::DrawIndexedIndirectCommand) -> Result<(), Error> {
        let indices =
            self.bound.indices.clone().ok_or(Error::Misuse("an indexed draw has no index buffer"))?;
        let vk::DrawIndexedIndirectCommand {
            index_count,
            instance_count,
            first_index,
            vertex_offset,
            first_instance,
        } = arguments;
        let places = draw_from_words([index_count, instance_count, first_index, first_instance]);
        self.draw(index, places, Some(Indices { vertex_offset, ..indices }))
    }

    /// An attachment or an aspect that the instance lacks is passed over, as Vulkan says.
    fn clear(
        &mut self,
        aspects: Aspect,
        color: usize,
        words: ClearWords,
        rect: &vk::ClearRect,
    ) -> Result<(), Error> {
        let Rendering { targets, steps } = self.rendering()?;
        let encode = |attachment: &Option<Attachment>| {
            let format = attachment.as_ref()?.plane.format;
            aspects.contains(format.aspect).then(|| format.encode_clear(words))
        };
        let depth = encode(&targets.depth).map(|depth| depth as u32);
        let stencil = encode(&targets.stencil).map(|stencil| stencil as u8);
        let value = match targets.colors.get(color).and_then(encode) {
            Some(value) => ClearValue::Color { attachment: color, value },
            None if depth.is_some() || stencil.is_some() => ClearValue::DepthStencil { depth, stencil },
            None => return Ok(()),
        };
        steps.push(Step::Clear(Clear {
            rect: rect.rect,
            layers: range(rect.base_array_layer, rect.layer_count),
            value,
        }));
        Ok(())
    }
}

impl Bound {
    /// The active query of the same type as `query`.
    fn active(&mut self, query: &Query) -> &mut Option<Arc<Query>> {
        if query.is_for_feedback() { &mut self.feedback_query } else { &mut self.query }
    }

    fn push(&mut self, stages: vk::ShaderStageFlags, offset: usize, bytes: &[u8]) {
        for (its_stages, bind_point) in [
            (vk::ShaderStageFlags::ALL_GRAPHICS, vk::PipelineBindPoint::GRAPHICS),
            (vk::ShaderStageFlags::COMPUTE, vk::PipelineBindPoint::COMPUTE),
        ] {
            if stages.intersects(its_stages) {
                self.bindings(bind_point).push_constants[offset..][..bytes.len()].copy_from_slice(bytes);
            }
        }
    }

    fn bindings(&mut self, bind_point: vk::PipelineBindPoint) -> &mut Bindings {
        match bind_point {
            vk::PipelineBindPoint::COMPUTE => &mut self.compute,
            _ => Arc::make_mut(&mut self.graphics),
        }
    }
}

fn range(first: u32, count: u32) -> Range<u32> {
    first..first.saturating_add(count)
}

fn draw_from_words(
    [vertex_count, instance_count, first_vertex, first_instance]: [u32; 4],
) -> vk::DrawIndirectCommand {
    vk::DrawIndirectCommand { vertex_count, instance_count, first_vertex, first_instance }
}

fn indexed_draw_from_words(words: [u32; 5]) -> vk::DrawIndexedIndirectCommand {
    let [index_count, instance_count, first_index, vertex_offset, first_instance] = words;
    let vertex_offset = vertex_offset.cast_signed();
    vk::DrawIndexedIndirectCommand { index_count, instance_count, first_index, vertex_offset, first_instance }
}
