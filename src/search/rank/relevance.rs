//! Ranking by relevance: each match gets a cost, which is added to the length of every path that ends at it.
//!
//! As in BANKS (Bhalotia and others, 2002), a node's prestige counts beside the distances.

use crate::graph::lengths::{Lengths, UNIT_LENGTH};
use crate::search::query::Matches;
use crate::search::store::{Details, Posting};

/// What a match's penalty gains each time that its field doubles in length, beyond the term.
const FIELD_WEIGHT: f64 = 6.0;
/// The same for its whole text. It puts a row that is just a name before one that mentions the name in a column.
const TEXT_WEIGHT: f64 = 3.0;
/// What it loses each time that its degree doubles. Above 1, that outweighs a hub's longer edges.
const PRESTIGE_WEIGHT: f64 = 1.5;
/// No match costs more in a query of several terms. Costlier ones would be hidden behind good matches far away, and
/// the search would have to go far for further answers.
const MAX_COST: f64 = 12.0;

/// Returns log₂ of a count, rounded to eighths so that all sums of costs are exact.
fn logarithm(count: u64) -> f64 {
    ((count.max(1) as f64).log2() * 8.0).round() / 8.0
}

/// A term of a query, with at least one match, and the costs of its matches. The best costs nothing.
pub(crate) struct Term {
    pub(crate) matches: Matches,
    /// The logarithm of the number of words in the term.
    term_size: f64,
    /// The least penalty of any match.
    min_penalty: f64,
    /// The units of length that a cost of 1 stands for.
    units: f64,
}

impl Term {
    /// Finds the best of the matches. Those without details all cost nothing.
    pub(crate) fn new(matches: Matches, lengths: Lengths, mean_length: u64) -> Term {
        // Hub lengths are logarithms, as costs are. Other lengths have a scale of their own.
        let units = match lengths {
            Lengths::Hubs => UNIT_LENGTH as f64,
            Lengths::Unit | Lengths::Weight => (1u64 << mean_length.max(1).ilog2()) as f64 / 4.0,
        };
        let term = Term { term_size: logarithm(matches.words as u64), min_penalty: 0.0, units, matches };
        let penalties = term.matches.iter().map_while(|posting| posting.details).map(|details| term.penalty(details));
        Term { min_penalty: penalties.fold(f64::INFINITY, f64::min), ..term }
    }

    /// Keeps only the matches at these positions, which must ascend. They cost what they did.
    pub(crate) fn among(&self, positions: &[u32]) -> Term {
        let chosen = positions.iter().map(|&position| Posting { position, ..Posting::default() });
        Term { matches: self.matches.common_with(chosen), ..*self }
    }

    fn penalty(&self, Details { fit, degree }: Details) -> f64 {
        let excess = |words: u8| (logarithm(words.into()) - self.term_size).max(0.0);
        FIELD_WEIGHT * excess(fit.field_words) + TEXT_WEIGHT * excess(fit.text_words)
            - PRESTIGE_WEIGHT * logarithm(1 + u64::from(degree))
    }

    /// Returns a match's cost in units, for a query of this term alone.
    pub(crate) fn cost_alone(&self, posting: Posting) -> u64 {
        posting.details.map_or(0, |details| ((self.penalty(details) - self.min_penalty) * self.units) as u64)
    }

    /// Returns a match's cost in units, for a query of several terms.
    pub(crate) fn cost_among_others(&self, posting: Posting) -> u64 {
        self.cost_alone(posting).min((MAX_COST * self.units) as u64)
    }
}
