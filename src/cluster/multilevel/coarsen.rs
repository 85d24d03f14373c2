//! The two coarseners of an objective that is a sum over clusters, and the cycles that are made of them.

use super::clusters::Clusters;
use super::cycle::{Ascent, Coarsener, Solution};
use super::guide::Guide;
use super::problem::Problem;
use super::refine::leiden::refine;
use super::refine::local_moving::{LocalMoving, grow_groups, move_nodes};
use super::rough;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{ActiveSet, Adjacency, NO_NODE, fold_by_label, label_bound, renumber};
use crate::storage::{Steps, filled};

/// Quick coarsening ends at a level with so few arcs that Leiden's takes only milliseconds.
const FEW_ARCS: u64 = 200_000;
/// A contraction that keeps this share of the nodes does not repay its passes, where cheaper ways are left.
pub(crate) const MAX_KEPT_SHARE: f64 = 0.85;
/// A start's groups first grow by moves if contracting them would keep this share of a pass's work.
const MAX_KEPT_WORK: f64 = 0.7;
/// A large level is the last if less than one part in this many of its nodes merge.
const MIN_MERGED_PART: usize = 20;
/// A refinement that does less than one part in this many of the merging is skipped, which bounds the number of levels.
const MIN_REFINED_PART: usize = 10;

/// Climbs from the `groups` of a start, or from single nodes, until nothing merges any more.
pub(crate) fn ascend_afresh<O: ObjectiveFunction>(
    problem: &Problem<O>,
    groups: Option<Vec<u32>>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Ascent> {
    let ascent = Ascent::new(groups).coarsen(problem, Quick { run, depth: 0 }, steps, run.context)?;
    // Groups too many for a level have just been moved, unless that was by a guide or with caution.
    let has_moved = O::HAS_SMALL_CLUSTERS && ascent.clusters.is_some() && !ascent.levels.is_empty();
    ascent.coarsen(problem, Leiden { run, has_moved }, steps, run.context)
}

/// Runs a cycle from single nodes.
pub(crate) fn fresh_cycle<O: ObjectiveFunction>(
    problem: &Problem<O>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    ascend_afresh(problem, None, run, steps)?.descend(problem, &LocalMoving(run), steps)
}

/// Runs a cycle from given clusters. If their nodes have just been moved, it begins by refining them.
pub(crate) fn cycle_from<O: ObjectiveFunction>(
    problem: &Problem<O>,
    clusters: Vec<u32>,
    has_moved: bool,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let ascent = Ascent::new(Some(clusters)).coarsen(problem, Leiden { run, has_moved }, steps, run.context)?;
    ascent.descend(problem, &LocalMoving(run), steps)
}

/// Contracts the clusters of a few rough rounds of local moving, as Louvain does. What that gets wrong at so fine a
/// scale is put right on the way down, by visiting the boundaries alone.
struct Quick<'a> {
    run: &'a Run<'a>,
    /// The number of levels below the next.
    depth: usize,
}

impl<O: ObjectiveFunction> Coarsener<O> for Quick<'_> {
    fn groups(
        &mut self,
        level: &Problem<O>,
        start: &mut Option<Vec<u32>>,
        steps: &mut Steps,
    ) -> Result<Option<Vec<u32>>> {
        let run = self.run;
        let depth = self.depth;
        self.depth += 1;
        let needs_guide = depth == 0 && O::IS_GUIDED;
        if start.is_none() && !needs_guide && level.graph.arc_count() <= FEW_ARCS {
            return Ok(None);
        }
        let start_groups = start.take().map(|groups| split_to_fit(groups, level));
        if start_groups.as_ref().is_some_and(|groups| shrinks_enough(&level.graph, groups)) {
            return Ok(start_groups);
        }
        let caution = if O::HAS_SMALL_CLUSTERS { 1.0 } else { run.schedule.caution };
        let caution = if level.graph.is_level() { caution.sqrt() } else { caution };
        let level = &level.with_resolution(level.objective.resolution() * caution);
        let [groups] = steps.labels(|| {
            if level.sizes.is_none() && depth < level.objective.guided_levels() {
                return Ok([rough::grow_groups(level, start_groups, run)?]);
            }
            if needs_guide {
                return Ok([grow_groups(&Guide::of(level).problem(level), start_groups, run)?]);
            }
            Ok([grow_groups(level, start_groups, run)?])
        })?;
        if label_bound(&groups) as f64 >= MAX_KEPT_SHARE * groups.len() as f64 {
            *start = Some(groups);
            return Ok(None);
        }
        Ok(Some(groups))
    }
}

