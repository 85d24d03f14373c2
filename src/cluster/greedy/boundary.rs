//! Boundary refinement: moves the nodes at the clusters' boundaries one after another, and opens no new cluster.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer, Tally};

/// A smaller gain may be rounding, and could be undone for ever.
const MIN_GAIN: f64 = 1e-12;

/// A node's move to a neighbouring cluster.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryMove {
    pub(crate) node: u32,
    pub(crate) from: u32,
    pub(crate) to: u32,
    /// The weight of the node's edges to the other nodes of `from`.
    pub(crate) weight_from: f64,
    /// The weight of its edges to `to`.
    pub(crate) weight_to: f64,
    /// The weight of all its edges.
    pub(crate) row_weight: f64,
}

/// What the refinement improves, with its own record of the clusters.
pub(crate) trait BoundaryObjective {
    /// The gain of a move, or `None` if it is not allowed.
    fn gain(&self, step: BoundaryMove) -> Option<f64>;

    /// Updates the record for a move that is made.
    fn apply(&mut self, step: BoundaryMove);
}

/// Makes each boundary node's best move, pass after pass, until a pass makes none.
pub(crate) fn refine_boundary(
    graph: &Adjacency,
    labels: &mut [u32],
    objective: &mut impl BoundaryObjective,
    max_passes: u32,
    context: &Context,
) -> Result<()> {
    let mut may_be_on_boundary = vec![true; labels.len()];
    let mut buffer = RowBuffer::default();
    let mut tally = Tally::default();
    let mut other_clusters = Vec::new();
    for _ in 0..max_passes {
        context.phase("Refining the borders", None, "moves");
        let mut has_moved = false;
        for node in 0..labels.len() as u32 {
            if !may_be_on_boundary[node as usize] {
                continue;
            }
            context.check_cancelled()?;
            let row = graph.row(node, &mut buffer);
            let from = labels[node as usize];
            tally.add_all(row, |target| Some(labels[target as usize]));
            let mut weight_from = 0.0;
            let mut row_weight = 0.0;
            other_clusters.clear();
            tally.drain(|cluster, weight| {
                row_weight += weight;
                if cluster == from { weight_from = weight } else { other_clusters.push((cluster, weight)) }
            });
            may_be_on_boundary[node as usize] = !other_clusters.is_empty();

            let mut best = None;
            let mut best_gain = MIN_GAIN;
            for &(to, weight_to) in &other_clusters {
                let step = BoundaryMove { node, from, to, weight_from, weight_to, row_weight };
                if let Some(gain) = objective.gain(step).filter(|&gain| gain > best_gain) {
                    best = Some(step);
                    best_gain = gain;
                }
            }
            if let Some(step) = best {
                objective.apply(step);
                labels[node as usize] = step.to;
                has_moved = true;
                for &neighbour in row.targets {
                    may_be_on_boundary[neighbour as usize] = true;
                }
            }
        }
        if !has_moved {
            break;
        }
    }
    Ok(())
}
