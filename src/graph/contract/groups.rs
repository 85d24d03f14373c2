//! The nodes of each group, and passes that go group by group.

use std::ops::Range;

use super::buckets::ArcBuckets;
use super::members::{GroupChunk, Members};
use crate::codec::Encode;
use crate::context::Context;
use crate::distributed::Executor;
use crate::error::Result;
use crate::graph::access::chunks::MAX_CHUNK_WORK;
use crate::graph::{Adjacency, label_bound};

/// Each bucket of arcs keeps two files open.
const MAX_BUCKETS: u64 = 100;
/// A bucket has an arc for each this many bytes of the memory budget.
const BUDGET_PER_BUCKET_ARC: u64 = 256;

/// An assignment of nodes to groups.
#[derive(Clone, Copy)]
pub(crate) struct Grouping<'a> {
    /// Each node's group, or `NO_NODE` if it is in none.
    pub(crate) map: &'a [u32],
    /// The number of groups.
    pub(crate) count: usize,
}

impl<'a> Grouping<'a> {
    /// A group for each label up to the highest. Every node must have one.
    pub(crate) fn of(labels: &'a [u32]) -> Self {
        Grouping { map: labels, count: label_bound(labels) }
    }
}

/// A graph's nodes, sorted by group.
pub(crate) struct Groups<'a> {
    pub(super) graph: &'a Adjacency<'a>,
    pub(super) map: &'a [u32],
    sorted: Members,
    chunks: Vec<GroupChunk>,
    /// The arcs between groups, if rows cannot be read where they lie.
    pub(super) buckets: Option<ArcBuckets>,
}

impl<'a> Groups<'a> {
    /// Sorts the nodes, for a pass that reads the members' rows itself.
    pub(crate) fn new(graph: &'a Adjacency, map: &'a [u32], count: usize) -> Self {
        Groups::with_fan_out(graph, Grouping { map, count }, 1)
    }

    /// Sorts the nodes, for a pass that makes up to `fan_out` entries of each arc and so needs smaller chunks.
    pub(crate) fn with_fan_out(graph: &'a Adjacency, grouping: Grouping<'a>, fan_out: u64) -> Self {
        let chunk_work = (graph.work() / 64).clamp(MAX_CHUNK_WORK / 16, MAX_CHUNK_WORK / 2) / fan_out;
        let sorted = Members::new(graph, grouping.map, grouping.count);
        let chunks = sorted.cut_by_work(chunk_work);
        Groups { graph, map: grouping.map, sorted, chunks, buckets: None }
    }

    /// Sorts the nodes, for a pass that needs only the arcs between groups, through `RowBuilder::add_group`.
    pub(crate) fn for_summing(graph: &'a Adjacency, grouping: Grouping<'a>, context: &Context) -> Result<Self> {
        let mut groups = Groups::with_fan_out(graph, grouping, 1);
        let executor = graph.executor(context);
        let lacks_rows = graph.is_shard() || graph.file.may_be_uncached(context);
        if executor.any("Choosing to regroup", lacks_rows)? {
            let task_of = |group| groups.chunks.partition_point(|chunk| chunk.groups.end <= group);
            let shard_of = |group| executor.shard_of(task_of(group));
            let firsts = groups.first_groups_of_buckets(context);
            groups.buckets = Some(ArcBuckets::new(graph, grouping.map, firsts, shard_of, context)?);
        }
        Ok(groups)
    }

    fn first_groups_of_buckets(&self, context: &Context) -> Vec<u32> {
        let bucket_arcs = (context.memory() / BUDGET_PER_BUCKET_ARC).max(self.graph.arc_count() / MAX_BUCKETS).max(1);
        let mut firsts = vec![0];
        let mut arcs_in_bucket = 0;
        for chunk in &self.chunks {
            if arcs_in_bucket >= bucket_arcs {
                firsts.push(chunk.groups.start);
                arcs_in_bucket = 0;
            }
            arcs_in_bucket += chunk.arcs;
        }
        firsts
    }

    /// The nodes of a group, in ascending order.
    #[inline]
    pub(crate) fn members(&self, group: u32) -> &[u32] {
        &self.sorted.nodes[self.positions(group)]
    }

    #[inline(always)]
    pub(super) fn positions(&self, group: u32) -> Range<usize> {
        self.sorted.starts[group as usize] as usize..self.sorted.starts[group as usize + 1] as usize
    }

    /// All nodes by group, from a position on.
    #[inline(always)]
    pub(super) fn members_from(&self, position: usize) -> &[u32] {
        &self.sorted.nodes[position..]
    }

    /// The groups of each task of a pass.
    pub(super) fn tasks(&self) -> Vec<Range<u32>> {
        self.chunks.iter().map(|chunk| chunk.groups.clone()).collect()
    }

    /// Visits runs of groups in parallel and commits their results in order.
    pub(crate) fn map_reduce<S: Default + Send, T: Encode + Send>(
        &self,
        context: &Context,
        phase: &str,
        visit: impl Fn(&mut S, Range<u32>) -> T + Sync,
        mut commit: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        context.phase(phase, self.chunks.iter().map(|chunk| chunk.arcs).sum::<u64>(), "arcs");
        let executor = self.graph.executor(context);
        if self.buckets.is_none() && !self.graph.is_level() {
            executor.count_graph_bytes(|| self.bytes_read_by(executor));
        }
        let mut arcs_so_far = 0;
        let visit = |scratch: &mut S, chunk: &GroupChunk| visit(scratch, chunk.groups.clone());
        executor.in_order(phase, &self.chunks, visit, |chunk, result| {
            commit(result)?;
            if let Some(buckets) = &self.buckets {
                buckets.advance_to(chunk.groups.start);
            }
            arcs_so_far += chunk.arcs;
            self.graph.passed_out_of_order(context, chunk.arcs, arcs_so_far)
        })
    }

    /// Estimates the bytes of rows that the tasks here read. Looking each row up would cost a tenth of the pass.
    fn bytes_read_by(&self, executor: Executor) -> usize {
        let own = self.chunks.iter().enumerate().filter(|&(task, _)| executor.runs_here(task));
        let share = own.map(|(_, chunk)| chunk.arcs).sum::<u64>() as f64 / self.graph.arc_count() as f64;
        (share * self.graph.stored_len(0..self.graph.node_count()) as f64) as usize
    }
}
