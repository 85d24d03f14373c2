//! The settings of one annealing search, with the defaults filled in for each use of it.

use super::options::AnnealingOptions;
use super::tuning::{COVERING_RESTARTS, COVERING_STEPS, LOCAL_RESTARTS, LOCAL_STEPS};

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
    /// The schedule for the clusters around a few seeds.
    pub(crate) fn for_local(options: &AnnealingOptions, max_size: u32, random_seed: u64, follows_paper: bool) -> Self {
        let restarts = options.restarts.unwrap_or(LOCAL_RESTARTS);
        let steps = options.steps.unwrap_or(LOCAL_STEPS);
        Schedule { restarts, steps, max_size, random_seed, follows_paper }
    }

    /// The schedule for covering a whole graph, which is shorter unless it follows the paper.
    pub(crate) fn for_covering(
        options: &AnnealingOptions,
        max_size: u32,
        random_seed: u64,
        follows_paper: bool,
    ) -> Self {
        if follows_paper {
            return Schedule::for_local(options, max_size, random_seed, follows_paper);
        }
        let restarts = options.restarts.unwrap_or(COVERING_RESTARTS);
        let steps = options.steps.unwrap_or(COVERING_STEPS);
        Schedule { restarts, steps, max_size, random_seed, follows_paper }
    }
}
