//! Proves that a query has fewer answers than are wanted, without searching the whole graph.
//!
//! A match is *live* while it is the nearest of some pending node. One that is hemmed in by others, as an alias
//! is by the row that it names, soon is not, and then no further node can come to have it as its nearest. Once
//! every combination of live matches has an answer, only nodes near the other matches can hold a new one.

use hashbrown::HashSet;

use super::labels::{Label, Labels};
use crate::search::rank::{BestRoots, UNREACHED};

/// The live matches of all terms, each combination of which has an answer.
pub(super) struct LiveMatches {
    /// For each term, their ranks.
    ranks: Vec<HashSet<u32>>,
    /// The highest score among those answers.
    pub(super) worst_score: u64,
}

impl LiveMatches {
    /// Finds the live matches, or gives `None` if some combination of them has no answer yet.
    pub(super) fn if_all_answered(terms: usize, labels: &Labels, best: &BestRoots) -> Option<LiveMatches> {
        let mut ranks = vec![HashSet::new(); terms];
        let mut combinations = 1;
        let mut last_seen = vec![None; terms];
        for slot in (0..labels.len()).rev() {
            for (term, label) in labels.of(slot).iter().enumerate() {
                if label.is_pending()
                    && last_seen[term].replace(label.nearest) != Some(label.nearest)
                    && ranks[term].insert(label.nearest)
                {
                    combinations = ranks.iter().fold(1usize, |product, live| product.saturating_mul(live.len().max(1)));
                    if combinations > best.iter().len() {
                        return None;
                    }
                }
            }
        }
        let is_live = |matches: &[u32]| matches.iter().zip(&ranks).all(|(rank, live)| live.contains(rank));
        let scores: Vec<u64> =
            best.iter().filter(|(_, matches)| is_live(matches)).map(|(root, _)| root.score).collect();
        let worst_score = *scores.last()?;
        (scores.len() == combinations).then_some(LiveMatches { ranks, worst_score })
    }

    /// Tells whether a node with these labels is sure to end up with live matches only.
    pub(super) fn cover(&self, labels: &[Label]) -> bool {
        labels.iter().zip(&self.ranks).all(|(label, live)| label.distance == UNREACHED || live.contains(&label.nearest))
    }
}
