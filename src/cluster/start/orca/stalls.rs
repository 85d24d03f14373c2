//! What ORCA does when contraction stalls, which the paper leaves open (`docs/algorithms.md`).

use rayon::prelude::*;

use crate::graph::{Adjacency, RowBuffer};

/// Shortcuts replace nodes up to this degree, which never adds to the number of edges.
pub(super) const SHORTCUT_DEGREE: usize = 3;
/// A round that leaves more than this share of the nodes has stalled.
const STALLED_SHARE: f64 = 0.85;
/// After the first stall, an edge joins a node to a region only if it weighs this share of the
/// heaviest edge at both its ends. Otherwise one large region soon swallows all that it barely touches.
const STRONG_SHARE: f32 = 0.75;

pub(super) fn has_stalled(before: usize, left: usize) -> bool {
    left as f64 > STALLED_SHARE * before as f64
}

/// What it takes to join a region.
pub(super) struct Strictness {
    pub(super) gamma: f64,
    strong_share: Option<f32>,
}

impl Strictness {
    pub(super) fn new(gamma: f64) -> Strictness {
        Strictness { gamma, strong_share: None }
    }

    /// After a round that stalled and its shortcuts. Asks for fewer common neighbours and, when none
    /// are asked for any more, for less weight, so that every graph contracts in the end.
    pub(super) fn adapt(&mut self, before: usize, left: usize) {
        let share = self.strong_share.get_or_insert(STRONG_SHARE);
        if has_stalled(before, left) {
            *share /= if self.gamma >= left as f64 { 2.0 } else { 1.0 };
            self.gamma = (2.0 * self.gamma).max(1.0);
        }
    }

    /// For each node, the least weight of an edge over which it may join or be joined.
    pub(super) fn least_weights(&self, graph: &Adjacency) -> Option<Vec<f32>> {
        let share = self.strong_share?;
        let least_weight = |buffer: &mut RowBuffer, node| {
            let mut heaviest = 0.0f64;
            graph.row(node, buffer).for_each(|_, weight| heaviest = heaviest.max(weight));
            (heaviest * f64::from(share)) as f32
        };
        Some(
            (0..graph.node_count() as u32)
                .into_par_iter()
                .with_min_len(1 << 12)
                .map_init(RowBuffer::default, least_weight)
                .collect(),
        )
    }
}
