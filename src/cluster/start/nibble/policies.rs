//! The defaults of a walk, for each use of it.

use super::ground::Degree;
use super::options::{Abandoned, AtBound, BatchSeries, Spread, WalkOptions};

/// A walk's policies with the defaults filled in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Policies {
    pub(super) cap: usize,
    pub(super) spread: Spread,
    pub(super) spread_probability: f64,
    pub(super) batch_series: BatchSeries,
    pub(super) max_steps: u32,
    pub(super) active_factor: f64,
    pub(super) at_bound: AtBound,
    pub(super) abandoned: Abandoned,
    pub(super) least_probability: LeastProbability,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum LeastProbability {
    Fixed(f64),
    /// Divided by the cap, or by the start's degree if that is more: a hub's neighbours each get little.
    Scaled(f64),
}

impl Policies {
    /// Table 1.
    pub(crate) fn of_paper(cap: u32) -> Policies {
        Policies {
            cap: cap as usize,
            spread: Spread::All,
            spread_probability: 0.5,
            batch_series: BatchSeries::new(2.0, 7.0, 1.5),
            max_steps: cap,
            active_factor: 500.0,
            at_bound: AtBound::Stop,
            abandoned: Abandoned::Avoid,
            least_probability: LeastProbability::Fixed(0.0),
        }
    }

    /// For a few walks, which need not touch much more than their answer.
    pub(crate) fn for_local(cap: u32) -> Policies {
        Policies { active_factor: 50.0, least_probability: LeastProbability::Scaled(4e-4), ..Policies::of_paper(cap) }
    }

    /// For covering a whole graph quickly.
    pub(crate) fn for_covering(cap: u32) -> Policies {
        Policies {
            spread_probability: 0.8,
            batch_series: BatchSeries::new(2.0, 4.0, 2.0),
            max_steps: (cap / 8 + 14).min(cap).min(512),
            active_factor: 8.0,
            least_probability: LeastProbability::Scaled(0.01),
            ..Policies::of_paper(cap)
        }
    }

    pub(crate) fn with(self, given: &WalkOptions) -> Policies {
        Policies {
            cap: self.cap,
            spread: given.spread.unwrap_or(self.spread),
            spread_probability: given.spread_probability.unwrap_or(self.spread_probability),
            batch_series: given.batch_series.unwrap_or(self.batch_series),
            max_steps: given.max_steps.unwrap_or(self.max_steps),
            active_factor: given.active_factor.unwrap_or(self.active_factor),
            at_bound: given.at_bound.unwrap_or(self.at_bound),
            abandoned: given.abandoned.unwrap_or(self.abandoned),
            least_probability: given.least_probability.map_or(self.least_probability, LeastProbability::Fixed),
        }
    }

    pub(super) fn least_probability_from(&self, start: Degree) -> f64 {
        match self.least_probability {
            LeastProbability::Fixed(least) => least,
            LeastProbability::Scaled(scale) => scale / self.cap.max(start.neighbours as usize) as f64,
        }
    }
}
