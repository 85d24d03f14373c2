//! Further cycles, each from the result of the one before.

use super::cycle::{Scored, Solution, cycle};
use super::giant::try_giant;
use super::presets::Preset;
use super::problem::Problem;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::storage::Steps;

/// Runs further cycles after the one that gave `first`, for as long as they gain and the preset allows.
pub(super) fn repeat_cycles<O: ObjectiveFunction>(
    problem: &Problem<O>,
    first: Scored,
    run: &Run,
    steps: &mut Steps,
) -> Result<Scored> {
    let mut current = first;
    let mut cycles_done = 1;
    if run.preset.tries_giant_cluster
        && problem.sizes.is_none()
        && !run.deadline.has_passed()
        && let Some(better) = try_giant(problem, &mut current, run, steps)?
    {
        current = better;
        cycles_done += 1;
    }
    let preset = Preset { moves_on_input: run.preset.moves_on_input_again, ..run.preset };
    for number in (cycles_done..preset.max_cycles).take_while(|_| !run.deadline.has_passed()) {
        let is_last = number + 1 == preset.max_cycles;
        let previous_score = if is_last { None } else { Some(current.score(problem, run.context)?) };
        let Solution { labels, levels } = current.solution;
        drop(levels);
        current =
            Scored::new(cycle(problem, Vec::new(), Some(labels), &Run { preset, ..run.reseeded(number) }, steps)?);
        if let Some(previous_score) = previous_score
            && current.score(problem, run.context)? - previous_score <= preset.min_cycle_gain
        {
            break;
        }
    }
    Ok(current)
}
