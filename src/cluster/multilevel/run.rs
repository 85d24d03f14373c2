//! What all phases of one run of the search share, and what each effort means.

use std::time::{Duration, Instant};

use crate::cluster::options::Effort;
use crate::context::Context;
use crate::parallel::scramble;

/// Levels with fewer nodes are always visited in a seeded order. For larger ones, file order is faster.
const ALWAYS_SHUFFLED_NODES: usize = 20_000;

/// How time is traded for quality. Gains are differences of an objective's score, which is on the scale of modularity.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// Local moving before a contraction ends after a round that gains no more than this.
    pub(crate) min_gain_upwards: f64,
    /// The same after each projection to a finer level.
    pub(crate) min_gain_downwards: f64,
    /// The work that may follow the first cycle, in passes over the input.
    pub(crate) passes: f64,
    /// What such work must promise for each pass, as a share of what the score lacks.
    pub(crate) price: f64,
    /// The fresh runs that a restart combines the best result with.
    pub(crate) runs: usize,
    /// Multiplies the resolution while the first groups are roughed out, since little undoes those that grow too far.
    /// The rough levels above get its root.
    pub(crate) caution: f64,
    /// Whether all levels are visited in a seeded order.
    pub(crate) shuffles: bool,
}

impl Schedule {
    pub(crate) fn of(effort: Effort) -> Schedule {
        let normal = Schedule {
            min_gain_upwards: 1e-2,
            min_gain_downwards: 5e-4,
            passes: 1.5,
            price: 1.5e-3,
            runs: 1,
            caution: 2.0,
            shuffles: false,
        };
        match effort {
            Effort::Fast => Schedule { min_gain_downwards: 1e-2, passes: 0.0, ..normal },
            Effort::Normal => normal,
            Effort::Best => Schedule {
                min_gain_upwards: 1e-3,
                min_gain_downwards: 1e-6,
                passes: 45.0,
                price: 1e-5,
                runs: 8,
                shuffles: true,
                ..normal
            },
        }
    }

    /// The schedule of one of many searches, each of which the next revises.
    pub(crate) fn brief(self) -> Schedule {
        Schedule { passes: (self.passes / 3.0).min(2.0), runs: 0, ..self }
    }
}

/// The time after which the search stops improving, if there is one.
#[derive(Clone, Copy, Default)]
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
    pub(crate) schedule: Schedule,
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
        (self.schedule.shuffles || nodes < ALWAYS_SHUFFLED_NODES).then(|| self.reseeded(nodes).reseeded(round).seed)
    }
}
