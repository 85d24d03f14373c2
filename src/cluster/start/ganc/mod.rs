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
mod tuning;

pub use self::dendrogram::{Cut, Dendrogram};
use self::merging::{merge_nodes, merge_orca_clusters};
pub use self::options::GancOptions;
use self::refinement::Refiner;
use self::tuning::{DEFAULT_REFINEMENT_PASSES, EXTRA_CLUSTERS, SMALL_GRAPH_ARCS};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::storage::Steps;

/// The clustering that GANC chose and refined, and the merges that led to it.
pub(crate) struct GancClustering {
    pub(crate) labels: Vec<u32>,
    pub(crate) dendrogram: Dendrogram,
}

/// Runs GANC for `k` clusters, or else for the number of the highest curvature.
///
/// Unless it `follows_paper`, on a small graph it also tries to reach that number from finer cuts.
pub(crate) fn ganc(
    graph: &Graph,
    options: &GancOptions,
    k: Option<u64>,
    follows_paper: bool,
    steps: &mut Steps,
    context: &Context,
) -> Result<GancClustering> {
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
    Ok(GancClustering { labels: best.labels, dendrogram })
}
