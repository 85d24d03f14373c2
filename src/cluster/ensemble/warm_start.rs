//! Brings an earlier result up to date with a graph that has changed a little.

use crate::cluster::multilevel::{Eligible, Problem, Run, Solution, cycle_from, merge_clusters, moved, split_to_fit};
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::renumber;
use crate::storage::Steps;

/// If one node in this many moves, the start was not a result for nearly this graph, and cycles are needed after all.
const FAR_OFF_MOVED_PART: usize = 8;
/// What a merge must gain, for the share of all nodes that it gives another number.
const PRICE_OF_RENUMBERING: f64 = 0.004;

/// Moves nodes, and then merges whole clusters. Also returns what a further cycle promises, if one is to be considered.
///
/// A cycle would also trade parts between clusters, for gains that do not repay the nodes that change their number. It
/// follows only if the start was far off, or if the schedule combines runs in earnest, which renumbers anyway.
pub(super) fn warm_start<O: ObjectiveFunction>(
    problem: &Problem<O>,
    earlier: Vec<u32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<(Solution, Option<f64>)> {
    let nodes = problem.node_count();
    let earlier = split_to_fit(earlier, problem);
    let mut labels = moved(problem, Some(earlier.clone()), run)?;
    let moved_nodes = earlier.into_iter().zip(&labels).filter(|(old, new)| old != *new).count();
    renumber(&mut labels);
    let volumes = problem.cluster_volumes(&labels, |_| true);
    let has_giant_cluster = 2.0 * volumes.iter().copied().fold(0.0, f64::max) > volumes.into_iter().sum();
    if has_giant_cluster || moved_nodes * FAR_OFF_MOVED_PART > nodes {
        return Ok((cycle_from(problem, labels, true, run, steps)?, Some(f64::INFINITY)));
    }
    let price_per_node = PRICE_OF_RENUMBERING * problem.objective.gain_unit() / nodes as f64;
    let labels = merge_clusters(problem, labels, Eligible::Gaining { price_per_node }, 0, run.context)?;
    Ok((Solution::without_levels(labels), (run.schedule.runs > 1).then_some(f64::INFINITY)))
}
