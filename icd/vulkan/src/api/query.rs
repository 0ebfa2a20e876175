//! Occlusion, timestamp and transform feedback queries. Occlusion counts come from the unit, and are always precise.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk;
use frisket_render::{Command, Query};

use super::command_buffer::record;
use super::physical_device::MAX_VIEWS;
use super::{Allocator, create, destroy};
use crate::abi::write_array;
use crate::dispatch::{EntryPoints, entry_points};
use crate::failure::{Checked, Failure, Violation, guard, status};
use crate::handle::{Handle, handles};

pub const COMMANDS: EntryPoints = entry_points![
    vkCreateQueryPool,
    vkDestroyQueryPool = destroy,
    vkGetQueryPoolResults,
    vkCmdResetQueryPool,
    vkCmdBeginQuery,
    vkCmdBeginQueryIndexedEXT,
    vkCmdEndQuery,
    vkCmdEndQueryIndexedEXT,
    vkCmdWriteTimestamp,
    vkCmdCopyQueryPoolResults,
    vkCmdWriteTimestamp2,
    vkResetQueryPool,
];

handles!(vk::QueryPool => Vec<Arc<Query>>);

/// Some queries of a pool. `rule` is the one that keeps them inside it.
unsafe fn queries<'a>(pool: vk::QueryPool, first: u32, count: u32, rule: &str) -> Checked<&'a [Arc<Query>]> {
    let range = first as usize..first as usize + count as usize;
    pool.get().get(range).ok_or_else(|| Violation::new(rule, "a query lies beyond the end of the pool"))
}

/// A query, and those after it that other views may take.
unsafe fn for_views(pool: vk::QueryPool, query: u32, rule: &str) -> Checked<Vec<Arc<Query>>> {
    queries(pool, query, 1, rule)?;
    Ok(pool.get()[query as usize..].iter().take(MAX_VIEWS as usize).cloned().collect())
}

unsafe extern "system" fn vkCreateQueryPool(
    _: vk::Device,
    info: *const vk::QueryPoolCreateInfo,
    _: Allocator,
    pool: *mut vk::QueryPool,
) -> vk::Result {
    create(pool, || match (*info).query_type {
        vk::QueryType::OCCLUSION | vk::QueryType::TIMESTAMP => {
            Ok(Vec::from_iter((0..(*info).query_count).map(|_| Arc::default())))
        }
        vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT => {
            Ok((0..(*info).query_count).map(|_| Arc::new(Query::for_feedback())).collect())
        }
        other => Err(Failure::unsupported(format_args!("the query type {other:?}"))),
    })
}

unsafe extern "system" fn vkGetQueryPoolResults(
    device: vk::Device,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
    _size: usize,
    data: *mut c_void,
    stride: vk::DeviceSize,
    flags: vk::QueryResultFlags,
) -> vk::Result {
    status(|| {
        let queries =
            queries(pool, first, count, "firstQuery-09437").map_err(|it| it.fail("vkGetQueryPoolResults"))?;
        let patient = flags.contains(vk::QueryResultFlags::WAIT);
        device
            .get()
            .queue
            .monitor
            .wait(None, || !patient || queries.iter().all(|query| query.available.is_set()))?;
        let mut complete = true;
        for (index, query) in queries.iter().enumerate() {
            let result = data.cast::<u8>().add(index * stride as usize);
            complete &=
                query.report(flags, |offset, bytes| write_array(result.add(offset), bytes.iter().copied()));
        }
        Ok(if complete { vk::Result::SUCCESS } else { vk::Result::NOT_READY })
    })
}

unsafe extern "system" fn vkResetQueryPool(_: vk::Device, pool: vk::QueryPool, first: u32, count: u32) {
    guard(|| match queries(pool, first, count, "firstQuery-09437") {
        Ok(queries) => queries.iter().for_each(|query| query.reset()),
        Err(violation) => _ = violation.fail("vkResetQueryPool").report(),
    });
}

unsafe extern "system" fn vkCmdResetQueryPool(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
) {
    record(buffer, "vkCmdResetQueryPool", || {
        Ok(queries(pool, first, count, "firstQuery-09437")?.iter().cloned().map(Command::ResetQuery))
    });
}

unsafe extern "system" fn vkCmdBeginQuery(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    query: u32,
    _: vk::QueryControlFlags,
) {
    record(buffer, "vkCmdBeginQuery", || {
        Ok(queries(pool, query, 1, "query-00802")?.iter().cloned().map(Command::BeginQuery))
    });
}

/// There is only stream 0.
unsafe extern "system" fn vkCmdBeginQueryIndexedEXT(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    query: u32,
    flags: vk::QueryControlFlags,
    _stream: u32,
) {
    vkCmdBeginQuery(buffer, pool, query, flags);
}

unsafe extern "system" fn vkCmdEndQueryIndexedEXT(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    query: u32,
    _stream: u32,
) {
    vkCmdEndQuery(buffer, pool, query);
}

unsafe extern "system" fn vkCmdEndQuery(buffer: vk::CommandBuffer, pool: vk::QueryPool, query: u32) {
    record(buffer, "vkCmdEndQuery", || Ok([Command::EndQuery(for_views(pool, query, "query-00810")?)]));
}

unsafe extern "system" fn vkCmdWriteTimestamp(
    buffer: vk::CommandBuffer,
    _: vk::PipelineStageFlags,
    pool: vk::QueryPool,
    query: u32,
) {
    record(buffer, "vkCmdWriteTimestamp", || {
        Ok([Command::WriteTimestamp(for_views(pool, query, "query-04904")?)])
    });
}

unsafe extern "system" fn vkCmdWriteTimestamp2(
    buffer: vk::CommandBuffer,
    _: vk::PipelineStageFlags2,
    pool: vk::QueryPool,
    query: u32,
) {
    record(buffer, "vkCmdWriteTimestamp2", || {
        Ok([Command::WriteTimestamp(for_views(pool, query, "query-04903")?)])
    });
}

/// Every query that ended earlier is complete when this runs, so there is never anything to wait for.
unsafe extern "system" fn vkCmdCopyQueryPoolResults(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
    target: vk::Buffer,
    offset: vk::DeviceSize,
    stride: vk::DeviceSize,
    flags: vk::QueryResultFlags,
) {
    record(buffer, "vkCmdCopyQueryPoolResults", || {
        Ok((0..).zip(queries(pool, first, count, "firstQuery-09437")?).map(|(index, query)| {
            let target = target.get().range(offset + index * stride, vk::WHOLE_SIZE);
            Command::CopyQueryResult { query: query.clone(), target, flags }
        }))
    });
}