/// Estimates whether a start's groups are worth a level as they are, taking each one's longest row for its own.
fn shrinks_enough(graph: &Adjacency, groups: &[u32]) -> bool {
    let longest_rows = fold_by_label(groups, |node| graph.work_at(node) as u32, u32::max);
    (longest_rows.into_iter().map(f64::from).sum::<f64>()) < MAX_KEPT_WORK * graph.work() as f64
}

/// Moves nodes, and contracts the parts that refining their clusters gives (Traag, Waltman and van Eck, 2019).
struct Leiden<'a> {
    run: &'a Run<'a>,
    /// Whether the nodes of the next level have just been moved.
    has_moved: bool,
}

impl<O: ObjectiveFunction> Coarsener<O> for Leiden<'_> {
    fn groups(
        &mut self,
        level: &Problem<O>,
        clusters: &mut Option<Vec<u32>>,
        steps: &mut Steps,
    ) -> Result<Option<Vec<u32>>> {
        let run = self.run;
        let has_moved = std::mem::take(&mut self.has_moved);
        let nodes = level.node_count();
        let start = clusters.take();
        let [labels, groups] = steps.labels(|| {
            let mut labels = match start {
                Some(labels) if has_moved => labels,
                start => moved(level, start, run)?,
            };
            let merged_by_moving = nodes - renumber(&mut labels);
            if is_worth_level(&level.graph, merged_by_moving) && !run.deadline.has_passed() {
                let mut parts = refine(level, |node| labels[node as usize], run)?;
                if (nodes - renumber(&mut parts)) * MIN_REFINED_PART >= merged_by_moving {
                    return Ok([labels, parts]);
                }
            }
            Ok([labels.clone(), labels])
        })?;
        let has_converged = !is_worth_level(&level.graph, nodes - label_bound(&labels));
        *clusters = Some(labels);
        let max_kept_share = if O::HAS_SMALL_CLUSTERS { MAX_KEPT_SHARE } else { 1.0 };
        Ok((!has_converged && (label_bound(&groups) as f64) < max_kept_share * nodes as f64).then_some(groups))
    }
}

/// Whether merging so many nodes is worth another level. On a large graph the last few would each cost as much as this.
fn is_worth_level(graph: &Adjacency, merged: usize) -> bool {
    let is_many_of = |nodes: usize| merged * MIN_MERGED_PART > nodes;
    merged > 0
        && (graph.arc_count() <= FEW_ARCS || is_many_of(graph.node_count()) || is_many_of(graph.nodes_with_edges()))
}

/// Moves all nodes as on the way up, from given clusters or from single nodes.
pub(crate) fn moved<O: ObjectiveFunction>(level: &Problem<O>, start: Option<Vec<u32>>, run: &Run) -> Result<Vec<u32>> {
    let mut clusters = Clusters::of(level, start, run.context)?;
    move_nodes(level, &mut clusters, &ActiveSet::all(level.node_count()), run.schedule.min_gain_upwards, run)?;
    Ok(clusters.labels)
}

/// Splits each group into parts that fit under the cap, in node order, and numbers them without gaps.
pub(crate) fn split_to_fit<O: ObjectiveFunction>(mut groups: Vec<u32>, problem: &Problem<O>) -> Vec<u32> {
    if problem.sizes.is_some() {
        // For each group: the first node of the part that is being filled, and its size.
        let mut open_parts = filled(groups.len(), |_| [NO_NODE, 0]);
        for (group, node) in groups.iter_mut().zip(0..) {
            let [part, size] = &mut open_parts[*group as usize];
            if *part == NO_NODE || !problem.limit.allows(*size, problem.size(node)) {
                *part = node;
                *size = 0;
            }
            *group = *part;
            *size += problem.size(node);
        }
    }
    renumber(&mut groups);
    groups
}
