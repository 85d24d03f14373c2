//! The volumes of a graph's nodes, rounded so that their sums are exact.
//!
//! Exact sums do not depend on their order, and a cluster that empties has a volume of exactly 0. So has a node whose
//! edges are too light to show beside the total: rounding it up would make it seem to gain nothing by joining others.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, label_bound, sum_by_label};
use crate::parallel::for_each_item;

/// The multiples of a power of two that is so large that any sum of them up to a given total is exact.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    step: f64,
}

impl Grid {
    /// The finest grid for sums up to `total`, with room for the rounding of their terms.
    pub(crate) fn for_total(total: f64) -> Grid {
        let power_of_two_below = f64::from_bits(total.to_bits() & f64::INFINITY.to_bits());
        Grid { step: power_of_two_below * f64::EPSILON * 4.0 }
    }

    /// The nearest point of the grid.
    pub(crate) fn round(self, value: f64) -> f64 {
        (value / self.step).round() * self.step
    }

    /// Rounds each value to the nearest point of the grid.
    pub(crate) fn round_all(self, values: &mut [f64]) {
        for_each_item(values, |_, value| *value = self.round(*value));
    }
}

/// The weight of all edges in the scale of the rows, or 1 if there are none.
pub(super) fn total_weight(graph: &Graph) -> f64 {
    if graph.info().edges == 0 { 1.0 } else { graph.info().total_weight * graph.weight_scale() }
}

/// For each part, the factor on its nodes' `volumes` under which a penalty on products of two is that of a graph of its own.
///
/// Modularity's penalty is inversely proportional to the total volume.
pub(super) fn own_scales(parts: &[u32], volumes: impl Iterator<Item = f64>) -> Vec<f64> {
    let totals = sum_by_label(parts, volumes, label_bound(parts));
    let total: f64 = totals.iter().sum();
    totals.into_iter().map(|own| if own > 0.0 { (total / own).sqrt() } else { 1.0 }).collect()
}

/// Multiplies each volume by the scale of its node's part, and rounds it so that sums stay exact.
pub(super) fn rescale(volumes: &mut [f64], scale_of: impl Fn(usize) -> f64) {
    for (node, volume) in volumes.iter_mut().enumerate() {
        *volume *= scale_of(node);
    }
    let total: f64 = volumes.iter().sum();
    Grid::for_total(if total.is_normal() { total } else { 1.0 }).round_all(volumes);
}

/// Each node's weighted degree, loops counting twice.
pub(super) fn exact_volumes(graph: &Graph, context: &Context) -> Result<Vec<f64>> {
    let mut volumes = graph.volumes(context)?;
    if graph.info().weighted {
        Grid::for_total(2.0 * total_weight(graph)).round_all(&mut volumes);
    }
    Ok(volumes)
}
