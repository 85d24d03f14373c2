//! Modified Nibble's remainder graph (G′ in Figure 2): the nodes that are in no cluster yet.
//!
//! The edges stay in the mapped file; only a bitmap and the degrees that are left are kept beside it.
//! Memory: 8 bytes a node, and 8 more with weights.

use super::walk_graph::{Degree, WalkGraph, on_grid, volume_on_grid};
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer, fill_with_singles};
use crate::storage::filled;

/// A graph from which clusters are taken out one by one.
pub(super) struct Remainder<'a> {
    graph: &'a Adjacency<'a>,
    /// A bit for each node, set once it is in a cluster.
    taken: Vec<u64>,
    /// How many neighbours each node has left, or 0 if it is taken.
    neighbour_counts: Vec<u32>,
    /// The volume that each node has left. It is empty in an unweighted graph.
    volumes: Vec<f64>,
    total_volume: f64,
    /// Each taken node's cluster, by one of its nodes.
    labels: Vec<u32>,
    buffer: RowBuffer,
}

impl<'a> Remainder<'a> {
    /// Starts with the whole graph.
    pub(super) fn new(graph: &'a Adjacency<'a>) -> Self {
        let nodes = graph.node_count();
        let volumes = if graph.is_weighted() { graph.map_rows(volume_on_grid) } else { Vec::new() };
        Remainder {
            graph,
            taken: vec![0; nodes.div_ceil(64)],
            neighbour_counts: filled(nodes, |node| graph.degree(node as u32) as u32),
            total_volume: if graph.is_weighted() { volumes.iter().sum() } else { graph.arc_count() as f64 },
            volumes,
            labels: filled(nodes, |_| NO_NODE),
            buffer: RowBuffer::default(),
        }
    }

    /// How many neighbours each node has left.
    pub(super) fn neighbour_counts(&self) -> &[u32] {
        &self.neighbour_counts
    }

    /// Takes nodes that are present out of the graph, as one cluster (step 4 of Figure 2).
    ///
    /// `on_edge_lost` is called with each node that loses an edge, and the number of neighbours that it has left.
    pub(super) fn take(&mut self, cluster: &[u32], mut on_edge_lost: impl FnMut(u32, u32)) {
        for &node in cluster {
            self.total_volume -= self.volume(node);
            self.taken[node as usize / 64] |= 1 << (node % 64);
            self.labels[node as usize] = cluster[0];
            self.neighbour_counts[node as usize] = 0;
        }
        let Remainder { graph, taken, neighbour_counts, volumes, total_volume, buffer, .. } = self;
        for &node in cluster {
            graph.row(node, buffer).for_each(|other, weight| {
                if !is_set(taken, other) {
                    neighbour_counts[other as usize] -= 1;
                    let weight = if graph.is_weighted() { on_grid(weight) } else { 1.0 };
                    if let Some(volume) = volumes.get_mut(other as usize) {
                        *volume -= weight;
                    }
                    *total_volume -= weight;
                    on_edge_lost(other, neighbour_counts[other as usize]);
                }
            });
        }
    }

    /// The weight of the edges that a node has left.
    #[inline(always)]
    fn volume(&self, node: u32) -> f64 {
        let neighbours = f64::from(self.neighbour_counts[node as usize]);
        match self.volumes.get(node as usize) {
            // The largest volumes are rounded, and could reach 0 while edges are left. Each weighs at least a grid step.
            Some(volume) => volume.max(neighbours * on_grid(0.0)),
            None => neighbours,
        }
    }

    /// Returns each node's cluster. Each node that is left becomes one of its own.
    pub(super) fn into_labels(mut self) -> Vec<u32> {
        fill_with_singles(&mut self.labels);
        self.labels
    }
}

#[inline(always)]
fn is_set(bitmap: &[u64], node: u32) -> bool {
    bitmap[node as usize / 64] >> (node % 64) & 1 == 1
}

impl WalkGraph for Remainder<'_> {
    const MAY_BE_TAKEN_WHOLE: bool = true;

    fn total_volume(&self) -> f64 {
        self.total_volume
    }

    #[inline(always)]
    fn is_present(&self, node: u32) -> bool {
        !is_set(&self.taken, node)
    }

    #[inline(always)]
    fn degree(&self, node: u32) -> Result<Degree> {
        Ok(Degree { neighbours: self.neighbour_counts[node as usize], volume: self.volume(node) })
    }

    #[inline(always)]
    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>> {
        Ok(self.graph.row(node, buffer))
    }
}
