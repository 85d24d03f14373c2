//! The starts: algorithms that make clusters from a graph's structure, alone or for a finish to improve.

pub(super) mod annealing;
pub(super) mod ebfs;
pub(super) mod ganc;
pub(super) mod nibble;
pub(super) mod orca;

use self::annealing::schedule::Schedule;
use self::ganc::dendrogram::Dendrogram;
use self::orca::options::OrcaOptions;
use super::multilevel::search::Start;
use super::options::{Algorithm, ClusterOptions};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy};
use crate::quality::evaluate_levels;
use crate::storage::Steps;

/// What a start found.
pub(super) struct Started {
    pub(super) start: Start,
    /// ORCA's levels, if it ran to its end and its best level is the result.
    pub(super) hierarchy: Option<Hierarchy>,
    /// GANC's merges.
    pub(super) dendrogram: Option<Dendrogram>,
}

/// Runs the start that the options choose. Those that have a cap keep to `max_nodes`.
pub(super) fn run(
    graph: &Graph,
    options: &ClusterOptions,
    max_nodes: u32,
    steps: &mut Steps,
    context: &Context,
) -> Result<Started> {
    let mut hierarchy = None;
    let mut dendrogram = None;
    if let Some(initial) = &options.initial {
        return Ok(Started {
            start: Start::Earlier(within_parts(initial.filled_with_singles(), options)),
            hierarchy,
            dendrogram,
        });
    }
    let adjacency = graph.adjacency(context)?;
    let orca_options = OrcaOptions {
        gamma: options.gamma,
        depth: options.depth,
        hub_degree: options.hub_degree.map(|degree| degree as usize),
    };
    let [groups] = match options.algorithm {
        Algorithm::Leiden => return Ok(Started { start: Start::Singletons, hierarchy, dendrogram }),
        Algorithm::Orca if options.has_finish() => [orca::first_groups(graph, &orca_options, steps, context)?],
        Algorithm::Orca => {
            let levels = orca::hierarchy(graph, &orca_options, steps, context)?;
            let best = level_of_highest_modularity(graph, &levels, context)?;
            // Merging small clusters would take the result off the hierarchy.
            hierarchy = options.min_size.is_none().then_some(levels);
            [best.into_labels()]
        }
        Algorithm::Ganc => {
            let clustered = ganc::ganc(
                graph,
                &options.ganc,
                options.k.filter(|_| options.fixed.is_none()),
                options.paper,
                steps,
                context,
            )?;
            dendrogram = Some(clustered.dendrogram);
            [clustered.labels]
        }
        Algorithm::Nibble => {
            steps.labels(|| Ok([nibble::cover(&adjacency, &options.nibble, max_nodes, options.paper, context)?]))?
        }
        Algorithm::Ebfs => steps.labels(|| Ok([ebfs::cover(&adjacency, max_nodes, context)?]))?,
        Algorithm::Annealing => {
            let schedule = Schedule::for_covering(&options.annealing, max_nodes, options.seed, options.paper);
            steps.labels(|| Ok([annealing::cover::cover(graph, &schedule, context)?]))?
        }
    };
    Ok(Started { start: Start::Groups(within_parts(groups, options)), hierarchy, dendrogram })
}

/// Splits the clusters that reach into several of those that are clustered apart.
fn within_parts(mut labels: Vec<u32>, options: &ClusterOptions) -> Vec<u32> {
    if let Some(parts) = &options.within {
        parts.split(&mut labels);
    }
    labels
}

/// The clustering of a hierarchy that has the highest modularity. Of equally good ones, it is the finest.
fn level_of_highest_modularity(graph: &Graph, hierarchy: &Hierarchy, context: &Context) -> Result<Clustering> {
    let levels = evaluate_levels(graph, hierarchy, context)?;
    let mut best = 0;
    for (index, level) in levels.iter().enumerate() {
        if level.modularity > levels[best].modularity {
            best = index;
        }
    }
    Ok(hierarchy.clustering_on(best))
}
