//! Normalized association: the sum, over the clusters, of the share of a cluster's volume that stays inside.

use crate::cluster::greedy::agglomeration::Linkage;
use crate::cluster::greedy::boundary::{BoundaryMove, BoundaryObjective};
use crate::graph::{Adjacency, RowBuffer};

#[derive(Clone, Copy, Default)]
struct Cluster {
    volume: f64,
    /// Each edge inside counts from both ends.
    inner: f64,
    nodes: u32,
}

impl Cluster {
    #[inline]
    fn association(self) -> f64 {
        if self.volume > 0.0 { (self.inner / self.volume).min(1.0) } else { 0.0 }
    }

    #[inline]
    fn with(self, other: Cluster, between: f64) -> Cluster {
        Cluster {
            volume: self.volume + other.volume,
            inner: self.inner + other.inner + 2.0 * between,
            nodes: self.nodes + other.nodes,
        }
    }

    fn without(self, part: Cluster, between: f64) -> Cluster {
        Cluster {
            volume: self.volume - part.volume,
            inner: self.inner - part.inner - 2.0 * between,
            nodes: self.nodes - part.nodes,
        }
    }
}

pub(super) struct Association<'a> {
    node_volumes: &'a [f64],
    clusters: Vec<Cluster>,
    /// Kept up by merges.
    pub(super) total: f64,
}

impl<'a> Association<'a> {
    /// What a node's volume has beyond its row is its loop.
    pub(super) fn of_clusters(graph: &Adjacency, node_volumes: &'a [f64], labels: &[u32], count: usize) -> Self {
        let (mut clusters, mut buffer) = (vec![Cluster::default(); count], RowBuffer::default());
        for ((&label, &volume), node) in labels.iter().zip(node_volumes).zip(0..) {
            let mut cut = 0.0;
            graph
                .row(node, &mut buffer)
                .for_each(|target, weight| cut += if labels[target as usize] == label { 0.0 } else { weight });
            let cluster = &mut clusters[label as usize];
            *cluster = cluster.with(Cluster { volume, inner: (volume - cut).max(0.0), nodes: 1 }, 0.0);
        }
        let association = Association { node_volumes, total: 0.0, clusters };
        Association { total: association.sum(), ..association }
    }

    /// Before any merge.
    pub(super) fn sum(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.association()).sum()
    }

    /// The two clusters after the move (equations 9 to 12).
    fn after(&self, BoundaryMove { node, from, to, weight_from, weight_to, row_weight }: BoundaryMove) -> [Cluster; 2] {
        let volume = self.node_volumes[node as usize];
        let mover = Cluster { volume, inner: (volume - row_weight).max(0.0), nodes: 1 };
        [self.clusters[from as usize].without(mover, weight_from), self.clusters[to as usize].with(mover, weight_to)]
    }
}

impl Linkage for Association<'_> {
    /// Equation 4.
    #[inline]
    fn gain(&self, pair: [u32; 2], weight: f64) -> Option<f64> {
        let [a, b] = pair.map(|cluster| self.clusters[cluster as usize]);
        Some(a.with(b, weight).association() - (a.association() + b.association()))
    }

    fn volume(&self, cluster: u32) -> f64 {
        self.clusters[cluster as usize].volume
    }

    fn merge(&mut self, kept: u32, gone: u32, weight: f64) {
        self.total += Linkage::gain(self, [kept, gone], weight).unwrap_or(0.0);
        self.clusters[kept as usize] = self.clusters[kept as usize].with(self.clusters[gone as usize], weight);
    }
}

impl BoundaryObjective for Association<'_> {
    /// Equation 8.
    fn gain(&self, shift: BoundaryMove) -> Option<f64> {
        let ([left, joined], [from, to]) =
            (self.after(shift), [shift.from, shift.to].map(|at| self.clusters[at as usize]));
        (left.nodes > 0).then(|| left.association() + joined.association() - from.association() - to.association())
    }

    fn apply(&mut self, shift: BoundaryMove) {
        [self.clusters[shift.from as usize], self.clusters[shift.to as usize]] = self.after(shift);
    }
}
