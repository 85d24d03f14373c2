//! The whole search for an objective that is a sum over clusters: a first cycle from the start, and then whichever of
//! further cycles, restarts and other guesses repay their work.

mod core_groups;
mod giant;
mod improvement;
mod warm_start;

use self::giant::try_giant;
use self::improvement::{Budget, Scored, improve};
use self::warm_start::warm_start;
use super::multilevel::{Ascent, LocalMoving, Problem, Run, Schedule, Solution, ascend_afresh, cycle_from};
use super::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{Level, components_within};
use crate::storage::Steps;

/// A level is *cheap* if a pass over it costs at most one part in this many of one over the input.
const CHEAP_PART: u64 = 8;
/// The cycles on such a level get this share of the input's passes, on top.
const SHARE_OF_CHEAP_LEVEL: f64 = 0.25;
/// What a cycle promises at the least while none has been tried, as a share of what the score lacks.
const MIN_PROMISE: f64 = 1e-3;
/// What it promises after a guided one, for the share of the weight that is cut. Small groups are impure where that is
/// high.
const PROMISE_OF_CUT: f64 = 1e-2;

/// Where the search begins.
pub(crate) enum Start {
    /// Groups of nodes that are likely to stay together, or single nodes.
    Fresh(Option<Vec<u32>>),
    /// The nodes with one label begin as one cluster.
    Clusters(Vec<u32>),
    /// The result for a graph that has since changed a little, which is to be disturbed as little as possible.
    Earlier(Vec<u32>),
}

impl Start {
    pub(crate) fn labels_mut(&mut self) -> Option<&mut Vec<u32>> {
        match self {
            Start::Fresh(groups) => groups.as_mut(),
            Start::Clusters(labels) | Start::Earlier(labels) => Some(labels),
        }
    }

    /// The labels that the start has, if it has any.
    pub(crate) fn into_labels(mut self) -> Option<Vec<u32>> {
        self.labels_mut().map(std::mem::take)
    }
}

/// Maximises the objective. Each cluster of the result is connected, and is labelled with its first node.
pub(crate) fn maximise<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Start,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let mut budget = Budget::new(problem, run.schedule);
    // With each first result goes what a further cycle promises, or `None` if it is to stay as it is.
    let (mut solution, promise) = match start {
        Start::Fresh(groups) => first_cycle(problem, groups, budget, run, steps)?,
        Start::Clusters(labels) => (cycle_from(problem, labels, false, run, steps)?, Some(f64::INFINITY)),
        Start::Earlier(labels) => warm_start(problem, labels, run, steps)?,
    };
    if let Some(promise) = promise {
        let mut best = Scored::new(solution);
        if let Some(better) = try_giant(problem, &mut best, run, steps)? {
            budget.spend(better.work(problem)?);
            best = better;
        }
        solution = improve(problem, best, promise, budget, run, steps)?.solution;
    }
    solution.labels = components_within(&problem.graph, &solution.labels, run.context)?;
    Ok(solution)
}

/// Runs a cycle that pauses on its way down, to improve the finest cheap level (a W-cycle, in multigrid's terms).
///
/// Most of what a further cycle gains comes from its coarse levels, and most of its cost from the input. So the gain on
/// that level is also what a cycle from the input promises.
fn first_cycle<O: ObjectiveFunction>(
    input: &Problem<O>,
    groups: Option<Vec<u32>>,
    budget: Budget,
    run: &Run,
    steps: &mut Steps,
) -> Result<(Solution, Option<f64>)> {
    let refiner = &LocalMoving(run);
    let Ascent { mut levels, clusters } = ascend_afresh(input, groups, run, steps)?;
    let pauses = run.schedule.passes > 0.0 && !O::HAS_SMALL_CLUSTERS;
    let Some(index) = first_cheap_level(input, &levels)?.filter(|_| pauses) else {
        let promise =
            if O::IS_GUIDED { PROMISE_OF_CUT * cut_share(&input.on_coarsest(&levels)?) } else { f64::INFINITY };
        return Ok((Ascent { levels, clusters }.descend(input, refiner, steps)?, Some(promise)));
    };
    let above = Ascent { levels: levels.split_off(index + 1), clusters };
    let coarse = input.on(&levels[index])?;
    let mut first = Scored::new(above.descend(&coarse, refiner, steps)?);
    let before = first.score(&coarse, run.context)?;
    let budget = budget.with_work(run.schedule.passes * SHARE_OF_CHEAP_LEVEL * input.graph.work() as f64);
    let without_restarts = Run { schedule: Schedule { runs: 0, ..run.schedule }, ..*run };
    let mut last = improve(&coarse, first, f64::INFINITY, budget, &without_restarts, steps)?;
    let gain = last.gain_over(before, &coarse, run.context)?;
    let mut solution = Ascent { levels, clusters: Some(last.solution.labels) }.descend(input, refiner, steps)?;
    solution.levels.extend(last.solution.levels);
    Ok((solution, Some(gain.max(MIN_PROMISE))))
}

fn first_cheap_level<O: ObjectiveFunction>(input: &Problem<O>, levels: &[Level]) -> Result<Option<usize>> {
    for (index, level) in levels.iter().enumerate() {
        if CHEAP_PART * level.adjacency()?.work() <= input.graph.work() {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// The share of the volume that lies between the nodes of a level.
fn cut_share<O: ObjectiveFunction>(level: &Problem<O>) -> f64 {
    let nodes = || 0..level.node_count() as u32;
    let volume: f64 = nodes().map(|node| O::volume(level.totals_of_node(node))).sum();
    nodes().map(|node| level.cut(node)).sum::<f64>() / volume.max(f64::MIN_POSITIVE)
}
