//! Remembers a chunk's last search. Crawls are full of runs of *twins*, pages with the same links, for which one will do.

use super::best_move::BestMove;
use crate::graph::Row;

/// A shorter row is searched faster than it is compared with the one before.
const MIN_DEGREE: usize = 5;

/// The last search in an unweighted graph.
#[derive(Default)]
pub(super) struct TwinCache {
    targets: Vec<u32>,
    /// The node's cluster before it moved.
    own: u32,
    best: Option<BestMove>,
}

impl TwinCache {
    /// The last result, if it was for the same row, and for the same cluster or for two nodes alone.
    #[inline(always)]
    pub(super) fn get(&self, row: Row, own: u32, is_alone: bool) -> Option<BestMove> {
        let best = self.best.filter(|_| row.targets.len() >= MIN_DEGREE && row.targets == self.targets)?;
        (self.own == own || (is_alone && best.split.inside == 0.0)).then_some(best)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, row: Row, own: u32, best: BestMove) {
        if row.targets.len() >= MIN_DEGREE {
            row.targets.clone_into(&mut self.targets);
            self.own = own;
            self.best = Some(best);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{WeightSplit, Weights};

    #[test]
    fn only_a_twin_in_the_same_situation_gets_the_last_result() {
        let row = |targets| Row { targets, weights: Weights::Unit };
        let split = WeightSplit { inside: 0.0, outside: 5.0 };
        let best = BestMove { split, cluster: 2, weight: 3.0, gain: 1.0, gain_of_staying: 0.0 };
        let mut cache = TwinCache::default();
        cache.set(row(&[1, 2, 3, 4, 5]), 8, best);
        assert_eq!(cache.get(row(&[1, 2, 3, 4, 5]), 8, false), Some(best));
        assert_eq!(cache.get(row(&[1, 2, 3, 4, 5]), 9, true), Some(best));
        assert_eq!(cache.get(row(&[1, 2, 3, 4, 5]), 9, false), None);
        assert_eq!(cache.get(row(&[1, 2, 3, 4, 6]), 8, true), None);
    }
}
