//! A term of a search: its matches, whose costs are added to the length of every path that ends at them.

use crate::error::Result;
use crate::graph::lengths::{Lengths, UNIT_LENGTH};
use crate::search::query::{Match, Matches};
use crate::storage::Budget;

/// Turns costs into units of length.
#[derive(Clone, Copy)]
pub(crate) struct CostScale(f64);

impl CostScale {
    pub(crate) fn new(lengths: Lengths, mean_length: u64) -> CostScale {
        // Hub lengths are logarithms, as costs are. Other lengths have a scale of their own.
        CostScale(match lengths {
            Lengths::Hubs => UNIT_LENGTH as f64,
            Lengths::Unit | Lengths::Weight => (1u64 << mean_length.max(32).ilog2()) as f64 / 4.0,
        })
    }

    pub(crate) fn units(self, cost: f32) -> u64 {
        (f64::from(cost) * self.0) as u64
    }
}

/// The matches of a term. Within a search the best costs nothing.
pub(crate) struct Term {
    pub(crate) matches: Matches,
    pub(crate) min_cost: f32,
    scale: CostScale,
}

impl Term {
    pub(crate) fn new(matches: Matches, scale: CostScale) -> Term {
        let min_cost = matches.iter().map(|found| found.cost).reduce(f32::min).unwrap_or(0.0);
        Term { matches, min_cost, scale }
    }

    /// Keeps only the matches at these positions, which must ascend. They cost what they did.
    pub(crate) fn among(&self, positions: &[u32], budget: Budget) -> Result<Term> {
        let mut matches = Matches::new(positions.len() as u32, budget);
        positions.iter().filter_map(|&position| self.matches.get(position)).try_for_each(|it| matches.push(it))?;
        Ok(Term { matches, ..*self })
    }

    /// Returns what a match costs more than the best, in units.
    pub(crate) fn cost(&self, found: Match) -> u64 {
        self.scale.units(found.cost - self.min_cost)
    }
}
