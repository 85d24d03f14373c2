//! One cycle of the search: local moving, refinement and contraction on the way up, and local moving on the way down.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::clusters::Clusters;
use super::coarsening::coarsen;
use super::local_moving::{Moved, move_nodes};
use super::presets::{COARSENED_ABOVE_ARCS, MIN_REFINED_PART};
use super::problem::Problem;
use super::refinement::refine;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Grouping, Level, RowAccess, label_bound, renumber};
use crate::parallel::for_each_range;
use crate::storage::{Steps, filled, zeroed};

/// A clustering, with the contractions that led to it.
pub(crate) struct Solution {
    pub(crate) labels: Vec<u32>,
    /// Finest first.
    pub(crate) levels: Vec<Level>,
}

impl Solution {
    pub(crate) fn without_levels(labels: Vec<u32>) -> Solution {
        Solution { labels, levels: Vec::new() }
    }
}

/// A solution that remembers its [`Problem::score`], which takes a pass and is often not needed.
pub(super) struct Scored {
    pub(super) solution: Solution,
    score: Option<f64>,
}

impl Scored {
    pub(super) fn new(solution: Solution) -> Scored {
        Scored { solution, score: None }
    }

    pub(super) fn score<O: ObjectiveFunction>(&mut self, problem: &Problem<O>, context: &Context) -> Result<f64> {
        match self.score {
            Some(score) => Ok(score),
            None => Ok(*self.score.insert(problem.score(&self.solution.labels, context)?)),
        }
    }
}

/// Runs one cycle. It starts on the last of `levels`, from `labels` or else from singletons, and ends on `finest`.
pub(crate) fn cycle<O: ObjectiveFunction>(
    finest: &Problem<O>,
    mut levels: Vec<Level>,
    labels: Option<Vec<u32>>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let coarsest_labels = ascend(finest, &mut levels, labels, run, steps)?;
    let [labels] = steps.labels(|| Ok([descend(finest, &levels, coarsest_labels, run)?]))?;
    Ok(Solution { labels, levels })
}

/// Adds levels until nothing merges any more. Returns the labels of the last.
///
/// Each node is alone there, unless the preset ends the ascent at a level that would hardly shrink.
pub(crate) fn ascend<O: ObjectiveFunction>(
    finest: &Problem<O>,
    levels: &mut Vec<Level>,
    mut labels: Option<Vec<u32>>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Vec<u32>> {
    loop {
        let problem = finest.on_coarsest(levels)?;
        let groups = if labels.is_none() && problem.graph.arc_count() > COARSENED_ABOVE_ARCS {
            let [groups] = steps.labels(|| Ok([coarsen(&problem, run)?]))?;
            groups
        } else {
            let moves_first = run.preset.moves_on_input || !levels.is_empty();
            let [clusters, groups] = steps.labels(|| move_and_refine(&problem, labels, moves_first, run))?;
            if label_bound(&groups) as f64 > run.preset.max_kept_share_of_level * groups.len() as f64 {
                return Ok(clusters);
            }
            labels = Some(labels_of_groups(&groups, clusters));
            groups
        };
        let grouping = Grouping::of(&groups);
        if grouping.count == groups.len() {
            return Ok(groups);
        }
        levels.push(problem.contract(grouping, RowAccess::ByChunk, steps, run.context)?);
    }
}

/// Projects the labels of the last of `levels` down to `finest`, with local moving on each level.
///
/// A coarse node without a neighbour in another cluster holds no such fine node either, so those are not visited.
pub(super) fn descend<O: ObjectiveFunction>(
    finest: &Problem<O>,
    levels: &[Level],
    labels: Vec<u32>,
    run: &Run,
) -> Result<Vec<u32>> {
    let mut activity = ActiveSet::all(labels.len());
    let mut clusters = Clusters::new(&finest.on_coarsest(levels)?, labels, run.context)?;
    for (index, level) in levels.iter().enumerate().rev() {
        let finer = finest.on_coarsest(&levels[..index])?;
        let map = level.map()?;
        clusters.labels = filled(map.len(), |node| clusters.labels[map[node] as usize]);
        activity = ActiveSet::new(map.len(), |node| activity.get(map[node]) != Activity::INTERIOR);
        Moved { clusters, activity } = move_nodes(&finer, clusters, activity, run.preset.moving_down, run)?;
        level.adjacency()?.release_pages();
    }
    renumber(&mut clusters.labels);
    Ok(clusters.labels)
}

/// Carries the labels of the last of `levels` down to the finest graph, as they are.
pub(crate) fn project(levels: &[Level], mut labels: Vec<u32>) -> Result<Vec<u32>> {
    for level in levels.iter().rev() {
        let map = level.map()?;
        labels = filled(map.len(), |node| labels[map[node] as usize]);
    }
    Ok(labels)
}

/// The cluster of each group, from those of the nodes. Each group must lie in one cluster.
pub(crate) fn labels_of_groups(groups: &[u32], labels: Vec<u32>) -> Vec<u32> {
    let group_labels = zeroed::<AtomicU32>(label_bound(groups));
    for_each_range(groups.len(), 1 << 16, &|nodes| {
        for (&group, &cluster) in groups[nodes.clone()].iter().zip(&labels[nodes]) {
            group_labels[group as usize].store(cluster, Relaxed);
        }
    });
    group_labels.into_iter().map(AtomicU32::into_inner).collect()
}

/// Returns the clusters after local moving, and the groups to contract, each of which lies in one cluster.
///
/// Given labels are refined as they are, unless it `moves_first`.
fn move_and_refine<O: ObjectiveFunction>(
    problem: &Problem<O>,
    labels: Option<Vec<u32>>,
    moves_first: bool,
    run: &Run,
) -> Result<[Vec<u32>; 2]> {
    let nodes = problem.node_count();
    let moved =
        |start| Ok(move_nodes(problem, start, ActiveSet::all(nodes), run.preset.moving_up, run)?.clusters.labels);
    let mut clusters = match labels {
        Some(labels) if !moves_first => Result::Ok(labels),
        Some(labels) => moved(Clusters::new(problem, labels, run.context)?),
        None => moved(Clusters::singletons(problem)),
    }?;
    let merged_by_moving = nodes - renumber(&mut clusters);
    if merged_by_moving > 0 && !run.deadline.has_passed() {
        let mut parts = refine(problem, |node| clusters[node as usize], run)?;
        let merged_by_refining = nodes - renumber(&mut parts);
        if merged_by_refining * MIN_REFINED_PART >= merged_by_moving {
            return Ok([clusters, parts]);
        }
    }
    Ok([clusters.clone(), clusters])
}
