//! The whole search for an objective that is a sum over clusters: a first cycle from the start, and then whichever of
//! further cycles, restarts and other guesses repay their work.

mod core_groups;
mod giant;
mod improvement;

use self::giant::try_giant;
use self::improvement::{Budget, Scored, improve};
use super::multilevel::{
    Ascent, LocalMoving, Problem, ResumedMoving, Run, Schedule, Solution, ascend_afresh, cycle_from, make_connected,
};
use super::objective::ObjectiveFunction;
use crate::error::Result;
use crate::storage::Steps;

/// The cycles on a coarse level get this share of the input's passes, on top.
const SHARE_OF_COARSE_LEVEL: f64 = 0.3;
/// What the first of them promises, as a share of what the score lacks, if all the weight is cut.
const PROMISE_OF_CUT: f64 = 1e-2;
/// A cycle from the input then promises this share of what they have gained.
const SHARE_OF_GAIN_LEFT: f64 = 0.3;
/// What any cycle promises at the least, until one has been tried.
const MIN_PROMISE: f64 = 1e-3;

/// Where the search begins.
pub(crate) enum Start {
    /// Groups of nodes that are likely to stay together, or single nodes.
    Fresh(Option<Vec<u32>>),
    /// The nodes with one label begin as one cluster.
    Clusters(Vec<u32>),
}

impl Start {
    pub(crate) fn labels_mut(&mut self) -> Option<&mut Vec<u32>> {
        match self {
            Start::Fresh(groups) => groups.as_mut(),
            Start::Clusters(labels) => Some(labels),
        }
    }

    /// The labels that the start has, if it has any.
    pub(crate) fn into_labels(mut self) -> Option<Vec<u32>> {
        self.labels_mut().map(std::mem::take)
    }
}

/// Maximises the objective. Each cluster of the result is connected, and its labels have no gaps.
pub(crate) fn maximise<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Start,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let mut budget = Budget::new(problem, run.schedule);
    // With each first result goes what a further cycle promises.
    let (solution, promise) = match start {
        Start::Fresh(groups) => first_cycle(problem, groups, budget, run, steps)?,
        Start::Clusters(labels) => (cycle_from(problem, labels, false, run, steps)?, f64::INFINITY),
    };
    let mut best = Scored::new(solution);
    if let Some(better) = try_giant(problem, &mut best, run, steps)? {
        budget.spend(better.work(problem)?);
        best = better;
    }
    let mut solution = improve(problem, best, promise, budget, run, steps)?.solution;
    make_connected(problem, &mut solution.labels, run.context)?;
    Ok(solution)
}

/// Runs a cycle that pauses on its way down, to improve the finest level that is worth it (a W-cycle, in multigrid's
/// terms).
///
/// Most of what a further cycle gains comes from its coarse levels, and most of its cost from the input.
fn first_cycle<O: ObjectiveFunction>(
    input: &Problem<O>,
    groups: Option<Vec<u32>>,
    budget: Budget,
    run: &Run,
    steps: &mut Steps,
) -> Result<(Solution, f64)> {
    let refiner = &LocalMoving(run);
    let ascent = ascend_afresh(input, groups, run, steps)?;
    if run.schedule.passes == 0.0 {
        return Ok((ascent.descend(input, refiner, steps)?, 0.0));
    }
    let promise = PROMISE_OF_CUT * input.on_coarsest(&ascent.levels)?.cut_share(run.context)?;
    if O::HAS_SMALL_CLUSTERS {
        // No level is cheap. Where a guide has only saved time, the objective's own refinement is always worth a try.
        let promise = if O::IS_GUIDED { promise } else { f64::INFINITY };
        return Ok((ascent.descend(input, refiner, steps)?, promise));
    }
    let promise = promise.max(MIN_PROMISE);
    let budget = budget.with_work(run.schedule.passes * SHARE_OF_COARSE_LEVEL * input.graph.work() as f64);
    let Some(index) = budget.finest_worth_a_cycle(&ascent.levels, promise)? else {
        return Ok((ascent.descend(input, refiner, steps)?, MIN_PROMISE));
    };
    let Ascent { mut levels, clusters } = ascent;
    let above = Ascent { levels: levels.split_off(index + 1), clusters };
    let coarse = input.on(&levels[index])?;
    let mut first = Scored::new(above.descend(&coarse, refiner, steps)?);
    let before = first.score(&coarse, run.context)?;
    let without_restarts = Run { schedule: Schedule { runs: 0, ..run.schedule }, ..*run };
    let mut last = improve(&coarse, first, promise, budget, &without_restarts, steps)?;
    let gain = last.gain_over(before, &coarse, run.context)?;
    let below = Ascent { levels, clusters: Some(last.solution.labels) };
    let mut solution = below.descend(input, &ResumedMoving(LocalMoving(run)), steps)?;
    solution.levels.extend(last.solution.levels);
    Ok((solution, MIN_PROMISE.max(SHARE_OF_GAIN_LEFT * gain)))
}
