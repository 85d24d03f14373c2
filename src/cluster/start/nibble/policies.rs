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

/// What a walk is for, which decides its defaults.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Usage {
    /// The paper's final settings (Table 1).
    Paper,
    /// Around a few seeds. Such a walk need not touch much more than its answer, and the truncation keeps its faint
    /// edge from spreading.
    Local,
    /// Covering a whole graph. The defaults are tight, because every cluster takes a walk.
    Covering,
}

impl Policies {
    /// Fills in each policy that the options leave open.
    pub(crate) fn new(options: &WalkOptions, usage: Usage, max_size: u32) -> Policies {
        let covers = usage == Usage::Covering;
        // The first batches end early, so that a walk can stop soon.
        let batch_series = if covers { BatchSeries::new(2.0, 4.0, 2.0) } else { BatchSeries::new(2.0, 7.0, 1.5) };
        // The paper's bound, the size cap, allows for a cluster that is a path. Most are far more compact.
        let max_steps = if covers { (max_size / 8 + 14).min(max_size).min(512) } else { max_size };
        let (active_factor, truncation) = match usage {
            Usage::Paper => (500.0, Truncation::Fixed(0.0)),
            Usage::Local => (50.0, Truncation::Scaled(4e-4)),
            Usage::Covering => (8.0, Truncation::Scaled(0.01)),
        };
        Policies {
            max_size: max_size as usize,
            spread: options.spread.unwrap_or_default(),
            // A less lazy walk gets as far in fewer steps.
            spread_probability: options.spread_probability.unwrap_or(if covers { 0.8 } else { 0.5 }),
            batch_series: options.batch_series.unwrap_or(batch_series),
            max_steps: options.max_steps.unwrap_or(max_steps),
            active_factor: options.active_factor.unwrap_or(active_factor),
            at_bound: options.at_bound.unwrap_or_default(),
            abandoned: options.abandoned.unwrap_or_default(),
            truncation: options.least_probability.map_or(truncation, Truncation::Fixed),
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
