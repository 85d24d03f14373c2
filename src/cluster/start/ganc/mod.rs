//! GANC (Tabatabaei, Coates and Rabbat, "GANC: Greedy Agglomerative Normalized Cut").
//!
//! This file is Algorithm 1: merge greedily for normalized association (section 4.1), choose the number
//! of clusters by its curvature (4.2), and refine the boundaries (4.3). Unlike the other algorithms, GANC
//! keeps every edge in memory.

mod association;
pub(crate) mod dendrogram;
mod merging;
pub(crate) mod options;
mod refinement;
#[cfg(test)]
mod tests;

pub use self::dendrogram::{Cut, Dendrogram};
use self::merging::{merge_nodes, merge_orca_clusters};
pub use self::options::GancOptions;
use self::refinement::Refiner;
use super::found::Found;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::storage::Steps;

/// The default bound on the passes of a refinement, which is far more than it takes for the moves to end.
const DEFAULT_REFINEMENT_PASSES: u32 = 100;
/// Cuts with this many more clusters are also refined and then merged down, because the last merges are
/// chosen better after a refinement.
const EXTRA_CLUSTERS: [u64; 3] = [1, 2, 4];
/// The finer cuts are tried only on graphs with fewer arcs than this, where they cost next to nothing.
const SMALL_GRAPH_ARCS: u64 = 200_000;

/// Runs GANC for `k` clusters, or else for the number of the highest curvature.
///
/// Unless it `follows_paper`, on a small graph it also tries to reach that number from finer cuts.
pub(in crate::cluster) fn ganc(
    graph: &Graph,
    options: &GancOptions,
    k: Option<u64>,
    follows_paper: bool,
    steps: &mut Steps,
    context: &Context,
) -> Result<Found> {
    let adjacency = graph.adjacency(context)?;
    let volumes = graph.volumes(context)?;
    let mut dendrogram = match options.orca_level {
        None => merge_nodes(&adjacency, &volumes, None, context)?,
        Some(level) => merge_orca_clusters(graph, &volumes, level, steps, context)?,
    };

    dendrogram.find_peaks(options.cluster_range());
    let clusters = dendrogram.choose_cluster_count(k, options.cluster_range())?;

    let max_passes = options.refinement_passes.unwrap_or(DEFAULT_REFINEMENT_PASSES);
    let refiner = Refiner { graph: &adjacency, volumes: &volumes, max_passes, context };
    let mut best = refiner.refine(dendrogram.labels(clusters))?;
    if !follows_paper && max_passes > 0 && adjacency.arc_count() < SMALL_GRAPH_ARCS {
        for extra in EXTRA_CLUSTERS {
            if dendrogram.cluster_counts().contains(&(clusters + extra)) {
                best = refiner.try_from_finer(dendrogram.labels(clusters + extra), extra, best)?;
            }
        }
    }
    Ok(Found { labels: best.labels, hierarchy: None, dendrogram: Some(dendrogram) })
}
