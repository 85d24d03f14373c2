//! Detects that ORCA's contraction has stalled (line 4 of Algorithm 1), and changes the thresholds so that it goes on.
//!
//! The paper leaves open what happens when shortcuts do not help; `docs/algorithms.md` gives our reading.

use crate::graph::{Adjacency, Row};

/// A round that leaves more than this share of the nodes has stalled: more rounds like it would gain little.
const STALLED_SHARE: f64 = 0.85;
/// After the first stall, an edge joins a node to a region only if it weighs this share of the
/// heaviest edge at both its ends. Otherwise one large region soon swallows all that it barely touches.
const MIN_SHARE_OF_HEAVIEST_EDGE: f32 = 0.75;

/// Whether a round removed too few nodes.
pub(super) fn has_stalled(nodes_before: usize, nodes_left: usize) -> bool {
    nodes_left as f64 > STALLED_SHARE * nodes_before as f64
}

/// The thresholds that a node must meet to join a region.
pub(super) struct Thresholds {
    /// The node must share one in γ of the seed's neighbours.
    pub(super) gamma: f64,
    /// Its edge to the seed must weigh this share of the heaviest edge at either end. `None` before the first stall.
    min_weight_share: Option<f32>,
}

impl Thresholds {
    pub(super) fn new(gamma: f64) -> Thresholds {
        Thresholds { gamma, min_weight_share: None }
    }

    /// Adapts the thresholds after a round that stalled and its shortcuts.
    ///
    /// If the shortcuts did not end the stall, fewer common neighbours are asked for and, once none are,
    /// less weight. So every graph contracts in the end.
    pub(super) fn adapt(&mut self, nodes_before: usize, nodes_left: usize) {
        let share = self.min_weight_share.get_or_insert(MIN_SHARE_OF_HEAVIEST_EDGE);
        if has_stalled(nodes_before, nodes_left) {
            if self.gamma >= nodes_left as f64 {
                *share /= 2.0;
            }
            self.gamma = (2.0 * self.gamma).max(1.0);
        }
    }

    /// Computes for each node the least weight of an edge over which it may join or be joined, if there is a bound.
    pub(super) fn min_weights(&self, graph: &Adjacency) -> Option<Vec<f32>> {
        let share = self.min_weight_share?;
        let min_weight = |row: Row| {
            let mut heaviest = 0.0f64;
            row.for_each(|_, weight| heaviest = heaviest.max(weight));
            (heaviest * f64::from(share)) as f32
        };
        Some(graph.map_rows(min_weight))
    }
}
