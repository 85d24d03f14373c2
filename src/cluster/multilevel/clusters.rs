//! The state of a clustering while nodes move: labels, and each cluster's totals and size.

use bytemuck::{Pod, Zeroable};

use super::problem::{Node, Problem};
use super::size_limit::SizeLimit;
use crate::cluster::objective::{Move, ObjectiveFunction};
use crate::codec::encode_as_bytes;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Batch, MAX_NODES};
use crate::storage::filled;

/// A clustering of one level, with what the objective keeps of it.
#[derive(derive_more::AsMut)]
pub(crate) struct Clusters<O: ObjectiveFunction> {
    /// Each node's cluster.
    #[as_mut]
    pub(super) labels: Vec<u32>,
    pub(super) totals: Vec<O::Totals>,
    /// Empty if sizes are not tracked.
    pub(super) sizes: Vec<u32>,
    pub(super) global: O::Global,
}

/// The weight of a moving node's edges to the two clusters concerned.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MoveWeights {
    /// To the other nodes of the cluster that it leaves.
    pub(super) from: f64,
    /// To the cluster that it joins.
    pub(super) to: f64,
}

encode_as_bytes!(MoveWeights);

impl<O: ObjectiveFunction> Clusters<O> {
    /// The clusters that `labels` give. Without them, every node is a cluster of its own, with its number.
    pub(super) fn of(problem: &Problem<O>, labels: Option<Vec<u32>>, context: &Context) -> Result<Self> {
        let nodes = problem.node_count();
        let (totals, sizes) = match &labels {
            Some(labels) => (problem.cluster_totals(labels, context)?, problem.cluster_sizes(labels)),
            None => (
                filled(nodes, |node| problem.totals_of_node(node as u32)),
                problem.sizes.map_or(Vec::new(), |sizes| filled(nodes, |node| sizes.of(node as u32))),
            ),
        };
        let labels = labels.unwrap_or_else(|| problem.singletons());
        Ok(Clusters { global: problem.objective.global(&totals), labels, totals, sizes })
    }

    /// Adds an empty cluster and returns its number, unless the numbers have run out.
    pub(super) fn open_cluster(&mut self) -> Option<u32> {
        let number = self.totals.len();
        if number as u64 >= MAX_NODES {
            return None;
        }
        if number == self.totals.capacity() {
            // Doubling would pass the memory budget.
            self.totals.reserve_exact(number / 64 + 1024);
        }
        self.totals.push(O::Totals::zeroed());
        if !self.sizes.is_empty() {
            self.sizes.reserve_exact(self.totals.capacity() - number);
            self.sizes.push(0);
        }
        Some(number as u32)
    }

    /// Starts loading what the moves of a batch's nodes depend on.
    #[inline(always)]
    pub(super) fn prefetch_around(&self, batch: &Batch) {
        if !batch.prefetch(&self.totals, |target| self.labels[target as usize]) {
            batch.prefetch(&self.labels, |target| target);
        }
    }

    /// Whether a node of this size fits into a cluster.
    #[inline(always)]
    pub(super) fn has_room(&self, cluster: u32, size: u32, limit: SizeLimit) -> bool {
        self.sizes.get(cluster as usize).is_none_or(|&present| limit.allows(present, size))
    }

    /// The gain of moving a node. A cluster that does not exist yet counts as empty.
    #[inline(always)]
    pub(super) fn move_gain(&self, objective: &O, node: Node<O::Totals>, to: u32, weights: MoveWeights) -> f64 {
        let step = Move {
            node: node.totals,
            from: self.totals[self.labels[node.id as usize] as usize],
            to: self.totals.get(to as usize).copied().unwrap_or(O::Totals::zeroed()),
            weight_from: weights.from,
            weight_to: weights.to,
        };
        objective.move_gain(&step, &self.global)
    }

    #[inline(always)]
    pub(super) fn move_node(&mut self, node: Node<O::Totals>, to: u32, weights: MoveWeights) {
        let from = std::mem::replace(&mut self.labels[node.id as usize], to) as usize;
        let to = to as usize;
        self.totals[from] = O::without(self.totals[from], node.totals, weights.from);
        self.totals[to] = O::merged(self.totals[to], node.totals, weights.to);
        O::uncut(&mut self.global, node.totals, weights.to - weights.from);
        if node.size > 0 {
            self.sizes[from] -= node.size;
            self.sizes[to] += node.size;
        }
    }
}
