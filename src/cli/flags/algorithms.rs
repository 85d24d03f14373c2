//! The flags of GANC, of annealing, and for Nibble's policies.

use clap::Args;

use super::values::parse_range;
use crate::cluster::{
    Abandoned, AnnealingOptions, AtBound, BatchSeries, Compaction, GancOptions, NibbleOptions, Spread, StartNode,
    WalkOptions,
};

const NIBBLE: &str = "Nibble (P1 to P10 are the paper's policies)";

/// The flags of GANC.
#[derive(Args)]
#[command(next_help_heading = "GANC")]
pub struct GancFlags {
    /// Let curvature choose only from MIN to MAX clusters [default: up to where association is greatest]
    #[arg(long, value_name = "MIN,MAX", value_parser = parse_range, conflicts_with = "k")]
    k_range: Option<(u64, u64)>,
    /// The most passes over the borders; 0 refines nothing [default: 100]
    #[arg(long, value_name = "N")]
    refinement_passes: Option<u32>,
    /// Start from this level of ORCA's hierarchy, which needs far less memory
    #[arg(long, value_name = "N")]
    orca_level: Option<u32>,
}

impl GancFlags {
    pub fn options(&self) -> GancOptions {
        GancOptions { k_range: self.k_range, refinement_passes: self.refinement_passes, orca_level: self.orca_level }
    }
}

/// The flags of annealing, which `cluster` and `local` share.
#[derive(Args)]
#[command(next_help_heading = "Annealing")]
pub struct AnnealingFlags {
    /// How many times the search starts [default: 20 for local and --paper, else 2]
    #[arg(long, value_name = "R")]
    restarts: Option<u32>,
    /// The steps after each start [default: 500 for local and --paper, else 50]
    #[arg(long, value_name = "S")]
    steps: Option<u32>,
}

impl AnnealingFlags {
    pub fn options(&self) -> AnnealingOptions {
        AnnealingOptions { restarts: self.restarts, steps: self.steps }
    }
}

/// The flags for covering a whole graph with Nibble.
#[derive(Args)]
#[command(next_help_heading = NIBBLE)]
pub struct NibbleFlags {
    /// P1: where each walk starts [default: max-degree]
    #[arg(long, value_name = "RULE")]
    start_node: Option<StartNode>,
    #[command(flatten)]
    walk: WalkFlags,
    /// P8: whether clusters that no edge leaves are bundled [default: naive]
    #[arg(long, value_name = "RULE")]
    compaction: Option<Compaction>,
    /// P9: first cluster the nodes of more than DEGREE neighbours, by the neighbours that they share
    #[arg(long, value_name = "DEGREE")]
    co_citation: Option<u32>,
}

/// The flags for a single random walk.
#[derive(Args)]
#[command(next_help_heading = NIBBLE)]
pub struct WalkFlags {
    /// P2: which nodes spread their probability in a step [default: all]
    #[arg(long, value_name = "NODES")]
    spread: Option<Spread>,
    /// P3: the share of its probability that a node hands on [default: 0.8; 0.5 for local and --paper]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    spread_probability: Option<f64>,
    /// P4: look for a cluster after A + i·D + A·Rⁱ steps, for i from 0 [default: 2,4,2;
    /// 2,7,1.5 for local and --paper]
    #[arg(long, value_name = "A,D,R", value_parser = parse_series)]
    batch_series: Option<BatchSeries>,
    /// P5: the most steps of a walk [default: 14 + an eighth of the size cap; the cap for local and --paper]
    #[arg(long, value_name = "N")]
    max_steps: Option<u32>,
    /// P6: bound the nodes that a walk is on to X times the size cap [default: 8; 50 for local, 500 for --paper]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    active_factor: Option<f64>,
    /// P7: at that bound, stop, or go on among those nodes [default: stop]
    #[arg(long, value_name = "RULE")]
    at_bound: Option<AtBound>,
    /// P10: for a node whose neighbours all join a cluster: count it in from the start, add it afterwards
    /// even past the size cap, or leave it [default: avoid]
    #[arg(long, value_name = "RULE")]
    abandoned: Option<Abandoned>,
    /// Drop a node from the walk below this probability for each of its neighbours [default: 0.01 / the size cap;
    /// less for local and from a hub, 0 for --paper]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    least_probability: Option<f64>,
}

fn parse_series(text: &str) -> Result<BatchSeries, &'static str> {
    let numbers: Vec<_> = text.split(',').map(|term| term.trim().parse().ok()).collect();
    match numbers[..] {
        [Some(first), Some(difference), Some(ratio)] => Ok(BatchSeries::new(first, difference, ratio)),
        _ => Err("expected three numbers, such as 2,7,1.5"),
    }
}

impl NibbleFlags {
    pub fn options(&self) -> NibbleOptions {
        NibbleOptions {
            start_node: self.start_node,
            walk: self.walk.options(),
            compaction: self.compaction,
            co_citation: self.co_citation,
        }
    }
}

impl WalkFlags {
    pub fn options(&self) -> WalkOptions {
        WalkOptions {
            spread: self.spread,
            spread_probability: self.spread_probability,
            batch_series: self.batch_series,
            max_steps: self.max_steps,
            active_factor: self.active_factor,
            at_bound: self.at_bound,
            abandoned: self.abandoned,
            least_probability: self.least_probability,
        }
    }
}
