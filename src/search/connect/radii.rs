//! What the radii of the searches prove about a node's distances.
//!
//! Write d(i) for a node's distance to term i, r(i) for that term's radius, and p for the node's delay. Between
//! rounds, its label for term i is final
//!
//! - if d(i) < r(i) + p, since its predecessor on the path has then been expanded;
//! - or if d(i) + d(j) < r(i) + r(j) for another term j. Such nodes form the *overlap* of the two terms. A shortest
//!   path from a node of the overlap to term i stays in the overlap, and all of the overlap has been settled for both.
//!
//! So a label is final if it is under r(i) + the greater of p and the node's *depth*, the largest r(j) − d(j).
//! Otherwise the distance is at least that much.

use super::labels::Label;
use crate::search::rank::UNREACHED;

/// A set of terms, with a bit for each.
pub(super) type TermSet = u64;

/// Each term's radius. It is `UNREACHED` once the search has expanded all that it can reach.
pub(super) struct Radii {
    pub(super) by_term: Vec<u64>,
}

/// What is known of a root's score.
#[derive(Clone, Copy)]
pub(super) struct Assessment {
    /// A lower bound, which is the score if no term is open.
    pub(super) min_score: u64,
    /// The terms whose labels may not be final.
    pub(super) open_terms: TermSet,
}

impl Radii {
    /// Returns a lower bound on the score of every node of depth 0.
    pub(super) fn sum(&self) -> u64 {
        self.by_term.iter().fold(0, |sum, &radius| sum.saturating_add(radius))
    }

    pub(super) fn all_terms(&self) -> TermSet {
        TermSet::MAX >> (TermSet::BITS as usize - self.by_term.len())
    }

    /// Returns how far inside one term's radius a label is.
    #[inline(always)]
    fn depth_in(radius: u64, label: Label) -> u64 {
        if radius == UNREACHED && label.distance != UNREACHED {
            UNREACHED
        } else {
            radius.saturating_sub(label.distance)
        }
    }

    #[inline(always)]
    pub(super) fn depth(&self, labels: &[Label]) -> u64 {
        self.by_term.iter().zip(labels).fold(0, |depth, (&radius, &label)| depth.max(Radii::depth_in(radius, label)))
    }

    /// Returns the term that a node's depth comes from.
    pub(super) fn deepest_term(&self, labels: &[Label]) -> usize {
        (0..labels.len()).max_by_key(|&term| Radii::depth_in(self.by_term[term], labels[term])).unwrap_or(0)
    }

    /// Tells whether a node is in an overlap of `term`, and may be on the paths of a root of at most `max_score`.
    #[inline]
    pub(super) fn is_in_overlap(&self, term: usize, labels: &[Label], max_score: u64) -> bool {
        let distance = labels[term].distance;
        (0..labels.len()).any(|other| {
            let sum = distance.saturating_add(labels[other].distance);
            other != term && sum < self.by_term[term].saturating_add(self.by_term[other]) && sum <= max_score
        })
    }

    /// Returns the distance under which a label is final. `margin` is the greater of the node's depth and delay.
    #[inline(always)]
    pub(super) fn horizon(&self, term: usize, margin: u64) -> u64 {
        self.by_term[term].saturating_add(margin)
    }

    #[inline(always)]
    pub(super) fn assess(&self, labels: &[Label], margin: u64) -> Assessment {
        let mut assessment = Assessment { min_score: 0, open_terms: 0 };
        for (term, label) in labels.iter().enumerate() {
            let horizon = self.horizon(term, margin);
            assessment.min_score = assessment.min_score.saturating_add(label.distance.min(horizon));
            assessment.open_terms |= TermSet::from(label.distance >= horizon) << term;
        }
        assessment
    }
}
