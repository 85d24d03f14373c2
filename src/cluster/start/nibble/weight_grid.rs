//! Rounds edge weights to a grid, so that taking an edge off a volume leaves exactly the rest.

use crate::graph::Row;

/// The number of grid points up to the heaviest edge, whose weight is 1.
const GRID_POINTS: f64 = (1u64 << 30) as f64;

/// Rounds a weight to the nearest grid point above 0.
pub(crate) fn on_grid(weight: f64) -> f64 {
    ((weight * GRID_POINTS + 0.5) as u64).max(1) as f64 / GRID_POINTS
}

/// Sums the rounded weights of a row.
pub(super) fn volume_on_grid(row: Row) -> f64 {
    (0..row.targets.len()).map(|position| on_grid(row.weight(position))).sum()
}
