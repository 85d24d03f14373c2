//! What to cluster for, and how.

use std::time::Duration;

use super::start::annealing::AnnealingOptions;
use super::start::ganc::GancOptions;
use super::start::nibble::NibbleOptions;
use crate::error::{Result, require};
use crate::graph::{Clustering, MAX_NODES, NodeWeights, PartialClustering};

/// The size cap where one is needed and none is given.
pub(super) const DEFAULT_MAX_SIZE: u64 = 400;

/// How the clusters start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Algorithm {
    /// From ORCA's dense regions.
    #[default]
    Orca,
    /// From single nodes.
    Leiden,
    /// From random walks: Modified Nibble.
    Nibble,
    /// From breadth-first searches, heaviest edges first.
    Ebfs,
    /// From greedy merges for normalized association.
    Ganc,
    /// From stochastic local clustering, one cluster at a time.
    Annealing,
}

/// What the finish improves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Objective {
    /// Modularity at the given resolution.
    Modularity,
    /// The constant Potts model: the weight inside clusters, less the resolution for each pair inside.
    Cpm,
    /// The number of pairs of clusters that an edge joins, under a size cap. Clusters need not be connected.
    Superedges,
    /// Nothing: the algorithm runs alone, to its own end.
    None,
    /// The map equation: the length of a code for a random walk. It finds small clusters in large graphs too.
    Map,
    /// Barber's modularity, for a graph with two sides.
    Bipartite,
}

/// Time against quality.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Effort {
    /// One cycle, which stops moving nodes early.
    Fast,
    /// Cycles for as long as they gain.
    #[default]
    Normal,
    /// Several runs, combined.
    Best,
}

/// The settings of [`cluster`](crate::cluster()). A setting that would have no effect is an error.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ClusterOptions {
    /// How the clusters start.
    pub algorithm: Algorithm,
    /// What the finish improves. Default: modularity after ORCA and Leiden, superedges after Nibble, and
    /// nothing after the others or with `paper`.
    pub objective: Option<Objective>,
    /// Runs the algorithm as published: the paper's settings, and no finish.
    pub paper: bool,
    /// How hard the finish tries. Default: normal.
    pub effort: Option<Effort>,
    /// Higher gives smaller clusters. Default: 1 for modularity and the map equation; the graph's density for CPM.
    pub resolution: Option<f64>,
    /// With the map equation: finds the best tree of clusters, whose leaves are the clustering.
    pub nested: bool,
    /// With modularity or the map equation: follows the edges' directions, which the graph must have kept.
    pub directed: bool,
    /// The most nodes in a cluster. Default: 400 for Nibble, EBFS and superedges, and otherwise no cap.
    pub max_size: Option<u64>,
    /// Smaller clusters join their best neighbour, where they have one.
    pub min_size: Option<u64>,
    /// Exactly this many clusters.
    pub k: Option<u64>,
    /// An earlier result, from which the finish starts. Clusters keep [its labels](crate::Clustering::name).
    pub initial: Option<PartialClustering>,
    /// Nodes that keep their cluster and its label. Others may join them, and two such clusters never merge.
    pub fixed: Option<PartialClustering>,
    /// An earlier result, each of whose clusters is clustered as a graph of its own.
    pub within: Option<Clustering>,
    /// What each node counts for in `max_size`, `min_size` and CPM. Default: 1.
    pub node_weights: Option<NodeWeights>,
    /// When the finish stops improving. Results then depend on the machine.
    pub time_limit: Option<Duration>,
    /// Seeds the choices of the finish and of annealing.
    pub seed: u64,
    /// ORCA: a neighbour joins a node's region if it shares one in γ of the node's neighbours. Default: 2.
    pub gamma: Option<f64>,
    /// ORCA: how far a neighbourhood reaches, at least 1. An edge of weight ω is 2 − ω long. Default: 1.
    pub depth: Option<f64>,
    /// ORCA: nodes of higher degree are set aside as hubs. Default: 4√n, and at most 64 before a finish.
    pub hub_degree: Option<u32>,
    /// Nibble's policies.
    pub nibble: NibbleOptions,
    /// GANC's settings.
    pub ganc: GancOptions,
    /// How long the annealing goes on.
    pub annealing: AnnealingOptions,
    /// With the superedges objective: from 0, for the fewest superedges, to 1, for the fewest edges between clusters.
    /// Default: 0.02.
    pub cut_weight: Option<f64>,
}

pub(super) fn check_max_size(max_size: Option<u64>) -> Result<()> {
    require(max_size != Some(0), "--max-size must be 1 or more")
}

/// No graph has more nodes than the largest cap.
pub(super) fn as_cap(max_size: u64) -> u32 {
    max_size.min(MAX_NODES) as u32
}

impl ClusterOptions {
    /// Refuses values that are out of range.
    pub(super) fn check_ranges(&self) -> Result<()> {
        self.check_sizes()?;
        let is_from = |value: Option<f64>, least| value.is_none_or(|value| (least..=f64::MAX).contains(&value));
        require(is_from(self.resolution, 0.0), "--resolution must be a finite number, 0 or more")?;
        require(is_from(self.gamma, f64::MIN_POSITIVE), "--gamma must be a finite number above 0")?;
        require(is_from(self.depth, 1.0), "--depth must be a finite number, 1 or more")?;
        require(
            self.cut_weight.is_none_or(|weight| (0.0..=1.0).contains(&weight)),
            "--cut-weight must be from 0 to 1",
        )?;
        self.ganc.check()?;
        self.annealing.check()?;
        self.nibble.walk.check()
    }

    fn check_sizes(&self) -> Result<()> {
        check_max_size(self.max_size)?;
        require(self.min_size != Some(0), "--min-size must be 1 or more")?;
        require(self.k != Some(0), "-k must be 1 or more")?;
        require(self.k.is_none() || self.ganc.k_range.is_none(), "-k leaves no choice for --k-range")?;
        let least = self.min_size.unwrap_or(1);
        let most = self.resolved_max_size().unwrap_or(u64::MAX);
        require(least <= most, &format!("--min-size {least} is above the size cap of {most}; see --max-size"))
    }

    /// The objective, with the default filled in.
    pub fn resolved_objective(&self) -> Objective {
        self.objective.unwrap_or(match self.algorithm {
            _ if self.paper => Objective::None,
            Algorithm::Orca | Algorithm::Leiden => Objective::Modularity,
            Algorithm::Nibble => Objective::Superedges,
            Algorithm::Ebfs | Algorithm::Ganc | Algorithm::Annealing => Objective::None,
        })
    }

    /// The size cap, with the default filled in.
    pub fn resolved_max_size(&self) -> Option<u64> {
        let needs_one = matches!(self.algorithm, Algorithm::Nibble | Algorithm::Ebfs)
            || self.resolved_objective() == Objective::Superedges;
        self.max_size.or(needs_one.then_some(DEFAULT_MAX_SIZE))
    }
}
