//! Sums each cluster's size, volume and cut, for all levels of a hierarchy in one pass.

use std::ops::{AddAssign, Range};

use bytemuck::Pod;

use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Loop, RowBuffer, Tally};
use crate::storage::zeroed;

/// The totals of the clusters of one level. Weights are in the scale of the rows.
pub(super) struct LevelTotals<'a> {
    /// The number of nodes in each cluster.
    pub(super) sizes: &'a [u32],
    /// The sum of the weighted degrees in each cluster.
    pub(super) volumes: &'a [f64],
    /// The weight of the edges that leave each cluster.
    pub(super) cuts: &'a [f64],
    /// The number of edges between clusters.
    pub(super) cut_edges: u64,
}

/// Returns what `measure` makes of the totals of each level, finest first.
///
/// The first of `maps` labels the nodes, and each other the clusters of the level before. `counts` has the number of
/// clusters on each level.
pub(super) fn map_levels<T>(
    graph: &Graph,
    maps: &[&[u32]],
    counts: &[usize],
    context: &Context,
    measure: impl Fn(LevelTotals) -> Result<T>,
) -> Result<Vec<T>> {
    let adjacency = graph.adjacency(context)?;
    let mut volumes = zeroed::<f64>(counts[0]);
    let mut cuts: Vec<Vec<f64>> = counts.iter().map(|&count| zeroed(count)).collect();
    let mut cut_arcs = vec![0; maps.len()];
    let sum_chunk = |scratch: &mut Scratch, nodes| scratch.sum_chunk(&adjacency, maps, nodes);
    adjacency.map_reduce(context, "Measuring", sum_chunk, |chunk| {
        for (cluster, volume) in chunk.volumes {
            volumes[cluster as usize] += volume;
        }
        for (level, cut) in chunk.cuts.into_iter().enumerate() {
            cut_arcs[level] += cut.arcs;
            for (cluster, weight) in cut.weights {
                cuts[level][cluster as usize] += weight;
            }
        }
        Ok(())
    })?;
    let scale = graph.weight_scale();
    for &Loop { node, weight } in graph.loops()? {
        volumes[maps[0][node as usize] as usize] += 2.0 * (weight * scale);
    }
    let mut sizes = zeroed::<u32>(counts[0]);
    for &cluster in maps[0] {
        sizes[cluster as usize] += 1;
    }

    let mut results = Vec::new();
    for (level, cuts) in cuts.into_iter().enumerate() {
        if level > 0 {
            volumes = sum_by_parent(maps[level], &volumes, counts[level]);
            sizes = sum_by_parent(maps[level], &sizes, counts[level]);
        }
        results.push(measure(LevelTotals {
            sizes: &sizes,
            volumes: &volumes,
            cuts: &cuts,
            cut_edges: cut_arcs[level] / 2,
        })?);
    }
    Ok(results)
}

/// Adds the values of one level's clusters up to those of the `count` clusters of the next.
fn sum_by_parent<T: Pod + AddAssign>(parents: &[u32], values: &[T], count: usize) -> Vec<T> {
    let mut sums = zeroed(count);
    for (&parent, &value) in parents.iter().zip(values) {
        sums[parent as usize] += value;
    }
    sums
}

/// What a chunk of nodes adds to the clusters that it touches.
struct ChunkTotals {
    /// Clusters of the finest level, each with the volume that it gains.
    volumes: Vec<(u32, f64)>,
    /// The cut on each level.
    cuts: Vec<ChunkCut>,
}

/// The arcs of a chunk that run between the clusters of one level.
struct ChunkCut {
    arcs: u64,
    /// Clusters, each with the weight of the arcs that leave it.
    weights: Vec<(u32, f64)>,
}

encode_fields!(ChunkTotals { volumes, cuts });
encode_fields!(ChunkCut { arcs, weights });

/// The buffers that a thread reuses from chunk to chunk.
#[derive(Default)]
struct Scratch {
    buffer: RowBuffer,
    volumes: Tally,
    /// A tally for each level.
    cuts: Vec<Tally>,
}

impl Scratch {
    fn sum_chunk(&mut self, graph: &Adjacency, maps: &[&[u32]], nodes: Range<u32>) -> ChunkTotals {
        self.cuts.resize_with(maps.len(), Tally::default);
        let mut cut_arcs = vec![0; maps.len()];
        // The cut of the current node, on each level.
        let mut node_cuts = vec![0.0; maps.len()];
        for node in nodes {
            let own = maps[0][node as usize];
            let mut volume = 0.0;
            let mut levels_cut = 0;
            graph.row(node, &mut self.buffer).for_each(|target, weight| {
                volume += weight;
                // An arc is cut on every level below the one where its ends meet.
                let mut source_cluster = own;
                let mut target_cluster = maps[0][target as usize];
                let mut level = 0;
                while source_cluster != target_cluster {
                    cut_arcs[level] += 1;
                    node_cuts[level] += weight;
                    level += 1;
                    let Some(map) = maps.get(level) else { break };
                    source_cluster = map[source_cluster as usize];
                    target_cluster = map[target_cluster as usize];
                }
                levels_cut = levels_cut.max(level);
            });
            self.volumes.reserve(1);
            self.volumes.add(own, volume);
            let mut cluster = node;
            for level in 0..levels_cut {
                cluster = maps[level][cluster as usize];
                self.cuts[level].reserve(1);
                self.cuts[level].add(cluster, std::mem::take(&mut node_cuts[level]));
            }
        }
        let cuts = cut_arcs
            .into_iter()
            .zip(&mut self.cuts)
            .map(|(arcs, tally)| ChunkCut { arcs, weights: tally.take_entries() });
        ChunkTotals { volumes: self.volumes.take_entries(), cuts: cuts.collect() }
    }
}
