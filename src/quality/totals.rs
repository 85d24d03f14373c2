//! Sums each cluster's size, volume and cut, for all levels of a hierarchy in one pass.

use std::ops::Range;

use hashbrown::HashSet;

use super::contraction::CorrectedContraction;
use super::cut_arcs::{ChunkCut, ChunkTotals, CutFinder, Levels};
use super::pairs::MAX_PAIRS;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Batch, Graph, Level, Loop, fold_by_label, sum_by_label};
use crate::storage::{filled, zeroed};

/// What is known of a clustering before it is measured.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    /// The maps of a hierarchy whose last level it is, with the same labels.
    pub(crate) maps: &'a [&'a [u32]],
    /// The number of clusters on each of those levels.
    pub(crate) counts: &'a [usize],
    /// Whether its clusters were made as connected components.
    pub(crate) is_connected: bool,
    /// A contraction of the graph with its own weights, whose groups the first map splits.
    pub(crate) first_contraction: Option<&'a Level>,
}

impl<'a> Known<'a> {
    /// Nothing is known but the levels themselves.
    pub(super) fn of_maps(maps: &'a [&'a [u32]], counts: &'a [usize]) -> Self {
        Known { maps, counts, is_connected: false, first_contraction: None }
    }
}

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
    /// The superedges, each as its two clusters. They are known only on the last level, and only if they are few.
    pub(super) superedges: Option<&'a HashSet<u64>>,
}

/// The arcs between clusters, summed over the chunks.
struct Cut {
    arcs: u64,
    /// The weight that leaves each cluster.
    weights: Vec<f64>,
}

impl Cut {
    fn new(clusters: usize) -> Cut {
        Cut { arcs: 0, weights: zeroed(clusters) }
    }

    fn add(&mut self, part: ChunkCut) {
        self.arcs += part.arcs;
        for (cluster, weight) in part.weights {
            self.weights[cluster as usize] += weight;
        }
    }

    fn add_all(&mut self, other: &Cut) {
        self.arcs += other.arcs;
        for (weight, more) in self.weights.iter_mut().zip(&other.weights) {
            *weight += more;
        }
    }
}

/// Returns what `measure` makes of the totals of each level, finest first.
pub(super) fn map_levels<T: Send>(
    graph: &Graph,
    known: Known,
    context: &Context,
    mut measure: impl FnMut(LevelTotals) -> Result<T> + Send,
) -> Result<Vec<T>> {
    let Known { maps, counts, .. } = known;
    let adjacency = graph.adjacency(context)?;
    let mut volumes = zeroed::<f64>(counts[0]);
    let mut lasting_cut = Cut::new(counts[0]);
    let mut cuts: Vec<Cut> = counts[..counts.len() - 1].iter().map(|&count| Cut::new(count)).collect();
    // The distinct pairs that all threads have reported, or `None` once they are too many.
    let mut pairs = Some(HashSet::new());
    let tops = compose(&maps[1..]);
    let levels = Levels { maps, tops: &tops };
    let commit = |chunk: ChunkTotals| {
        if let Some(pairs) = &mut pairs {
            for pair in chunk.pairs {
                pairs.insert(pair);
            }
        }
        pairs.take_if(|pairs| pairs.len() > MAX_PAIRS);
        for (cluster, volume) in chunk.volumes {
            volumes[cluster as usize] += volume;
        }
        lasting_cut.add(chunk.lasting_cut);
        for (cut, part) in cuts.iter_mut().zip(chunk.cuts) {
            cut.add(part);
        }
        Ok(())
    };
    let contraction = known.first_contraction.filter(|_| context.executor().is_local());
    match contraction.map_or(Ok(None), |level| CorrectedContraction::new(&adjacency, level, maps[0]))? {
        Some(contraction) => contraction.sum(levels, context, commit)?,
        None => {
            let sum_chunk = |scratch: &mut Scratch, nodes| sum_chunk(&adjacency, nodes, levels, scratch);
            adjacency.map_reduce(context, "Measuring", sum_chunk, commit)?;
        }
    }
    drop(tops);
    let scale = graph.weight_scale();
    for &Loop { node, weight } in graph.loops()? {
        volumes[maps[0][node as usize] as usize] += 2.0 * (weight * scale);
    }
    let mut sizes = fold_by_label(maps[0], |_| 1u32, |a, b| a + b);
    sizes.resize(counts[0], 0);

    let mut results = Vec::new();
    let mut cuts = cuts.into_iter();
    for level in 0..maps.len() {
        let mut own_cut = cuts.next();
        if let Some(cut) = &mut own_cut {
            cut.add_all(&lasting_cut);
        }
        let cut = own_cut.as_ref().unwrap_or(&lasting_cut);
        // An arc of a contraction stands for as many as it weighs.
        let cut_arcs = if adjacency.is_weighted() { cut.arcs } else { cut.weights.iter().sum::<f64>() as u64 };
        let totals = LevelTotals {
            sizes: &sizes,
            volumes: &volumes,
            cuts: &cut.weights,
            cut_edges: cut_arcs / 2,
            superedges: pairs.as_ref().filter(|_| level + 1 == maps.len()),
        };
        let sum_next_level = || {
            let parents = maps.get(level + 1).copied().unwrap_or_default();
            let count = counts.get(level + 1).copied().unwrap_or(0);
            let sum_weights = |weights: &[f64]| sum_by_label(parents, weights.iter().copied(), count);
            (
                sum_by_label(parents, sizes.iter().copied(), count),
                sum_weights(&volumes),
                sum_weights(&lasting_cut.weights),
            )
        };
        let (result, next_level) = rayon::join(|| measure(totals), sum_next_level);
        (sizes, volumes, lasting_cut.weights) = next_level;
        results.push(result?);
    }
    Ok(results)
}

#[derive(Default)]
struct Scratch {
    finder: CutFinder,
    batch: Batch,
}

/// Sums a chunk of the input.
fn sum_chunk(graph: &Adjacency, nodes: Range<u32>, levels: Levels, scratch: &mut Scratch) -> ChunkTotals {
    let Scratch { finder, batch } = scratch;
    let finest = levels.maps[0];
    batch.for_labelled_rows(graph, nodes, finest, |node, row| {
        finder.add_volume(finest[node as usize], row.weight_sum());
        finder.add_row(finest[node as usize], row, levels);
    });
    finder.finish(levels)
}

/// The map that does what all of `maps` do in turn. It is empty if there are none.
fn compose(maps: &[&[u32]]) -> Vec<u32> {
    let Some((last, earlier)) = maps.split_last() else { return Vec::new() };
    earlier.iter().rev().fold(last.to_vec(), |tops, map| filled(map.len(), |item| tops[map[item] as usize]))
}
