//! The whole search: a first cycle from the start, and then as many more as the effort allows.

use super::coarse_cycles::{FirstCycle, cycle_with_coarse_cycles};
use super::coarsening::contract_start;
use super::combine::combine;
use super::cycle::{Scored, Solution, cycle};
use super::problem::Problem;
use super::repeat::repeat_cycles;
use super::run::Run;
use super::warm_start::{WarmStart, warm_start};
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{Level, components_within};
use crate::storage::Steps;

/// Where the search begins.
pub(crate) enum Start {
    /// Every node is alone.
    Singletons,
    /// The nodes with one label begin as one node.
    Groups(Vec<u32>),
    /// The nodes with one label begin as one cluster.
    Clusters(Vec<u32>),
    /// The result for a graph that has since changed a little, which is to be disturbed as little as possible.
    Earlier(Vec<u32>),
}

impl Start {
    /// The labels that the start has, if it has any.
    pub(crate) fn into_labels(self) -> Option<Vec<u32>> {
        match self {
            Start::Singletons => None,
            Start::Groups(labels) | Start::Clusters(labels) | Start::Earlier(labels) => Some(labels),
        }
    }
}

/// Maximises the objective. Each cluster of the result is connected, and is labelled with its first node.
pub(crate) fn maximise<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Start,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let FirstCycle { mut solution, wants_more_cycles } = match start {
        Start::Singletons => first_cycle(problem, Vec::new(), run, steps)?,
        Start::Groups(groups) => {
            let first_level = contract_start(problem, groups, run, steps)?;
            first_cycle(problem, Vec::from_iter(first_level), run, steps)?
        }
        Start::Clusters(labels) => {
            let solution = cycle(problem, Vec::new(), Some(labels), run, steps)?;
            FirstCycle { solution, wants_more_cycles: run.preset.max_cycles > 1 }
        }
        Start::Earlier(labels) => {
            let WarmStart { solution, was_far_off } = warm_start(problem, labels, run, steps)?;
            FirstCycle { solution, wants_more_cycles: was_far_off || run.preset.improves_warm_starts }
        }
    };
    if wants_more_cycles {
        solution = improve(problem, solution, run, steps)?;
    }
    solution.labels = components_within(&problem.graph, &solution.labels, run.context)?;
    Ok(solution)
}

/// Runs the preset's first cycle, from singletons on the last of `levels`.
fn first_cycle<O: ObjectiveFunction>(
    problem: &Problem<O>,
    levels: Vec<Level>,
    run: &Run,
    steps: &mut Steps,
) -> Result<FirstCycle> {
    if run.preset.has_coarse_cycles {
        return cycle_with_coarse_cycles(problem, levels, run, steps);
    }
    let solution = cycle(problem, levels, None, run, steps)?;
    Ok(FirstCycle { solution, wants_more_cycles: run.preset.max_cycles > 1 })
}

/// Repeats cycles, and then combines the result with further runs, generation by generation.
fn improve<O: ObjectiveFunction>(
    problem: &Problem<O>,
    first: Solution,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let mut best = repeat_cycles(problem, Scored::new(first), run, steps)?;
    for generation in (0..run.preset.generations).take_while(|_| !run.deadline.has_passed()) {
        let run = run.reseeded(!generation);
        let combined = combine(problem, best.solution.labels.clone(), &run, steps)?;
        let mut offspring = repeat_cycles(problem, Scored::new(Solution::without_levels(combined)), &run, steps)?;
        if offspring.score(problem, run.context)? > best.score(problem, run.context)? {
            best = offspring;
        }
    }
    Ok(best.solution)
}
