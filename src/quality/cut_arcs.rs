//! Finds on which levels of a hierarchy the arcs of a chunk are cut, and sums their weights by cluster.
//!
//! Most arcs lie inside a cluster of the finest level or between clusters of the last, and are done with at once. The
//! others climb the levels in batches, which lose the arcs whose ends have met. Those loops have no branch that depends
//! on the data, so their cache misses overlap.

use std::hint::select_unpredictable;

use super::pairs::PairFilter;
use crate::codec::encode_fields;
use crate::graph::Row;

/// A batch has at least this many arcs, and stays in the L1 cache.
const BATCH_LEN: usize = if cfg!(test) { 1 << 4 } else { 1 << 10 };
/// A hub's row enters the batch in pieces, so that the buffers stay small.
const ARCS_PER_PIECE: usize = 4 * BATCH_LEN;

/// What a chunk of rows adds to the clusters that it touches. A cluster may be listed more than once.
#[derive(Default)]
pub(super) struct ChunkTotals {
    /// Clusters of the finest level, each with the volume that it gains.
    pub(super) volumes: Vec<(u32, f64)>,
    /// The arcs that are cut on every level, by the clusters of the finest.
    pub(super) lasting_cut: ChunkCut,
    /// The cut of the other arcs, on each level but the last.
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

encode_fields!(ChunkTotals { volumes, lasting_cut, cuts, pairs });
encode_fields!(ChunkCut { arcs, weights });

/// An arc between two clusters of some level.
#[derive(Clone, Copy, Default)]
struct Arc {
    source: u32,
    target: u32,
    weight: f64,
}

/// The levels of a hierarchy.
#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    /// The first labels the nodes, and each other the clusters of the level before.
    pub(super) maps: &'a [&'a [u32]],
    /// For each cluster of the finest level, its cluster on the last. Empty if those are the same.
    pub(super) tops: &'a [u32],
}

impl Levels<'_> {
    #[inline(always)]
    fn top_of(self, cluster: u32) -> u32 {
        self.tops.get(cluster as usize).copied().unwrap_or(cluster)
    }
}

/// Sums one chunk after another, and reuses its buffers.
#[derive(Default)]
pub(super) struct CutFinder {
    totals: ChunkTotals,
    /// The first `batch_len` are arcs between clusters of the finest level.
    batch: Vec<Arc>,
    batch_len: usize,
    /// The last level's cluster for the target of each arc of the batch.
    tops: Vec<u32>,
    lasting: Vec<Arc>,
    runs: Vec<(u32, f64)>,
    pairs: PairFilter,
}

impl CutFinder {
    /// Adds to the volume of a cluster of the finest level.
    #[inline(always)]
    pub(super) fn add_volume(&mut self, cluster: u32, volume: f64) {
        self.totals.volumes.push((cluster, volume));
    }

    /// Adds arcs from the cluster `own`. That and the row's targets are clusters of the finest level.
    #[inline(always)]
    pub(super) fn add_row(&mut self, own: u32, row: Row, levels: Levels) {
        for piece in row.pieces(ARCS_PER_PIECE) {
            if self.batch.len() < self.batch_len + piece.targets.len() {
                self.batch.resize(self.batch_len + piece.targets.len(), Arc::default());
            }
            self.batch_len += list_leaving_arcs(piece, own, &mut self.batch[self.batch_len..]);
            if self.batch_len >= BATCH_LEN {
                self.take_lasting_arcs(levels);
                self.climb(levels);
            }
        }
    }

    /// Ends the chunk.
    pub(super) fn finish(&mut self, levels: Levels) -> ChunkTotals {
        self.take_lasting_arcs(levels);
        self.climb(levels);
        let totals = std::mem::take(&mut self.totals);
        let volumes = sum_runs(totals.volumes.into_iter(), &mut self.runs).to_vec();
        ChunkTotals { volumes, pairs: self.pairs.take(), ..totals }
    }

    /// Takes the arcs between clusters of the last level out of the batch.
    fn take_lasting_arcs(&mut self, levels: Levels) {
        let arcs = &mut self.batch[..self.batch_len];
        if self.lasting.len() < arcs.len() {
            self.lasting.resize(arcs.len(), Arc::default());
        }
        // Where an arc is kept depends on the loads before it, so those come first, in a loop of their own.
        self.tops.clear();
        self.tops.extend(arcs.iter().map(|arc| levels.top_of(arc.target)));
        let mut taken = 0;
        for (index, &top) in self.tops.iter().enumerate() {
            let arc = arcs[index];
            arcs[index - taken] = arc;
            self.lasting[taken] = Arc { target: top, ..arc };
            taken += usize::from(levels.top_of(arc.source) != top);
        }
        self.batch_len -= taken;
        let lasting = &self.lasting[..taken];
        self.totals.lasting_cut.add(lasting, &mut self.runs);
        for arc in lasting {
            self.pairs.note(levels.top_of(arc.source), arc.target);
        }
    }

    /// Empties the batch, level by level.
    fn climb(&mut self, levels: Levels) {
        let mut arcs = &mut self.batch[..std::mem::take(&mut self.batch_len)];
        self.totals.cuts.resize(levels.maps.len() - 1, ChunkCut::default());
        for (parents, cut) in levels.maps[1..].iter().zip(&mut self.totals.cuts) {
            cut.add(arcs, &mut self.runs);
            for arc in arcs.iter_mut() {
                arc.source = parents[arc.source as usize];
                arc.target = parents[arc.target as usize];
            }
            let mut kept = 0;
            for index in 0..arcs.len() {
                let arc = arcs[index];
                arcs[kept] = arc;
                kept += usize::from(arc.source != arc.target);
            }
            arcs = &mut arcs[..kept];
        }
    }
}

impl ChunkCut {
    fn add(&mut self, arcs: &[Arc], runs: &mut Vec<(u32, f64)>) {
        self.arcs += arcs.len() as u64;
        self.weights.extend_from_slice(sum_runs(arcs.iter().map(|arc| (arc.source, arc.weight)), runs));
    }
}

/// Lists the arcs that leave the cluster `own`, of a row whose targets are clusters. Returns their number.
#[inline(always)]
fn list_leaving_arcs(row: Row, own: u32, arcs: &mut [Arc]) -> usize {
    const BLOCK_LEN: usize = 8;
    let mut count = 0;
    for (block, first) in row.targets.chunks(BLOCK_LEN).zip((0..).step_by(BLOCK_LEN)) {
        if <[u32; BLOCK_LEN]>::try_from(block).is_ok_and(|block| block == [own; BLOCK_LEN]) {
            continue;
        }
        for (&target, index) in block.iter().zip(first..) {
            arcs[count] = Arc { source: own, target, weight: row.weight(index) };
            count += usize::from(target != own);
        }
    }
    count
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
