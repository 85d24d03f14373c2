//! What a walk walks on: the remainder graph, or a whole graph that is read only where it is reached.

use crate::error::Result;
use crate::graph::{Peek, Row, RowBuffer};

/// Weights are rounded to whole multiples of one part in this many of the heaviest. Taking an edge off
/// a volume then leaves exactly the rest.
const WEIGHT_GRID: f64 = (1u64 << 30) as f64;

pub(crate) fn on_grid(weight: f64) -> f64 {
    ((weight * WEIGHT_GRID + 0.5) as u64).max(1) as f64 / WEIGHT_GRID
}

pub(super) fn volume_on_grid(row: Row) -> f64 {
    (0..row.targets.len()).map(|at| on_grid(row.weight(at))).sum()
}

/// A node's edges to nodes that are present.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Degree {
    pub(super) neighbours: u32,
    pub(super) volume: f64,
}

pub(crate) trait Ground {
    /// Whether all that is present may be the answer, though its conductance is 0 / 0.
    const MAY_BE_TAKEN_WHOLE: bool;

    fn is_weighted(&self) -> bool;
    fn total_volume(&self) -> f64;
    fn is_present(&self, node: u32) -> bool;
    fn degree(&self, node: u32) -> Result<Degree>;
    /// May hold arcs to nodes that are not present.
    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>>;
}

impl Ground for Peek<'_> {
    const MAY_BE_TAKEN_WHOLE: bool = false;

    fn is_weighted(&self) -> bool {
        self.is_weighted()
    }

    fn total_volume(&self) -> f64 {
        self.volume_of_rows()
    }

    fn is_present(&self, _: u32) -> bool {
        true
    }

    fn degree(&self, node: u32) -> Result<Degree> {
        let neighbours = self.neighbour_count(node)?;
        let volume = match self.is_weighted() {
            true => volume_on_grid(self.row(node, &mut RowBuffer::default())?),
            false => f64::from(neighbours),
        };
        Ok(Degree { neighbours, volume })
    }

    fn row<'a>(&'a self, node: u32, buffer: &'a mut RowBuffer) -> Result<Row<'a>> {
        self.row(node, buffer)
    }
}
