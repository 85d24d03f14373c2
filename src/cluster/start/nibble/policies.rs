//! The policies of one walk of Modified Nibble (section 5.3), with the defaults filled in for each use of it.

use super::options::{Abandoned, AtBound, BatchSeries, Spread, WalkOptions};

/// A walk's policies. [`WalkOptions`] describes each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Policies {
    /// The size cap: the paper's `maxClusterSize`.
    pub(super) max_size: usize,
    pub(super) spread: Spread,
    pub(super) spread_probability: f64,
    pub(super) batch_series: BatchSeries,
    pub(super) max_steps: u32,
    pub(super) active_factor: f64,
    pub(super) at_bound: AtBound,
    pub(super) abandoned: Abandoned,
    pub(super) truncation: Truncation,
}

/// The probability for each neighbour below which a node drops out of the walk.
#[derive(Debug, Clone, Copy)]
pub(super) enum Truncation {
    /// This value.
    Fixed(f64),
    /// This value over the size cap, or over the start's degree if that is more: a hub's neighbours each get little.
    Scaled(f64),
}

impl Policies {
    /// The paper's final settings (Table 1).
    pub(crate) fn of_paper(max_size: u32) -> Policies {
        Policies {
            max_size: max_size as usize,
            spread: Spread::All,
            spread_probability: 0.5,
            batch_series: BatchSeries::new(2.0, 7.0, 1.5),
            max_steps: max_size,
            active_factor: 500.0,
            at_bound: AtBound::Stop,
            abandoned: Abandoned::Avoid,
            truncation: Truncation::Fixed(0.0),
        }
    }

    /// The defaults around a few seeds. Such a walk need not touch much more than its answer, and the truncation keeps
    /// its faint edge from spreading.
    pub(crate) fn for_local(max_size: u32) -> Policies {
        Policies { active_factor: 50.0, truncation: Truncation::Scaled(4e-4), ..Policies::of_paper(max_size) }
    }

    /// The defaults for covering a whole graph. They are tight, because every cluster takes a walk.
    pub(crate) fn for_covering(max_size: u32) -> Policies {
        Policies {
            // A less lazy walk gets as far in fewer steps.
            spread_probability: 0.8,
            // The first batches end early, so that a walk can stop soon.
            batch_series: BatchSeries::new(2.0, 4.0, 2.0),
            // The paper's bound, the size cap, allows for a cluster that is a path. Most are far more compact.
            max_steps: (max_size / 8 + 14).min(max_size).min(512),
            active_factor: 8.0,
            truncation: Truncation::Scaled(0.01),
            ..Policies::of_paper(max_size)
        }
    }

    /// Replaces each policy that the options set.
    pub(crate) fn overridden_by(self, options: &WalkOptions) -> Policies {
        Policies {
            max_size: self.max_size,
            spread: options.spread.unwrap_or(self.spread),
            spread_probability: options.spread_probability.unwrap_or(self.spread_probability),
            batch_series: options.batch_series.unwrap_or(self.batch_series),
            max_steps: options.max_steps.unwrap_or(self.max_steps),
            active_factor: options.active_factor.unwrap_or(self.active_factor),
            at_bound: options.at_bound.unwrap_or(self.at_bound),
            abandoned: options.abandoned.unwrap_or(self.abandoned),
            truncation: options.least_probability.map_or(self.truncation, Truncation::Fixed),
        }
    }

    /// The truncation threshold of a walk whose start has this many neighbours.
    pub(super) fn truncation_threshold(&self, start_neighbours: u32) -> f64 {
        match self.truncation {
            Truncation::Fixed(threshold) => threshold,
            Truncation::Scaled(scale) => scale / self.max_size.max(start_neighbours as usize) as f64,
        }
    }
}
