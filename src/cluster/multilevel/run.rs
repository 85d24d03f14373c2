//! What all phases of one run of the search share.

use std::time::{Duration, Instant};

use super::presets::Preset;
use crate::context::Context;
use crate::parallel::scramble;

/// The time after which the search stops improving, if there is one.
#[derive(Clone, Copy)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    /// The deadline that lies `limit` from now.
    pub(crate) fn after(limit: Option<Duration>) -> Deadline {
        Deadline(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    pub(crate) fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// The settings of one run of the search.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) preset: Preset,
    pub(crate) seed: u64,
    pub(crate) deadline: Deadline,
    pub(crate) context: &'a Context,
}

impl Run<'_> {
    /// The same run with a seed that is derived from its own and `salt`.
    pub(crate) fn reseeded(&self, salt: usize) -> Self {
        Run { seed: scramble(scramble(self.seed) ^ salt as u64), ..*self }
    }

    /// The seed of the order in which a round visits the nodes of a level, or `None` for file order.
    pub(super) fn order_seed(&self, nodes: usize, round: usize) -> Option<u64> {
        (nodes < self.preset.shuffled_below).then(|| self.reseeded(nodes).reseeded(round).seed)
    }
}
