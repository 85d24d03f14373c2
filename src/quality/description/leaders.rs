//! The members that name a cluster.

use crate::graph::NO_NODE;

const COUNT: usize = 3;

/// The members with the most weight inside a cluster, heaviest first, and of equals the earlier.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Leaders {
    /// A small cluster's are filled up with [`NO_NODE`].
    nodes: [u32; COUNT],
    weights: [f32; COUNT],
}

impl Leaders {
    pub(crate) const NONE: Leaders = Leaders { nodes: [NO_NODE; COUNT], weights: [0.0; COUNT] };

    /// Makes a member a leader if it has enough weight inside.
    #[inline]
    pub(crate) fn consider(&mut self, node: u32, weight_inside: f64) {
        let weight = weight_inside as f32;
        let is_ahead_of = |rank: usize| (weight, self.nodes[rank]) > (self.weights[rank], node);
        if is_ahead_of(COUNT - 1) {
            let rank = (0..COUNT).take_while(|&rank| !is_ahead_of(rank)).count();
            self.nodes[rank..].rotate_right(1);
            self.weights[rank..].rotate_right(1);
            self.nodes[rank] = node;
            self.weights[rank] = weight;
        }
    }

    pub(crate) fn nodes(&self) -> &[u32] {
        &self.nodes[..self.nodes.partition_point(|&node| node != NO_NODE)]
    }
}
