//! Finds on which levels of a hierarchy the arcs of a chunk are cut, and sums their weights by cluster.
//!
//! Arcs are taken in batches, which climb the levels together and lose the arcs whose ends have met. Those loops have
//! no branch that depends on the data, so their cache misses overlap.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::pairs::PairFilter;
use crate::codec::encode_fields;
use crate::graph::{Adjacency, RowBuffer};

/// A batch has at least this many arcs, and stays in the L1 cache.
const BATCH_LEN: usize = if cfg!(test) { 1 << 4 } else { 1 << 10 };

/// What a chunk of nodes adds to the clusters that it touches. A cluster may be listed more than once.
pub(super) struct ChunkTotals {
    /// Clusters of the finest level, each with the volume that it gains.
    pub(super) volumes: Vec<(u32, f64)>,
    /// The cut on each level.
    pub(super) cuts: Vec<ChunkCut>,
    /// Pairs of clusters of the last level that an edge joins, but for some that were reported before.
    pub(super) pairs: Vec<u64>,
}

/// The arcs of a chunk that run between the clusters of one level.
#[derive(Default, Clone)]
pub(super) struct ChunkCut {
    pub(super) arcs: u64,
    /// Clusters, each with the weight of arcs that leave it.
    pub(super) weights: Vec<(u32, f64)>,
}

encode_fields!(ChunkTotals { volumes, cuts, pairs });
encode_fields!(ChunkCut { arcs, weights });

/// An arc between two nodes, or between their clusters on some level.
#[derive(Clone, Copy)]
struct Arc {
    source: u32,
    target: u32,
    weight: f64,
}

/// The buffers that a thread reuses from chunk to chunk.
#[derive(Default)]
pub(super) struct CutFinder {
    row: RowBuffer,
    batch: Vec<Arc>,
    runs: Vec<(u32, f64)>,
    pairs: PairFilter,
}

impl CutFinder {
    /// Sums a chunk. The first of `maps` labels the nodes, and each other the clusters of the level before.
    pub(super) fn sum_chunk(&mut self, graph: &Adjacency, maps: &[&[u32]], nodes: Range<u32>) -> ChunkTotals {
        let mut volumes: Vec<(u32, f64)> = Vec::with_capacity(nodes.len());
        let mut cuts = vec![ChunkCut::default(); maps.len()];
        for source in nodes {
            let mut volume = 0.0;
            let row = graph.row(source, &mut self.row);
            self.batch.extend(row.targets.iter().enumerate().map(|(index, &target)| {
                let weight = row.weight(index);
                volume += weight;
                Arc { source, target, weight }
            }));
            volumes.push((maps[0][source as usize], volume));
            if self.batch.len() >= BATCH_LEN {
                self.climb(maps, &mut cuts);
            }
        }
        self.climb(maps, &mut cuts);
        ChunkTotals { volumes: sum_runs(volumes.into_iter(), &mut self.runs).to_vec(), cuts, pairs: self.pairs.take() }
    }

    /// Empties the batch into `cuts`.
    fn climb(&mut self, maps: &[&[u32]], cuts: &mut [ChunkCut]) {
        let mut arcs = &mut self.batch[..];
        for (map, cut) in maps.iter().zip(cuts) {
            // Where an arc is kept depends on the loads before it, so those come first, in a loop of their own.
            for arc in arcs.iter_mut() {
                arc.source = map[arc.source as usize];
                arc.target = map[arc.target as usize];
            }
            let mut kept = 0;
            for index in 0..arcs.len() {
                let arc = arcs[index];
                arcs[kept] = arc;
                kept += usize::from(arc.source != arc.target);
            }
            arcs = &mut arcs[..kept];
            cut.arcs += kept as u64;
            cut.weights.extend_from_slice(sum_runs(arcs.iter().map(|arc| (arc.source, arc.weight)), &mut self.runs));
        }
        for arc in arcs {
            self.pairs.note(arc.source, arc.target);
        }
        self.batch.clear();
    }
}

/// Adds up the consecutive entries of one cluster, in `runs`.
#[inline(always)]
fn sum_runs(entries: impl ExactSizeIterator<Item = (u32, f64)>, runs: &mut Vec<(u32, f64)>) -> &[(u32, f64)] {
    if runs.len() <= entries.len() {
        runs.resize(entries.len() + 1, (0, 0.0));
    }
    let mut count = 0;
    let mut previous = u64::MAX;
    let mut sum = 0.0f64;
    for (cluster, weight) in entries {
        let is_new = u64::from(cluster) != previous;
        count += usize::from(is_new);
        sum = f64::from_bits(select_unpredictable(is_new, 0, sum.to_bits())) + weight;
        runs[count] = (cluster, sum);
        previous = cluster.into();
    }
    &runs[1..=count]
}
