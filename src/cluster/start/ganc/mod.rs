//! GANC (Tabatabaei, Coates and Rabbat, "GANC: Greedy Agglomerative Normalized Cut").
//!
//! This file is Algorithm 1: merge greedily for normalized association (section 4.1), choose the number
//! of clusters by its curvature (4.2), and refine the boundaries (4.3). Unlike the other algorithms, GANC
//! keeps every edge in memory.

mod association;
pub(crate) mod dendrogram;
pub(crate) mod options;
mod refinement;
#[cfg(test)]
mod tests;

use self::association::Association;
pub use self::dendrogram::{Cut, Dendrogram};
pub use self::options::GancOptions;
use self::refinement::Refiner;
use super::found::Found;
use crate::cluster::greedy::agglomeration::{Agglomeration, bytes_for};
use crate::cluster::start::orca;
use crate::cluster::start::orca::options::OrcaOptions;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Graph, Grouping, Level, NodeLoads, RowAccess};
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

    let clusters = dendrogram.choose_cluster_count(k, options.k_range)?;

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

/// Merges the pair that gains most normalized association, until each component is one cluster (section 4.1).
///
/// If `graph` is a contraction, `groups` maps the input's nodes to its nodes.
fn merge_nodes(graph: &Adjacency, volumes: &[f64], groups: Option<&[u32]>, context: &Context) -> Result<Dendrogram> {
    let input_nodes = groups.map_or(volumes.len(), <[u32]>::len) as u64;
    let bytes = bytes_for(graph) + Dendrogram::BYTES_PER_NODE * input_nodes;
    if let Err(error) = context.require_memory_with(input_nodes, bytes) {
        let remedy = if groups.is_some() { "a higher --orca-level" } else { "--orca-level 3 or so" };
        return Err(Error::Impossible(format!(
            "GANC keeps every edge in memory: {error}, or start from fewer nodes with {remedy}"
        )));
    }
    let singletons: Vec<u32> = (0..volumes.len() as u32).collect();
    let association = Association::of_clusters(graph, volumes, &singletons, singletons.len());
    let mut dendrogram = Dendrogram::new(volumes.len(), groups, association.running_total);
    let mut agglomeration = Agglomeration::new(graph, association, context)?;
    context.phase("Merging", volumes.len() as u64, "clusters");
    while let Some(merge) = agglomeration.merge_next() {
        dendrogram.push(merge, agglomeration.linkage.running_total);
        context.advance(1)?;
    }
    Ok(dendrogram)
}

/// Merges the clusters on one level of ORCA's hierarchy, counted from 1.
fn merge_orca_clusters(
    graph: &Graph,
    volumes: &[f64],
    level: u32,
    steps: &mut Steps,
    context: &Context,
) -> Result<Dendrogram> {
    let hierarchy = orca::hierarchy(graph, &OrcaOptions::default(), steps, context)?;
    let Some(groups) = hierarchy.level(level as usize - 1) else {
        let last = hierarchy.level_count();
        return Err(Error::Impossible(format!("--orca-level {level} is past the last, which is {last}")));
    };
    drop(hierarchy);
    let grouping = Grouping::of(groups.labels());
    let weights = NodeLoads { load_of: |node| volumes[node as usize], sizes: None, with_cuts: false };
    let coarse = Level::contract(&graph.adjacency(context)?, grouping, weights, RowAccess::Random, steps, context)?;
    merge_nodes(&coarse.adjacency()?, coarse.loads()?, Some(groups.labels()), context)
}
