//! Normalized association, GANC's objective (section 3 of its paper), with the gains of merges and moves.
//!
//! It is the sum, over the clusters, of the share of a cluster's volume that stays inside.

use crate::cluster::greedy::agglomeration::Linkage;
use crate::cluster::greedy::boundary::{BoundaryMove, BoundaryObjective};
use crate::graph::{Adjacency, RowBuffer};

/// The sums over the nodes of one cluster.
#[derive(Clone, Copy, Default)]
struct Totals {
    volume: f64,
    /// The weight of the edges inside, each counted from both ends.
    inner_weight: f64,
    size: u32,
}

impl Totals {
    /// The totals of a single node, of whose volume `outer_weight` does not count as inside.
    #[inline]
    fn of_node(volume: f64, outer_weight: f64) -> Totals {
        Totals { volume, inner_weight: (volume - outer_weight).max(0.0), size: 1 }
    }

    /// The cluster's term of the sum.
    #[inline]
    fn association(self) -> f64 {
        if self.volume > 0.0 { (self.inner_weight / self.volume).min(1.0) } else { 0.0 }
    }

    /// The totals of the union with `other` (equations 5, 10 and 12).
    #[inline]
    fn with(self, other: Totals, weight_between: f64) -> Totals {
        Totals {
            volume: self.volume + other.volume,
            inner_weight: self.inner_weight + other.inner_weight + 2.0 * weight_between,
            size: self.size + other.size,
        }
    }

    /// The totals of what is left without `part` (equations 9 and 11).
    fn without(self, part: Totals, weight_between: f64) -> Totals {
        Totals {
            volume: self.volume - part.volume,
            inner_weight: self.inner_weight - part.inner_weight - 2.0 * weight_between,
            size: self.size - part.size,
        }
    }
}

/// The normalized association of a clustering that changes.
pub(super) struct Association<'a> {
    node_volumes: &'a [f64],
    clusters: Vec<Totals>,
    /// The normalized association as merges change it. Moves do not update it.
    pub(super) running_total: f64,
}

impl<'a> Association<'a> {
    /// Sums up the `count` clusters of `labels`. What a node's volume has beyond its row is its loop.
    pub(super) fn of_clusters(graph: &Adjacency, node_volumes: &'a [f64], labels: &[u32], count: usize) -> Self {
        let mut clusters = vec![Totals::default(); count];
        let mut buffer = RowBuffer::default();
        for ((&label, &volume), node) in labels.iter().zip(node_volumes).zip(0..) {
            let mut cut = 0.0;
            let row = graph.row(node, &mut buffer);
            row.for_each(|target, weight| cut += if labels[target as usize] == label { 0.0 } else { weight });
            let cluster = &mut clusters[label as usize];
            *cluster = cluster.with(Totals::of_node(volume, cut), 0.0);
        }
        let mut association = Association { node_volumes, clusters, running_total: 0.0 };
        association.running_total = association.sum();
        association
    }

    /// Computes the normalized association from the clusters. It is wrong after a merge, which leaves the
    /// absorbed cluster's totals in place.
    pub(super) fn sum(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.association()).sum()
    }

    /// The totals that the node's old cluster and its new one have after the move.
    fn totals_after(&self, step: BoundaryMove) -> [Totals; 2] {
        let node = Totals::of_node(self.node_volumes[step.node as usize], step.row_weight);
        let from = self.clusters[step.from as usize].without(node, step.weight_from);
        let to = self.clusters[step.to as usize].with(node, step.weight_to);
        [from, to]
    }
}

impl Linkage for Association<'_> {
    /// The gain of a merge (equation 4). Every merge is allowed.
    #[inline]
    fn gain(&self, pair: [u32; 2], weight: f64) -> Option<f64> {
        let [a, b] = pair.map(|cluster| self.clusters[cluster as usize]);
        Some(a.with(b, weight).association() - (a.association() + b.association()))
    }

    fn volume(&self, cluster: u32) -> f64 {
        self.clusters[cluster as usize].volume
    }

    fn merge(&mut self, kept: u32, absorbed: u32, weight: f64) {
        self.running_total += Linkage::gain(self, [kept, absorbed], weight).unwrap_or(0.0);
        self.clusters[kept as usize] = self.clusters[kept as usize].with(self.clusters[absorbed as usize], weight);
    }
}

impl BoundaryObjective for Association<'_> {
    /// The gain of a move (equation 8). No move may empty a cluster.
    fn gain(&self, step: BoundaryMove) -> Option<f64> {
        let [new_from, new_to] = self.totals_after(step);
        if new_from.size == 0 {
            return None;
        }
        let old_from = self.clusters[step.from as usize];
        let old_to = self.clusters[step.to as usize];
        Some(new_from.association() + new_to.association() - old_from.association() - old_to.association())
    }

    fn apply(&mut self, step: BoundaryMove) {
        let [new_from, new_to] = self.totals_after(step);
        self.clusters[step.from as usize] = new_from;
        self.clusters[step.to as usize] = new_to;
    }
}
