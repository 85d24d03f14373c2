//! The flags that say how to cluster.

use std::time::Duration;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cluster::{Algorithm, AnnealingOptions, ClusterOptions, Effort, GancOptions, NibbleOptions, Objective};
use crate::context::units::parse_seconds;

/// The flags that choose the algorithm and the objective, and tune them.
#[derive(clap::Args)]
pub struct ClusterFlags {
    /// How the clusters start
    #[arg(long, default_value = "orca")]
    algorithm: Algorithm,
    /// Run the algorithm as published: the paper's settings, no finish
    #[arg(long)]
    paper: bool,
    /// No cluster has more nodes [default: 400 for nibble, ebfs and superedges]
    #[arg(long, value_name = "N")]
    max_size: Option<u64>,
    /// Smaller clusters join their best neighbour, where they have one
    #[arg(long, value_name = "N")]
    min_size: Option<u64>,
    /// Exactly N clusters
    #[arg(short = 'k', value_name = "N")]
    k: Option<u64>,
    /// Seeds the choices of the finish and of annealing
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// What the finish improves [default: modularity after orca and leiden, superedges after nibble, else none]
    #[arg(long, help_heading = "The finish")]
    objective: Option<Objective>,
    /// Time against quality [default: normal]
    #[arg(long, help_heading = "The finish")]
    effort: Option<Effort>,
    /// Higher gives smaller clusters [default: 1 for modularity and map, the graph's density for cpm]
    #[arg(long, help_heading = "The finish", value_name = "X", allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// With map: find the best tree of clusters; -o gets its leaves and --hierarchy all of it
    #[arg(long, help_heading = "The finish")]
    nested: bool,
    /// With modularity or map: follow the edges' directions; implies --keep-directions
    #[arg(long, help_heading = "The finish")]
    directed: bool,
    /// With superedges: from 0, for the fewest superedges, to 1, for the smallest cut [default: 0.02]
    #[arg(long, help_heading = "The finish", value_name = "X", allow_negative_numbers = true)]
    cut_weight: Option<f64>,
    /// Stop improving this long after clustering starts, and write the best so far
    #[arg(long, help_heading = "The finish", value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,

    /// A neighbour joins a node's region if it shares one in X of the node's neighbours [default: 2]
    #[arg(long, help_heading = "ORCA", value_name = "X", allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// How far a neighbourhood reaches; above 1 it costs the square of the degrees [default: 1]
    #[arg(long, help_heading = "ORCA", value_name = "X", allow_negative_numbers = true)]
    depth: Option<f64>,
    /// Set nodes of higher degree aside [default: 4√nodes, and at most 64 before a finish]
    #[arg(long, help_heading = "ORCA", value_name = "N")]
    hub_degree: Option<u32>,

    #[command(flatten)]
    nibble: NibbleOptions,
    #[command(flatten)]
    ganc: GancOptions,
    #[command(flatten)]
    annealing: AnnealingOptions,
}

/// Parses one of the objectives that have a resolution.
pub fn objective_with_resolution() -> impl TypedValueParser<Value = Objective> {
    PossibleValuesParser::new(["modularity", "cpm", "map", "bipartite"])
        .try_map(|word| Objective::from_str(&word, false))
}

impl ClusterFlags {
    pub fn options(&self) -> ClusterOptions {
        ClusterOptions {
            algorithm: self.algorithm,
            paper: self.paper,
            seed: self.seed,
            objective: self.objective,
            effort: self.effort,
            resolution: self.resolution,
            nested: self.nested,
            directed: self.directed,
            cut_weight: self.cut_weight,
            time_limit: self.time_limit,
            gamma: self.gamma,
            depth: self.depth,
            hub_degree: self.hub_degree,
            max_size: self.max_size,
            min_size: self.min_size,
            k: self.k,
            ganc: self.ganc.clone(),
            annealing: self.annealing.clone(),
            nibble: self.nibble.clone(),
            ..Default::default()
        }
    }
}
