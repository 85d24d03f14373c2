//! The order in which nodes are stored: block after block, and breadth first within each.
//!
//! Most inner edges then cost a few bits, and the nodes of a path tend to share a page.
//! Memory: 12 bytes a node.

use std::cmp::Reverse;
use std::ops::Range;

use super::supernodes::Address;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Groups, RowBuffer};
use crate::storage::{with_capacity, zeroed};

pub(super) struct Order<'a> {
    labels: &'a [u32],
    /// The node at each position.
    pub(super) nodes: Vec<u32>,
    offsets: Vec<u32>,
    firsts: Vec<u32>,
}

impl<'a> Order<'a> {
    pub(super) fn new(graph: &Adjacency, clustering: &'a Clustering, context: &Context) -> Result<Self> {
        let labels = clustering.labels();
        let count = clustering.cluster_count();
        let groups = Groups::new(graph, labels, count);
        let mut nodes = with_capacity(labels.len());
        let order_blocks = |buffer: &mut RowBuffer, blocks: Range<u32>| {
            blocks.flat_map(|block| breadth_first(graph, groups.members(block), labels, buffer)).collect::<Vec<_>>()
        };
        groups.map_reduce(context, "Ordering blocks", order_blocks, |ordered| {
            nodes.extend(ordered);
            Ok(())
        })?;
        let mut offsets = zeroed(labels.len());
        let mut firsts = vec![0];
        for block in nodes.chunk_by(|&a, &b| labels[a as usize] == labels[b as usize]) {
            for (&node, offset) in block.iter().zip(0..) {
                offsets[node as usize] = offset;
            }
            firsts.push(firsts[firsts.len() - 1] + block.len() as u32);
        }
        Ok(Order { labels, nodes, offsets, firsts })
    }

    pub(super) fn block_count(&self) -> u32 {
        self.firsts.len() as u32 - 1
    }

    pub(super) fn positions(&self, block: u32) -> Range<u32> {
        self.firsts[block as usize]..self.firsts[block as usize + 1]
    }

    pub(super) fn members(&self, block: u32) -> &[u32] {
        &self.nodes[self.firsts[block as usize] as usize..self.firsts[block as usize + 1] as usize]
    }

    pub(super) fn address(&self, node: u32) -> Address {
        Address { block: self.labels[node as usize], offset: self.offsets[node as usize] }
    }
}

/// From the nodes of highest degree, which most arcs of other blocks lead to, and which so get short offsets.
fn breadth_first(graph: &Adjacency, members: &[u32], labels: &[u32], buffer: &mut RowBuffer) -> Vec<u32> {
    let mut starts: Vec<usize> = (0..members.len()).collect();
    starts.sort_by_cached_key(|&at| Reverse(graph.degree(members[at])));
    let mut is_listed = vec![false; members.len()];
    let mut listed = Vec::new();
    let mut explored = 0;
    for start in starts {
        listed.extend((!std::mem::replace(&mut is_listed[start], true)).then_some(members[start]));
        while let Some(&node) = listed.get(explored) {
            let inside = graph
                .row(node, buffer)
                .targets
                .iter()
                .filter(|&&other| labels[other as usize] == labels[node as usize]);
            let is_new = |other: &&u32| {
                members.binary_search(other).is_ok_and(|at| !std::mem::replace(&mut is_listed[at], true))
            };
            listed.extend(inside.filter(is_new));
            explored += 1;
        }
    }
    listed
}
