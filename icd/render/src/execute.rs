//! Runs a command buffer. Commands inside a render pass instance are gathered, each draw with the state
//! that it sees, and go to the tile renderer together.

use std::ops::Range;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use ash::vk::{self, ImageAspectFlags as Aspect};
use frisket_shader::Shader;

use crate::rendering::{Clear, ClearValue, Draw, Rendering, Step, VertexBuffers};
use crate::units::Units;
use crate::{
    Attachment, Bindings, ClearWords, Command, Error, GraphicsShaders, GraphicsState, Indices, Load, Monitor,
    Pipeline, Query, draw,
};

/// Timestamps count nanoseconds from here.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// What a primary command buffer has bound and set so far. Its secondary buffers carry on from there.
#[derive(Default)]
struct Bound {
    shaders: Option<Arc<GraphicsShaders>>,
    state: Arc<GraphicsState>,
    graphics: Arc<Bindings>,
    vertex_buffers: Arc<VertexBuffers>,
    indices: Option<Indices>,
    query: Option<Arc<Query>>,
    compute_shader: Option<Arc<Shader>>,
    compute: Bindings,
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
}

impl<'a> Executor<'a> {
    pub fn new(units: &'a Units, monitor: &'a Monitor) -> Self {
        Self { units, monitor, bound: Bound::default(), rendering: None, ended_queries: Vec::new() }
    }

    pub fn run(&mut self, commands: &[Command]) -> Result<(), Error> {
        commands.iter().try_for_each(|command| self.execute(command))
    }

    fn execute(&mut self, command: &Command) -> Result<(), Error> {
        let bound = &mut self.bound;
        match command {
            Command::SetState(change) => Arc::make_mut(&mut bound.state).apply(change),
            Command::BindPipeline(pipeline) => bound.bind_pipeline(pipeline),
            Command::BindDescriptorSet { bind_point, index, set } => {
                bound.bindings(*bind_point).sets[*index] = Some(set.clone());
            }
            Command::PushConstants { offset, bytes } => {
                for bindings in [Arc::make_mut(&mut bound.graphics), &mut bound.compute] {
                    bindings.push_constants[*offset..][..bytes.len()].copy_from_slice(bytes);
                }
            }
            Command::BindVertexBuffer { binding, memory } => {
                Arc::make_mut(&mut bound.vertex_buffers)[*binding] = Some(memory.clone());
            }
            Command::BindIndexBuffer(indices) => bound.indices = Some(indices.clone()),
            Command::BeginRendering(targets) => {
                self.rendering = Some(Rendering { targets: (**targets).clone(), steps: Vec::new() });
            }
            Command::EndRendering => self.end_rendering()?,
            Command::Draw(arguments) => self.draw(arguments.resolve(draw_from_words), None)?,
            Command::DrawIndexed(arguments) => {
                self.draw_indexed(arguments.resolve(indexed_draw_from_words))?
            }
            Command::ClearAttachment { aspects, color_attachment, value, rect } => {
                self.clear(*aspects, *color_attachment as usize, *value, rect)?;
            }
            Command::Dispatch(groups) => {
                let shader =
                    bound.compute_shader.as_ref().ok_or(Error::Misuse("a dispatch has no pipeline"))?;
                shader.dispatch(&bound.compute, [0; 3], groups.resolve(|words| words));
            }
            Command::Transfer(transfer) => transfer.run(),
            Command::Barrier => self.flush()?,
            Command::SetEvent(event) => self.monitor.set(event),
            Command::ResetEvent(event) => event.clear(),
            Command::WaitEvent(event) => self.monitor.wait(None, || event.is_set()).map(drop)?,
            Command::ResetQuery(query) => query.reset(),
            Command::BeginQuery(query) => bound.query = Some(query.clone()),
            Command::EndQuery => {
                self.ended_queries.extend(bound.query.take());
                self.finish_queries();
            }
            Command::WriteTimestamp(query) => {
                self.flush()?;
                query.add(EPOCH.elapsed().as_nanos() as u64);
                self.monitor.set(&query.available);
            }
            Command::CopyQueryResult { query, target, flags } => {
                query.report(*flags, |offset, bytes| target.write_from(offset, bytes));
            }
            Command::Execute(commands) => self.run(commands)?,
        }
        Ok(())
    }

    fn rendering(&mut self) -> Result<&mut Rendering, Error> {
        self.rendering.as_mut().ok_or(Error::Misuse("a draw or an attachment clear is outside a render pass"))
    }

    fn end_rendering(&mut self) -> Result<(), Error> {
        if let Some(rendering) = self.rendering.take() {
            draw::render(&rendering, self.units)?;
        }
        self.finish_queries();
        Ok(())
    }

    /// Brings what has been gathered into memory, by splitting the render pass instance in two.
    fn flush(&mut self) -> Result<(), Error> {
        let Some(first_part) = &mut self.rendering else { return Ok(()) };
        let mut targets = first_part.targets.clone();
        first_part.targets.attachments_mut().for_each(|attachment| attachment.store = true);
        targets.attachments_mut().for_each(|attachment| attachment.load = Load::Keep);
        self.end_rendering()?;
        self.rendering = Some(Rendering { targets, steps: Vec::new() });
        Ok(())
    }

    fn finish_queries(&mut self) {
        if self.rendering.is_none() {
            self.ended_queries.drain(..).for_each(|query| self.monitor.set(&query.available));
        }
    }

    fn draw(&mut self, arguments: vk::DrawIndirectCommand, indices: Option<Indices>) -> Result<(), Error> {
        let bound = &self.bound;
        let draw = Draw {
            shaders: bound.shaders.clone().ok_or(Error::Misuse("a draw has no pipeline"))?,
            state: bound.state.clone(),
            bindings: bound.graphics.clone(),
            vertex_buffers: bound.vertex_buffers.clone(),
            indices,
            vertices: range(arguments.first_vertex, arguments.vertex_count),
            instances: range(arguments.first_instance, arguments.instance_count),
            query: bound.query.clone(),
        };
        self.rendering()?.steps.push(Step::Draw(draw));
        Ok(())
    }

    fn draw_indexed(&mut self, arguments: vk::DrawIndexedIndirectCommand) -> Result<(), Error> {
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
        self.draw(places, Some(Indices { vertex_offset, ..indices }))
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
    fn bind_pipeline(&mut self, pipeline: &Pipeline) {
        match pipeline {
            Pipeline::Graphics { shaders, static_state } => {
                self.shaders = Some(shaders.clone());
                let state = Arc::make_mut(&mut self.state);
                static_state.iter().for_each(|change| state.apply(change));
            }
            Pipeline::Compute(shader) => self.compute_shader = Some(shader.clone()),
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
