//! Looks for a clustering with one giant cluster.
//!
//! In a social graph with a dense core, the map equation is least with the whole core in one cluster and small ones
//! around it. Local search gets stuck on both sides of that:
//!
//! - The first merges of the core's clusters lose. So a cycle is started from a guess in which all are merged.
//! - Nodes that move from singletons can avalanche into a second large cluster, which no part gains by leaving alone.
//!   So a result with two large clusters is compared with a more cautious run.

use std::ops::Range;

use super::improvement::Scored;
use crate::cluster::multilevel::{Problem, Run, Solution, cycle_from, fresh_cycle, project};
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{RowBuffer, renumber};
use crate::storage::{Steps, filled};

/// A cluster with less than this share of the volume is no giant: merging two at a time finds it too.
const MIN_GIANT_SHARE: f64 = 0.1;
/// What moving the nodes around a new giant is expected to gain, for each share of the volume that it holds.
const EXPECTED_GAIN_OF_GIANT: f64 = 0.02;
/// A second cluster with this share of the volume, beside a giant, is likely to have grown by an avalanche.
const MIN_RIVAL_SHARE: f64 = 0.05;
/// That needs this share of the volume to be cut. With less, as in a crawl, large clusters are real.
const MIN_MIXING_FOR_AVALANCHE: f64 = 0.15;
/// A cycle at this multiple of the resolution starts no avalanche.
const CAUTION: f64 = 1.3;

/// Returns a solution with a giant cluster that beats `first`, if the graph promises one and it is found.
pub(super) fn try_giant<O: ObjectiveFunction>(
    problem: &Problem<O>,
    first: &mut Scored,
    run: &Run,
    steps: &mut Steps,
) -> Result<Option<Scored>> {
    if !problem.objective.may_have_giant() || problem.sizes.is_some() || run.deadline.has_passed() {
        return Ok(None);
    }
    let context = run.context;
    let Some(guess) = guess_giant(problem, &first.solution, context)? else { return Ok(None) };
    let mut best = Scored::new(cycle_from(problem, guess, false, run, steps)?);
    if !run.deadline.has_passed() && has_rival(problem, &best.solution.labels, context)? {
        let restarted = fresh_cycle(&problem.with_resolution(CAUTION * problem.objective.resolution()), run, steps)?;
        let guess = guess_giant(problem, &restarted, context)?.unwrap_or(restarted.labels);
        let mut other = Scored::new(cycle_from(problem, guess, false, run, steps)?);
        if other.score(problem, context)? > best.score(problem, context)? {
            best = other;
        }
    }
    Ok((best.score(problem, context)? > first.score(problem, context)?).then_some(best))
}

/// Whether there is more than one large cluster, in a graph that is mixed enough for an avalanche.
fn has_rival<O: ObjectiveFunction>(problem: &Problem<O>, labels: &[u32], context: &Context) -> Result<bool> {
    let volumes = problem.cluster_volumes(labels, |_| true);
    let total_volume: f64 = volumes.iter().sum();
    let large_clusters = volumes.iter().filter(|&&volume| volume >= MIN_RIVAL_SHARE * total_volume).count();
    Ok(large_clusters > 1 && problem.total_cut(labels, context)? >= MIN_MIXING_FOR_AVALANCHE * total_volume)
}

/// Merges the clusters of a solution that lie mostly in the graph's core. Returns `None` if it has no core.
fn guess_giant<O: ObjectiveFunction>(
    problem: &Problem<O>,
    solution: &Solution,
    context: &Context,
) -> Result<Option<Vec<u32>>> {
    let Some(is_in_core) = find_core(&problem.on_coarsest(&solution.levels)?, context)? else { return Ok(None) };
    let is_in_core = project(&solution.levels, is_in_core)?;
    let labels = &solution.labels;
    let volumes = problem.cluster_volumes(labels, |_| true);
    let core_volumes = problem.cluster_volumes(labels, |node| is_in_core[node as usize]);
    let is_in_giant = |cluster: usize| 2.0 * core_volumes[cluster] > volumes[cluster];
    let mut guess = filled(labels.len(), |node| if is_in_giant(labels[node] as usize) { 0 } else { labels[node] + 1 });
    renumber(&mut guess);
    Ok(Some(guess))
}

/// Marks the nodes of a level that together make the most promising giant, if any do.
///
/// Large nodes with a large cut come first, and every prefix of that order is priced as one cluster, like a sweep cut.
/// A prefix may lose a little, since its gain shows only once the nodes around it have moved.
fn find_core<O: ObjectiveFunction>(problem: &Problem<O>, context: &Context) -> Result<Option<Vec<bool>>> {
    let objective = &problem.objective;
    let totals = filled(problem.node_count(), |node| problem.totals_of_node(node as u32));
    let keys =
        filled(totals.len(), |node| problem.cut(node as u32) / O::volume(totals[node]).max(f64::MIN_POSITIVE).sqrt());
    let mut order: Vec<u32> = (0..totals.len() as u32).collect();
    order.sort_by(|&a, &b| keys[b as usize].total_cmp(&keys[a as usize]));
    let mut ranks = vec![0; order.len()];
    for (&node, rank) in order.iter().zip(0..) {
        ranks[node as usize] = rank;
    }
    let weights = weights_to_earlier(problem, &ranks, context)?;

    let total_volume: f64 = totals.iter().copied().map(O::volume).sum();
    let mut global = objective.global(&totals);
    let mut prefix = None;
    let mut gain = 0.0;
    let mut best_promise = 0.0;
    let mut best_last_rank = None;
    for (&node, rank) in order.iter().zip(0..) {
        let weight = weights[node as usize];
        let mut merged = totals[node as usize];
        if let Some(prefix) = prefix {
            gain += objective.merge_gain(merged, prefix, weight, &global) / objective.gain_unit();
            O::uncut(&mut global, merged, weight);
            merged = O::merged(prefix, merged, weight);
        }
        prefix = Some(merged);
        let share = O::volume(merged) / total_volume;
        let promise = gain + EXPECTED_GAIN_OF_GIANT * share;
        if share >= MIN_GIANT_SHARE && promise > best_promise {
            best_promise = promise;
            best_last_rank = Some(rank);
        }
    }
    Ok(best_last_rank.map(|last| ranks.into_iter().map(|rank| rank <= last).collect()))
}

/// For each node, the weight of its edges to nodes of a lower rank.
fn weights_to_earlier<O: ObjectiveFunction>(
    problem: &Problem<O>,
    ranks: &[u32],
    context: &Context,
) -> Result<Vec<f64>> {
    let weights_of_chunk = |buffer: &mut RowBuffer, nodes: Range<u32>| -> Vec<f64> {
        let weight_of = |node: u32| {
            let mut sum = 0.0;
            problem.graph.row(node, buffer).for_each(|target, weight| {
                sum += if ranks[target as usize] < ranks[node as usize] { weight } else { 0.0 };
            });
            sum
        };
        nodes.map(weight_of).collect()
    };
    let mut weights = Vec::with_capacity(ranks.len());
    problem.graph.map_reduce(context, "Looking for a dense core", weights_of_chunk, |of_chunk| {
        weights.extend(of_chunk);
        Ok(())
    })?;
    Ok(weights)
}
