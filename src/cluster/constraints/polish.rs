//! Improves a clustering that meets the constraints, by moves that keep them.

use super::limits::Constraints;
use super::sizing::Size;
use crate::cluster::greedy::boundary::{BoundaryMove, BoundaryObjective, refine_boundary};
use crate::cluster::multilevel::merging::{Eligible, merge_clusters};
use crate::cluster::multilevel::problem::Problem;
use crate::cluster::objective::{Move, ObjectiveFunction};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{components_within, label_bound, renumber, sizes_of};

/// Moves nearly always end sooner.
const MAX_PASSES: u32 = 20;

/// Moves nodes at the boundaries, and merges the fragments that this cuts off into their neighbours.
///
/// If the constraints would suffer, `labels` is returned as it is.
pub(super) fn polish<O: ObjectiveFunction>(
    constraints: Constraints,
    problem: &Problem<O>,
    labels: Vec<u32>,
    context: &Context,
) -> Result<Vec<u32>> {
    let count = label_bound(&labels);
    let totals = problem.cluster_totals(&labels, context)?;
    let global = problem.objective.global(&totals);
    let mut objective =
        ConstrainedMoves { problem, constraints, totals, global, sizes: constraints.sizing.of_clusters(&labels) };
    let mut moved = labels.clone();
    refine_boundary(&problem.graph, &mut moved, &mut objective, MAX_PASSES, context)?;

    let mut components = components_within(&problem.graph, &moved, context)?;
    renumber(&mut components);
    let is_fragment = mark_fragments(&moved, &components, count);
    let merged = merge_clusters(problem, components, Eligible::Marked(is_fragment), count, context)?;
    let is_sound =
        label_bound(&merged) == count && constraints.count_small(&merged) <= constraints.count_small(&labels);
    Ok(if is_sound { merged } else { labels })
}

/// Marks every component but the largest of each of the `count` clusters.
fn mark_fragments(clusters: &[u32], components: &[u32], count: usize) -> Vec<bool> {
    let sizes = sizes_of(components);
    let mut largest_by_size = vec![(0, 0); count];
    for (&cluster, &component) in clusters.iter().zip(components) {
        let largest = &mut largest_by_size[cluster as usize];
        *largest = (*largest).max((sizes[component as usize], component));
    }
    let mut is_fragment = vec![true; sizes.len()];
    for (_, component) in largest_by_size {
        is_fragment[component as usize] = false;
    }
    is_fragment
}

/// The objective's gains, for the moves that keep every cluster within the limits.
struct ConstrainedMoves<'a, O: ObjectiveFunction> {
    problem: &'a Problem<'a, O>,
    constraints: Constraints<'a>,
    totals: Vec<O::Totals>,
    global: O::Global,
    sizes: Vec<Size>,
}

impl<O: ObjectiveFunction> ConstrainedMoves<'_, O> {
    fn with_totals(&self, step: BoundaryMove) -> Move<O::Totals> {
        Move {
            node: self.problem.totals_of_node(step.node),
            from: self.totals[step.from as usize],
            to: self.totals[step.to as usize],
            weight_from: step.weight_from,
            weight_to: step.weight_to,
        }
    }
}

impl<O: ObjectiveFunction> BoundaryObjective for ConstrainedMoves<'_, O> {
    /// The gain for each unit of the node's weight, so that one threshold serves every scale.
    fn gain(&self, step: BoundaryMove) -> Option<f64> {
        let is_allowed = self.constraints.can_spare(self.sizes[step.from as usize], step.node)
            && self.constraints.allows(self.sizes[step.to as usize] + self.constraints.sizing.of(step.node));
        is_allowed.then(|| self.problem.objective.move_gain(&self.with_totals(step), &self.global) / step.row_weight)
    }

    fn apply(&mut self, step: BoundaryMove) {
        let Move { node, from, to, weight_from, weight_to } = self.with_totals(step);
        self.totals[step.from as usize] = O::without(from, node, weight_from);
        self.totals[step.to as usize] = O::merged(to, node, weight_to);
        O::uncut(&mut self.global, node, weight_to - weight_from);
        self.sizes[step.from as usize] -= self.constraints.sizing.of(step.node);
        self.sizes[step.to as usize] += self.constraints.sizing.of(step.node);
    }
}
