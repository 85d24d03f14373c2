//! A node's edges, counted by the block that they lead to.

use crate::graph::{Row, Tally};

/// Up to this length, searching the blocks met so far is faster than hashing.
const SHORT_ROW: usize = 12;

/// Some of a node's edges, which all lead to one block.
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    pub(super) block: u32,
    pub(super) edges: u32,
}

/// The edges of one node, and the buffers in which they are counted.
#[derive(Default)]
pub(super) struct NodeEdges {
    /// The edges to each other block, in the order of the row.
    pub(super) outward: Vec<Bundle>,
    /// The number of edges within the node's own block.
    pub(super) inward: u32,
    /// The weight of the edges to each block, its own included. Empty if weights do not count.
    weights: Vec<(u32, f64)>,
    tally: Tally,
}

impl NodeEdges {
    /// Counts the row of a node in block `own`. A weight is a number of edges of the input.
    #[inline(always)]
    pub(super) fn count(&mut self, row: Row, own: u32, labels: &[u32]) {
        let outward = &mut self.outward;
        let mut inward = 0u32;
        outward.clear();
        if row.targets.len() <= SHORT_ROW {
            row.for_each(|target, weight| {
                let block = labels[target as usize];
                let edges = weight as u32;
                if block == own {
                    inward = inward.saturating_add(edges);
                } else if let Some(bundle) = outward.iter_mut().find(|bundle| bundle.block == block) {
                    bundle.edges = bundle.edges.saturating_add(edges);
                } else {
                    outward.push(Bundle { block, edges });
                }
            });
        } else {
            self.tally.add_all(row, |target| Some(labels[target as usize]));
            self.tally.drain(|block, weight| {
                if block == own { inward = weight as u32 } else { outward.push(Bundle { block, edges: weight as u32 }) }
            });
        }
        self.inward = inward;
    }

    /// Sums the node's row in the graph with weights.
    pub(super) fn weigh(&mut self, row: Row, labels: &[u32]) {
        self.tally.add_all(row, |target| Some(labels[target as usize]));
        self.tally.entries().clone_into(&mut self.weights);
        self.tally.clear();
    }

    /// The number of edges to another block.
    #[inline(always)]
    pub(super) fn to(&self, block: u32) -> u32 {
        self.outward.iter().map(|bundle| if bundle.block == block { bundle.edges } else { 0 }).sum()
    }

    /// What the cut grows by, in weight if that counts, if the node moves to a block that it has `edges` to.
    #[inline(always)]
    pub(super) fn cut_by_move(&self, from: u32, to: u32, edges: u32) -> f32 {
        if self.weights.is_empty() {
            return self.inward as f32 - edges as f32;
        }
        let change =
            |&(block, weight): &(u32, f64)| weight * f64::from(i32::from(block == from) - i32::from(block == to));
        self.weights.iter().map(change).sum::<f64>() as f32
    }

    /// Whether at least as many edges leave the block as stay in it.
    #[inline(always)]
    pub(super) fn lead_mostly_out(&self) -> bool {
        self.outward.iter().map(|bundle| u64::from(bundle.edges)).sum::<u64>() >= u64::from(self.inward)
    }
}
