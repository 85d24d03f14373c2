//! The search for a flat clustering under constraints, whatever its objective.

use super::constraints::{Constraints, fixed, meet};
use super::ensemble::{Start, maximise};
use super::multilevel::{Earlier, Problem, Run, Solution};
use super::objective::criterion::Job;
use super::objective::{Instance, ObjectiveFunction};
use crate::error::Result;
use crate::graph::PartialClustering;
use crate::storage::Steps;

pub(super) struct Maximise<'a> {
    pub(super) start: Start,
    /// The result that is to be brought up to date.
    pub(super) earlier: Option<Earlier>,
    /// The nodes that keep their clusters.
    pub(super) known: Option<&'a PartialClustering>,
    pub(super) constraints: Constraints<'a>,
    pub(super) run: Run<'a>,
}

impl Maximise<'_> {
    /// The labels of the start and of the earlier result.
    pub(super) fn given_labels(&mut self) -> impl Iterator<Item = &mut Vec<u32>> {
        self.start.labels_mut().into_iter().chain(self.earlier.as_mut().map(|earlier| &mut earlier.labels))
    }
}

impl Job for Maximise<'_> {
    type Output = Solution;

    fn run<O: ObjectiveFunction>(self, instance: &Instance<O>, steps: &mut Steps) -> Result<Solution> {
        let Maximise { start, earlier, known, constraints, run } = self;
        let problem = &constraints.bind(Problem::new(instance, constraints.max_size));
        if let Some(known) = known {
            return fixed::maximise_around(known, problem, start, constraints, &run, steps);
        }
        let mut search = |start| -> Result<Solution> {
            let solution = maximise(problem, start, &run, steps)?;
            Ok(Solution { labels: meet(constraints, problem, solution.labels, &run)?, ..solution })
        };
        let fresh = search(start)?;
        let Some(earlier) = earlier else { return Ok(fresh) };
        drop(fresh.levels);
        let search_on = |labels| Ok(search(Start::Clusters(labels))?.labels);
        let labels = earlier.updated(fresh.labels, search_on, problem, run.context)?;
        Ok(Solution::without_levels(meet(constraints, problem, labels, &run)?))
    }
}
