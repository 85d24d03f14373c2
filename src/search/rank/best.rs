//! Keeps the best few roots, of which no two give the same answer.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use itertools::Itertools;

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
#[derive(Clone)]
pub(crate) struct Tree {
    pub(crate) score: u64,
    /// For each term, the positions from the root to the match.
    pub(crate) paths: Vec<Vec<u32>>,
}

impl Tree {
    /// Returns the positions of its nodes, ascending.
    pub(crate) fn nodes(&self) -> Vec<u32> {
        self.paths.iter().flatten().copied().sorted_unstable().dedup().collect()
    }
}

/// The best roots so far. Each has a *key*, which it shares with those that give the same answer.
#[derive(Default)]
pub(crate) struct BestRoots {
    pub(crate) wanted: usize,
    key_by_root: BTreeMap<Root, Vec<u32>>,
    root_by_key: HashMap<Vec<u32>, Root>,
    /// The last root's score once there are as many as are wanted, and until then the highest that is taken.
    pub(crate) worst_score: u64,
    /// No root is taken that scores this much more than another.
    pub(crate) spread: u64,
}

impl BestRoots {
    /// Starts a collection that takes no root above `max_score`.
    pub(crate) fn up_to(max_score: u64, wanted: usize, spread: u64) -> BestRoots {
        BestRoots { wanted, worst_score: max_score, spread, ..BestRoots::default() }
    }

    /// Tells whether a root of this score and this key could be among the best, if it wins its ties.
    #[inline]
    pub(crate) fn may_take(&self, score: u64, key: &[u32]) -> bool {
        score <= self.worst_score && self.root_by_key.get(key).is_none_or(|known| score <= known.score)
    }

    /// Keeps a root if it is among the best, and drops the one that it displaces.
    pub(crate) fn offer(&mut self, root: Root, key: &[u32]) {
        if root.score > self.worst_score || self.root_by_key.get(key).is_some_and(|&known| known <= root) {
            return;
        }
        if let Some(beaten) = self.root_by_key.insert(key.to_vec(), root) {
            self.key_by_root.remove(&beaten);
        }
        self.key_by_root.insert(root, key.to_vec());
        self.worst_score = self.worst_score.min(root.score.saturating_add(self.spread));
        while let Some((last, _)) = self.key_by_root.last_key_value()
            && (self.key_by_root.len() > self.wanted || last.score > self.worst_score)
            && let Some((_, dropped)) = self.key_by_root.pop_last()
        {
            self.root_by_key.remove(&dropped);
        }
        if self.key_by_root.len() == self.wanted
            && let Some((last, _)) = self.key_by_root.last_key_value()
        {
            self.worst_score = last.score;
        }
    }

    /// Returns the roots with their keys, best first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (&Root, &Vec<u32>)> + ExactSizeIterator {
        self.key_by_root.iter()
    }
}
