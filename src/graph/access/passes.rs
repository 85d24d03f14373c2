//! Passes over a graph in file order: parallel over chunks of nodes, with the results committed in order.
//!
//! A kernel says only what a chunk computes and how that is committed. The passes decide where the chunks run, report
//! progress, and keep only a window of a large file in memory.

use std::ops::Range;

use bytemuck::Zeroable;

use super::chunks::{NODE_WORK, cut_into_chunks};
use crate::codec::Encode;
use crate::context::Context;
use crate::distributed::Executor;
use crate::error::Result;
use crate::graph::{ActiveSet, Adjacency, Chunk, ChunkActivity, Row, RowBuffer};
use crate::parallel::{ScratchPool, for_each_part, in_order};
use crate::storage::zeroed;

/// How far ahead of a pass the operating system is asked to read.
const CHUNKS_READ_AHEAD: usize = 128;
/// The budget that each chunk of a scan needs, whose result may hold all its arcs.
const BUDGET_PER_CHUNK: u64 = 8 << 20;
/// Below this work a wave takes less time than the network does. Unit tests share small graphs too.
const MIN_SHARED_WORK: u64 = if cfg!(test) { 1 << 14 } else { 1 << 19 };

/// A kernel that changes shared state, by proposing in parallel and committing in order.
pub(crate) trait Sweep: Sync {
    /// The state that proposals read and commits change.
    type State: Sync;
    /// Buffers that a thread reuses from chunk to chunk.
    type Scratch: Default + Send;
    /// What a chunk wants to change.
    type Proposal: Encode + Send;
    /// The name under which progress is shown.
    const PHASE: &'static str;

    /// Decides for one chunk, from the state as it was when the chunk's wave began.
    fn propose(
        &self,
        state: &Self::State,
        chunk: &Chunk,
        active: &mut ChunkActivity,
        scratch: &mut Self::Scratch,
    ) -> Self::Proposal;

    /// Applies as much of a wave's proposals as still holds. They come in the order of their chunks.
    fn commit(&mut self, state: &mut Self::State, proposals: Vec<Self::Proposal>, active: &ActiveSet);
}

/// One pass's chunks, and what is done as each is passed.
struct Pass<'a> {
    graph: &'a Adjacency<'a>,
    chunks: Vec<Chunk>,
    executor: Executor<'a>,
    context: &'a Context,
}

impl<'a> Pass<'a> {
    fn begin(graph: &'a Adjacency<'a>, phase: &str, executor: Executor<'a>, context: &'a Context) -> Self {
        context.phase(phase, graph.arc_count(), "arcs");
        Pass { graph, chunks: graph.chunks(), executor, context }
    }

    /// Reports progress, and slides the window that is kept of a file too large to keep whole.
    fn passed(&self, chunk: &Chunk) -> Result<()> {
        let Pass { graph, executor, context, .. } = *self;
        if graph.file.is_streamed(context) {
            for part in graph.stored(chunk.span()) {
                graph.file.bytes().done_with(part);
            }
            if let Some(ahead) = self.chunks.get(chunk.index + CHUNKS_READ_AHEAD)
                && executor.runs_here(ahead.index)
                && graph.file.may_be_uncached(context)
            {
                for part in graph.stored(ahead.span()) {
                    graph.file.bytes().will_need(part);
                }
            }
        }
        if executor.runs_here(chunk.index) && !graph.is_level() {
            executor.count_graph_bytes(|| graph.stored_len(chunk.span()));
        }
        context.advance(graph.arc_start(chunk.span().end) - graph.arc_start(chunk.span().start))
    }
}

