//! The graph as an annealing search sees it: directed, and without the nodes that are in a cluster already.
//!
//! An undirected edge counts as half its weight in each direction, so that one formula serves both kinds of graph.

use crate::cluster::start::nibble::walk_graph::on_grid;
use crate::error::Result;
use crate::graph::{ArcPair, INWARD, LazyGraph, NO_NODE, OUTWARD, RowBuffer};

/// The graph that a search runs on.
pub(crate) struct SearchGraph<'a> {
    pub(super) lazy_graph: &'a LazyGraph<'a>,
    /// Each node's cluster or `NO_NODE` while a graph is covered, and otherwise empty.
    pub(super) labels: &'a [u32],
    /// Each node's volume while a graph is covered, and otherwise empty.
    pub(super) volumes: &'a [f64],
}

impl<'a> SearchGraph<'a> {
    /// The whole graph, with every node free.
    pub(crate) fn whole(lazy_graph: &'a LazyGraph<'a>) -> Self {
        SearchGraph { lazy_graph, labels: &[], volumes: &[] }
    }

    /// Whether a node is in no cluster yet.
    #[inline]
    pub(super) fn is_free(&self, node: u32) -> bool {
        self.labels.get(node as usize).is_none_or(|&label| label == NO_NODE)
    }

    /// Visits each neighbour of a node, free or not.
    pub(super) fn for_each_neighbour(
        &self,
        node: u32,
        buffer: &mut RowBuffer,
        mut visit: impl FnMut(u32, ArcPair),
    ) -> Result<()> {
        let row = self.lazy_graph.row(node, buffer)?;
        let arrows = self.lazy_graph.arrows(node)?;
        let pairs = if arrows.is_some() { self.lazy_graph.direction_weights(node)? } else { Vec::new() };
        for (position, &neighbour) in row.targets.iter().enumerate() {
            let weight = if self.lazy_graph.is_weighted() { on_grid(row.weight(position)) } else { 1.0 };
            let weights = match arrows.map(|arrows| arrows.get(position)) {
                Some(OUTWARD) => ArcPair { outward: weight, inward: 0.0 },
                Some(INWARD) => ArcPair { outward: 0.0, inward: weight },
                Some(_) if !self.lazy_graph.is_weighted() => ArcPair { outward: 1.0, inward: 1.0 },
                Some(_) if !pairs.is_empty() => {
                    ArcPair { outward: on_grid(pairs[position].outward), inward: on_grid(pairs[position].inward) }
                }
                // The edge is undirected, or a file of version 1 keeps only the sum of its two directions.
                _ => ArcPair { outward: weight / 2.0, inward: weight / 2.0 },
            };
            visit(neighbour, weights);
        }
        Ok(())
    }

    /// A node's volume: the weight of its outgoing edges.
    pub(super) fn volume(&self, node: u32, buffer: &mut RowBuffer) -> Result<f64> {
        if let Some(&known) = self.volumes.get(node as usize) {
            return Ok(known);
        }
        if !self.lazy_graph.is_weighted() && !self.lazy_graph.is_directed() {
            return Ok(f64::from(self.lazy_graph.neighbour_count(node)?) / 2.0);
        }
        let mut volume = 0.0;
        self.for_each_neighbour(node, buffer, |_, weights| volume += weights.outward)?;
        Ok(volume)
    }
}
