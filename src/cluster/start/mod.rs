//! The starts: algorithms that make clusters from a graph's structure, alone or for a finish to improve.
//!
//! A start is a function from the graph to labels; `start/ebfs.rs` is the shortest. Add it to `Algorithm`, to
//! `start/mod.rs` and to the plan. `steps.labels` makes it resumable. For a parallel pass use `Adjacency::map_reduce`,
//! or `Sweep` if the pass changes shared state.

pub(super) mod annealing;
pub(super) mod ebfs;
mod found;
pub(super) mod ganc;
pub(super) mod nibble;
pub(super) mod orca;

use self::annealing::AnnealingOptions;
use self::annealing::options::Schedule;
use self::found::Found;
use self::ganc::{GancOptions, ganc};
use self::nibble::NibbleOptions;
use self::orca::options::OrcaOptions;
use super::options::as_cap;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::quality::evaluate_levels;
use crate::storage::Steps;

/// How the groups for a finish are made.
#[derive(Hash)]
pub(super) enum Method {
    Singletons,
    Orca(OrcaOptions),
    Ganc(GancOptions),
    Covering(Covering),
}

/// An algorithm that runs to its own end, with the limit that it can keep by itself.
#[derive(Hash)]
pub(super) enum Standalone {
    Orca(OrcaOptions),
    Ganc { options: GancOptions, count: Option<u64> },
    Covering { covering: Covering, max_size: Option<u64> },
}

/// An algorithm that takes one cluster after another, each within a cap.
#[derive(Hash)]
pub(super) enum Covering {
    Nibble(NibbleOptions),
    Ebfs,
    Annealing { options: AnnealingOptions, seed: u64 },
}

impl Method {
    /// Returns `None` for single nodes. A covering keeps to `max_nodes`, and GANC to `count`.
    pub(super) fn run(
        &self,
        graph: &Graph,
        max_nodes: u32,
        count: Option<u64>,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Option<Found>> {
        Ok(Some(match self {
            Method::Singletons => return Ok(None),
            Method::Orca(options) => return Ok(orca::first_groups(graph, options, steps, context)?.map(Found::only)),
            Method::Ganc(options) => ganc(graph, options, count, false, steps, context)?,
            Method::Covering(covering) => covering.run(graph, max_nodes, false, steps, context)?,
        }))
    }
}

impl Standalone {
    pub(super) fn count(&self) -> Option<u64> {
        if let Standalone::Ganc { count, .. } = self { *count } else { None }
    }

    pub(super) fn max_size(&self) -> Option<u64> {
        if let Standalone::Covering { max_size, .. } = self { *max_size } else { None }
    }

    pub(super) fn run(
        &self,
        graph: &Graph,
        follows_paper: bool,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Found> {
        match self {
            Standalone::Orca(options) => {
                let hierarchy = orca::hierarchy(graph, options, steps, context)?;
                // The level of the highest modularity, and of equally good ones the finest.
                let levels = evaluate_levels(graph, &hierarchy, context)?;
                let better = |best: usize, level: usize| {
                    if levels[level].modularity > levels[best].modularity { level } else { best }
                };
                let labels = hierarchy.clustering_on((0..levels.len()).fold(0, better)).into_labels();
                Ok(Found { labels, hierarchy: Some(hierarchy), dendrogram: None })
            }
            Standalone::Ganc { options, count } => ganc(graph, options, *count, follows_paper, steps, context),
            Standalone::Covering { covering, max_size } => {
                covering.run(graph, as_cap(max_size.unwrap_or(u64::MAX)), follows_paper, steps, context)
            }
        }
    }
}

impl Covering {
    fn run(&self, graph: &Graph, cap: u32, follows_paper: bool, steps: &mut Steps, context: &Context) -> Result<Found> {
        let adjacency = graph.adjacency(context)?;
        let cover = || match self {
            Covering::Nibble(options) => nibble::cover(&adjacency, options, cap, follows_paper, context),
            Covering::Ebfs => ebfs::cover(&adjacency, cap, context),
            Covering::Annealing { options, seed } => {
                annealing::cover::cover(graph, &Schedule::new(options, true, cap, *seed, follows_paper), context)
            }
        };
        let [labels] = steps.labels(|| Ok([cover()?]))?;
        Ok(Found::only(labels))
    }
}
