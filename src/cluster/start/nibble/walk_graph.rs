//! The graph that a walk of Modified Nibble runs on, the paper's G′.
//!
//! It is the remainder of a graph that is being covered, or a whole graph that is read only where it is reached.

use crate::error::Result;
use crate::graph::{LazyGraph, Row, RowBuffer};

/// The number and the weight of a node's edges to nodes that are present.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Degree {
    pub(super) neighbours: u32,
    pub(super) volume: f64,
}

/// A graph from which some nodes may have been taken.
pub(crate) trait WalkGraph {
    /// Whether all that is present may be one cluster, though its conductance is 0 / 0.
    const MAY_BE_TAKEN_WHOLE: bool;

    /// The sum of the volumes of the nodes that are present.
    fn total_volume(&self) -> f64;

    /// Whether a node has not been taken.
    fn is_present(&self, node: u32) -> bool;

    fn degree(&self, node: u32) -> Result<Degree>;

    /// Reads a node's row, which may hold arcs to nodes that are not present.
    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>>;
}

impl WalkGraph for LazyGraph<'_> {
    const MAY_BE_TAKEN_WHOLE: bool = false;

    fn total_volume(&self) -> f64 {
        self.volume_of_rows()
    }

    fn is_present(&self, _: u32) -> bool {
        true
    }

    fn degree(&self, node: u32) -> Result<Degree> {
        let neighbours = self.neighbour_count(node)?;
        let volume = if self.is_weighted() {
            volume_on_grid(self.row(node, &mut RowBuffer::default())?)
        } else {
            f64::from(neighbours)
        };
        Ok(Degree { neighbours, volume })
    }

    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>> {
        LazyGraph::row(self, node, buffer)
    }
}

/// The number of grid points up to the heaviest edge, whose weight is 1.
const GRID_POINTS: f64 = (1u64 << 30) as f64;

/// Rounds a weight to the nearest grid point above 0, so that taking an edge off a volume leaves exactly the rest.
pub(crate) fn on_grid(weight: f64) -> f64 {
    ((weight * GRID_POINTS + 0.5) as u64).max(1) as f64 / GRID_POINTS
}

/// Sums the rounded weights of a row.
pub(super) fn volume_on_grid(row: Row) -> f64 {
    (0..row.targets.len()).map(|position| on_grid(row.weight(position))).sum()
}
