//! Cuts a graph's nodes into chunks, each of which is one task, and the chunks into waves.
//!
//! Both are cut by the degrees alone. Nothing that is computed per chunk can therefore depend on the threads, the
//! memory budget or the layout.

use std::ops::Range;

use crate::parallel::for_each_part;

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
const MAX_CHUNKS_PER_WAVE: usize = 256;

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
pub(crate) fn cut_into_chunks(nodes: usize, arc_start: impl Fn(usize) -> u64 + Sync) -> Vec<Chunk> {
    let work_before = |node: usize| arc_start(node) + NODE_WORK * node as u64;
    let chunk_work = (work_before(nodes) / PREFERRED_CHUNKS).clamp(MIN_CHUNK_WORK, MAX_CHUNK_WORK);
    let mut starts = vec![0; work_before(nodes).div_ceil(chunk_work) as usize];
    for_each_part(&mut starts, PREFERRED_CHUNKS as usize, |first, part| {
        let mut low = 0;
        for (start, number) in part.iter_mut().zip(first as u64..) {
            // A binary search for the first node before which the earlier chunks have their work.
            let goal = number * chunk_work;
            let mut high = nodes.min(low + ((goal.saturating_sub(work_before(low))).div_ceil(NODE_WORK)) as usize);
            while low < high {
                let middle = low.midpoint(high);
                if work_before(middle) < goal { low = middle + 1 } else { high = middle }
            }
            *start = low as u32;
        }
    });
    starts.push(nodes as u32);
    starts.dedup();
    let chunk_of = |(index, ends): (usize, &[u32])| Chunk { nodes: ends[0]..ends[1], wave: 0..0, index };
    let mut chunks = Vec::from_iter(starts.windows(2).enumerate().map(chunk_of));
    let per_wave = (chunks.len() / PREFERRED_WAVES).clamp(MIN_CHUNKS_PER_WAVE, MAX_CHUNKS_PER_WAVE).next_multiple_of(2);
    for wave in chunks.chunks_mut(per_wave) {
        let wave_nodes = wave[0].nodes.start..wave[wave.len() - 1].nodes.end;
        for chunk in wave {
            chunk.wave = wave_nodes.clone();
        }
    }
    chunks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn chunks_cover_the_nodes_and_only_a_last_row_overfills_one(seed: u64, nodes in 0..40_000usize, widest in 1..19u64) {
            let degree = |node: usize| (scramble(seed ^ node as u64) % (1 << widest)) >> (scramble(!seed ^ node as u64) % 20);
            let mut starts = vec![0];
            (0..nodes).for_each(|node| starts.push(starts[node] + degree(node)));
            let chunks = context(2).run(|| cut_into_chunks(nodes, |node| starts[node]));
            prop_assert!(chunks.iter().flat_map(Chunk::span).eq(0..nodes));
            for chunk in &chunks {
                let work: u64 = chunk.span().rev().skip(1).map(|node| NODE_WORK + degree(node)).sum();
                prop_assert!(!chunk.nodes.is_empty() && work < MAX_CHUNK_WORK);
                prop_assert!(chunk.wave.start <= chunk.nodes.start && chunk.nodes.end <= chunk.wave.end);
            }
        }
    }
}
