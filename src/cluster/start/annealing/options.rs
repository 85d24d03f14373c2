//! The settings of stochastic local clustering: the paper's R and S (section 3), and their defaults.

use crate::error::{Flag, Result, require};

/// The settings of stochastic local clustering.
#[derive(Debug, Clone, Default, Hash)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Annealing"))]
#[non_exhaustive]
pub struct AnnealingOptions {
    /// How many times the search starts [default: 20 for local and --paper, else 2].
    #[cfg_attr(feature = "cli", arg(long, value_name = "R"))]
    pub restarts: Option<u32>,
    /// The steps after each start [default: 500 for local and --paper, else 50].
    #[cfg_attr(feature = "cli", arg(long, value_name = "S"))]
    pub steps: Option<u32>,
}

impl AnnealingOptions {
    /// Lists the flags of these options, each with whether it is set.
    pub(crate) fn given(&self) -> [Flag; 2] {
        [
            Flag { name: "--restarts", is_given: self.restarts.is_some() },
            Flag { name: "--steps", is_given: self.steps.is_some() },
        ]
    }

    /// Refuses values that are out of range.
    pub(crate) fn check(&self) -> Result<()> {
        require(self.restarts != Some(0), "--restarts must be 1 or more")
    }
}

/// The restarts and steps around a given seed: the fewest restarts that the paper tries, and steps within its range.
const LOCAL_LENGTH: (u32, u32) = (20, 500);
/// The same when a graph is covered, which takes a search for every cluster.
const COVERING_LENGTH: (u32, u32) = (2, 50);

/// How long a search goes on, and by which rules.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(super) restarts: u32,
    pub(super) steps: u32,
    pub(super) max_size: u32,
    pub(super) random_seed: u64,
    /// Whether to leave out our additions: pruning the initial cluster, hill climbing at the end of a
    /// search, and attaching the singletons of a cover.
    pub(super) follows_paper: bool,
}

impl Schedule {
    /// Fills the defaults in. A search that `covers` a whole graph is shorter, unless it follows the paper.
    pub(crate) fn new(options: &AnnealingOptions, covers: bool, max_size: u32, seed: u64, follows_paper: bool) -> Self {
        let (restarts, steps) = if covers && !follows_paper { COVERING_LENGTH } else { LOCAL_LENGTH };
        let restarts = options.restarts.unwrap_or(restarts);
        let steps = options.steps.unwrap_or(steps);
        Schedule { restarts, steps, max_size, random_seed: seed, follows_paper }
    }
}
