//! The flags that say how the cluster around a node is found.

use super::algorithms::AnnealingFlags;
use super::nibble::WalkFlags;
use crate::cluster::{LocalAlgorithm, LocalOptions};

/// The flags that choose the local algorithm, and tune it.
#[derive(clap::Args)]
pub struct LocalFlags {
    /// How the cluster is found
    #[arg(long, default_value = "annealing")]
    algorithm: LocalAlgorithm,
    /// Take the paper's settings
    #[arg(long)]
    paper: bool,
    /// No cluster has more nodes [default: 400 for nibble]
    #[arg(long, value_name = "N")]
    max_size: Option<u64>,
    /// Seeds the random choices of annealing
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    annealing: AnnealingFlags,
    #[command(flatten)]
    walk: WalkFlags,
}

impl LocalFlags {
    pub fn options(&self) -> LocalOptions {
        LocalOptions {
            algorithm: self.algorithm,
            paper: self.paper,
            max_size: self.max_size,
            walk: self.walk.options(),
            annealing: self.annealing.options(),
            seed: self.seed,
        }
    }
}
