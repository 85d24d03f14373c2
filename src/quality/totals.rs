//! Sums each cluster's size, volume and cut, for all levels of a hierarchy in one pass.

use std::ops::AddAssign;

use bytemuck::Pod;

use super::cut_arcs::CutFinder;
use super::pairs::PairSet;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Loop, fold_by_label};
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
    /// The number of superedges. It is known only on the last level, and only if they are few.
    pub(super) superedges: Option<u64>,
}

/// Returns what `measure` makes of the totals of each level, finest first.
///
/// The first of `maps` labels the nodes, and each other the clusters of the level before. `counts` has the number of
/// clusters on each level.
pub(super) fn map_levels<T: Send>(
    graph: &Graph,
    maps: &[&[u32]],
    counts: &[usize],
    context: &Context,
    mut measure: impl FnMut(LevelTotals) -> Result<T> + Send,
) -> Result<Vec<T>> {
    let adjacency = graph.adjacency(context)?;
    let mut volumes = zeroed::<f64>(counts[0]);
    let mut cuts: Vec<Vec<f64>> = counts.iter().map(|&count| zeroed(count)).collect();
    let mut cut_arcs = vec![0; maps.len()];
    let mut pairs = PairSet::new();
    let sum_chunk = |finder: &mut CutFinder, nodes| finder.sum_chunk(&adjacency, maps, nodes);
    adjacency.map_reduce(context, "Measuring", sum_chunk, |chunk| {
        pairs.add(chunk.pairs);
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
    let mut sizes = fold_by_label(maps[0], |_| 1u32, |a, b| a + b);
    sizes.resize(counts[0], 0);

    let mut results = Vec::new();
    for (level, cuts) in cuts.into_iter().enumerate() {
        let totals = LevelTotals {
            sizes: &sizes,
            volumes: &volumes,
            cuts: &cuts,
            cut_edges: cut_arcs[level] / 2,
            superedges: pairs.count().filter(|_| level + 1 == maps.len()),
        };
        let sum_next_level = || match maps.get(level + 1).zip(counts.get(level + 1)) {
            Some((parents, &count)) => (sum_by_parent(parents, &sizes, count), sum_by_parent(parents, &volumes, count)),
            None => Default::default(),
        };
        let (result, next_level) = rayon::join(|| measure(totals), sum_next_level);
        (sizes, volumes) = next_level;
        results.push(result?);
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
