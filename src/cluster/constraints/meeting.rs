//! Meets `-k` and `--min-size`, under the size cap.
//!
//! The resolution is searched for a few more clusters than are wanted, and the pairs that lose least are merged. Where
//! the limits on size allow no such merge, nodes are moved by force.

use itertools::Itertools;

use super::force;
use super::limits::Constraints;
use super::polish::polish;
use super::regroup::regroup_small;
use super::resolution_search::search_resolution;
use crate::cluster::multilevel::{Eligible, Problem, Run, merge_clusters};
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{components_within, label_bound, renumber};

/// How good a clustering with the right number of clusters is. Lower is better, and earlier fields count first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    small_clusters: usize,
    has_disconnected_cluster: bool,
    loss: f64,
}

/// Meets the constraints with connected clusters where that is possible, starting from connected ones.
pub(crate) fn meet<O: ObjectiveFunction>(
    constraints: Constraints,
    problem: &Problem<O>,
    mut labels: Vec<u32>,
    run: &Run,
) -> Result<Vec<u32>> {
    let context = run.context;
    let Some(count) = constraints.cluster_count else {
        labels = meet_by_merging(constraints, problem, labels, context)?;
        let may_have_pooled = constraints.min_size > 1 && constraints.has_cap();
        if may_have_pooled && has_disconnected_cluster(problem, &labels, context)? {
            context.notice("some clusters are not connected, so that --min-size and --max-size can hold");
        }
        return Ok(labels);
    };
    renumber(&mut labels);
    let at_other_resolution = search_resolution(problem, &labels, count, constraints, run)?;
    let at_given_resolution = (label_bound(&labels) >= count).then_some(labels);

    let mut best: Option<(Rank, Vec<u32>)> = None;
    // Growing the small clusters at any price suits a mesh, and wrecks a graph with hubs.
    let ways: &[bool] = if constraints.min_size > 1 { &[true, false] } else { &[false] };
    let starts = [at_given_resolution, at_other_resolution];
    for (start, &grows_small) in starts.iter().flatten().cartesian_product(ways) {
        let merged = merge_and_force(constraints, problem, start.clone(), grows_small, context)?;
        let labels = polish(constraints, problem, merged, context)?;
        let rank = Rank {
            small_clusters: constraints.count_small(&labels),
            has_disconnected_cluster: has_disconnected_cluster(problem, &labels, context)?,
            loss: -problem.score(&labels, context)?,
        };
        if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
            best = Some((rank, labels));
        }
    }
    let (rank, labels) = best.ok_or_else(|| Error::Impossible(format!("found no {count} clusters")))?;
    if rank.has_disconnected_cluster {
        context.notice("some clusters are not connected, so that -k and the limits on their size can hold");
    }
    constraints.notice_small(&labels, context);
    Ok(labels)
}

fn has_disconnected_cluster<O: ObjectiveFunction>(
    problem: &Problem<O>,
    labels: &[u32],
    context: &Context,
) -> Result<bool> {
    Ok(renumber(&mut components_within(&problem.graph, labels, context)?) > label_bound(labels))
}

/// Meets the constraints for clusters that need not be connected, and of which there are at least enough.
pub(crate) fn meet_by_merging<O: ObjectiveFunction>(
    constraints: Constraints,
    problem: &Problem<O>,
    labels: Vec<u32>,
    context: &Context,
) -> Result<Vec<u32>> {
    if constraints.cluster_count.is_none() && constraints.min_size == 1 {
        return Ok(labels);
    }
    let labels = merge_and_force(constraints, problem, labels, true, context)?;
    constraints.notice_small(&labels, context);
    Ok(labels)
}

/// Merges the small clusters and then any, down to the wanted number. Moves nodes by force where that is not enough.
fn merge_and_force<O: ObjectiveFunction>(
    constraints: Constraints,
    problem: &Problem<O>,
    mut labels: Vec<u32>,
    grows_small: bool,
    context: &Context,
) -> Result<Vec<u32>> {
    let cluster_count = constraints.cluster_count;
    renumber(&mut labels);
    if constraints.min_size > 1 {
        let small = constraints.small_clusters(&labels);
        labels = merge_clusters(problem, labels, small, cluster_count.unwrap_or(0), context)?;
    }
    if let Some(count) = cluster_count {
        labels = merge_clusters(problem, labels, Eligible::Any, count, context)?;
        force::dissolve_smallest(&problem.graph, &mut labels, count, constraints, context)?;
        if grows_small {
            force::fill_small(&problem.graph, &mut labels, constraints, context)?;
        }
    }
    if cluster_count.is_some() || constraints.has_cap() {
        regroup_small(&problem.graph, &mut labels, constraints, context)?;
    }
    Ok(labels)
}
