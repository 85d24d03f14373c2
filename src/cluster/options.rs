//! What to cluster for, and how.

use std::time::Duration;

use super::start::annealing::AnnealingOptions;
use super::start::ganc::GancOptions;
use super::start::nibble::{Abandoned, NibbleOptions};
use crate::context::Context;
use crate::error::{Flag, Result, refuse, require};
use crate::graph::{Clustering, Graph, MAX_NODES, NodeWeights, PartialClustering};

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

impl Objective {
    /// Whether every cluster of a result is connected.
    pub(super) fn keeps_clusters_connected(self) -> bool {
        match self {
            Objective::Modularity | Objective::Cpm | Objective::Map | Objective::Bipartite | Objective::None => true,
            Objective::Superedges => false,
        }
    }
}

/// Time against quality.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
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
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        self.check_fit_of_finish()?;
        self.check_fit_of_algorithm()?;
        self.check_fit_of_controls()?;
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
        let (least, most) = (self.min_size.unwrap_or(1), self.resolved_max_size().unwrap_or(u64::MAX));
        require(least <= most, &format!("--min-size {least} is above the size cap of {most}; see --max-size"))
    }

    fn check_fit_of_finish(&self) -> Result<()> {
        let resolution = Flag { name: "--resolution", is_given: self.resolution.is_some() };
        let objective = self.resolved_objective();
        require(!self.paper || objective == Objective::None, "--paper runs no finish, so it takes no --objective")?;
        match objective {
            Objective::None => {
                let flags = [
                    Flag { name: "--effort", is_given: self.effort.is_some() },
                    resolution,
                    Flag { name: "--time-limit", is_given: self.time_limit.is_some() },
                    Flag {
                        name: "--max-size",
                        is_given: self.max_size.is_some()
                            && matches!(self.algorithm, Algorithm::Orca | Algorithm::Ganc),
                    },
                    Flag { name: "-k", is_given: self.k.is_some() && self.algorithm != Algorithm::Ganc },
                    Flag { name: "--min-size", is_given: self.min_size.is_some() && self.paper },
                    Flag { name: "--initial", is_given: self.initial.is_some() },
                    Flag { name: "--fixed", is_given: self.fixed.is_some() },
                    Flag { name: "--within", is_given: self.within.is_some() },
                    Flag { name: "--node-weights", is_given: self.node_weights.is_some() },
                ];
                let way_out = if self.paper { "leave --paper out" } else { "--objective chooses one" };
                refuse(&flags, &format!("applies to the finish, and this run has none; {way_out}"))
            }
            Objective::Superedges => refuse(&[resolution], "does not apply to --objective superedges; see --max-size"),
            Objective::Modularity | Objective::Cpm | Objective::Map | Objective::Bipartite => Ok(()),
        }?;
        require(!self.nested || objective == Objective::Map, "--nested applies to --objective map only")?;
        let has_directed_form = matches!(objective, Objective::Modularity | Objective::Map);
        require(!self.directed || has_directed_form, "--directed applies to --objective modularity and map only")?;
        if objective != Objective::Superedges {
            let cut_weight = Flag { name: "--cut-weight", is_given: self.cut_weight.is_some() };
            refuse(&[cut_weight], "applies to --objective superedges only")?;
        }
        let adopts = self.nibble.walk.abandoned == Some(Abandoned::Adopt) && self.algorithm == Algorithm::Nibble;
        require(
            !adopts || objective == Objective::None,
            "--abandoned adopt may pass the size cap, which the finish keeps; give --objective none or --paper",
        )
    }

    fn check_fit_of_controls(&self) -> Result<()> {
        let objective = self.resolved_objective();
        let fixed = Flag { name: "--fixed", is_given: self.fixed.is_some() };
        let within = Flag { name: "--within", is_given: self.within.is_some() };
        let count = Flag { name: "-k", is_given: self.k.is_some() };
        if objective == Objective::Superedges {
            refuse(&[fixed, within], "does not apply to --objective superedges, whose blocks need not be connected")?;
        }
        if within.is_given {
            let nested = Flag { name: "--nested", is_given: self.nested };
            refuse(&[fixed, count, nested], "is about the whole graph, so it does not go with --within")?;
        }
        require(
            !fixed.is_given || self.initial.is_none(),
            "--fixed does not go with --initial, as both name the clusters",
        )?;
        if self.node_weights.is_none() {
            return Ok(());
        }
        let counts_sizes = objective == Objective::Cpm || self.resolved_max_size().or(self.min_size).is_some();
        require(
            counts_sizes,
            "--node-weights applies to --max-size, --min-size and --objective cpm, and this run has none",
        )?;
        require(
            objective != Objective::Superedges || !count.is_given,
            "-k does not go with --node-weights and --objective superedges",
        )
    }

    fn check_fit_of_algorithm(&self) -> Result<()> {
        if self.algorithm == Algorithm::Leiden {
            let flags = [
                Flag { name: "--paper", is_given: self.paper },
                Flag { name: "--objective none", is_given: self.objective == Some(Objective::None) },
            ];
            refuse(&flags, "does not apply to --algorithm leiden")?;
        }
        let has_own_start = !matches!(self.algorithm, Algorithm::Orca | Algorithm::Leiden);
        refuse(
            &[Flag { name: "--initial", is_given: self.initial.is_some() && has_own_start }],
            "is the start, so it takes no --algorithm",
        )?;
        if self.algorithm != Algorithm::Orca || self.initial.is_some() {
            let flags = [
                Flag { name: "--gamma", is_given: self.gamma.is_some() },
                Flag { name: "--depth", is_given: self.depth.is_some() },
                Flag { name: "--hub-degree", is_given: self.hub_degree.is_some() },
            ];
            refuse(&flags, "applies to --algorithm orca only, without --initial")?;
        }
        if self.algorithm != Algorithm::Ganc {
            refuse(&self.ganc.given(), "applies to --algorithm ganc only")?;
        }
        if self.algorithm != Algorithm::Annealing {
            refuse(&self.annealing.given(), "applies to --algorithm annealing only")?;
        }
        if self.algorithm != Algorithm::Nibble {
            refuse(&self.nibble.given(), "applies to --algorithm nibble only")?;
        }
        Ok(())
    }

    /// Lets the command refuse what cannot run on several machines before it waits for them.
    #[doc(hidden)]
    pub fn check_for_peers(&self) -> Result<()> {
        let can_share = matches!(self.algorithm, Algorithm::Orca | Algorithm::Leiden | Algorithm::Nibble);
        require(can_share, "--hosts applies to --algorithm orca, leiden and nibble only")?;
        require(self.time_limit.is_none(), "--time-limit does not go with --hosts: the machines' clocks would disagree")
    }

    /// Refuses what cannot run in this context.
    pub(super) fn check_context(&self, context: &Context) -> Result<()> {
        if context.executor().is_local() { Ok(()) } else { self.check_for_peers() }
    }

    /// Fails unless every process of the job has these options.
    pub(super) fn agree_with_peers(&self, context: &Context) -> Result<()> {
        if context.executor().is_local() {
            return Ok(());
        }
        let job = format!("{} {}", self.description(), context.folder().is_kept());
        context.executor().require_same(job.as_bytes(), "has other options, --work-dir or its lack included,")
    }

    /// Lets the command refuse a budget before it verifies the graph.
    #[doc(hidden)]
    pub fn check_memory(&self, graph: &Graph, context: &Context) -> Result<()> {
        context.require_memory_with(graph.info().nodes, self.further_bytes_per_node() * graph.info().nodes)
    }

    /// The memory that each node needs beyond that of plain modularity.
    pub(super) fn further_bytes_per_node(&self) -> u64 {
        // The map equation also keeps cuts, and in its general form an imbalance and a parent.
        let of_objective = match self.resolved_objective() {
            Objective::Map if self.directed || self.nested || self.within.is_some() => 72,
            Objective::Map | Objective::Bipartite => 24,
            Objective::Modularity if self.directed => 24,
            Objective::Modularity | Objective::Cpm | Objective::Superedges | Objective::None => 0,
        };
        let of_controls = [(self.fixed.is_some(), 32), (self.within.is_some(), 8), (self.node_weights.is_some(), 12)];
        of_objective + of_controls.into_iter().filter_map(|(is_given, bytes)| is_given.then_some(bytes)).sum::<u64>()
    }

    /// Describes the options in full and in few bytes, so that two jobs can be told apart.
    pub(super) fn description(&self) -> String {
        let within =
            self.within.as_ref().map(|parts| xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(parts.labels())));
        let others = ClusterOptions { within: None, ..self.clone() };
        format!("{others:?} {within:?}")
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

    /// Whether a finish follows the start.
    pub(super) fn has_finish(&self) -> bool {
        self.resolved_objective() != Objective::None
    }

    /// Whether the last step of a run splits the clusters into their connected components.
    pub(super) fn ends_with_components(&self) -> bool {
        let is_plain_finish =
            self.has_finish() && !self.nested && self.fixed.is_none() && self.k.is_none() && self.min_size.is_none();
        is_plain_finish && self.resolved_objective().keeps_clusters_connected()
    }

    /// The size cap. Without one, it is more than any graph has nodes.
    pub(super) fn cap(&self) -> u32 {
        as_cap(self.resolved_max_size().unwrap_or(u64::MAX))
    }
}
