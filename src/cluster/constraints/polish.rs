//! Improves a clustering that meets the constraints, by moves that keep them.

use super::limits::{Constraints, Room, Size};
use crate::cluster::greedy::boundary::{BoundaryMove, BoundaryObjective, refine_boundary};
use crate::cluster::greedy::fragments::{free_fragments, place_nodes};
use crate::cluster::multilevel::Problem;
use crate::cluster::objective::{Move, ObjectiveFunction};
use crate::context::Context;
use crate::error::Result;
use crate::graph::NO_NODE;

/// Moves nearly always end sooner.
const MAX_PASSES: u32 = 20;

/// Moves nodes at the boundaries, and gives the fragments that this cuts off to their neighbours.
///
/// If the constraints would suffer, `labels` is returned as it is.
pub(super) fn polish<O: ObjectiveFunction>(
    constraints: Constraints,
    problem: &Problem<O>,
    labels: Vec<u32>,
    context: &Context,
) -> Result<Vec<u32>> {
    let totals = problem.cluster_totals(&labels, context)?;
    let global = problem.objective.global(&totals);
    let mut objective =
        ConstrainedMoves { problem, constraints, totals, global, sizes: constraints.sizing.of_clusters(&labels) };
    let mut moved = labels.clone();
    refine_boundary(&problem.graph, &mut moved, &mut objective, MAX_PASSES, context)?;

    let with_fragments = moved.clone();
    let freed = free_fragments(&problem.graph, &mut moved, context)?;
    let mut room = Room { constraints, sizes: objective.sizes };
    for &node in &freed {
        room.sizes[with_fragments[node as usize] as usize] -= constraints.sizing.of(node);
    }
    place_nodes(&problem.graph, &mut moved, &freed, &mut room, context)?;
    let is_sound = !moved.contains(&NO_NODE) && constraints.count_small(&moved) <= constraints.count_small(&labels);
    Ok(if is_sound { moved } else { labels })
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
