//! The finish: sets the chosen objective up, improves a start for it, and meets the constraints.
//!
//! This is the one place that names the objectives.

use super::constraints::{self, Constraints};
use super::multilevel::cycle::Solution;
use super::multilevel::presets::Preset;
use super::multilevel::problem::Problem;
use super::multilevel::run::{Deadline, Run};
use super::multilevel::search::{Start, maximise};
use super::nested::{Leaves, find_tree};
use super::objective::{Instance, ObjectiveFunction, cpm, map_instance, modularity};
use super::options::{ClusterOptions, Objective};
use super::superedges;
use crate::context::Context;
use crate::error::Result;
use crate::flow::Walk;
use crate::graph::{Graph, Hierarchy};
use crate::storage::Steps;

/// What a finish is run with.
pub(super) struct Finish<'a> {
    pub(super) graph: &'a Graph,
    pub(super) options: &'a ClusterOptions,
    pub(super) constraints: Constraints<'a>,
    pub(super) deadline: Deadline,
    pub(super) context: &'a Context,
}

/// What a finish found.
pub(super) struct Finished {
    pub(super) solution: Solution,
    /// The tree whose leaves the solution is, if one was asked for.
    pub(super) tree: Option<Hierarchy>,
}

impl Finish<'_> {
    /// Improves `start` for the objective of the options.
    pub(super) fn improve(&self, start: Start, steps: &mut Steps) -> Result<Finished> {
        let Finish { graph, options, context, .. } = *self;
        let solution = match options.resolved_objective() {
            Objective::Modularity => self.maximise(&modularity::on(graph, options.resolution, context)?, start, steps),
            Objective::Cpm => self.maximise(&cpm::on(graph, options.resolution, context)?, start, steps),
            Objective::Superedges => self.minimise_superedges(start, steps),
            Objective::Map => return self.minimise_codelength(start, steps),
            Objective::None => self.keep(start),
        }?;
        Ok(Finished { solution, tree: None })
    }

    fn minimise_codelength(&self, start: Start, steps: &mut Steps) -> Result<Finished> {
        let Finish { graph, options, context, .. } = *self;
        let resolution = options.resolution.unwrap_or(1.0);
        if !options.directed && !options.nested {
            let solution = self.maximise(&map_instance::undirected(graph, resolution, context)?, start, steps)?;
            return Ok(Finished { solution, tree: None });
        }
        let walk = Walk::new(graph, options.directed, context)?;
        let flow_graph = options.directed.then(|| map_instance::mean_flow_graph(&walk, steps, context)).transpose()?;
        let edges = match &flow_graph {
            Some(level) => level.adjacency()?,
            None => walk.adjacency().clone(),
        };
        let instance = map_instance::general(&walk, edges, resolution, context)?;
        if !options.nested {
            return Ok(Finished { solution: self.maximise(&instance, start, steps)?, tree: None });
        }
        let flat = self.maximise(&instance, start, steps)?.labels;
        let has_fixed_leaves = options.initial.is_some() || options.k.is_some() || options.min_size.is_some();
        let leaves =
            if has_fixed_leaves { Leaves::Fixed } else { Leaves::Free { max_size: self.constraints.max_size } };
        let tree = find_tree(instance, flat, leaves, &self.run()?, steps)?;
        Ok(Finished { solution: Solution::without_levels(tree.maps()[0].clone()), tree: Some(tree) })
    }

    fn run(&self) -> Result<Run<'_>> {
        let preset = Preset::new(self.options.effort.unwrap_or_default(), &self.graph.adjacency(self.context)?);
        let preset = match self.options.resolved_objective() {
            Objective::Map => preset.for_small_clusters(),
            Objective::Modularity | Objective::Cpm | Objective::Superedges | Objective::None => preset,
        };
        Ok(Run { preset, seed: self.options.seed, deadline: self.deadline, context: self.context })
    }

    fn maximise<O: ObjectiveFunction>(
        &self,
        instance: &Instance<O>,
        start: Start,
        steps: &mut Steps,
    ) -> Result<Solution> {
        let problem = Problem::new(instance, self.constraints.max_size);
        let run = self.run()?;
        let solution = maximise(&problem, start, &run, steps)?;
        Ok(Solution { labels: constraints::meet(self.constraints, &problem, solution.labels, &run)?, ..solution })
    }

    fn minimise_superedges(&self, start: Start, steps: &mut Steps) -> Result<Solution> {
        let Finish { graph, options, constraints, context, .. } = *self;
        let instance = superedges::cut_objective(graph, constraints.max_size, context)?;
        let problem = Problem::new(&instance, constraints.max_size).tracking_sizes();
        let tighter = problem.with_max_size(constraints.max_size_for_enough_clusters(graph.node_count()));
        let solution = superedges::minimise(&tighter, start, options.cut_weight, &self.run()?, steps)?;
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
