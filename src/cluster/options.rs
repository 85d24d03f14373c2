//! What to cluster for, and how.

use std::time::Duration;

#[cfg(feature = "cli")]
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::start::annealing::AnnealingOptions;
use super::start::ganc::GancOptions;
use super::start::nibble::NibbleOptions;
#[cfg(feature = "cli")]
use crate::context::units::parse_seconds;
use crate::error::{Result, require};
use crate::graph::{Clustering, MAX_NODES, NO_NODE, NodeWeights, PartialClustering};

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
    /// The planted partition of the shortest description: groups of any size, and none where chance explains them.
    Planted,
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
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct ClusterOptions {
    /// How the clusters start.
    #[cfg_attr(feature = "cli", arg(long, default_value = "orca"))]
    pub algorithm: Algorithm,
    /// Run the algorithm as published: the paper's settings, and no finish.
    #[cfg_attr(feature = "cli", arg(long))]
    pub paper: bool,
    /// No cluster has more nodes [default: 400 for nibble, ebfs and superedges].
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_size: Option<u64>,
    /// Smaller clusters join their best neighbour, where they have one.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub min_size: Option<u64>,
    /// Exactly this many clusters.
    #[cfg_attr(feature = "cli", arg(short = 'k', value_name = "N"))]
    pub k: Option<u64>,
    /// Seeds the choices of the finish and of annealing.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    pub seed: u64,
    /// What the finish improves [default: planted; modularity after leiden, or with a resolution or directions;
    /// superedges after nibble; none after the rest].
    #[cfg_attr(feature = "cli", arg(long, help_heading = "The finish"))]
    pub objective: Option<Objective>,
    /// Time against quality [default: normal].
    #[cfg_attr(feature = "cli", arg(long, help_heading = "The finish"))]
    pub effort: Option<Effort>,
    /// Higher gives smaller clusters [default: 1 for modularity and map, the graph's density for cpm].
    #[cfg_attr(
        feature = "cli",
        arg(long, help_heading = "The finish", value_name = "X", allow_negative_numbers = true)
    )]
    pub resolution: Option<f64>,
    /// Find a tree of clusters. With planted it has broader and finer levels around the clustering, and asking for the
    /// hierarchy on the command line implies it. With map it is the best tree, whose leaves are the clustering.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "The finish"))]
    pub nested: bool,
    /// With modularity or map: follow the edges' directions. A graph file must have kept them.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "The finish"))]
    pub directed: bool,
    /// With superedges: from 0, for the fewest superedges, to 1, for the smallest cut [default: 0.02].
    #[cfg_attr(
        feature = "cli",
        arg(long, help_heading = "The finish", value_name = "X", allow_negative_numbers = true)
    )]
    pub cut_weight: Option<f64>,
    /// Stop improving this long after clustering starts, and give the best so far, which depends on the machine.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "The finish", value_name = "SECONDS", value_parser = parse_seconds))]
    pub time_limit: Option<Duration>,
    /// A neighbour joins a node's region if it shares one in so many of the node's neighbours [default: 2].
    #[cfg_attr(feature = "cli", arg(long, help_heading = "ORCA", value_name = "X", allow_negative_numbers = true))]
    pub gamma: Option<f64>,
    /// How far a neighbourhood reaches; above 1 it costs the square of the degrees [default: 1].
    #[cfg_attr(feature = "cli", arg(long, help_heading = "ORCA", value_name = "X", allow_negative_numbers = true))]
    pub depth: Option<f64>,
    /// Set nodes of higher degree aside [default: 4√nodes, and at most 16 before a finish].
    #[cfg_attr(feature = "cli", arg(long, help_heading = "ORCA", value_name = "N"))]
    pub hub_degree: Option<u32>,
    /// Nibble's policies.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub nibble: NibbleOptions,
    /// GANC's settings.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub ganc: GancOptions,
    /// How long the annealing goes on.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub annealing: AnnealingOptions,
    /// An earlier result, which is changed as little as the graph allows. Clusters keep [its
    /// labels](crate::Clustering::name), and options that are not set are those that it records.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub initial: Option<PartialClustering>,
    /// Nodes that keep their cluster and its label. Others may join them, and two such clusters never merge.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub fixed: Option<PartialClustering>,
    /// An earlier result, each of whose clusters is clustered as a graph of its own.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub within: Option<Clustering>,
    /// A cluster of `within` that stays as it is. [`ClusterOptions::divide_only`] sets both.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub unsplit: Option<u32>,
    /// What each node counts for in `max_size`, `min_size` and CPM. Default: 1.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub node_weights: Option<NodeWeights>,
}

/// Parses one of the objectives that these words name.
#[cfg(feature = "cli")]
pub(crate) fn objective_among(words: &'static [&'static str]) -> impl TypedValueParser<Value = Objective> {
    PossibleValuesParser::new(words).try_map(|word| clap::ValueEnum::from_str(&word, false))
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

    /// Has each cluster of `listed` clustered as a graph of its own. The nodes that it leaves out stay together,
    /// unsplit.
    pub fn divide_only(&mut self, listed: &PartialClustering) {
        let rest = listed.labels().iter().position(|&label| label == NO_NODE);
        let parts = Clustering::from_labels(listed.labels().iter().map(|label| label.wrapping_add(1)).collect());
        self.unsplit = rest.map(|node| parts.labels()[node]);
        self.within = Some(parts);
    }

    /// The objective, with the default filled in.
    pub fn resolved_objective(&self) -> Objective {
        self.objective.unwrap_or(match self.algorithm {
            _ if self.paper => Objective::None,
            Algorithm::Orca if self.resolution.is_none() && !self.directed => Objective::Planted,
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
