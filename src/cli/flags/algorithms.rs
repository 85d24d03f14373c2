//! The flags of GANC and of annealing.

use clap::Args;

use super::values::parse_range;
use crate::cluster::{AnnealingOptions, GancOptions};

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
