//! The order in which nodes are stored: the core and then the folded nodes, each block after block, and breadth
//! first within a block.
//!
//! Neighbours then tend to share a sector, and the nodes of a path a page. Memory: 12 bytes a node.

use std::cmp::Reverse;
use std::ops::Range;

use super::fold::{Folding, Role};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Groups, RowBuffer};
use crate::parallel::{in_order, ranges};
use crate::storage::zeroed;

/// The nodes that one task orders, on average.
const TASK_NODES: usize = 1 << 13;

/// The nodes' positions, with the counts that fall out of finding them.
pub(super) struct Order {
    /// The node at each position.
    pub(super) nodes: Vec<u32>,
    /// The position of each node.
    pub(super) positions: Vec<u32>,
    pub(super) core_nodes: u32,
    /// The number of pairs of blocks that an edge joins.
    pub(super) superedges: u64,
}

/// The nodes of some blocks in order, and how many later blocks each block has an edge to, in all.
#[derive(Default)]
struct OrderedBlocks {
    nodes: Vec<u32>,
    superedges: u64,
}

impl Order {
    pub(super) fn new(
        graph: &Adjacency,
        clustering: &Clustering,
        folding: &Folding,
        context: &Context,
    ) -> Result<Self> {
        let labels = clustering.labels();
        let blocks = clustering.cluster_count();
        let groups = Groups::new(graph, labels, blocks);
        let is_core = |node: u32| folding.role(node) == Role::Core;
        let core_nodes = (0..labels.len() as u32).filter(|&node| is_core(node)).count() as u32;
        let mut order =
            Order { nodes: zeroed(labels.len()), positions: zeroed(labels.len()), core_nodes, superedges: 0 };

        let order_blocks = |buffer: &mut RowBuffer, blocks: &Range<usize>| {
            let mut ordered = OrderedBlocks::default();
            for block in blocks.clone() {
                ordered.add_block(graph, groups.members(block as u32), labels, buffer);
            }
            ordered
        };
        let mut next_core = 0;
        let mut next_folded = core_nodes;
        context.phase("Ordering blocks", blocks as u64, "blocks");
        let tasks = ranges(blocks, (TASK_NODES * blocks / labels.len().max(1)).max(1));
        in_order(&tasks, order_blocks, |blocks, ordered| {
            for node in ordered.nodes {
                let next = if is_core(node) { &mut next_core } else { &mut next_folded };
                order.nodes[*next as usize] = node;
                order.positions[node as usize] = *next;
                *next += 1;
            }
            order.superedges += ordered.superedges;
            context.advance(blocks.len() as u64)
        })?;
        Ok(order)
    }
}

impl OrderedBlocks {
    /// Lists a block's members breadth first, from those of the highest degree.
    fn add_block(&mut self, graph: &Adjacency, members: &[u32], labels: &[u32], buffer: &mut RowBuffer) {
        let mut starts: Vec<u32> = (0..members.len() as u32).collect();
        starts.sort_by_cached_key(|&index| Reverse(graph.degree(members[index as usize]) as u32));
        let mut is_listed = vec![false; members.len()];
        let mut later_blocks = Vec::new();
        let mut explored = self.nodes.len();
        for start in starts.into_iter().map(|start| start as usize) {
            if !std::mem::replace(&mut is_listed[start], true) {
                self.nodes.push(members[start]);
            }
            while let Some(&node) = self.nodes.get(explored) {
                explored += 1;
                let block = labels[node as usize];
                for &other in graph.row(node, buffer).targets {
                    let other_block = labels[other as usize];
                    if other_block > block && later_blocks.last() != Some(&other_block) {
                        later_blocks.push(other_block);
                    } else if other_block == block
                        && let Ok(index) = members.binary_search(&other)
                        && !std::mem::replace(&mut is_listed[index], true)
                    {
                        self.nodes.push(other);
                    }
                }
            }
        }
        later_blocks.sort_unstable();
        later_blocks.dedup();
        self.superedges += later_blocks.len() as u64;
    }
}
