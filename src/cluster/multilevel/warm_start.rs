//! Brings an earlier result up to date with a graph that has changed a little.

use super::clusters::Clusters;
use super::coarsening::split_to_fit;
use super::cycle::{Solution, cycle};
use super::local_moving::move_nodes;
use super::merging::{Eligible, merge_clusters};
use super::presets::{FAR_OFF_MOVED_PART, PRICE_OF_RENUMBERING};
use super::problem::Problem;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{ActiveSet, renumber};
use crate::storage::Steps;

/// The result of a warm start.
pub(super) struct WarmStart {
    pub(super) solution: Solution,
    /// Whether the labels were no result for nearly this graph, so that further cycles are worth their changes.
    pub(super) was_far_off: bool,
}

/// Moves nodes, and then merges whole clusters.
///
/// A cycle would also trade parts between clusters, for gains that do not repay the nodes that change their number.
pub(super) fn warm_start<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut earlier: Vec<u32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<WarmStart> {
    let nodes = problem.node_count();
    if problem.sizes.is_some() {
        split_to_fit(&mut earlier, problem);
    }
    renumber(&mut earlier);
    let start = Clusters::new(problem, earlier.clone(), run.context)?;
    let Clusters { mut labels, totals, .. } =
        move_nodes(problem, start, ActiveSet::all(nodes), run.preset.moving_up, run)?.clusters;

    let moved_nodes = earlier.into_iter().zip(&labels).filter(|(old, new)| old != *new).count();
    let volumes = || totals.iter().copied().map(O::volume);
    let has_giant_cluster = 2.0 * volumes().fold(0.0, f64::max) > volumes().sum();
    let was_far_off = has_giant_cluster || moved_nodes * FAR_OFF_MOVED_PART > nodes;
    drop(totals);

    renumber(&mut labels);
    let solution = if was_far_off {
        cycle(problem, Vec::new(), Some(labels), run, steps)?
    } else {
        let price_per_node = PRICE_OF_RENUMBERING * problem.objective.gain_unit() / nodes as f64;
        Solution::without_levels(merge_clusters(problem, labels, Eligible::Gaining { price_per_node }, 0, run.context)?)
    };
    Ok(WarmStart { solution, was_far_off })
}