impl Adjacency<'_> {
    /// The cost of visiting a node, in arcs.
    pub(crate) fn work_at(&self, node: u32) -> u64 {
        NODE_WORK + self.degree(node) as u64
    }

    /// The cost of a pass, in arcs.
    pub(crate) fn work(&self) -> u64 {
        self.arc_count() + NODE_WORK * self.node_count() as u64
    }

    /// Counts the nodes that have a neighbour.
    pub(crate) fn nodes_with_edges(&self) -> usize {
        (0..self.node_count() as u32).filter(|&node| self.degree(node) > 0).count()
    }

    /// The chunks of a pass.
    pub(crate) fn chunks(&self) -> Vec<Chunk> {
        cut_into_chunks(self.node_count(), |node| self.arc_start(node))
    }

    /// Computes a value from each node's row, in parallel.
    pub(crate) fn map_rows<T: Zeroable + Send>(&self, value_of: impl Fn(Row) -> T + Sync) -> Vec<T> {
        let mut values = zeroed(self.node_count());
        for_each_part(&mut values, 1 << 12, |first, part| {
            let mut buffer = RowBuffer::default();
            for (value, node) in part.iter_mut().zip(first as u32..) {
                *value = value_of(self.row(node, &mut buffer));
            }
        });
        values
    }

    /// What runs the passes over this graph.
    pub(in crate::graph) fn executor<'c>(&self, context: &'c Context) -> Executor<'c> {
        context.executor().shared_if(self.work() >= MIN_SHARED_WORK)
    }

    /// Runs a pass whose chunks do not need each other's results, on this process's threads.
    pub(crate) fn scan<S: Default + Send, T: Send>(
        &self,
        context: &Context,
        phase: &str,
        visit: impl Fn(&mut S, Range<u32>) -> T + Sync,
        mut commit: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let pass = Pass::begin(self, phase, Executor::LOCAL, context);
        let visit = |scratch: &mut S, chunk: &Chunk| visit(scratch, chunk.nodes.clone());
        // Results wait for their turn in memory, so a small budget takes few chunks at a time.
        pass.chunks.chunks(context.memory_share(BUDGET_PER_CHUNK).max(2)).try_for_each(|chunks| {
            in_order(chunks, visit, |chunk, result| {
                commit(result)?;
                pass.passed(chunk)
            })
        })
    }

    /// Runs a [`Adjacency::scan`] that computes a value for each node, and hands them to `take` in node order.
    pub(crate) fn scan_nodes<T: Send>(
        &self,
        context: &Context,
        phase: &str,
        value_of: impl Fn(u32, &mut RowBuffer) -> T + Sync,
        mut take: impl FnMut(T) + Send,
    ) -> Result<()> {
        let visit =
            |buffer: &mut RowBuffer, nodes: Range<u32>| Vec::from_iter(nodes.map(|node| value_of(node, buffer)));
        self.scan(context, phase, visit, |values| {
            values.into_iter().for_each(&mut take);
            Ok(())
        })
    }

    /// Runs a pass like [`Adjacency::scan`] whose results can be encoded, so that its chunks may run anywhere.
    pub(crate) fn map_reduce<S: Default + Send, T: Encode + Send>(
        &self,
        context: &Context,
        phase: &str,
        visit: impl Fn(&mut S, Range<u32>) -> T + Sync,
        mut commit: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let pass = Pass::begin(self, phase, self.executor(context), context);
        let visit = |scratch: &mut S, chunk: &Chunk| visit(scratch, chunk.nodes.clone());
        pass.executor.in_order(phase, &pass.chunks, visit, |chunk, result| {
            commit(result)?;
            pass.passed(chunk)
        })
    }

    /// Runs a pass in which each chunk has a result for each of the executor's shards.
    pub(in crate::graph) fn scatter<S: Default + Send, T: Encode + Send>(
        &self,
        context: &Context,
        phase: &str,
        visit: impl Fn(&mut S, Range<u32>) -> Vec<T> + Sync,
        deliver: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let pass = Pass::begin(self, phase, self.executor(context), context);
        let visit = |scratch: &mut S, chunk: &Chunk| visit(scratch, chunk.nodes.clone());
        let progress = |chunk: &Chunk| pass.passed(chunk);
        pass.executor.scatter(phase, &pass.chunks, visit, deliver, progress)
    }

    /// Runs a pass in waves. The chunks of a wave propose from the same state, and are then committed in order.
    pub(crate) fn sweep<K: Sweep>(
        &self,
        kernel: &mut K,
        state: &mut K::State,
        active: &ActiveSet,
        scratch: &ScratchPool<K::Scratch>,
        context: &Context,
    ) -> Result<()> {
        let pass = Pass::begin(self, K::PHASE, self.executor(context), context);
        let records = !pass.executor.is_local();
        for wave in pass.chunks.chunk_by(|a, b| a.wave == b.wave) {
            let propose = |scratch: &mut K::Scratch, chunk: &Chunk| {
                active.for_chunk(chunk, records, |active| kernel.propose(state, chunk, active, scratch))
            };
            let results = pass.executor.map(K::PHASE, wave[0].index, wave, scratch, propose)?;
            for (chunk, (_, changes)) in wave.iter().zip(&results) {
                if !pass.executor.runs_here(chunk.index) {
                    active.apply(chunk, changes);
                }
            }
            kernel.commit(state, results.into_iter().map(|(proposal, _)| proposal).collect(), active);
            wave.iter().try_for_each(|chunk| pass.passed(chunk))?;
        }
        Ok(())
    }

    /// The bytes that the rows of some nodes take in the file.
    pub(in crate::graph) fn stored_len(&self, nodes: Range<usize>) -> usize {
        self.stored(nodes).map(<[u8]>::len).sum()
    }

    /// Reports the progress of a pass that reads rows where they lie, and now and then drops them from memory.
    pub(in crate::graph) fn passed_out_of_order(&self, context: &Context, arcs: u64, arcs_so_far: u64) -> Result<()> {
        const ARCS_KEPT: u64 = 1 << 25;
        if self.file.is_streamed(context) && arcs_so_far % ARCS_KEPT < arcs {
            self.release_pages();
        }
        context.advance(arcs)
    }

    /// Runs a pass that also reads neighbours' rows, without the operating system reading megabytes around each.
    pub(crate) fn with_random_reads<T>(&self, context: &Context, pass: impl FnOnce() -> T) -> T {
        let advise = |is_random: bool| {
            if self.file.may_be_uncached(context) {
                for part in self.stored(0..self.node_count()) {
                    self.file.bytes().expect_scattered_reads(part, is_random);
                }
            }
        };
        advise(true);
        let result = pass();
        advise(false);
        result
    }

    /// Takes a large file out of resident memory while the work goes on elsewhere.
    pub(crate) fn release_pages(&self) {
        const MIN_RELEASED_BYTES: usize = 64 << 20;
        let bytes = self.file.bytes();
        if bytes.len() >= MIN_RELEASED_BYTES {
            bytes.done_with(bytes);
        }
    }
}
