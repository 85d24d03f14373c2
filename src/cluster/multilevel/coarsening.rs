//! Quick groups for the finest levels of a large graph, from singletons or from a start.

use super::clusters::Clusters;
use super::local_moving::move_nodes;
use super::presets::{COARSENED_ABOVE_ARCS, MAX_KEPT_SHARE, SINGLE_ROUND_DEGREE, SPARSE_DEGREE, StoppingRule};
use super::problem::Problem;
use super::refinement::{join_lone_nodes, refine};
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{ActiveSet, Adjacency, Grouping, Level, NO_NODE, RowAccess, fold_by_label, renumber};
use crate::storage::{Steps, filled};

/// Contracts a start's groups to the first level, unless they merge too few nodes to be worth one.
///
/// Where the groups leave most of the arcs of a large, dense graph, as a crawl's hubs make them do, the level would be
/// larger than the input. They are then grown by local moving first. In a large, sparse graph the nodes that are alone
/// join them first.
pub(crate) fn contract_start<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut groups: Vec<u32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Option<Level>> {
    if problem.sizes.is_some() {
        split_to_fit(&mut groups, problem);
    }
    let count = renumber(&mut groups);
    if count as f64 >= MAX_KEPT_SHARE * groups.len() as f64 {
        return Ok(None);
    }
    let graph = &problem.graph;
    if graph.arc_count() > COARSENED_ABOVE_ARCS {
        if is_sparse(graph) {
            [groups] = steps.labels(|| Ok([add_lone_nodes(problem, groups, run)?]))?;
        } else if leaves_most_arcs(graph, &groups) {
            [groups] = steps.labels(|| Ok([grow_groups(problem, groups, run)?]))?;
        }
    }
    problem.contract(Grouping::of(&groups), RowAccess::ByChunk, steps, run.context).map(Some)
}

/// Estimates whether a contraction would keep two thirds of the arcs, taking each group's longest row for its own.
fn leaves_most_arcs(graph: &Adjacency, groups: &[u32]) -> bool {
    let longest_rows = fold_by_label(groups, |node| graph.degree(node) as u32, u32::max);
    3 * longest_rows.into_iter().map(u64::from).sum::<u64>() > 2 * graph.arc_count()
}

/// Splits each group into parts that fit under the cap, in node order. A part is labelled with its first node.
pub(super) fn split_to_fit<O: ObjectiveFunction>(groups: &mut [u32], problem: &Problem<O>) {
    // For each group: the part that is being filled, and its size.
    let mut open_parts = filled(groups.len(), |_| [NO_NODE, 0]);
    for (group, node) in groups.iter_mut().zip(0..) {
        let [part, size] = &mut open_parts[*group as usize];
        if *part == NO_NODE || !problem.limit().allows(*size, problem.size(node)) {
            *part = node;
            *size = 0;
        }
        *group = *part;
        *size += problem.size(node);
    }
}

/// Whether a graph is coarsened by refinement alone.
pub(super) fn is_sparse(graph: &Adjacency) -> bool {
    graph.arc_count() < SPARSE_DEGREE * graph.node_count() as u64
}

/// Finds groups to contract quickly, without the two steps of local moving and refinement.
pub(super) fn coarsen<O: ObjectiveFunction>(problem: &Problem<O>, run: &Run) -> Result<Vec<u32>> {
    if !is_sparse(&problem.graph) {
        return grow(problem, Clusters::singletons(problem), run);
    }
    let mut groups = refine(problem, any_cluster, run)?;
    renumber(&mut groups);
    Ok(groups)
}

/// Coarsens a sparse graph as [`coarsen`] does, but from given groups, so that they need no level of their own.
fn add_lone_nodes<O: ObjectiveFunction>(problem: &Problem<O>, groups: Vec<u32>, run: &Run) -> Result<Vec<u32>> {
    let last_nodes = fold_by_label(&groups, |node| node, u32::max);
    let labels = filled(groups.len(), |node| last_nodes[groups[node] as usize]);
    drop((groups, last_nodes));
    let mut groups = join_lone_nodes(problem, Clusters::new(problem, labels, run.context)?, any_cluster, run)?;
    renumber(&mut groups);
    Ok(groups)
}

/// Puts all nodes in one cluster, for a refinement without borders.
fn any_cluster(_node: u32) -> u32 {
    0
}

/// Lets the nodes of given groups move for a few rounds.
pub(crate) fn grow_groups<O: ObjectiveFunction>(problem: &Problem<O>, groups: Vec<u32>, run: &Run) -> Result<Vec<u32>> {
    grow(problem, Clusters::new(problem, groups, run.context)?, run)
}

/// Grows groups by a few rounds of local moving.
fn grow<O: ObjectiveFunction>(problem: &Problem<O>, start: Clusters<O>, run: &Run) -> Result<Vec<u32>> {
    let graph = &problem.graph;
    let may_stop_early = !graph.is_level() && graph.arc_count() >= SINGLE_ROUND_DEGREE * graph.node_count() as u64;
    let sufficient_gain = if may_stop_early { run.preset.sufficient_coarsening_gain } else { f64::INFINITY };
    let grow_at = |factor: f64, start| {
        let problem = &problem.with_resolution(problem.objective.resolution() * factor);
        let active = ActiveSet::all(problem.node_count());
        Result::Ok(
            move_nodes(problem, start, active, StoppingRule::MostSettled { sufficient_gain }, run)?.clusters.labels,
        )
    };
    let caution = if problem.graph.is_level() { 1.0 } else { run.preset.coarsening_resolution_on_input };
    let mut groups = grow_at(run.preset.coarsening_resolution * caution, start)?;
    let count = renumber(&mut groups);
    // At a resolution that is high already, caution can keep every node alone.
    if caution > 1.0 && count as f64 >= MAX_KEPT_SHARE * groups.len() as f64 {
        groups = grow_at(run.preset.coarsening_resolution, Clusters::new(problem, groups, run.context)?)?;
        renumber(&mut groups);
    }
    Ok(groups)
}
