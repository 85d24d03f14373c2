//! The finish: sets the chosen objective up, improves a start for it, and meets the constraints.
//!
//! This is the one place that names the objectives.

use super::constraints::{self, Constraints};
use super::multilevel::cycle::Solution;
use super::multilevel::presets::Preset;
use super::multilevel::problem::Problem;
use super::multilevel::run::{Deadline, Run};
use super::multilevel::search::{Start, maximise};
use super::objective::{Instance, ObjectiveFunction, cpm, modularity};
use super::options::{ClusterOptions, Objective};
use super::superedges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::storage::Steps;

/// What a finish is run with.
pub(super) struct Finish<'a> {
    pub(super) graph: &'a Graph,
    pub(super) options: &'a ClusterOptions,
    pub(super) constraints: Constraints,
    pub(super) deadline: Deadline,
    pub(super) context: &'a Context,
}

impl Finish<'_> {
    /// Improves `start` for the objective of the options.
    pub(super) fn improve(&self, start: Start, steps: &mut Steps) -> Result<Solution> {
        let Finish { graph, options, context, .. } = *self;
        match options.resolved_objective() {
            Objective::Modularity => self.maximise(modularity::on(graph, options.resolution, context)?, start, steps),
            Objective::Cpm => self.maximise(cpm::on(graph, options.resolution, context)?, start, steps),
            Objective::Superedges => self.minimise_superedges(start, steps),
            Objective::None => self.keep(start),
        }
    }

    fn run(&self) -> Result<Run<'_>> {
        let preset = Preset::new(self.options.effort.unwrap_or_default(), &self.graph.adjacency(self.context)?);
        Ok(Run { preset, seed: self.options.seed, deadline: self.deadline, context: self.context })
    }

    fn maximise<O: ObjectiveFunction>(
        &self,
        instance: Instance<O>,
        start: Start,
        steps: &mut Steps,
    ) -> Result<Solution> {
        let problem = Problem::new(&instance, self.constraints.max_size);
        let run = self.run()?;
        let solution = maximise(&problem, start, &run, steps)?;
        Ok(Solution { labels: constraints::meet(self.constraints, &problem, solution.labels, &run)?, ..solution })
    }

    fn minimise_superedges(&self, start: Start, steps: &mut Steps) -> Result<Solution> {
        let Finish { graph, options, constraints, context, .. } = *self;
        let instance = superedges::cut_objective(graph, constraints.max_size, context)?;
        let problem = Problem::new(&instance, constraints.max_size).tracking_sizes();
        let tighter = problem.with_max_size(constraints.max_size_for_enough_clusters(graph.node_count()));
        let solution = superedges::minimise(&tighter, start.into_labels(), options.cost_per_edge, &self.run()?, steps)?;
        Ok(Solution {
            labels: constraints::meet_by_merging(constraints, &problem, solution.labels, context)?,
            ..solution
        })
    }

    /// Keeps the start's clusters, but for merging those that are too small. Modularity decides which neighbour is best.
    fn keep(&self, start: Start) -> Result<Solution> {
        let Finish { graph, constraints, context, .. } = *self;
        let mut labels = start.into_labels().unwrap_or_else(|| (0..graph.node_count() as u32).collect());
        if constraints.min_size > 1 {
            let instance = modularity::on(graph, None, context)?;
            let problem = Problem::new(&instance, constraints.max_size);
            labels = constraints::meet_by_merging(constraints, &problem, labels, context)?;
        }
        Ok(Solution::without_levels(labels))
    }
}
