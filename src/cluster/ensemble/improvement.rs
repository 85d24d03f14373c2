//! Spends a budget of work on a result: again and again, it takes the step that promises most for its work.
//!
//! A step is a further *cycle*, which promises what the last one gained, or a *restart*, which combines the result with
//! fresh runs, and promises half as much after each that fails. Work is counted from the sizes of the levels, so that
//! no result depends on a clock.

use super::core_groups::CoreGroups;
use crate::cluster::multilevel::{Ascent, LocalMoving, Problem, Run, Schedule, Solution, cycle_from};
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Level;
use crate::storage::Steps;

/// The work of setting a level up, whatever its size.
const WORK_OF_LEVEL: f64 = 16_000.0;
/// A pass with less work than this takes milliseconds. A smaller graph gets the budget of one of this size.
const SMALL_WORK: f64 = 1e6;
/// But it gets at most this many times its own.
const MAX_SLACK: f64 = 12.0;
/// What the first restart promises, as a share of what the score lacks.
const PROMISE_OF_RESTART: f64 = 6e-3;

/// The work that is left, and the gain that a unit of it must promise.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    work: f64,
    price: f64,
}

impl Budget {
    pub(super) fn new<O: ObjectiveFunction>(input: &Problem<O>, schedule: Schedule) -> Budget {
        let own = input.graph.work() as f64 + WORK_OF_LEVEL;
        // Small clusters gain from more cycles, where those are quick.
        let ample = if O::HAS_SMALL_CLUSTERS { 1.6 * SMALL_WORK } else { SMALL_WORK };
        let pass = ample.clamp(own, MAX_SLACK * own);
        // The price falls steeply where time ceases to matter.
        Budget { work: schedule.passes * pass, price: schedule.price / pass * (own / pass).powi(3) }
    }

    /// Another amount of work, at the same price.
    pub(super) fn with_work(self, work: f64) -> Budget {
        Budget { work, ..self }
    }

    pub(super) fn spend(&mut self, work: f64) {
        self.work -= work;
    }

    /// Whether half of a step's work is left, so that the budget is met on average.
    fn covers(self, work: f64) -> bool {
        work <= 2.0 * self.work
    }

    /// What a step promises for each unit of its work, if it is covered and worth its price.
    fn yield_of(self, promise: f64, work: f64) -> Option<f64> {
        Some(promise / work).filter(|&promised| self.covers(work) && promised > self.price)
    }

    /// The index of the finest of `levels` from which a cycle with this promise is worth its work.
    pub(super) fn finest_worth_a_cycle(self, levels: &[Level], promise: f64) -> Result<Option<usize>> {
        for index in 0..levels.len() {
            if self.yield_of(promise, work_of(&levels[index..])?).is_some() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}

/// The work of a cycle through these levels.
fn work_of(levels: &[Level]) -> Result<f64> {
    levels.iter().map(|level| Ok(level.adjacency()?.work() as f64 + WORK_OF_LEVEL)).sum()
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

    /// The gain over an earlier score, as a share of what that lacked.
    pub(super) fn gain_over<O: ObjectiveFunction>(
        &mut self,
        earlier: f64,
        problem: &Problem<O>,
        context: &Context,
    ) -> Result<f64> {
        Ok((self.score(problem, context)? - earlier).max(0.0) / O::headroom(earlier))
    }

    /// The work of a cycle with these levels.
    pub(super) fn work<O: ObjectiveFunction>(&self, problem: &Problem<O>) -> Result<f64> {
        Ok(problem.graph.work() as f64 + WORK_OF_LEVEL + work_of(&self.solution.levels)?)
    }
}

/// Improves `best`, whose nodes have just been moved, until no step is worth its work or the budget is spent.
pub(super) fn improve<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut best: Scored,
    mut promise_of_cycle: f64,
    mut budget: Budget,
    run: &Run,
    steps: &mut Steps,
) -> Result<Scored> {
    let mut promise_of_restart = if run.schedule.runs == 0 { 0.0 } else { PROMISE_OF_RESTART };
    for turn in (0..).take_while(|_| !run.deadline.has_passed()) {
        let run = &run.reseeded(turn);
        let cycle_work = best.work(problem)?;
        // Each run makes two cycles, their core groups get half as much work again, and one more cycle follows.
        let runs_work = 2.0 * run.schedule.runs as f64 * cycle_work;
        let restart_work = 1.5 * runs_work + cycle_work;
        let of_cycle = budget.yield_of(promise_of_cycle, cycle_work);
        let of_restart = budget.yield_of(promise_of_restart, restart_work);
        if of_restart > of_cycle {
            budget.spend(restart_work);
            let before = best.score(problem, run.context)?;
            let mut offspring = restart(problem, &best.solution.labels, budget.with_work(runs_work / 2.0), run, steps)?;
            let gain = offspring.gain_over(before, problem, run.context)?;
            promise_of_restart = gain.max(promise_of_restart / 2.0);
            if gain > 0.0 {
                (best, promise_of_cycle) = (offspring, gain);
            }
        } else if of_cycle.is_some() {
            // Scores serve only to choose the next step.
            let is_last = !budget.with_work(budget.work - cycle_work).covers(cycle_work);
            let before = if is_last { None } else { Some(best.score(problem, run.context)?) };
            let Solution { labels, levels } = best.solution;
            drop(levels);
            best = Scored::new(cycle_from(problem, labels, true, run, steps)?);
            let Some(before) = before else { break };
            budget.spend(best.work(problem)?);
            promise_of_cycle = best.gain_over(before, problem, run.context)?;
        } else {
            break;
        }
    }
    Ok(best)
}

/// Combines `labels` with fresh runs, and improves the best of them on the graph of their core groups within `budget`.
fn restart<O: ObjectiveFunction>(
    problem: &Problem<O>,
    labels: &[u32],
    budget: Budget,
    run: &Run,
    steps: &mut Steps,
) -> Result<Scored> {
    let CoreGroups { level, mut best } = CoreGroups::find(problem, labels, run, steps)?;
    if let Some(level) = level {
        let coarse = problem.on(&level)?;
        let first = Scored::new(cycle_from(&coarse, best, false, run, steps)?);
        let improved = improve(&coarse, first, f64::INFINITY, budget, run, steps)?.solution.labels;
        best =
            Ascent { levels: vec![level], clusters: Some(improved) }.descend(problem, &LocalMoving(run), steps)?.labels;
    }
    cycle_from(problem, best, true, run, steps).map(Scored::new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_taken_if_it_is_half_covered_and_promises_its_price() {
        let budget = Budget { work: 100.0, price: 0.01 };
        assert_eq!(budget.yield_of(4.0, 200.0), Some(0.02));
        assert_eq!(budget.yield_of(1.0, 200.0), None);
        assert_eq!(budget.yield_of(f64::INFINITY, 201.0), None);
    }
}
