//! Modularity and CPM in one form: the weight inside clusters, less a penalty times half the sum of
//! the clusters' squared masses. A node's mass is its weighted degree for modularity, and 1 for CPM.

use rayon::prelude::*;

use crate::cluster::{ClusterOptions, Objective};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Level, Row, RowBuffer, label_bound};
use crate::storage::{filled, zeroed};

/// The objective on one graph: the input, or a level.
pub(crate) struct Problem<'a> {
    pub(crate) graph: Adjacency<'a>,
    pub(crate) masses: &'a [f64],
    pub(super) penalty: f64,
    /// The input's total edge weight, by which gains are put on the scale of modularity.
    pub(super) total_weight: f64,
}

/// The masses of the input's nodes.
pub(crate) fn masses(graph: &Graph, objective: Objective, context: &Context) -> Result<Vec<f64>> {
    if objective == Objective::Cpm {
        return Ok(filled(graph.node_count(), |_| 1.0));
    }
    let mut masses = graph.volumes(context)?;
    if graph.info().weighted {
        // On this grid every sum of masses is exact: a cluster that empties weighs exactly nothing.
        let total = 2.0 * total_weight(graph);
        let quantum = f64::from_bits(total.to_bits() & f64::INFINITY.to_bits()) * f64::EPSILON * 4.0;
        masses.par_iter_mut().for_each(|mass| *mass = (*mass / quantum).round().max(1.0) * quantum);
    }
    Ok(masses)
}

fn total_weight(graph: &Graph) -> f64 {
    if graph.info().edges == 0 { 1.0 } else { graph.info().total_weight * graph.weight_scale() }
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        masses: &'a [f64],
        options: &ClusterOptions,
        context: &Context,
    ) -> Result<Self> {
        let (total_weight, nodes) = (total_weight(graph), graph.node_count() as f64);
        let penalty = match (options.resolved_objective(), options.resolution) {
            (Objective::Cpm, Some(resolution)) => resolution * graph.weight_scale(),
            (Objective::Cpm, None) => total_weight / (nodes * (nodes - 1.0) / 2.0).max(1.0),
            (_, resolution) => resolution.unwrap_or(1.0) / (2.0 * total_weight),
        };
        // No larger penalty changes a decision, and this one times two masses is still finite.
        Ok(Problem { graph: graph.adjacency(context)?, masses, penalty: penalty.min(1e100), total_weight })
    }

    /// The same objective on a contraction.
    pub(crate) fn on<'b>(&self, level: &'b Level) -> Result<Problem<'b>> {
        Ok(Problem {
            graph: level.adjacency()?,
            masses: level.masses()?,
            penalty: self.penalty,
            total_weight: self.total_weight,
        })
    }

    /// The same objective on the last of `levels`, or on this graph if there are none.
    pub(crate) fn on_top_of<'b>(&'b self, levels: &'b [Level]) -> Result<Problem<'b>> {
        levels.last().map_or_else(|| Ok(Problem { graph: self.graph.clone(), ..*self }), |level| self.on(level))
    }

    /// The summed masses of the clusters.
    pub(super) fn cluster_masses(&self, labels: &[u32]) -> Vec<f64> {
        let mut sums = zeroed(label_bound(labels));
        labels.iter().zip(self.masses).for_each(|(&label, mass)| sums[label as usize] += mass);
        sums
    }

    /// The objective's value, up to a constant that is the same on every level.
    pub(crate) fn score(&self, labels: &[u32], context: &Context) -> Result<f64> {
        let cut_of = |(buffer, across): &mut (RowBuffer, Vec<u32>), nodes: std::ops::Range<u32>| {
            let cut_at = |node| {
                let row = self.graph.row(node, buffer);
                across.clear();
                across.extend(row.targets.iter().map(|&target| labels[target as usize]));
                Row { targets: across, ..row }.weight_to_and_not_to(labels[node as usize]).1
            };
            nodes.map(cut_at).sum::<f64>()
        };
        let mut cut = 0.0;
        self.graph.scan(context, "Scoring", cut_of, |found| {
            cut += found;
            Ok(())
        })?;
        let squares: f64 = self.cluster_masses(labels).iter().map(|mass| mass * mass).sum();
        Ok(1.0 - (cut + self.penalty * squares) / (2.0 * self.total_weight))
    }
}
