//! Cuts a graph's nodes into chunks, each of which is one task, and the chunks into waves.
//!
//! Both are cut by the degrees alone. Nothing that is computed per chunk can therefore depend on the threads, the
//! memory budget or the layout.

use std::ops::Range;

/// Visiting a node costs about as much as visiting this many arcs. *Work* is counted in arcs.
pub(crate) const NODE_WORK: u64 = 8;
const MIN_CHUNK_WORK: u64 = 1 << 14;
/// Bounds the memory of a task's result.
pub(crate) const MAX_CHUNK_WORK: u64 = 1 << 17;
/// A graph is cut into this many chunks, where the two bounds above allow.
const PREFERRED_CHUNKS: u64 = 128;
/// With fewer waves, too many nodes would move without seeing each other's moves.
const PREFERRED_WAVES: usize = 8;
const MIN_CHUNKS_PER_WAVE: usize = 2;
const MAX_CHUNKS_PER_WAVE: usize = 128;

/// Consecutive nodes that one task handles.
#[derive(Debug, Clone)]
pub(crate) struct Chunk {
    pub(crate) nodes: Range<u32>,
    /// The nodes that are handled at the same time, these included.
    pub(crate) wave: Range<u32>,
    /// The chunk's number in the pass.
    pub(crate) index: usize,
}

impl Chunk {
    /// The nodes, as indices.
    pub(crate) fn span(&self) -> Range<usize> {
        self.nodes.start as usize..self.nodes.end as usize
    }
}

/// Cuts `nodes` nodes into chunks of about equal work. `arc_start` gives the number of arcs before a node.
pub(crate) fn cut_into_chunks(nodes: usize, arc_start: impl Fn(usize) -> u64) -> Vec<Chunk> {
    let work_before = |node: usize| arc_start(node) + NODE_WORK * node as u64;
    let chunk_work = (work_before(nodes) / PREFERRED_CHUNKS).clamp(MIN_CHUNK_WORK, MAX_CHUNK_WORK);
    let mut chunks = Vec::new();
    let mut start = 0;
    while start < nodes {
        // A binary search for the first node before which the chunk has its work.
        let goal = work_before(start) + chunk_work;
        let mut low = start + 1;
        let mut high = nodes.min(start + (chunk_work / NODE_WORK) as usize);
        while low < high {
            let middle = low.midpoint(high);
            if work_before(middle) < goal { low = middle + 1 } else { high = middle }
        }
        chunks.push(Chunk { nodes: start as u32..low as u32, wave: 0..0, index: chunks.len() });
        start = low;
    }
    let per_wave = (chunks.len() / PREFERRED_WAVES).clamp(MIN_CHUNKS_PER_WAVE, MAX_CHUNKS_PER_WAVE).next_multiple_of(2);
    for wave in chunks.chunks_mut(per_wave) {
        let wave_nodes = wave[0].nodes.start..wave[wave.len() - 1].nodes.end;
        for chunk in wave {
            chunk.wave = wave_nodes.clone();
        }
    }
    chunks
}
