//! GANC's agglomerative clustering (section 4.1): builds the dendrogram, from single nodes or from ORCA's clusters.

use super::association::Association;
use super::dendrogram::Dendrogram;
use crate::cluster::greedy::agglomeration::{Agglomeration, bytes_for};
use crate::cluster::start::orca;
use crate::cluster::start::orca::options::OrcaOptions;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Graph, Grouping, Level, NodeLoads, RowAccess};
use crate::storage::Steps;

/// Merges the pair that gains most normalized association, until each component is one cluster.
///
/// If `graph` is a contraction, `groups` maps the input's nodes to its nodes.
pub(super) fn merge_nodes(
    graph: &Adjacency,
    volumes: &[f64],
    groups: Option<&[u32]>,
    context: &Context,
) -> Result<Dendrogram> {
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
    while let Some([kept, absorbed]) = agglomeration.merge_next() {
        dendrogram.push(kept, absorbed, agglomeration.linkage.running_total);
        context.advance(1)?;
    }
    Ok(dendrogram)
}

/// Merges the clusters on one level of ORCA's hierarchy, counted from 1.
pub(super) fn merge_orca_clusters(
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
    let weights = NodeLoads { loads: volumes, sizes: None, with_cuts: false };
    let coarse = Level::contract(&graph.adjacency(context)?, grouping, weights, RowAccess::Random, steps, context)?;
    merge_nodes(&coarse.adjacency()?, coarse.loads()?, Some(groups.labels()), context)
}
