//! *Core groups* (Ovelgönne and Geyer-Schulz, 2012): the nodes that several runs all keep together. Contracted, they
//! leave the much smaller graph of what the runs disagree on.
//!
//! Memory: 8 bytes a node more than one run, however many runs there are.

use crate::cluster::multilevel::{MAX_KEPT_SHARE, Problem, Run, Schedule, cycle_from, fresh_cycle, labels_of_groups};
use crate::cluster::objective::ObjectiveFunction;
use crate::error::Result;
use crate::graph::{Grouping, Level, RowAccess, components_where, renumber};
use crate::storage::Steps;

/// What several runs have in common.
pub(super) struct CoreGroups {
    /// The graph of the core groups, unless it would be nearly the whole graph.
    pub(super) level: Option<Level>,
    /// The clusters of the best run, on that level or else on the whole graph.
    pub(super) best: Vec<u32>,
}

impl CoreGroups {
    /// Compares `first` with the schedule's fresh runs, each of two cycles.
    pub(super) fn find<O: ObjectiveFunction>(
        problem: &Problem<O>,
        first: &[u32],
        run: &Run,
        steps: &mut Steps,
    ) -> Result<CoreGroups> {
        let context = run.context;
        let mut best = (problem.score(first, context)?, first.to_vec());
        let mut groups = first.to_vec();
        for number in (0..run.schedule.runs).take_while(|_| !run.deadline.has_passed()) {
            // Caution suits some graphs and not others, so every other run does without.
            let caution = if number % 2 == 0 { 1.0 } else { run.schedule.caution };
            let run = &Run { schedule: Schedule { caution, ..run.schedule }, ..run.reseeded(!number) };
            let [labels] = steps.labels(|| {
                let steps = &mut Steps::transient(context);
                let labels = fresh_cycle(problem, run, steps)?.labels;
                Ok([cycle_from(problem, labels, true, &run.reseeded(1), steps)?.labels])
            })?;
            groups =
                components_where(&problem.graph, |a, b| groups[a] == groups[b] && labels[a] == labels[b], context)?;
            let score = problem.score(&labels, context)?;
            if score > best.0 {
                best = (score, labels);
            }
        }
        let (_, best) = best;
        if renumber(&mut groups) as f64 >= MAX_KEPT_SHARE * groups.len() as f64 || run.deadline.has_passed() {
            return Ok(CoreGroups { level: None, best });
        }
        let level = problem.contract(Grouping::of(&groups), RowAccess::ByChunk, steps, context)?;
        Ok(CoreGroups { level: Some(level), best: labels_of_groups(&groups, best) })
    }
}
