//! Keeps the best few roots, of which no two reach the same matches.

use std::collections::BTreeMap;

use hashbrown::HashMap;

/// The distance of a node that no path has reached, and a score that no root has.
pub(crate) const UNREACHED: u64 = u64::MAX;

/// The root of an answer. Roots are ordered best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Root {
    pub(crate) score: u64,
    /// The node's place in id order, or 0 while ties do not matter.
    pub(crate) rank: u32,
    pub(crate) position: u32,
}

/// An answer: a root with a path to a match of each term.
pub(crate) struct Tree {
    pub(crate) score: u64,
    /// For each term, the positions from the root to the match.
    pub(crate) paths: Vec<Vec<u32>>,
}

/// The best roots so far. A root's matches are given as their ranks, one for each term.
#[derive(Default)]
pub(crate) struct BestRoots {
    pub(crate) wanted: usize,
    matches_by_root: BTreeMap<Root, Vec<u32>>,
    root_by_matches: HashMap<Vec<u32>, Root>,
    /// The last root's score once there are as many as are wanted, and until then the highest that is taken.
    pub(crate) worst_score: u64,
}

impl BestRoots {
    /// Starts a collection that takes no root above `max_score`.
    pub(crate) fn up_to(max_score: u64, wanted: usize) -> BestRoots {
        BestRoots { wanted, worst_score: max_score, ..BestRoots::default() }
    }

    /// Tells whether a root of this score and these matches could be among the best, if it wins its ties.
    #[inline]
    pub(crate) fn may_take(&self, score: u64, matches: &[u32]) -> bool {
        score <= self.worst_score && self.root_by_matches.get(matches).is_none_or(|known| score <= known.score)
    }

    /// Keeps a root if it is among the best, and drops the one that it displaces.
    pub(crate) fn offer(&mut self, root: Root, matches: &[u32]) {
        if root.score > self.worst_score || self.root_by_matches.get(matches).is_some_and(|&known| known <= root) {
            return;
        }
        if let Some(beaten) = self.root_by_matches.insert(matches.to_vec(), root) {
            self.matches_by_root.remove(&beaten);
        }
        self.matches_by_root.insert(root, matches.to_vec());
        if self.matches_by_root.len() > self.wanted
            && let Some((_, dropped)) = self.matches_by_root.pop_last()
        {
            self.root_by_matches.remove(&dropped);
        }
        if self.matches_by_root.len() == self.wanted
            && let Some((last, _)) = self.matches_by_root.last_key_value()
        {
            self.worst_score = last.score;
        }
    }

    /// Returns the roots with their matches, best first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (&Root, &Vec<u32>)> + ExactSizeIterator {
        self.matches_by_root.iter()
    }
}
