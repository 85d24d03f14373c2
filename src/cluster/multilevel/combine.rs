//! Combines runs. Nodes that every run keeps together are contracted, and the search goes on in the much smaller
//! graph of what the runs disagree on (after Ovelgönne and Geyer-Schulz's core groups, 2012).
//!
//! Memory: 8 bytes a node more than one run, however many runs there are.

use super::cycle::{Scored, cycle, descend, labels_of_groups};
use super::presets::{CYCLES_OF_COMBINED_RUN, MAX_GROWTH_OF_RUNS, MAX_KEPT_SHARE, Preset};
use super::problem::Problem;
use super::repeat::repeat_cycles;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{Grouping, RowAccess, components_where, renumber};
use crate::storage::Steps;

/// Combines `best` with further runs. The result scores at least as well, but for moves made from stale weights.
pub(super) fn combine<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut best: Vec<u32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Vec<u32>> {
    if run.preset.combined_runs == 0 {
        return Ok(best);
    }
    let context = run.context;
    let mut best_score = problem.score(&best, context)?;
    let mut core_groups = best.clone();
    for number in (0..run.preset.combined_runs).take_while(|_| !run.deadline.has_passed()) {
        let [labels] = steps.labels(|| Ok([short_run(problem, &run.reseeded(!number))?]))?;
        let are_together = |a: usize, b: usize| core_groups[a] == core_groups[b] && labels[a] == labels[b];
        core_groups = components_where(&problem.graph, are_together, context)?;
        let score = problem.score(&labels, context)?;
        if score > best_score {
            best = labels;
            best_score = score;
        }
    }
    let count = renumber(&mut core_groups);
    if count as f64 >= MAX_KEPT_SHARE * core_groups.len() as f64 || run.deadline.has_passed() {
        return Ok(best);
    }
    let levels = [problem.contract(Grouping { map: &core_groups, count }, RowAccess::ByChunk, steps, context)?];
    let coarse_best = labels_of_groups(&core_groups, best);
    drop(core_groups);
    let [labels] = steps.labels(|| {
        let coarse = problem.on(&levels[0])?;
        let steps = &mut Steps::transient(context);
        let growth = (problem.graph.work() / (4 * coarse.graph.work())).clamp(1, MAX_GROWTH_OF_RUNS) as usize;
        let combined_runs = (growth * run.preset.combined_runs).min(run.preset.max_combined_runs);
        let coarse_run = Run { preset: Preset { combined_runs, ..run.preset }, ..run.reseeded(count) };
        let combined = combine(&coarse, coarse_best, &coarse_run, steps)?;
        let polished = cycle(&coarse, Vec::new(), Some(combined), &coarse_run, steps)?;
        Ok([descend(problem, &levels, polished.labels, run)?])
    })?;
    Ok(labels)
}

/// Runs a few cycles from singletons.
fn short_run<O: ObjectiveFunction>(problem: &Problem<O>, run: &Run) -> Result<Vec<u32>> {
    let run = Run { preset: Preset { max_cycles: CYCLES_OF_COMBINED_RUN, ..run.preset }, ..*run };
    let steps = &mut Steps::transient(run.context);
    let first = cycle(problem, Vec::new(), None, &run, steps)?;
    Ok(repeat_cycles(problem, Scored::new(first), &run, steps)?.solution.labels)
}
