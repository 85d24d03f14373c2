//! The remainder graph: a bitmap and the degrees that are left, over the mapped file.
//!
//! Memory: 8 bytes a node, and 8 more with weights.

use rayon::prelude::*;

use super::ground::{Degree, Ground, on_grid, volume_on_grid};
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer};
use crate::storage::filled;

pub(super) struct Remainder<'a> {
    graph: &'a Adjacency<'a>,
    taken: Vec<u64>,
    /// 0 for a node that is taken.
    neighbours: Vec<u32>,
    /// Empty without weights.
    volumes: Vec<f64>,
    total_volume: f64,
    /// Each taken node's cluster, by one of its nodes.
    labels: Vec<u32>,
    buffer: RowBuffer,
}

impl<'a> Remainder<'a> {
    pub(super) fn new(graph: &'a Adjacency<'a>) -> Self {
        let nodes = graph.node_count();
        let volume = |buffer: &mut RowBuffer, node| volume_on_grid(graph.row(node, buffer));
        let weighed = 0..if graph.is_weighted() { nodes as u32 } else { 0 };
        let volumes: Vec<f64> =
            weighed.into_par_iter().with_min_len(1 << 12).map_init(RowBuffer::default, volume).collect();
        Remainder {
            graph,
            taken: vec![0; nodes.div_ceil(64)],
            neighbours: filled(nodes, |node| graph.degree(node as u32) as u32),
            total_volume: if graph.is_weighted() { volumes.iter().sum() } else { graph.arc_count() as f64 },
            volumes,
            labels: filled(nodes, |_| NO_NODE),
            buffer: RowBuffer::default(),
        }
    }

    /// How many neighbours each node has left.
    pub(super) fn neighbours(&self) -> &[u32] {
        &self.neighbours
    }

    /// Takes nodes that are present out, as one cluster. `loses` hears of each node that loses an edge,
    /// with the neighbours that it has left.
    pub(super) fn take(&mut self, cluster: &[u32], mut loses: impl FnMut(u32, u32)) {
        for &node in cluster {
            self.total_volume -= self.volume(node);
            self.taken[node as usize / 64] |= 1 << (node % 64);
            (self.labels[node as usize], self.neighbours[node as usize]) = (cluster[0], 0);
        }
        let Remainder { graph, taken, neighbours, volumes, total_volume, buffer, .. } = self;
        for &node in cluster {
            graph.row(node, buffer).for_each(|other, weight| {
                if !has(taken, other) {
                    neighbours[other as usize] -= 1;
                    let weight = if graph.is_weighted() { on_grid(weight) } else { 1.0 };
                    volumes.get_mut(other as usize).into_iter().for_each(|volume| *volume -= weight);
                    *total_volume -= weight;
                    loses(other, neighbours[other as usize]);
                }
            });
        }
    }

    #[inline(always)]
    fn volume(&self, node: u32) -> f64 {
        let neighbours = f64::from(self.neighbours[node as usize]);
        // Only the largest volumes are rounded, but one that was must not end at nothing.
        self.volumes.get(node as usize).map_or(neighbours, |volume| volume.max(neighbours * on_grid(0.0)))
    }

    /// Each node that is left becomes a cluster.
    pub(super) fn into_labels(mut self) -> Vec<u32> {
        self.labels.iter_mut().zip(0..).filter(|(label, _)| **label == NO_NODE).for_each(|(label, node)| *label = node);
        self.labels
    }
}

#[inline(always)]
fn has(bitmap: &[u64], node: u32) -> bool {
    bitmap[node as usize / 64] >> (node % 64) & 1 == 1
}

impl Ground for Remainder<'_> {
    const MAY_BE_TAKEN_WHOLE: bool = true;

    #[inline(always)]
    fn is_weighted(&self) -> bool {
        self.graph.is_weighted()
    }

    fn total_volume(&self) -> f64 {
        self.total_volume
    }

    #[inline(always)]
    fn is_present(&self, node: u32) -> bool {
        !has(&self.taken, node)
    }

    #[inline(always)]
    fn degree(&self, node: u32) -> Result<Degree> {
        Ok(Degree { neighbours: self.neighbours[node as usize], volume: self.volume(node) })
    }

    #[inline(always)]
    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>> {
        Ok(self.graph.row(node, buffer))
    }
}
