//! Keeps the best few roots, of which no two reach the same matches.

use std::collections::BTreeMap;

use hashbrown::HashMap;

/// The distance of a node that no path has reached, and a score that no root has.
pub(super) const UNREACHED: u64 = u64::MAX;

/// The root of an answer. Roots are ordered best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Root {
    pub(super) score: u64,
    /// The node's place in id order, or 0 while ties do not matter.
    pub(super) rank: u32,
    pub(super) position: u32,
}

/// An answer: a root with a path to a match of each term.
pub(super) struct Tree {
    pub(super) score: u64,
    /// For each term, the positions from the root to the match.
    pub(super) paths: Vec<Vec<u32>>,
}

/// The answers to a query, best first.
pub(super) struct Outcome<Answer> {
    pub(super) answers: Vec<Answer>,
    /// Whether they are proven to be the best.
    pub(super) is_complete: bool,
}

/// The best roots so far. A root's matches are given as their ranks, one for each term.
pub(super) struct BestRoots {
    wanted: usize,
    matches_by_root: BTreeMap<Root, Vec<u32>>,
    root_by_matches: HashMap<Vec<u32>, Root>,
    /// The last root's score once there are as many as are wanted, and until then the highest that is taken.
    pub(super) worst_score: u64,
}

impl BestRoots {
    pub(super) fn new(wanted: usize) -> BestRoots {
        BestRoots { wanted, matches_by_root: BTreeMap::new(), root_by_matches: HashMap::new(), worst_score: UNREACHED }
    }

    /// Starts a collection that takes no root above `max_score`.
    pub(super) fn up_to(max_score: u64, wanted: usize) -> BestRoots {
        BestRoots { worst_score: max_score, ..BestRoots::new(wanted) }
    }

    pub(super) fn wanted(&self) -> usize {
        self.wanted
    }

    /// Tells whether a root of this score and these matches could be among the best, if it wins its ties.
    #[inline]
    pub(super) fn may_take(&self, score: u64, matches: &[u32]) -> bool {
        score <= self.worst_score && self.root_by_matches.get(matches).is_none_or(|known| score <= known.score)
    }

    /// Keeps a root if it is among the best, and drops the one that it displaces.
    pub(super) fn offer(&mut self, root: Root, matches: &[u32]) {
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
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = (&Root, &Vec<u32>)> + ExactSizeIterator {
        self.matches_by_root.iter()
    }
}
