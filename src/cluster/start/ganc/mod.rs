//! GANC (Tabatabaei, Coates and Rabbat, "Greedy Agglomerative Normalized Cut"): merge greedily for
//! normalized association, choose the number of clusters by its curvature, and refine the borders.
//!
//! Unlike the other algorithms it keeps every edge in memory.

mod association;
mod dendrogram;
mod refiner;
#[cfg(test)]
mod tests;

use self::association::Association;
pub use self::dendrogram::{Cut, Dendrogram};
use self::refiner::Refiner;
use super::orca;
use crate::cluster::ClusterOptions;
use crate::cluster::greedy::agglomeration::{Agglomeration, bytes_for};
use crate::context::Context;
use crate::error::{Error, Given, Result, require};
use crate::graph::{Adjacency, Graph, Grouping, Level, NodeWeights, RowAccess};
use crate::storage::Steps;

/// Far more than it takes for the moves to end.
const USUAL_REFINEMENT_PASSES: u32 = 100;
/// The last merges are chosen better after a refinement. On a small graph further tries cost nothing, and
/// refine a cut with this many more clusters first.
const SPARE_CLUSTERS: [u64; 3] = [1, 2, 4];
const SMALL_GRAPH_ARCS: u64 = 200_000;

/// GANC's settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct GancOptions {
    /// The fewest and the most clusters that curvature may choose. Default: up to the number at which
    /// normalized association is greatest.
    pub k_range: Option<(u64, u64)>,
    /// The most passes over the borders; 0 leaves a cut of the dendrogram as it is. Default: 100.
    pub refinement_passes: Option<u32>,
    /// Starts from this level of ORCA's hierarchy, counted from 1, which takes far less memory.
    pub orca_level: Option<u32>,
}

impl GancOptions {
    pub(crate) fn given(&self) -> [Given; 3] {
        [
            ("--k-range", self.k_range.is_some()),
            ("--refinement-passes", self.refinement_passes.is_some()),
            ("--orca-level", self.orca_level.is_some()),
        ]
    }

    pub(crate) fn check(&self) -> Result<()> {
        require(self.k_range.is_none_or(|(least, most)| (1..=most).contains(&least)), "--k-range needs 1 ≤ MIN ≤ MAX")?;
        require(self.orca_level != Some(0), "--orca-level counts from 1")
    }
}

pub(crate) fn ganc(
    graph: &Graph,
    options: &ClusterOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<(Vec<u32>, Dendrogram)> {
    let (adjacency, volumes) = (graph.adjacency(context)?, graph.volumes(context)?);
    let mut dendrogram = match options.ganc.orca_level {
        None => agglomerate(&adjacency, &volumes, None, context)?,
        Some(level) => {
            let hierarchy = orca::hierarchy(graph, &ClusterOptions::default(), steps, context)?;
            let groups = hierarchy.level(level as usize - 1).ok_or_else(|| {
                Error::Impossible(format!(
                    "--orca-level {level} is past the last, which is {}",
                    hierarchy.level_count()
                ))
            })?;
            drop(hierarchy);
            let grouping = Grouping::of(groups.labels());
            let weights = NodeWeights { loads: &volumes, sizes: None, with_cuts: false };
            let level = Level::contract(&adjacency, grouping, weights, RowAccess::Random, steps, context)?;
            agglomerate(&level.adjacency()?, level.loads()?, Some(groups.labels()), context)?
        }
    };
    dendrogram.find_peaks(options.ganc.k_range);
    let clusters = dendrogram.choose(options.k, options.ganc.k_range)?;
    let passes = options.ganc.refinement_passes.unwrap_or(USUAL_REFINEMENT_PASSES);
    let refiner = Refiner { graph: &adjacency, volumes: &volumes, passes, context };
    let mut best = refiner.refined(dendrogram.labels(clusters))?;
    if !options.paper && passes > 0 && adjacency.arc_count() < SMALL_GRAPH_ARCS {
        for finer in SPARE_CLUSTERS.iter().filter_map(|spare| dendrogram.choose(Some(clusters + spare), None).ok()) {
            best = refiner.try_from_finer(dendrogram.labels(finer), finer - clusters, best)?;
        }
    }
    Ok((best.labels, dendrogram))
}

/// `groups` leads from the input's nodes to those of `graph`, if that is a contraction.
fn agglomerate(graph: &Adjacency, volumes: &[f64], groups: Option<&[u32]>, context: &Context) -> Result<Dendrogram> {
    let input_nodes = groups.map_or(volumes.len(), <[u32]>::len) as u64;
    context.require_memory_with(input_nodes, bytes_for(graph) + Dendrogram::BYTES_PER_NODE * input_nodes).map_err(
        |fault| {
            let way_in = if groups.is_some() { "a higher --orca-level" } else { "--orca-level 3 or so" };
            Error::Impossible(format!(
                "GANC keeps every edge in memory: {fault}, or start from fewer nodes with {way_in}"
            ))
        },
    )?;
    let singles: Vec<u32> = (0..volumes.len() as u32).collect();
    let association = Association::of_clusters(graph, volumes, &singles, singles.len());
    let mut dendrogram = Dendrogram::new(volumes.len(), groups, association.total);
    let mut agglomeration = Agglomeration::new(graph, association, context)?;
    context.phase("Merging", volumes.len() as u64, "clusters");
    while let Some(pair) = agglomeration.merge_next() {
        dendrogram.push(pair, agglomeration.linkage.total);
        context.advance(1)?;
    }
    Ok(dendrogram)
}
